"""Clause learning. A wrong explanation gives a false UNSAT, so each one is held against brute force."""

import os
import random
from collections import Counter
from itertools import combinations, product

import pytest

import csprun
from csprun.engine.assemble import Assembly
from csprun.engine.learning import clauses
from csprun.engine.learning.spelling import clause_of, explanations
from csprun.engine.translate import expressions, formulas
from csprun.engine.user.oracle import Oracle
from csprun.model.checker import Assignment
from csprun.options.resolution import resolve
from tests.drawing import KINDS, Draw, mixed, words
from tests.helpers import brute_force, network, table

ROUNDS = int(os.environ.get("CSPRUN_ROUNDS", 1))  # `make soak` asks for many
LEARNING = {"preset": "plain", "learning": "clauses"}


@pytest.fixture(params=[False, True], ids=["as given", "rewritten"])
def rewriting(request, monkeypatch):
    if request.param:
        monkeypatch.setattr(expressions, "MOST_SHORT", 1)
        monkeypatch.setattr(formulas, "MOST_PAIRS", 0)
        monkeypatch.setattr(formulas, "MOST_TUPLES", 0)
    return request.param


def audited(net, solutions, seed, **options):
    """Search with random decisions. Each explanation on each branch, and each clause, must keep every solution.

    A solution is a domain for each variable and helper, and counts as lost only if it is so whatever a helper's value.
    """
    seen = Counter()

    def keeps(clause):
        return all(any((values & solution[x]).size for x, values in clause) for solution in solutions)

    class Auditor(csprun.VariableOrder):
        def choose_variable(self):
            for kind, clause, in_time in explanations(assembly.engine.analysis) if self.state.depth else ():
                assert in_time and keeps(clause), (kind, clause)
                seen[kind] += 1
            return draw.choice([x for x in range(len(self.state.names)) if self.state.is_future(x)])

        def learnt(self, _):
            assert keeps(clause_of(assembly.engine.analysis))
            seen["learnt"] += 1

    draw = random.Random(seed)
    options = resolve(**LEARNING, var=Auditor, val="random", singletons="assign", interpret=True, seed=seed, **options)
    assembly = Assembly(net, options, lambda: None)
    oracle = Oracle(*assembly.spare())
    solutions = [oracle.extended(solution) for solution in solutions]
    assembly.search(lambda _: None).run()
    assert bool(assembly.engine.solutions) == bool(solutions)
    return seen


def widened(draw, constraints):
    """The same solutions, over domains of several words that only the search narrows."""
    ties = "".join(
        table(f"{name} gate", [(value, 1) for value in values] + [("*", 0)]) for name, values in draw.domains.items()
    )
    domains = {**dict.fromkeys(draw.domains, "0 1"), **dict.fromkeys(draw.names, f"-{draw.choice([62, 64, 300])}..70")}
    shut = table("gate p", [(0, 0), (1, 0), (1, 1)]) + table("gate p", [(0, 1), (1, 0), (1, 1)])
    return network(domains | {"gate": "0 1", "p": "0 1"}, constraints + ties + shut)


@pytest.mark.parametrize("kind", KINDS)
def test_explanations_and_clauses_keep_every_solution(kind, translation, rewriting):
    seen = Counter()
    for seed in range(ROUNDS * {"intension": 60, "meta": 20, "reified": 20}.get(kind, 12)):
        draw = Draw(f"explained {kind} {seed} {translation}", 5, plain=seed % 2)
        net = draw.network("".join(getattr(draw, kind)() for _ in range(draw.choice([1, 1, 2]))))
        solutions = brute_force(net)
        for turn in range(3):
            branching = draw.choice(["2way", "split"])
            seen += audited(net, solutions, seed + turn, rewriting=rewriting, branching=branching)
    assert seen or kind in ("instantiation", "clause", "all_equal", "mdd", "channel")


@pytest.mark.parametrize("kind", KINDS)
def test_counts_with_learning_equal_brute_force(kind, translation, rewriting):
    for seed in range(ROUNDS * {"intension": 60}.get(kind, 12)):
        draw = Draw(f"counted {kind} {seed} {translation}", 5)
        constraints = getattr(draw, kind)() + getattr(draw, draw.choice(KINDS))() * (seed % 2)
        net, options = draw.network(constraints), {"var": draw.choice(["random", "vsids"]), "val": "random"}
        result = csprun.solve(net, **LEARNING, **options, all=True, seed=seed, rewriting=rewriting)
        assert (result.solutions, result.message) == (len(brute_force(net)), ""), draw.text(constraints)


@pytest.mark.parametrize("kind", KINDS)
def test_explanations_over_domains_of_several_words(kind, rewriting):
    for seed in range(ROUNDS * 3):
        draw = Draw(f"wide explained {kind} {seed}")
        constraint = getattr(draw, kind)()
        if "<precedence> v0" in constraint or "pow" in constraint or "mul" in constraint:
            continue
        solutions = [(*solution, 1, p) for solution in brute_force(draw.network(constraint)) for p in (0, 1)]
        net = widened(draw, constraint)
        audited(net, solutions, seed, rewriting=rewriting, branching=draw.choice(["2way", "split"]))
        assert csprun.solve(net, **LEARNING, all=True, var="random", seed=seed).solutions == len(solutions)


def test_optima_with_learning_equal_brute_force(translation, rewriting, monkeypatch):
    monkeypatch.setattr(clauses, "FIRST_SIZE", 2)
    monkeypatch.setattr(clauses, "GROWTH", 1)
    for seed in range(ROUNDS * 80):
        net, draw = mixed(f"optimum {seed}", objective=True), random.Random(seed)
        values = [Assignment(solution).objective(net.objective) for solution in brute_force(net)]
        expected = ("OPTIMUM", (min if net.objective.minimise else max)(values)) if values else ("UNSAT", None)
        options = {
            "var": draw.choice(["vsids", "dom/wdeg", "random"]),
            "val": draw.choice(["phase", "random"]),
            "restarts": draw.choice(["none", "luby:1"]),
            "lns": draw.choice(["none", "adaptive:cutoff=2"]),
            "strides": draw.random() < 0.5,
        }
        result = csprun.solve(net, **LEARNING, **options, seed=seed, rewriting=rewriting)
        assert (result.status, result.objective) == expected, (seed, options)
