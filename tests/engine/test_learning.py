"""Clause learning. A wrong explanation gives a false UNSAT, so each one is held against brute force."""

import random
from collections import Counter
from itertools import permutations

import pytest

import csprun
from csprun.config.resolution import resolve
from csprun.engine.learning import clauses
from csprun.engine.stages import worker_for
from csprun.model.checker import Assignment
from tests.support.auditing import LEARNING, audited
from tests.support.drawing import KINDS, Draw, mixed, tables, words
from tests.support.helpers import ROUNDS, brute_force, network, pigeons, read, solved, table


def widened(draw, constraints):
    """The same solutions, over domains of several words that only the search narrows."""
    ties = "".join(
        table(f"{name} gate", [(value, 1) for value in values] + [("*", 0)]) for name, values in draw.domains.items()
    )
    domains = {**dict.fromkeys(draw.domains, "0 1"), **dict.fromkeys(draw.names, f"-{draw.choice([62, 64, 300])}..70")}
    shut = table("gate p", [(0, 0), (1, 0), (1, 1)]) + table("gate p", [(0, 1), (1, 0), (1, 1)])
    return network(domains | {"gate": "0 1", "p": "0 1"}, constraints + ties + shut)


@pytest.mark.parametrize("kind", KINDS)
def test_explanations_and_clauses_keep_every_solution(kind, lowering, rewriting, record_property):
    seen = Counter()
    for seed in range(ROUNDS * {"intension": 30, "meta": 10, "reified": 10}.get(kind, 12)):
        if seen.total() > 60 * ROUNDS and seed >= 4 * ROUNDS and kind not in ("intension", "meta", "reified"):
            break
        draw = Draw(f"explained {kind} {seed} {lowering}", 5, plain=seed % 2)
        net = draw.network("".join(getattr(draw, kind)() for _ in range(draw.choice([1, 1, 2]))))
        solutions = brute_force(net)
        for turn in range(3):
            branching = draw.choice(["2way", "split"])
            seen += audited(net, solutions, seed + turn, rewriting=rewriting, branching=branching)
    record_property("learnt clauses checked by brute force", seen["learnt"])
    record_property("explanations checked by brute force", seen.total() - seen["learnt"])
    assert seen or kind in ("instantiation", "clause", "all_equal", "mdd", "channel")


@pytest.mark.parametrize("kind", KINDS)
def test_counts_with_learning_equal_brute_force(kind, lowering, rewriting):
    for seed in range(ROUNDS * {"intension": 30}.get(kind, 6)):
        draw = Draw(f"counted {kind} {seed} {lowering}", 5)
        constraints = getattr(draw, kind)() + getattr(draw, draw.choice(KINDS))() * (seed % 2)
        net, options = draw.network(constraints), {"var": draw.choice(["random", "vsids"]), "val": "random"}
        result = solved(net, **LEARNING, **options, all=True, seed=seed, rewriting=rewriting)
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


def test_optima_with_learning_equal_brute_force(lowering, rewriting, monkeypatch):
    monkeypatch.setattr(clauses, "FIRST_SIZE", 2)
    monkeypatch.setattr(clauses, "GROWTH", 1)
    for seed in range(ROUNDS * 40):
        net, draw = mixed(f"optimum {seed}", objective=True), random.Random(seed)
        values = [Assignment(solution).objective(net.objective) for solution in brute_force(net)]
        expected = ("OPTIMUM", (min if net.objective.minimise else max)(values)) if values else ("UNSAT", None)
        options = {
            "var": draw.choice(["vsids", "dom/wdeg", "random"]),
            "val": draw.choice(["phase", "random"]),
            "restarts": draw.choice(["none", "luby:1"]),
            "lns": draw.choice(["none", "adaptive:cutoff=2"]),
        }
        result = solved(net, **LEARNING, **options, seed=seed, rewriting=rewriting)
        assert (result.status, result.objective) == expected, (seed, options)


def test_adaptive_learning_changes_no_answer_and_takes_turns(no_delay):
    learnt = 0
    for seed in range(ROUNDS * 30):
        net, _ = tables(seed, 12, 4, 30, 0.2, (2, 3))
        result = solved(net, all=True, var="dom", restarts="luby:1", learning="adaptive:cutoff=1", seed=seed)
        assert result.solutions == csprun.solve(net, "plain", all=True).solutions
        learnt += 0 < result.clauses < result.failures
    assert learnt


@pytest.mark.parametrize("kind", ["all_different", "cumulative", "no_overlap", "count", "regular", "cardinality"])
def test_larger_networks_have_the_counts_of_mac(kind, rewriting):
    """Too large for brute force, but deep enough for minimisation and for clauses to cause changes."""
    learnt = 0
    for seed in range(ROUNDS * 12):
        draw = Draw(f"larger {kind} {seed}", 9)
        draw.domains = {name: [0, 1, 2, 3] for name in draw.names}
        kinds = [kind] * 3 + draw.choices(["sum", "extension", "count", "element", "intension", "lex"], k=3)
        net = draw.network("".join(getattr(draw, name)() for name in kinds))
        result = csprun.solve(net, **LEARNING, var="vsids", val="random", all=True, rewriting=rewriting, seed=seed)
        assert result.solutions == csprun.solve(net, "plain", all=True).solutions
        learnt += result.clauses
    assert learnt


def test_circuits_through_drawn_graphs_are_counted_and_explained():
    seen = Counter()
    for seed in range(ROUNDS * 20):
        draw = random.Random(seed)
        domains = {f"s{i}": words(sorted(draw.sample(range(7), 4))) for i in range(7)}
        net = network(domains, f"<circuit> {words(domains)} </circuit>")
        solutions = (
            [row for row in permutations(range(7)) if next(Assignment(row).faults(net), None) is None]
            if seed < 4
            else None
        )
        counted = csprun.solve(net, **LEARNING, var="random", all=True, seed=seed).solutions
        assert counted == csprun.solve(net, "plain", all=True).solutions
        if solutions is not None:
            assert counted == len(solutions)
            seen += sum((audited(net, solutions, turn) for turn in range(20)), Counter())
    assert seen["Circuit"] and seen["AllDifferent"]


def test_a_backjump_passes_over_decisions_that_have_no_part_in_the_failure():
    free = "".join(f'<var id="f{i}"> 0 1 </var>' for i in range(12))
    net = read(pigeons(4).replace("<variables>", f"<variables>{free}").encode())
    blind, learning = (csprun.solve(net, "plain", var="lex", learning=name) for name in ("none", "clauses"))
    assert blind.status == learning.status == "UNSAT" and blind.nodes > 2**12 and learning.nodes < 60
    assert blind.clauses is None and learning.backtracks - 1 <= learning.clauses and learning.clause_size >= 1


def test_the_store_keeps_to_its_bytes():
    worker = worker_for(read(pigeons(8).encode()), resolve(**LEARNING, var="vsids"))
    worker.components.learning.most_bytes = 40_000
    worker.portfolio.run()
    store = worker.components.learning.clauses
    assert store.learnt * 256 > 4 * 40_000 and store.most_held < 45_000 and not worker.engine.solutions


def test_a_plugin_hears_of_each_clause_and_of_each_decision_undone():
    class Listener(csprun.VariableOrder):
        def __init__(self):
            self.sizes, self.branch = [], []

        def score(self, x):
            return -x

        def deciding(self, x, value):
            self.branch.append(x)

        def backtracked(self, x):
            assert self.branch.pop() == x

        def clause_learnt(self, clause):
            assert not any(
                low <= v <= high for x, ranges in clause for low, high in ranges for v in self.state.values(x)
            )
            self.sizes.append(len(clause))

        def extra_columns(self):
            return {"heard": len(self.sizes), "atoms": sum(self.sizes), "left": len(self.branch)}

    result = csprun.solve(read(pigeons(6).encode()), **LEARNING, var=Listener)
    assert result.extra["heard"] == result.clauses > 0 and result.extra["left"] == 0
    assert round(result.extra["atoms"] / result.clauses, 1) == result.clause_size


def test_a_plugins_constraint_gets_the_general_explanation():
    class OddSum(csprun.Propagator):
        def scopes(self):
            return [(0, 1, 2), (2, 3, 4), (4, 5, 0)]

        def satisfied(self, scope, values):
            return sum(values) % 2 == 1

        def propagate(self, scope):
            unfixed = [x for x in scope if self.state.size(x) > 1]
            for value in self.state.values(unfixed[0]) if len(unfixed) == 1 else ():
                if (value + sum(self.state.bounds(x)[0] for x in scope if x not in unfixed)) % 2 == 0:
                    self.state.remove(unfixed[0], value)

    for seed in range(20):
        net = mixed(seed)
        expected = sum(all(sum(row[x] for x in scope) % 2 for scope in OddSum.scopes(None)) for row in brute_force(net))
        assert csprun.solve(net, **LEARNING, propagator=OddSum, all=True, var="random", seed=seed).solutions == expected


@pytest.mark.parametrize("options", [{"consistency": "sac"}, {"consistency": "fc"}, {"branching": "dway"}])
def test_combinations_with_no_meaning_are_refused_unless_learning_is_adaptive(options):
    net = read(pigeons(4).encode())
    with pytest.raises(csprun.InputError, match="--learning clauses needs"):
        solved(net, **LEARNING, **options)
    result = solved(net, **options)
    assert (result.status, result.clauses) == ("UNSAT", None)
