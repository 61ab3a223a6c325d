"""What a worker shares: solutions and bounds that are offered from outside, and the clauses that hold globally."""

from itertools import product

from csprun.config.resolution import resolve
from csprun.engine.learning.statements import global_clauses
from csprun.engine.shared import Shared
from csprun.engine.stages import worker_for
from tests.support.drawing import tables
from tests.support.helpers import brute_force
from tests.support.optimising import knapsacks, optimum


def finished(worker):
    worker.portfolio.run()
    return worker


def test_only_better_offers_are_kept():
    heard = []
    shared = Shared(-1, heard.append)
    assert [shared.offer_solution([k], cost) for k, cost in enumerate([-3, -3, -2, -5])] == [True, False, False, True]
    assert (shared.best.values, shared.objective, heard) == ([3], 5, [3, 5])
    for bound in -9, -7, -8:
        shared.offer_bound(bound)
    assert shared.proved == 7


def test_a_worker_goes_on_from_another_ones_solution_and_bound():
    saved = 0
    for seed in range(20):
        if (best := optimum(net := knapsacks(seed, 1000))) is None:
            continue
        first, second, third = (worker_for(net, resolve("plain")) for _ in range(3))
        solution = finished(first).shared.best
        second.shared.offer_solution(*solution)
        third.shared.offer_solution(*solution)
        third.shared.offer_bound(solution.cost)
        assert finished(second).shared.objective == finished(third).shared.objective == best
        assert second.engine.solutions == third.engine.nodes == 0
        saved += second.engine.nodes < first.engine.nodes
    assert saved > 5


def holds(clause, solution):
    return any(solution[x] in values for x, values in clause)


def test_a_clause_that_is_learnt_under_an_assumption_is_not_global():
    learnt = {False: 0, True: 0}
    for seed, assumes in product(range(40), learnt):
        net, _ = tables(seed, 9, 3, 26, 0.22)
        worker = worker_for(net, resolve("plain", learning="clauses"))
        (tree,) = worker.portfolio.strategies.values()
        if tree.search.start(tree.brancher, tree.resolver, tree.cutoffs, 10**9):
            if assumes:
                tree.search.assume([(0, 0, 1)])
            tree.search.explore()
            clauses = global_clauses(tree.learning.clauses)
            assert all(holds(clause, solution) for solution in brute_force(net) for clause in clauses)
            assert not (assumes and clauses)
            learnt[assumes] += tree.learning.conflicts if assumes else len(clauses)
    assert min(learnt.values()) > 10
