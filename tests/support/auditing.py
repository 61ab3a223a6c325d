"""Holds each explanation and each clause of a search against the solutions."""

import gc
import random
from collections import Counter, defaultdict

import csprun
from csprun.config.resolution import resolve
from csprun.engine.learning.statements import clause_of, explanations
from csprun.engine.plugins.oracle import Oracle
from csprun.engine.stages import worker_for

LEARNING = {"preset": "plain", "learning": "clauses"}


class Auditor(csprun.VariableOrder):
    """Decides at random. Each explanation on each branch, and each clause, must keep every solution that is sought.

    A solution is a domain for each variable and helper, and counts as lost only if it is so whatever a helper's value.
    """

    engine = holders = draw = seen = None  # of the audit in hand

    def keeps(self, clause):
        best, kept = self.engine.incumbent, 0
        for x, values in clause:
            kept |= sum(bits for left, bits in self.holders[x].items() if (values & left).size)
        costs = self.holders[best.cost].items()
        wanted = [bits for left, bits in costs if not best.optimises or left.min <= best.target]
        return not sum(wanted) & ~kept

    def choose_variable(self):
        for kind, clause, in_time in explanations(self.engine.analysis) if self.state.depth else ():
            assert in_time and self.keeps(clause), (kind, clause)
            self.seen[kind] += 1
        return self.draw.choice([x for x in range(len(self.state.names)) if self.state.is_future(x)])

    def clause_learnt(self, _):
        assert self.keeps(clause_of(self.engine.analysis))
        self.seen["learnt"] += 1


def audited(net, solutions, seed, **options):
    options = resolve(**LEARNING, var=Auditor, val="random", singletons="assign", interpret=True, seed=seed, **options)
    worker = worker_for(net, options)
    oracle = Oracle(worker.plan, worker.engine.pulse)
    Auditor.engine, Auditor.holders = worker.engine, defaultdict(Counter)  # the solutions with each domain, as bits
    for number, solution in enumerate(solutions):
        for x, left in enumerate(oracle.extended(solution)):
            Auditor.holders[x][left] += 1 << number
    Auditor.draw, Auditor.seen = random.Random(seed), Counter()
    worker.portfolio.run()
    if seed % 32 == 31:
        gc.collect()  # the collector does not see how much memory the engines hold
    assert bool(worker.engine.solutions) == bool(solutions)
    return Auditor.seen
