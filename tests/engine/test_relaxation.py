"""The linear relaxation. Whatever HiGHS returns, no solution may be lost."""

import random
import subprocess
import sys
from collections import Counter
from itertools import product

import pytest

import csprun
from csprun.engine.relaxation import stating
from csprun.engine.relaxation.highs import Highs
from tests.support.auditing import audited
from tests.support.drawing import KINDS, Draw, element, words
from tests.support.helpers import ROOT, ROUNDS, brute_force, network
from tests.support.optimising import knapsacks, optimum


@pytest.fixture(params=["tableau", "HiGHS"])
def solver(request, monkeypatch):
    if request.param == "HiGHS":
        monkeypatch.setattr(stating, "MOST_CELLS", -1)


@pytest.mark.parametrize("scale", [1, 1000, 10**9, 10**12])
@pytest.mark.parametrize("learning", ["none", "clauses"])
def test_optima_equal_brute_force_whatever_the_coefficients(scale, learning, solver):
    for seed in range(ROUNDS * 25):
        net = knapsacks(seed, scale)
        result = csprun.solve(net, "plain", relaxation="lp", val=["lp", "lex"][seed % 2], learning=learning)
        assert (result.objective, result.proved_bound) == (optimum(net),) * 2, seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_rows_of_each_kind_keep_every_solution(kind, lowering):
    for seed in range(ROUNDS * 6):
        draw = Draw(f"relaxed {kind} {seed} {lowering}")
        constraint = getattr(draw, kind)()
        costs = element("minimize", 'type="sum"', list=words(draw.names), coeffs=draw.numbers(4))
        options = {"relaxation": "lp", "rewriting": seed % 2 == 0, "learning": draw.choice(["none", "clauses"])}
        net = draw.network(constraint, draw.choice([costs, costs, draw.objective()]))
        assert csprun.solve(net, "plain", val="random", **options).objective == optimum(net), draw.text(constraint)
        net = draw.network(constraint)
        assert csprun.solve(net, "plain", all=True, **options).solutions == len(brute_force(net))


def test_the_explanations_of_cuts_keep_every_solution():
    seen = Counter()
    for seed in range(ROUNDS * 30):
        net = knapsacks(seed, [1, 1000, 10**12][seed % 3], 6)
        seen += audited(net, brute_force(net), seed, relaxation="lp")
        draw = Draw(f"cut {seed}", 5, plain=True)
        costs = element("minimize", 'type="sum"', list=words(draw.names), coeffs=draw.numbers(5))
        net = draw.network(draw.all_different() + draw.count(), costs)
        seen += audited(net, brute_force(net), seed, relaxation="lp")
    assert seen["LinearProgram"]


def test_duals_that_are_nonsense_lose_no_solution(monkeypatch):
    solve, draw = Highs.solve, random.Random(0)

    def garbled(self, most_iterations):
        answer = solve(self, most_iterations)
        for i in range(len(self.duals)):
            self.duals[i] = self.duals[i] * draw.choice([1, 1, 1.01, -1, 1e30]) + draw.choice([0, 0, 1e-3, -7])
        return answer

    monkeypatch.setattr(Highs, "solve", garbled)
    monkeypatch.setattr(stating, "MOST_CELLS", -1)
    for seed, scale in product(range(15), [1, 10**12]):
        net = knapsacks(seed, scale)
        assert csprun.solve(net, "plain", relaxation="lp", learning="clauses").objective == optimum(net)


def test_it_proves_at_the_root_what_no_single_constraint_sees(solver):
    """Each of five variables in a ring covers two edges, so 2.5 are needed. And 1 + ... + 6 is odd."""
    ring = "".join(element("sum", list=f"x[{i}] x[{(i + 1) % 5}]", condition="(ge,1)") for i in range(5))
    net = network('<array id="x" size="[5]"> 0 1 </array>', ring, '<minimize type="sum"> x[] </minimize>')
    bounds = [csprun.solve(net, "plain", relaxation=name, node_limit=0).proved_bound for name in ("none", "lp")]
    assert bounds == [0, 3]
    halves = "".join(element("sum", list=half, condition="(eq,10)") for half in ("x[0..2]", "x[3..5]"))
    net = network('<array id="x" size="[6]"> 1..6 </array>', halves + "<allDifferent> x[] </allDifferent>")
    result = csprun.solve(net, "plain", relaxation="lp")
    assert (result.status, result.nodes) == ("UNSAT", 0)


def test_the_tableau_proves_the_bounds_that_highs_does(monkeypatch):
    nets = [knapsacks(seed, 1000, 25) for seed in range(40)]
    own = [csprun.solve(net, "plain", relaxation="lp", node_limit=0).proved_bound for net in nets]
    monkeypatch.setattr(stating, "MOST_CELLS", -1)
    theirs = [csprun.solve(net, "plain", relaxation="lp", node_limit=0).proved_bound for net in nets]
    assert own == pytest.approx(theirs, abs=1) and len(set(own)) > 30


def test_a_run_without_it_does_not_import_highs():
    program = "import csprun, sys; csprun.solve(csprun.load(sys.argv[1])); print({'highspy', 'numpy'} & {*sys.modules})"
    instance = min((ROOT / "instances").rglob("*.xml*"), key=lambda path: path.stat().st_size)
    assert subprocess.run([sys.executable, "-c", program, instance], capture_output=True, text=True).stdout == "set()\n"


def test_combinations_with_no_meaning_are_refused():
    with pytest.raises(csprun.InputError, match="no meaning under bt, fc"):
        csprun.solve(knapsacks(0, 1), "plain", relaxation="lp", consistency="fc")
