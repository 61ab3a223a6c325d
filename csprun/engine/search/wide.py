"""Searching an interval variable, of which only a bound can be tried or refuted."""

from cython import bint, cfunc
from cython.cimports.csprun.engine.native import HUGE, Int
from cython.cimports.csprun.engine.state import Engine


@cfunc
def _least_cost(engine: Engine, x: Int, a: Int) -> Int:
    """A bound that fails counts as the best, since refuting it leads to `shave`."""
    consistent = engine.consistency.test(x, a, a) and engine.propagation.alone(engine.incumbent.constraint)
    cost = engine.domains.min(engine.incumbent.cost) if consistent else -HUGE
    engine.domains.pop()
    return cost


@cfunc
def cheaper_end(engine: Engine, x: Int, a: Int) -> Int:
    """The bound a, unless the other one promises a lower cost: from the wrong end, the cost may improve by ones."""
    other = engine.domains.first(x) + engine.domains.last(x) - a
    return other if engine.incumbent.optimises and _least_cost(engine, x, other) < _least_cost(engine, x, a) else a


@cfunc
def shave(engine: Engine, x: Int, from_below: bint) -> bint:
    """After a bound is refuted, cut off ever longer stretches beside it while they fail, then ever shorter."""
    domains = engine.domains
    length: Int = 2
    growing = True
    while length > 1:
        first, last = domains.first(x), domains.last(x)
        fails = False
        if length < domains.size(x):
            edge = first + length - 1 if from_below else last - length + 1
            fails = not engine.consistency.test(x, first if from_below else edge, edge if from_below else last)
            domains.pop()
        if fails:
            domains.keep_range(x, first + length * from_below, last - length * (not from_below))
            if not engine.enforce(-1):
                return False
        growing = growing and fails
        length = 2 * length if growing else length // 2
    return True
