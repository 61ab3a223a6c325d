"""Real instances with known answers. `make test-corpus CORPUS=DIR` runs these."""

import json
import random
import shutil
import subprocess

import pytest

import csprun
from csprun.campaign.outside import jar
from csprun.formats.solutions import read_solution, write_solution
from tests.helpers import CORPUS, rows_of, run

pytestmark = pytest.mark.corpus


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
        assert [csprun.solve(net, preset, all=True).solutions for preset in ("plain", "default")] == [
            int(row["solutions"])
        ] * 2
    result = csprun.solve(net, node_limit=3000)
    assert result.status in f"{row['status'] or 'SAT UNSAT OPTIMUM'} LIMIT FEASIBLE".split(), result.message
    if row["objective"] and result.objective is not None:
        gap = (result.objective - int(row["objective"])) * (1 if result.sense == "minimize" else -1)
        assert gap == 0 if result.status == "OPTIMUM" else gap >= 0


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
@pytest.mark.skipif(not shutil.which("java"), reason="needs Java")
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
    verdicts = []
    for solution in result.solution, result.solution | {x.name: net.symbols[other] if x.symbolic else other}:
        text = write_solution(solution, result.objective, False)
        command = [
            "java",
            "-XX:TieredStopAtLevel=1",
            "-cp",
            jar("ace"),
            "org.xcsp.parser.callbacks.SolutionChecker",
            path_of(row),
            write("solution.xml", text),
        ]
        official = subprocess.run(command, capture_output=True, text=True).stdout
        if "Missing Implementation" in official:
            pytest.skip("the official checker lacks one of its constraints")
        verdicts.append(any(line.startswith("OK") for line in official.splitlines()))
        assert verdicts[-1] == (not read_solution(text, net).faults(net)), official[-600:]
    assert verdicts[0]
