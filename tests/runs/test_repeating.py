"""Work, shuffling, bounds over time, and the way from a row back to its run."""

import json
import os
import shlex
import shutil

import pytest
from pytest import approx

import csprun
from csprun.engine.heuristics import variable_order
from csprun.model.checker import Assignment
from csprun.results.bounds import Step, Steps, steps_in
from csprun.results.kept import kept_file
from tests.support.batching import BEST, solver
from tests.support.drawing import mixed, tables
from tests.support.helpers import ROOT, brute_force, pigeons, rows_of, run, solved, tree
from tests.support.outside import said, solution
from tests.support.reporting import text_of
from tests.support.searching import draw_options

HARD, _ = tables(3, 24, 5, 75, 0.27, (2, 2, 2, 3))
EXAMPLE = ROOT / "examples/my_heuristics.py"


@pytest.mark.parametrize("seed", range(20))
def test_a_work_limit_stops_at_the_same_point_every_time(seed):
    options = draw_options(seed, consistency="ac" if seed % 2 else "sac", preprocess="none")
    whole = solved(HARD, node_limit=500, **options)
    half = solved(HARD, work_limit=whole.work // 2, **options)
    assert half.status == "LIMIT" and whole.work // 2 < half.work < whole.work
    again = solved(HARD, work_limit=half.work - 1, **options)
    assert (tree(again), again.work) == (tree(half), half.work)
    assert tree(solved(HARD, node_limit=500, work_limit=whole.work, **options)) == tree(whole)


def test_work_depends_on_neither_the_processor_nor_the_compiler(write, monkeypatch):
    flags = write("a.xml", pigeons(12)), "--preset", "plain", "--work-limit", 10**7, "--json"
    rows = [json.loads(run("solve", *flags, env=os.environ | {"CSPRUN_PORTABLE": how}).stdout) for how in "01"]
    assert len({(row["status"], row["nodes"], row["work"]) for row in rows}) == 1
    monkeypatch.setattr(variable_order, "RANK_FROM", 0)
    mine = {"plugin": EXAMPLE, "var": "my-frba", "val": "median", "weighting": "shallow"}
    assert len({csprun.solve(HARD, "plain", interpret=how, **mine).work for how in (False, True)}) == 1


@pytest.mark.parametrize("seed", range(30))
def test_shuffling_keeps_the_solutions_and_their_names(seed):
    net = mixed(seed, objective=seed % 2)
    found, expected = (
        [tuple(each.values()) for each in csprun.solutions(net, shuffle=True, seed=seed)],
        brute_force(net),
    )
    if net.objective and expected:
        best = (min if net.objective.minimise else max)(
            Assignment(values).objective(net.objective) for values in expected
        )
        assert csprun.solve(net, shuffle=True, seed=seed).objective == best and set(found) <= set(expected)
    else:
        assert sorted(found) == expected


def test_shuffling_changes_the_tree_by_the_seed_alone():
    nodes = [csprun.solve(HARD, "plain", var="lex", shuffle=True, seed=seed % 4).nodes for seed in range(8)]
    assert nodes[:4] == nodes[4:] and len(set(nodes)) == 4


def test_a_long_series_of_bounds_is_thinned():
    steps = Steps()
    for i in range(10_000):
        steps.add(Step(i, i, -i))
    kept = steps.listed()
    assert 128 <= len(kept) <= 257 and (kept[0].time, kept[-1].time) == (0, 9999)


def test_bounds_versions_and_output_are_kept(batch, write, tmp_path):
    write("best/b.xml", BEST)
    mock = solver(said("o 1", "o 0", "o 2", solution("a", 2), "o 3", "s SATISFIABLE"), "../mock")
    write("c.toml", f"keep_output = true\n[[config]]\npreset = 'plain'\n{mock}")
    own, outside = batch(paths=["best"])
    assert [[step.objective for step in steps_in(row["bounds"])] for row in (own, outside)] == [[0, 1, 2, 3], [1, 2]]
    assert (
        float(own["time_to_best"]) == approx(steps_in(own["bounds"])[-1].time)
        and own["processor"] == outside["processor"] != ""
    )
    assert outside["solver_version"].startswith("python") and own["path"] == "best/b.xml"
    for row in own, outside:
        output, kept = (kept_file(tmp_path / "out.csv", "b", row["config"], 0, end) for end in (".output", ".solution"))
        assert output.resolve().is_relative_to(tmp_path / "out.csv.runs/b") and "o 2\n" in output.read_text()
        assert run("check", tmp_path / "best/b.xml", kept).stdout == f"OK, objective {row['objective']}\n"


def test_the_measures_over_time(table, report, tmp_path):
    header = "instance config status time time_limit objective sense bounds".split()
    content = text_of(
        [
            ["p", "A", "OPTIMUM", 6, 10, 50, "minimize", "1||100 4||50"],  # gap 1 for 1 s, then 1/2 for 3 s
            ["p", "B", "OPTIMUM", 2, 10, 50, "minimize", ""],  # gap 1 for 2 s
            ["q", "A", "FEASIBLE", 10, 10, 8, "maximize", "2||-1 5||8"],  # gap 1 for 5 s
            ["q", "B", "FEASIBLE", 10, 10, 6, "maximize", "2||6"],  # gap 1 for 2 s, then 1/4 for 8 s
        ],
        header,
    )
    assert table(content, "anytime") == [["A", 4.5, 3.75, 1.25, 2, 2], ["B", 6, 3, 0.75, 1, 2]]
    assert table(content, "bounds", "--time-limit", 3) == [["p", 100, 0, 50, 1], ["q", -1, 0, 6, 0]]
    for kind in "bounds", "gap":
        report(content, "--plot", kind, "--out", tmp_path / "plot.svg")
        assert "CPU time" in (tmp_path / "plot.svg").read_text()


def test_unlike_machines_and_releases_are_pointed_out(report):
    header = "instance config status time time_limit work processor version".split()
    content = text_of([["p", "A", "SAT", 1, 9, 5, "Xeon", "1"], ["p", "B", "SAT", 1, 9, 5, "EPYC", "2"]], header)
    report(content)
    assert "unlike machines (Xeon; EPYC)" in report.stderr
    report(content, "--metric", "work")
    assert "different releases" in report.stderr and "machines" not in report.stderr


def test_rows_are_replayed_from_anywhere(batch, write, tmp_path):
    write("in/birds/p16.xml", pigeons(16))
    shutil.copy(EXAMPLE, tmp_path / "my; plugin.py")
    write(
        "c.toml",
        "time_limit = 1\nwall_limit = 99\nseeds = [3]\n[[config]]\nname = 'a b'\nplugin = 'my; plugin.py'\nvar = 'my-frba'\ncliques = false\nshuffle = true",
    )
    rows, out = batch(), tmp_path / "out.csv"
    lines = run("replay", out).stdout.splitlines()
    assert len(lines) == 4 and all("the counters repeat" in line for line in lines) and "TIMEOUT" in lines[2]
    _, *words = shlex.split(run("replay", out, "--instance", "*p6", "--command").stdout)
    assert json.loads(run(*words, "--json").stdout)["work"] == int(rows[1]["work"])

    out.write_text(out.read_text().replace(f",{rows[1]['nodes']},", ",1,", 1))
    (tmp_path / "in").rename(tmp_path / "moved")
    assert f"nodes 1 then, {rows[1]['nodes']} now" in run("replay", out, "--instance", "*p6", status=1).stdout
    write("my; plugin.py", EXAMPLE.read_text().replace("0.5", "0.6"))
    assert "was run with plugin" in run("replay", out, status=2).stderr
    write("moved/birds/p5.xml", pigeons(5) + " ")
    assert "is not to be found" in run("replay", out, "--instance", "*p5", status=2).stderr
    assert rows_of(out)[0] == rows[0]


def test_rows_of_format_1_are_replayed(batch, tmp_path):
    assert (
        run("replay", ROOT / "tests/format_1/results.csv", "--instances", tmp_path).stdout.count("the counters repeat")
        == 4
    )


def test_a_row_runs_no_command_unasked(batch, write, tmp_path):
    write("c.toml", solver(said("s UNSATISFIABLE")))
    batch(paths=["in/birds/p5.xml"])
    assert "--run-commands" in run("replay", tmp_path / "out.csv", status=2).stderr
    assert "the answer repeats" in run("replay", tmp_path / "out.csv", "--run-commands").stdout
