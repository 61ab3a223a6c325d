"""Stalls on wide domains: positive cycles, equalities, creeping objectives, and the memory that creeping takes."""

import json
import random
from itertools import product
from math import inf

import pytest

import csprun
from csprun.config.resolution import resolve
from csprun.engine.kernel import compaction
from csprun.engine.proofs.cycle_rows import CycleRows
from csprun.engine.stages import worker_for
from csprun.model.convexity import linear_consequences
from csprun.model.evaluation import evaluate
from tests.support import proving
from tests.support.drawing import element
from tests.support.helpers import ROUNDS, intensions, network, run, xml

BILLION = 10**9
WORK = 10**8  # in which a bound that creeps gets nowhere near a billion
WIDE = dict.fromkeys("xyz", f"0..{BILLION}")
APART = element("noOverlap", origins="x y z", lengths="5 5 5")
NEAR = intensions(*(f"le({a},add({b},9))" for a, b in product("xyz", repeat=2) if a != b))


def closed(net, **options):
    """The status and the objective, once their proof has verified."""
    result, lines = proving.proved(net, work_limit=WORK, **options)
    assert not proving.fault_in_proof(net, result, lines)
    return result.status, result.objective


@pytest.mark.parametrize(
    "constraints",
    [
        intensions("lt(x,y)", "lt(y,x)"),
        intensions("le(add(x,1000),y)", "le(add(y,1000),z)", "le(z,add(x,1999))"),
        intensions("le(add(x,y),1000000000)", "gt(add(x,y),1000000000)"),
        intensions("lt(mul(3,x),mul(2,y))", "le(mul(4,y),z)", "le(z,mul(6,x))"),
        intensions("lt(max(x,y),z)", "le(z,x)"),
        intensions("gt(min(add(x,2),y),z)", "gt(z,add(x,1))"),
        intensions("le(dist(x,y),3)", "le(add(x,4),y)"),
        intensions("or(lt(x,y),lt(x,z))", "le(y,x)", "le(z,x)"),
        element("maximum", list="x y", condition="(eq,z)") + intensions("lt(z,y)"),
        element("ordered", list="x y z x", operator="lt"),
        element("maximum", list="x y", condition="(eq,z)") + intensions("lt(x,z)", "lt(y,z)"),
        element("minimum", list="x y", condition="(lt,z)") + intensions("le(z,x)", "le(z,y)"),
        APART + NEAR,
        element("cumulative", origins="x y z", lengths="5 5 5", heights="2 3 2", condition="(le,3)") + NEAR,
        intensions("eq(x,y)", "ne(x,y)"),
        intensions("eq(x,add(y,2))", "eq(y,z)", "ne(sub(x,2),z)"),
        intensions("eq(x,z)") + "<allDifferent> x y z </allDifferent>",
        intensions("eq(z,mul(2,x))", "eq(z,add(mul(2,y),1))"),
    ],
)
def test_a_contradiction_among_wide_variables_is_proved_at_once(constraints):
    assert closed(network(WIDE, constraints)) == ("UNSAT", None)


@pytest.mark.parametrize(
    "constraints",
    [
        ["int_eq(x,y)", "int_ne(x,y)"],
        ["int_lin_eq([1,-1],[x,y],3)", "int_lin_ne([1,-1],[x,y],3)"],
        ["array_var_int_element(i,[x,y],z)", "int_lt(x,z)", "int_lt(z,y)"],
        ["int_eq_reif(x,y,b)", "int_lt_reif(z,x,c)", "bool_clause([b,c],[])", "int_lt(x,y)", "int_le(y,z)"],
        ["int_max(x,y,z)", "int_lt(z,x)"],
        ["int_min(x,y,z)", "int_lt(z,x)", "int_lt(z,y)"],
        ["fzn_cumulative([x,y],[5,5],[i,i],1)", "int_lin_le([1,-1],[x,y],4)", "int_lin_le([1,-1],[y,x],4)"],
        ["int_lt(x,y)", "int_abs(y,z)", "int_le(z,x)"],
    ],
)
def test_so_it_is_in_flatzinc(constraints):
    declared = [*(f"var 0..{BILLION}: {x};" for x in "xyz"), "var 1..2: i;", "var bool: b;", "var bool: c;"]
    text = "\n".join([*declared, *(f"constraint {each};" for each in constraints), "solve satisfy;"])
    assert closed(csprun.parse(text)) == ("UNSAT", None)


@pytest.mark.parametrize(
    ("constraints", "objective", "optimum"),
    [
        (intensions("le(add(x,3),y)", "le(add(y,4),z)"), "<minimize> sub(z,x) </minimize>", 7),
        (intensions(f"le(add(x,y),{BILLION})"), "<maximize> add(x,y) </maximize>", BILLION),
        (intensions("le(add(x,3),y)"), "<minimize> mul(60,sub(y,x)) </minimize>", 180),
        (APART + intensions("le(x,y)", "le(x,z)"), "<minimize> sub(max(y,z),x) </minimize>", 10),
    ],
)
def test_a_span_is_bounded_at_once(constraints, objective, optimum):
    assert closed(network(WIDE, constraints, objective)) == ("OPTIMUM", optimum)


@pytest.mark.parametrize("constraint", ["lt(x,pow(9,999999999))", "ne(y,add(z,pow(9,999999999)))"])
def test_a_constant_that_is_too_large_is_refused_after_presolve_too(constraint):
    assert csprun.solve(network(WIDE, intensions("eq(x,y)", constraint))).status == "UNSUPPORTED"


def temporal(seed):
    """Each clause has one or two lags (before, gap, after). The objective is the time from the first to the last."""
    draw = random.Random(seed)

    def lag():
        before, after = draw.sample(range(5), 2)
        return before, draw.randint(-9, 6), after

    return [[(0, 0, 4)]] + [[lag() for _ in range(draw.choice([1, 2, 2]))] for _ in range(draw.randint(7, 11))]


def least_span(clauses):
    """By the longest paths of each choice of lags (Floyd and Warshall). It is infinite if each has a positive cycle."""
    best = inf
    for lags in product(*clauses):
        longest = [[-inf] * 5 for _ in range(5)]
        for before, gap, after in lags:
            longest[before][after] = max(longest[before][after], gap)
        for via, i, j in product(range(5), repeat=3):
            longest[i][j] = max(longest[i][j], longest[i][via] + longest[via][j])
        if all(longest[i][i] <= 0 for i in range(5)):
            best = min(best, longest[0][4])
    return best


@pytest.mark.parametrize(
    ("horizon", "options"),
    [(BILLION, {}), (3000, {}), (3000, {"learning": "clauses", "shuffle": True, "relaxation": "lp"})],
)
def test_disjunctive_lags_agree_with_longest_paths(horizon, options):
    statuses, failures = set(), 0
    for seed in range(ROUNDS * 12):
        clauses = temporal(seed)
        lags = [[f"le(add(t{before},{gap}),t{after})" for before, gap, after in clause] for clause in clauses]
        constraints = intensions(*(each[0] if len(each) == 1 else f"or({','.join(each)})" for each in lags))
        net = network({f"t{i}": f"0..{horizon}" for i in range(5)}, constraints, "<minimize> sub(t4,t0) </minimize>")
        result, lines = proving.proved(net, seed=seed, profile=True, **options)
        assert (inf if result.status == "UNSAT" else result.objective) == least_span(clauses)
        assert not proving.fault_in_proof(net, result, lines)
        assert not proving.audit(net, seed=seed, **options)[1]
        statuses.add(result.status)
        failures += result.propagator_profile.get("Cycles", {}).get("failures", 0)
    assert statuses == {"UNSAT", "OPTIMUM"} and failures


def test_a_row_that_is_stated_again_after_an_assumption_gets_a_new_name():
    """Its first statement may have come before the assumption, and so may still stand."""
    worker = worker_for(network(WIDE, intensions("lt(x,y)")), resolve("default"))
    rows = CycleRows(worker.engine.propagation, ["x0", "x1", "x2"], lambda _: "c0")
    first = rows.sum(0, [(0, 1)])
    rows.forget()
    assert [text.split()[1] for text in (first, rows.sum(1, [(0, 1)]))] == [b"i0", b"i1"]


def test_a_search_that_backtracks_keeps_its_tree_and_is_certified():
    """On bit sets the creeping would have ended in the same failures."""
    for seed in range(ROUNDS * 6):
        lags = [clause[0] for clause in temporal(seed)]
        sums = intensions(
            *(f"le(add(t{before},{gap}),add(t{after},mul(4,b{k % 3})))" for k, (before, gap, after) in enumerate(lags))
        )
        net = network({f"b{i}": "0 1" for i in range(3)} | {f"t{i}": "0..900" for i in range(5)}, sums)
        result, lines = proving.proved(net, "plain", var="lex", cycles=True)
        plain = csprun.solve(net, "plain", var="lex")
        assert (result.status, result.nodes, result.solution) == (plain.status, plain.nodes, plain.solution)
        assert not proving.fault_in_proof(net, result, lines)


@pytest.mark.parametrize(
    ("expression", "count"),
    [
        ("lt(max(x,add(y,1)),z)", 2),
        ("ge(sub(min(x,y),z),1)", 2),
        ("eq(z,mul(2,dist(x,y)))", 2),
        ("le(add(abs(sub(x,y)),x),z)", 2),
        ("gt(max(x,y),z)", 0),
        ("le(max(mul(x,y),1),min(z,3))", 0),
    ],
)
def test_linear_consequences_hold_wherever_their_comparison_does(expression, count):
    (constraint,) = network(WIDE, intensions(expression)).constraints
    consequences = list(linear_consequences(constraint.template))
    assert len(consequences) == count
    for point in product(range(-3, 4), repeat=3):
        if evaluate(constraint.template, lambda slot, point=point: point[slot.position]):
            for factors, constant in consequences:
                assert sum(factor * point[slot.position] for slot, factor in factors.items()) + constant <= 0


def test_a_narrow_objective_is_not_improved_by_ones():
    net = network({"x": "0..9000", "y": "0..9000"}, intensions("le(add(x,y),9000)"), "<maximize> add(x,y) </maximize>")
    assert csprun.solve(net, "plain").solutions == 9001
    result = csprun.solve(net, "plain", learning="clauses")
    assert result.objective == 9000 and result.solutions < 50


def test_memory_does_not_grow_with_the_steps_of_a_bound(tmp_path):
    """No sum of inequalities refutes this, so its bounds do creep."""
    constraints = intensions("le(z,max(x,y))", "lt(x,z)", "lt(y,z)")
    (file := tmp_path / "creeping.xml").write_text(xml(WIDE, constraints))
    short, long = (json.loads(run("solve", file, "--work-limit", work, "--json").stdout) for work in (10**8, 10**9))
    assert long["status"] == "LIMIT" and long["memory_mb"] < short["memory_mb"] + 60


@pytest.mark.parametrize("learning", ["none", "clauses", "adaptive:cutoff=4"])
def test_compacting_the_root_changes_no_tree_and_no_proof(learning, monkeypatch):
    options = {"learning": learning, "restarts": "luby:4", "nogoods": True, "relaxation": "none", "lns": "none"}
    for seed in range(ROUNDS * 4):
        draw = random.Random(seed)
        lengths = [draw.randint(10, 90) for _ in range(6)]
        starts = " ".join(f"s{i}" for i in range(6))
        machine = element("noOverlap", origins=starts, lengths=" ".join(map(str, lengths)))
        net = network(
            dict.fromkeys(starts.split(), "0..500"), machine, element("minimize", 'type="maximum"', list=starts)
        )
        expected = csprun.solve(net, "plain", branching="split", **options)
        with monkeypatch.context() as patch:
            patch.setattr(compaction, "LEAST_SIZE", 0)
            result, lines = proving.proved(net, "plain", branching="split", **options)
        assert result.objective == sum(lengths) - max(lengths) and result.nodes == expected.nodes
        assert not proving.fault_in_proof(net, result, lines)
