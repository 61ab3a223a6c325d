"""What to branch on next."""

from collections.abc import Iterable

from cython import NULL, cclass, cfunc, exceptval, final
from cython.cimports.csprun.engine.domains import Literal
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.native import HUGE, Int, ctz, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.search.splitting import Splitting
from cython.cimports.csprun.engine.state import Engine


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
        """The decision on x. A helper takes its saved phase. An interval variable can lose only its ends."""
        domains, first = self.domains, self.domains.first(x)
        if domains.fixed(x):
            return Literal(x, first, first)
        if x >= domains.originals:
            a = self.engine.phases[x] if domains.has(x, self.engine.phases[x]) else first
        else:
            a = self.values.select_end(x) if domains.is_interval(x) else self.values.select(x)
        if domains.is_interval(x) and first < a < domains.last(x):
            return Literal(x, a, domains.capacity(x) - 1)
        if x >= domains.originals:
            return Literal(x, a, a)
        if domains.is_interval(x) and self.engine.incumbent.optimises:  # from the wrong end, the cost may fall by ones
            other = first + domains.last(x) - a
            a = other if _least_cost(self.engine, x, other) < _least_cost(self.engine, x, a) else a
        return Literal(x, a, a) if self.splitting is None else self.splitting.first_part(x, a)


@cfunc
def _least_cost(engine: Engine, x: Int, a: Int) -> Int:
    """A bound that fails counts as the best, since refuting it leads to `shave`."""
    consistent = engine.consistency.test(x, a, a) and engine.propagation.alone(engine.incumbent.constraint)
    cost = engine.domains.min(engine.incumbent.cost) if consistent else -HUGE
    engine.domains.pop()
    return cost
