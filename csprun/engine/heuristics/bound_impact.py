"""BIVS (Fages, Prud'homme 2017): the value after whose propagation the objective's bound is best."""

from cython import cclass, cfunc, double, final
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.libc.math import INFINITY


@final
@cclass
class BoundImpact(ValueOrder):
    """Of a domain with more than `values`, only the bounds are tried. With no objective, the smallest value wins."""

    values: Int

    def __init__(self, engine: Engine, values: Int) -> None:
        ValueOrder.__init__(self, engine)
        self.values = values

    @cfunc
    def score(self, x: Int, a: Int) -> double:
        engine, domains = self.engine, self.domains
        if not engine.incumbent.optimises:
            return 0
        if domains.size(x) > self.values and domains.first(x) < a < domains.last(x):
            return -INFINITY
        score: double = -domains.min(engine.incumbent.cost) if engine.consistency.test(x, a, a) else -INFINITY
        domains.pop()
        return score
