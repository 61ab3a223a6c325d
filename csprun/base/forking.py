"""The life and the end of a forked process."""

import os
import signal
import sys
import traceback
from collections.abc import Callable
from typing import NoReturn


class Abandoned(BaseException):
    """Whoever wanted this process's result is gone."""


def run_and_exit(action: Callable[[], object]) -> NoReturn:
    """The whole life of a forked child, which must never return into its parent's code."""
    status = 1
    try:
        action()
        sys.stdout.flush()
        status = 0
    except Abandoned:
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


def how_it_ended(exit_code: int) -> str:
    """The code is negative for a signal."""
    if exit_code >= 0:
        return f"exited with status {exit_code}"
    return f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
