"""Makes Ctrl-C and SIGTERM end the current run as a limit does, so that its best solution is kept."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from csprun.errors import Stopped

_open = False  # a signal that comes while the row is being made is too late to matter


def stop_on_signals() -> None:
    def stop(number: int, _: object) -> None:
        global _open
        if _open:
            _open = False
            raise Stopped("LIMIT", "interrupted" if number == signal.SIGINT else "terminated")

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)


@contextmanager
def interruptible() -> Iterator[None]:
    global _open
    try:
        _open = True
        yield
    finally:
        _open = False
