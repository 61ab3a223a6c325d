"""Networks on which learning, the relaxation and restarts do real work. `make soak` draws thousands more."""

import random
import subprocess
import sys
from collections import Counter
from itertools import product

import pytest

import csprun
from csprun.model.checker import Assignment
from tests.support import soak
from tests.support.drawing import element, words
from tests.support.helpers import brute_force, intensions, network, solved
from tests.support.medium import Medium
from tests.support.proving import fault_in_proof, proved


@pytest.mark.parametrize("first", [0, 8])
def test_medium_instances_agree_with_cp_sat(first):
    table = Counter()
    for seed in range(first, first + 8):
        faults, exercised = soak.examine(seed, work_limit=30_000_000)
        table += exercised
        assert faults == []
    assert all(table[name] for name in soak.LEAST)


def test_a_decision_on_the_cost_is_not_taken_for_the_bound():
    """VSIDS branches on a cost that has few values."""
    for seed in range(150):
        draw, names = random.Random(seed), [f"b{i}" for i in range(18)]
        clauses = [",".join(draw.choice([x, f"not({x})"]) for x in draw.sample(names, 3)) for _ in range(45)]
        goal = f'<minimize type="sum"> {words(names[-3:])} </minimize>'
        net = network(dict.fromkeys(names, "0 1"), intensions(*(f"or({clause})" for clause in clauses)), goal)
        learning = csprun.solve(net, "plain", var="vsids", val="random", learning="clauses", seed=seed)
        assert learning.objective == csprun.solve(net, "plain").objective, seed


@pytest.mark.parametrize("width", [70, 140, 330])
def test_a_range_decision_on_a_domain_with_holes_is_a_unique_implication_point(width):
    for p, q, r in product([5, 7], [2, 3, 4], [6, 9]):
        constraints = intensions(f"eq(mod(b,{p}),mod(c,{q}))", f"lt(mod(c,{r}),mod(a,{r}))")
        goal = element("maximize", 'type="sum"', list="a b c", coeffs="-2 -2 3")
        net = network(dict.fromkeys("abc", f"0..{width}"), constraints, goal)
        best = max(3 * c - 2 * (c % q) - 2 * (c % r + 1) for c in range(width + 1) if c % r < r - 1)
        result = solved(net, learning="clauses", branching="split")
        assert (result.status, result.objective) == ("OPTIMUM", best)


def test_the_relaxation_takes_a_function_of_a_fixed_variable():
    net = network(
        {"a": "0..3 5", "b": "0 1 3..6"}, "<allEqual> a div(b,2) </allEqual>" + intensions("eq(a,1)", "eq(b,3)")
    )
    assert csprun.solve(net, relaxation="lp").solution == {"a": 1, "b": 3}


def test_terms_that_cancel_do_not_overflow():
    for seed in range(40):
        draw = random.Random(seed)
        low, k = draw.choice([10**6, -(10**9), 10**15]), draw.choice([7 * 10**12 + 1, -(10**17)])
        scaled = f"add(mul({k},sub(a,b)),c)"
        constraint = draw.choice([f"le({scaled},1)", f"ne({scaled},{k})", f"eq(t,ge({scaled},2))", "ne(a,b)"])
        domains = {"a": f"{low}..{low + 3}", "b": f"{low + 1}..{low + 4}", "c": "0..2", "t": "0 1"}
        net = network(domains, intensions(constraint), f"<maximize> add({scaled},t) </maximize>")
        best = max(Assignment(solution).objective(net.objective) for solution in brute_force(net))
        assert [csprun.solve(net, preset).objective for preset in ("plain", "default")] == [best, best], seed


@pytest.mark.parametrize("preset", ["plain", "default"])
def test_propagation_that_converges_by_ones_is_left_to_the_search(preset):
    """Bounds alone would find the factors by trial division, which takes 10^8 turns."""
    wide = dict.fromkeys("xy", "2..2000000000")
    net = network(wide, intensions(f"eq(mul(x,y),{999_999_937 * 999_999_929})", "le(sub(y,x),100)", "le(x,y)"))
    assert csprun.solve(net, preset, work_limit=10**9).solution == {"x": 999_999_929, "y": 999_999_937}


def test_the_analysis_of_a_long_history_is_counted_and_cheap():
    """The sum shaves its variables some 40,000 times at one node, so a linear walk would take 10^9 steps."""
    equation = element("sum", list="x y z", coeffs="10000019 -10000379 -3000017", condition="(eq,1234567)")
    net = network({"x": "1..20000", "y": "1..20000", "z": "0..3"}, equation, "<maximize> x </maximize>")
    result = csprun.solve(net, "plain", learning="clauses", profile=True)
    analysis, propagation = (result.propagator_profile[kind] for kind in ("conflict analysis", "Linear"))
    assert result.status == "UNSAT" and propagation["calls"] < analysis["work"] < 1000 * propagation["calls"]


def test_minimisation_does_not_follow_the_same_reasons_again_and_again():
    """Its chains of tables ask for unlike sets of holes by turns. One clause could cite three million reasons."""
    options = soak.EARLY | {"learning": "adaptive:cutoff=8", "flows": True, "knapsacks": True}
    net = csprun.parse(Medium(2485).text(optimising=True))
    with soak.early():
        result, lines = proved(net, strategy=["core", "tree", "lp"], seed=2485, **options)
    assert max(map(len, lines)) < 1_000_000
    assert fault_in_proof(net, result, lines) is None


def test_the_relaxation_works_after_highs_has_run_with_two_threads():
    program = """if True:
        import highspy, csprun
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False), highs.setOptionValue("threads", 2), highs.addVar(0, 1), highs.run()
        model = csprun.parse('''var 0..1: a; var 0..1: b; var 0..1: c; var 0..3: n; constraint int_lin_eq([1,1,1,-1],[a,b,c,n],0);
            constraint int_lin_le([-2,-2,1],[a,b,c],-1); constraint int_lin_le([-2,-2,1],[b,c,a],-1);
            constraint int_lin_le([-2,-2,1],[a,c,b],-1); solve minimize n;''')
        print([csprun.solve(model, "plain", relaxation=name, node_limit=0).proved_bound for name in ("none", "lp")])"""
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[0, 1]\n", "")


def test_a_plain_campaign_does_not_import_highs(batch, write):
    write("spy.py", "import csprun, sys\nclass Spy(csprun.VariableOrder):\n    def score(self, x): return x\n"
          "    def extra_columns(self): return {'highs': int('highspy' in sys.modules)}\n")  # fmt: skip
    write("c.toml", "[[config]]\npreset = 'plain'\nplugin = 'spy.py'\nvar = 'spy'\ninterpret = true")
    assert [row["highs"] for row in batch(paths=["in/easy"], fresh=True)] == ["0"]
