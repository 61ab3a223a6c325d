"""What to branch on next."""

from collections.abc import Iterable

from cython import NULL, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.heuristics.splitting import Splitting
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, ctz, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.kernel.state import Engine


@cclass
class Variables:
    """A set of them."""

    def __init__(self, engine: Engine, members: Iterable[int]) -> None:
        self.bits = engine.domains.arena.words(words_for(engine.domains.originals))
        for x in members:
            set_bit(self.bits, x)


@final
@cclass
class Brancher:
    """The variable order is asked about the `preferred` variables first, then the model's `own`, then the rest."""

    def __init__(
        self,
        variables: VariableOrder,
        values: ValueOrder,
        splitting: Splitting | None,
        preferred: Variables | None,
        own: Variables | None,
    ) -> None:
        self.engine, self.domains = variables.engine, variables.domains
        self.variables, self.values, self.splitting = variables, values, splitting
        self.preferred = NULL if preferred is None else preferred.bits
        self.own = NULL if own is None else own.bits

    @cfunc
    @exceptval(-2, check=False)
    def select(self) -> Int:
        """A variable, or -1 at a solution."""
        engine, order = self.engine, self.variables
        engine.future.update()
        if engine.future.count == 0:
            return -1
        if engine.learns and not engine.enumerates and order.chooses_helpers():
            return order.select(NULL)
        x = order.select(self.preferred) if self.preferred != NULL else -1
        if x < 0 and self.own != NULL:
            x = order.select(self.own)
        if x < 0:
            x = order.select(NULL)
        if self.own != NULL and not has_bit(self.own, x):  # last conflict, or a plugin, may choose outside the set
            for w in range(engine.future.words):
                if engine.future.members[w] & self.own[w]:
                    return 64 * w + ctz(engine.future.members[w] & self.own[w])
        return x

    @cfunc
    def choose(self, x: Int) -> Literal:
        if self.engine.proposed_at == self.engine.nodes and self.engine.proposal.x == x:
            return self.engine.proposal
        if self.domains.fixed(x):
            return Literal(x, self.domains.first(x), self.domains.first(x))
        if self.engine.learns and (cut := self.variables.split_point(x)) >= 0:
            if self.domains.first(x) <= cut < self.domains.last(x) and self.domains.size(x) > 2:
                return _split_after(self, x, cut)
            if self.domains.size(x) > 8:
                return _split_after(self, x, (self.domains.first(x) + self.domains.last(x)) // 2)
        if x >= self.domains.originals or self.domains.is_interval(x):
            return _choose_helper_or_interval(self, x)
        a = self.values.select(x)
        return Literal(x, a, a) if self.splitting is None else self.splitting.first_part(x, a)


@cfunc
def _split_after(brancher: Brancher, x: Int, cut: Int) -> Literal:
    """The side that has the value order's choice, or a helper's phase."""
    domains = brancher.domains
    a: Int = brancher.engine.phases[x]
    if x < domains.originals:
        a = brancher.values.select_end(x) if domains.is_interval(x) else brancher.values.select(x)
    return Literal(x, 0, cut) if a <= cut else Literal(x, cut + 1, domains.capacity(x) - 1)


@cfunc
def _choose_helper_or_interval(brancher: Brancher, x: Int) -> Literal:
    """A helper takes its saved phase. An interval variable can lose only its ends."""
    engine, domains = brancher.engine, brancher.domains
    first, last = domains.first(x), domains.last(x)
    if x >= domains.originals:
        a = engine.phases[x] if domains.has(x, engine.phases[x]) else first
    else:
        a = brancher.values.select_end(x)
    if domains.is_interval(x) and first < a < last:
        return Literal(x, a, domains.capacity(x) - 1)
    if x >= domains.originals:
        return Literal(x, a, a)
    if engine.incumbent.optimises and _least_cost(engine, x, first + last - a) < _least_cost(engine, x, a):
        a = first + last - a  # from the wrong end, the cost may fall by ones
    return Literal(x, a, a) if brancher.splitting is None else brancher.splitting.first_part(x, a)


@cfunc
def _least_cost(engine: Engine, x: Int, a: Int) -> Int:
    """A bound that fails counts as the best, since refuting it leads to `shave`."""
    consistent = engine.consistency.test(x, a, a) and engine.propagation.alone(engine.incumbent.constraint)
    cost = engine.domains.min(engine.incumbent.cost) if consistent else -HUGE
    engine.domains.pop()
    return cost
