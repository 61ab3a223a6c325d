"""Real instances with known answers. `make test-corpus CORPUS=DIR` runs these."""

import json
import random
import shutil

import pytest

import csprun
from csprun.formats.solutions import read_solution
from tests.support.helpers import CORPUS, rows_of, run, solved
from tests.support.official import instantiation, needs_java, remarks, verdict

pytestmark = pytest.mark.corpus
FAULTS = CORPUS / "faults/expected.csv"
FAILING = CORPUS / "failing/expected.csv"
WAYS = [{"preset": "plain"}, {"preset": "default"}, {"preset": "default", "learning": "clauses", "relaxation": "lp"}]


def listed(name, prefix=""):
    rows = rows_of(CORPUS / name) if (CORPUS / name).exists() else []
    return [
        pytest.param(row, id=f"{row['instance']} {row.get('flags', '')}")
        for row in rows
        if row["instance"].startswith(prefix)
    ]


def path_of(row):
    return next(CORPUS.glob(f"{row['instance']}.xml*"))


@pytest.mark.parametrize("row", listed("trees.csv"))
def test_reference_trees(row):
    words = row["flags"].split()
    result = csprun.solve(
        csprun.load(path_of(row)), **{flag[2:]: value for flag, value in zip(words[::2], words[1::2])}
    )
    columns = ["status", "nodes", "backtracks", "failures", "checks"]
    assert ["" if (value := getattr(result, column)) is None else str(value) for column in columns] == [
        row[column] for column in columns
    ]


@pytest.mark.parametrize("row", listed("answers.csv"))
def test_no_answer_is_contradicted(row):
    net = csprun.load(path_of(row))
    if row["solutions"]:
        assert [solved(net, **way, all=True).solutions for way in WAYS] == [int(row["solutions"])] * len(WAYS)
    result = csprun.solve(net, node_limit=3000)
    assert result.status in f"{row['status'] or 'SAT UNSAT OPTIMUM'} LIMIT FEASIBLE".split(), result.message
    if row["objective"] and result.objective is not None:
        gap = (result.objective - int(row["objective"])) * (1 if result.sense == "minimize" else -1)
        assert gap == 0 if result.status == "OPTIMUM" else gap >= 0


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("row", rows_of(FAULTS) if FAULTS.exists() else [], ids=lambda row: row["file"])
def test_inputs_that_are_easy_to_misread(row, way):
    result = solved(csprun.load(FAULTS.with_name(row["file"])), **way, all=bool(row["solutions"]))
    found = result.solutions if row["solutions"] else result.objective
    assert (result.status, str(found)) == (row["status"], row["solutions"] or row["objective"])


@pytest.mark.parametrize("row", rows_of(FAILING) if FAILING.exists() else [], ids=lambda row: row["file"])
def test_inputs_that_a_release_got_wrong(row):
    if row["file"].endswith(".mzn") and not shutil.which("minizinc"):
        pytest.skip("needs MiniZinc")
    printed = json.loads(run("solve", FAILING.with_name(row["file"]), *row["flags"].split(), "--json").stdout)
    stated = [column for column in ("status", "solutions", "objective") if row[column]]
    assert [str(printed[column]) for column in stated] == [row[column] for column in stated]


@pytest.mark.parametrize(("name", "nodes"), [("scen11", 824), ("scen11-f8", 2736)])
def test_restarts_give_the_reference_node_counts(name, nodes):
    assert csprun.solve(csprun.load(CORPUS / f"classic/rlfap/{name}.xml.lzma"), "conflict-driven").nodes == nodes


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [("toy", "lex bt", 1 / 6), ("toy", "dom fc", 1 / 2), ("toy-reversed", "lex fc", 2 / 3)],
)
def test_promise_of_the_toy_problem(name, flags, expected):
    var, consistency = flags.split()
    printed = run(
        "promise", CORPUS / f"promise/{name}.xml", "--var", var, "--consistency", consistency, "--exact", "--json"
    ).stdout
    assert json.loads(printed)["promise"] == pytest.approx(expected)


@pytest.mark.tools
@needs_java
@pytest.mark.parametrize("row", listed("answers.csv", "xcsp3/"))
def test_the_official_checker_agrees_on_solutions_and_on_spoilt_ones(row, write):
    net = csprun.load(path_of(row))
    result = csprun.solve(net, node_limit=300 if net.objective else None, time_limit=10)
    result = result if result.solution or result.status == "UNSAT" else csprun.solve(net, time_limit=5)
    if not result.solution:
        pytest.skip("no solution to check")
    x = random.Random(row["instance"]).choice([x for x in net.variables if x.domain.size > 1])
    other = (
        x.domain.min
        if net.named([y.domain.min for y in net.variables])[x.name] != result.solution[x.name]
        else x.domain.max
    )
    solutions = result.solution, result.solution | {x.name: net.symbols[other] if x.symbolic else other}
    texts = [instantiation(solution, result.objective) for solution in solutions]
    said = remarks([(path_of(row), text) for text in texts])
    if verdict(said[0]) is None:
        pytest.skip(f"the official checker cannot judge it: {said[0][-200:]}")
    assert [bool(verdict(remark)) for remark in said] == [True, not read_solution(texts[1], net).faults(net)], said
