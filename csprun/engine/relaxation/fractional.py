"""The variable order that branches where the relaxation's solution is not whole."""

from cython import NULL, bint, cast, cclass, cfunc, double, exceptval, final
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.native import Int, Words, has_bit
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.relaxation.program import LinearProgram
from cython.cimports.libc.math import fabs, floor

from csprun.engine.heuristics.conflict_activity import ConflictActivity


@final
@cclass
class Fractional(VariableOrder):
    """The largest VSIDS activity times the lesser of the solution's shares on the two sides of a split.

    A run that learns makes that split, and takes the heavier side first. Where there is none, VSIDS chooses.
    """

    vsids: VariableOrder
    split: Int  # the last index of the lower side

    def __init__(self, engine: Engine, **parameters: float) -> None:
        VariableOrder.__init__(self, engine)
        self.vsids = ConflictActivity(engine, **parameters, splits=True)

    @cfunc
    def score(self, x: Int) -> double:
        return self.vsids.score(x)

    @cfunc
    def chooses_helpers(self) -> bint:
        return True

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        return self.vsids.split_point(x)

    @cfunc
    @exceptval(check=False)
    def _lower_share(self, program: LinearProgram, x: Int) -> double:
        """Of the most even split."""
        domains, listed, j = self.domains, program.listed[x], program.value_column[x]
        self.split = a = domains.first(x)
        if domains.capacity(x) == 2:
            return 1 - program.values[j]
        if listed == NULL:
            if not domains.min(x) <= program.values[j] < domains.max(x):
                return 0
            below: Int = min(max(cast(Int, floor(program.values[j])), domains.min(x)), domains.max(x) - 1)
            self.split = domains.ceiling(x, below + 1) - 1
            return below + 1 - program.values[j]
        share: double = 0
        passed: double = 0
        while a != domains.last(x):
            if listed[domains.next(x, a)] != listed[a]:
                passed += program.values[listed[a]]
                if fabs(passed - 0.5) < fabs(share - 0.5):
                    share, self.split = passed, a
            a = domains.next(x, a)
        return share

    @cfunc
    def select(self, among: Words) -> Int:
        engine, domains, chosen = self.engine, self.domains, Literal(-1, 0, 0)
        program: LinearProgram = engine.relaxation.solved if engine.is_relaxed() else None
        splits: bint = engine.learns and among == NULL and not engine.enumerates
        best: double = -1
        for i in range(program.arity if program is not None and program.optimal and self.sign > 0 else 0):
            x = program.scope[i]
            eligible: bint = splits if x >= domains.originals else among == NULL or has_bit(among, x)
            if eligible and x != program.cost and not domains.fixed(x):
                share = self._lower_share(program, x)
                score: double = self.vsids.score(x) * min(share, 1 - share)
                if 0.001 < share < 0.999 and score > best:
                    lower, upper = Literal(x, 0, self.split), Literal(x, self.split + 1, domains.capacity(x) - 1)
                    best, chosen = score, lower if share > 0.5 else upper
        if chosen.x < 0:
            self.vsids.sign = self.sign
            return self.vsids.select(among)
        if splits:
            engine.proposal, engine.proposed_at = chosen, engine.nodes
        return chosen.x
