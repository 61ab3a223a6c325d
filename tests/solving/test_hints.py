"""Hints, warm starts and the gap."""

import json
import random

import pytest

import csprun
from tests.support.drawing import mixed
from tests.support.helpers import brute_force, intensions, run, xml
from tests.support.optimising import knapsacks, optimum
from tests.support.proving import fault_in_proof, proved

DIFFERENT = xml(
    '<array id="x" size="[3]"> 0..9 </array>', "<allDifferent> x[] </allDifferent>" + intensions("lt(x[0],x[1])")
)
FLAT = (
    "var 0..9: a :: output_var; var 0..9: b :: output_var; var set of 1..3: s :: output_var; constraint int_lt(a,b);\n"
)


@pytest.mark.parametrize("options", [{"preset": "plain"}, {}, {"substitution": True, "shuffle": True}])
def test_any_hint_leaves_the_answer_as_it_is(options):
    for seed in range(40):
        net, draw = mixed(seed, objective=seed % 2), random.Random(seed)
        hint = {x.name: draw.randint(-2, 4) for x in net.variables if draw.random() < 0.7}
        result, lines = proved(net, hint=hint, **options)
        assert (result.status == "UNSAT", result.objective) == (not brute_force(net), net.objective and optimum(net))
        assert not fault_in_proof(net, result, lines)


@pytest.mark.parametrize("options", [{"preset": "plain"}, {}, {"shuffle": True}, {"cores": 2}])
def test_a_hint_that_is_a_solution_is_the_first(options):
    net = knapsacks(1, 1000, 30)
    best = csprun.solve(net)
    assert csprun.solve(net, hint=best.solution, work_limit=10**8, **options).bounds.count(" ") == 0


@pytest.mark.parametrize(
    "text",
    [
        "c a solver's output\nv <instantiation><list> x[] </list><values> 5 7 * </values></instantiation>\n",
        '\ufeff{"x[0]": 5, "x[1]": 7}\r\n',
        '{"solution": {"x[0]": 5, "x[1]": 7, "x[2]": 7}}',
        '{"x[0]": 5, "x[1]": 7, "x[2]": null}',
        "5 7 0",
    ],
)
def test_a_file_may_have_any_form_that_check_reads(text, write):
    found = json.loads(run("solve", write("p.xml", DIFFERENT), "--hint", write("h", text), "--json").stdout)["solution"]
    assert (found["x[0]"], found["x[1]"]) == (5, 7)


@pytest.mark.parametrize(("text", "cause"), [('{"y": 1}', "y"), ("hello", "holds no solution"), ("", "no solution")])
def test_a_bad_file_is_named(text, cause, write):
    said = run("solve", write("p.xml", DIFFERENT), "--hint", write("bad.txt", text), status=2).stderr
    assert "bad.txt" in said and cause in said


def test_a_flat_model_takes_a_hint_and_its_own_warm_start(write):
    starts = "warm_start_array([warm_start([a,b],[4,8]), warm_start([s],[{1,3}])])"
    net = csprun.load(write("m.fzn", f"{FLAT}solve :: {starts} satisfy;"))
    assert csprun.solve(net).solution == {"a": 4, "b": 8, "s": "{1,3}"}
    assert csprun.solve(net, "plain").solution["a"] == 0
    assert csprun.solve(net, hint=write("h.dzn", "a = 6;\n")).solution["a"] == 6
    assert csprun.solve(net, hint={"b": 3, "s": "{2}"}).solution["s"] == "{2}"


@pytest.mark.parametrize("cores", [1, 2])
def test_a_gap_stops_the_run(cores):
    net = knapsacks(0, 1000, 150)
    result = csprun.solve(net, gap=0.05, cores=cores, work_limit=10**10)
    assert (result.status, result.message) == ("FEASIBLE", "stopped within the gap of 0.05")
    assert 0 < result.proved_bound - result.objective <= 0.05 * result.proved_bound


def test_a_gap_in_per_cent_is_refused():
    with pytest.raises(csprun.InputError, match=r"write 0\.05 for 5%"):
        csprun.solve(knapsacks(0, 1), gap=5)


def test_minizinc_is_told_the_bound(write):
    assert "objectiveBound=8\n" in run("flatzinc", "-s", write("m.fzn", f"{FLAT}solve maximize a;")).stdout


def test_an_empty_object_is_no_solution_of_a_flat_model(write):
    run("check", write("m.fzn", f"{FLAT}solve satisfy;"), write("s.json", "{}"), status=2)
