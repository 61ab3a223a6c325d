"""The built-in heuristics, as a plugin holds them."""

from cython import NULL, cclass, cfunc, declare, double, exceptval, final
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading


@final
@cclass
class BuiltInVariables:
    def __init__(self, state: Reading, order: VariableOrder) -> None:
        self.state, self.order, self.revision = state, order, -1

    @cfunc
    @exceptval(-1, check=True)
    def of(self, x: Int) -> double:
        """It counts no work, since a call that gives up asks again."""
        self.state._variable(x)
        work = self.state.domains.pulse.waive()
        try:
            if self.revision != self.state.catch_up():
                self.revision = self.state.revision
                self.order.prepare()
            return self.order.sign * self.order.score(x)
        finally:
            self.state.domains.pulse.resume(work)

    def score(self, x: Int, /) -> float:
        return self.of(x)

    def choose_variable(self) -> int | None:
        if self.state.journal and not self.state.compiled:
            return self.state.journal.pop(0)
        self.state.catch_up()
        return self.state.recalled(self.order.select(NULL) if self.state.engine.future.count else None)


@final
@cclass
class BuiltInValues:
    state: Reading
    order = declare(ValueOrder, visibility="readonly")

    def __init__(self, state: Reading, order: ValueOrder) -> None:
        self.state, self.order = state, order

    @cfunc
    def _ready(self, x: Int) -> Int:
        if self.state.phase != Phase.TRYING:
            raise RuntimeError("a value order needs domains that are propagated and have not failed")
        self.state.domains.reserve(self.state.domains.depth + 1)
        return self.state._variable(x)

    def choose(self, x: Int, /) -> int:
        domains = self.state.domains
        if domains.fixed(self._ready(x)):
            return domains.min(x)
        if self.state.journal and not self.state.compiled:
            return self.state.journal.pop(0)
        a = self.order.select_end(x) if domains.is_interval(x) else self.order.select(x)
        return self.state.recalled(domains.value(x, a))

    def scores(self, x: Int, /) -> object:
        if self.state.domains.is_interval(self._ready(x)):
            raise ValueError(f"variable {x} is too wide for its values to have scores")
        if self.state.journal and not self.state.compiled:
            return self.state.journal.pop(0)
        try:
            return dict(self.state.recalled(self.order.scores(x)))
        except NotImplementedError:
            raise TypeError("this value order has no scores") from None
