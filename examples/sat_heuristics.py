"""Three heuristics of SAT solvers. Try: csprun solve FILE --preset plain --learning clauses
--plugin examples/sat_heuristics.py --var lrb --restarts glucose
"""

import csprun


class Vsids(csprun.VariableOrder):
    """VSIDS (Moskewicz et al. 2001): each variable in a conflict's analysis gains, by an amount that keeps growing."""

    name = "my-vsids"
    parameters = {"decay": 0.95}  # noqa: RUF012
    decay: float

    def __init__(self) -> None:
        self.activity, self.gain = [0.0] * len(self.state.names), 1.0

    def clause_learnt(self, clause: object) -> None:
        for x in self.state.analysed():
            self.activity[x] += self.gain
        self.gain /= self.decay
        if self.gain > 1e100:
            self.gain *= 1e-100
            self.activity = [max(each * 1e-100, 1e-150) if each else 0.0 for each in self.activity]

    def score(self, x: int) -> float:
        return self.activity[x] + 1e-200 / self.state.size(x)


class Lrb(csprun.VariableOrder):
    """Learning-rate branching (Liang et al. 2016): the share of the conflicts, while it was fixed, that it was in."""

    def __init__(self) -> None:
        count = len(self.state.names)
        self.rate, self.fixed_at, self.taken_part = [0.0] * count, [0] * count, [0] * count
        self.conflicts, self.step = 0, 0.4

    def variable_fixed(self, x: int) -> None:
        self.fixed_at[x], self.taken_part[x] = self.conflicts, 0

    def clause_learnt(self, clause: object) -> None:
        for x in self.state.analysed():
            self.taken_part[x] += 1
        self.conflicts, self.step = self.conflicts + 1, max(self.step - 1e-6, 0.06)

    def variable_freed(self, x: int) -> None:
        if self.conflicts > self.fixed_at[x]:
            self.rate[x] += self.step * (self.taken_part[x] / (self.conflicts - self.fixed_at[x]) - self.rate[x])

    def score(self, x: int) -> float:
        return self.rate[x]


class Glucose(csprun.RestartPolicy):
    """Restart when the latest 50 clauses have a higher LBD than all of them do (Audemard and Simon 2012)."""

    parameters = {"margin": 0.8}  # noqa: RUF012
    margin: float

    def __init__(self) -> None:
        self.recent = [0] * 50
        self.total = self.clauses = self.recent_total = self.in_this_run = 0

    def clause_learnt(self, clause: object) -> None:
        lbd, oldest = self.state.lbd or 0, self.clauses % 50
        self.recent_total += lbd - self.recent[oldest]
        self.recent[oldest] = lbd
        self.total, self.clauses, self.in_this_run = self.total + lbd, self.clauses + 1, self.in_this_run + 1

    def should_restart(self) -> bool:
        return self.in_this_run >= 50 and self.margin * self.recent_total / 50 > self.total / self.clauses

    def restarted(self) -> None:
        self.in_this_run = 0
