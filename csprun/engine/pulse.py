"""Lets limits and signals interrupt the engine, wherever it is."""

from collections.abc import Callable

from cython import ccall, cclass, final, void
from cython.cimports.cpython.exc import PyErr_CheckSignals


@final
@cclass
class Pulse:
    """Every long loop calls `spend` with its work, in steps of some nanoseconds.

    Each few milliseconds that runs the signal handlers and `watch`, which stop the run by raising.
    """

    def __init__(self, watch: Callable[[], None]) -> None:
        self.watch = watch
        self.credit = 0

    @ccall
    def check(self) -> void:
        self.credit = 1 << 20
        PyErr_CheckSignals()
        self.watch()
