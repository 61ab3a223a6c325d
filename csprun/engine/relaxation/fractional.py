"""The variable order that branches where the relaxation's solution is not whole."""

from cython import NULL, bint, cast, cclass, cfunc, double, exceptval, final
from cython.cimports.csprun.engine.domains import Literal
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.native import Int, Words
from cython.cimports.csprun.engine.relaxation.program import LinearProgram
from cython.cimports.csprun.engine.state import Engine


@final
@cclass
class Fractional(VariableOrder):
    otherwise: VariableOrder

    def __init__(self, engine: Engine, otherwise: VariableOrder) -> None:
        VariableOrder.__init__(self, engine)
        self.otherwise = otherwise

    @cfunc
    def chooses_helpers(self) -> bint:
        return True

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return self.otherwise.split_point(x)

    @cfunc
    def select(self, among: Words) -> Int:
        if self.engine.relaxation is None or not cast(LinearProgram, self.engine.relaxation).optimal:
            return self.otherwise.select(among)
        program: LinearProgram = self.engine.relaxation
        domains = self.domains
        best: double = -1
        chosen = Literal(-1, 0, 0)
        for i in range(program.arity):
            x = program.scope[i]
            if domains.fixed(x) or x == program.cost:
                continue
            j = program.value_column[x]
            share: double = 0
            cut: Int = domains.first(x)
            listed = program.listed[x]
            if listed != NULL:
                below: double = 0
                a = domains.first(x)
                while a != domains.last(x):
                    following = domains.next(x, a)
                    if listed[following] != listed[a]:
                        below += program.values[listed[a]]
                        if abs(below - 0.5) < abs(share - 0.5):
                            share, cut = below, a
                    a = following
            elif domains.capacity(x) == 2:
                share = 1 - program.values[j]
            else:
                whole: Int = cast(Int, program.values[j] + 1e15) - 1000000000000000
                whole -= whole > program.values[j]
                if not domains.min(x) <= whole < domains.max(x):
                    continue
                share, cut = 1 - (program.values[j] - whole), domains.ceiling(x, whole + 1) - 1
            if 0.001 < share < 0.999:
                score: double = (self.otherwise.score(x) + 1e-200) * min(share, 1 - share)
                if score > best:
                    best = score
                    chosen = Literal(x, 0, cut) if share > 0.5 else Literal(x, cut + 1, domains.capacity(x) - 1)
        if chosen.x < 0:
            return self.otherwise.select(among)
        self.engine.proposal, self.engine.proposed_at = chosen, self.engine.nodes
        return chosen.x
