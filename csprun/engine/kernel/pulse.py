"""Counts the engine's work, and lets limits and signals interrupt it wherever it is."""

from collections.abc import Callable

from cython import ccall, cclass, cfunc, declare, exceptval, final, void
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.csprun.engine.kernel.native import HUGE, Int

from csprun.errors import Stopped

BEAT = declare(Int, 1 << 21)


@final
@cclass
class Pulse:
    """Every loop reports its work, in units of about a nanosecond, by a formula that no machine affects.

    A long one calls `spend`, which every few milliseconds runs the signal handlers and `watch`. They stop the run by
    raising, and so does the first `spend` beyond the limit. A short one calls `count`, which never raises.
    """

    def __init__(self, watch: Callable[[], None]) -> None:
        self.watch, self.limit, self.alarm = watch, HUGE, HUGE
        self.credit = self.granted = self.waived = 0

    @property
    def work(self) -> int:
        return self.granted - self.credit

    def charge(self, work: Int) -> None:
        """`spend`, for code that is not compiled."""
        self.spend(work)

    def start(self, limit: int | None) -> None:
        """Count from 0."""
        self.limit, self.credit, self.granted = HUGE if limit is None else limit, 0, 0

    def replace_limits(self, work: Int) -> None:
        """From now on, the only one is that on the work."""
        self.watch, self.limit, self.alarm = lambda: None, work, HUGE

    def set_alarm(self, work: Int, on_alarm: Callable[[], None]) -> None:
        """It is called once, by the first `spend` beyond that work."""
        self.alarm, self.on_alarm = work, on_alarm
        self._grant(self.done())

    @cfunc
    @exceptval(check=False)
    def _grant(self, work: Int) -> void:
        self.credit = BEAT if self.waived else min(BEAT, self.limit - work, self.alarm - work)
        self.granted = work + self.credit

    @ccall
    def check(self) -> void:
        self._grant(self.granted - self.credit)
        if self.credit < 0:
            if self.done() > self.limit:
                raise Stopped("LIMIT")
            self.alarm = HUGE
            self.on_alarm()
        self.poll()

    @cfunc
    def poll(self) -> void:
        PyErr_CheckSignals()
        self.watch()

    @ccall
    def waive(self) -> Int:
        """Nothing counts until `resume` is given the result."""
        self.waived += 1
        return self.granted - self.credit

    @ccall
    def resume(self, work: Int) -> void:
        self.waived -= 1
        self.granted = work + self.credit
        if self.granted > min(self.limit, self.alarm):
            self._grant(work)
