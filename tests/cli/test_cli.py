"""`solve`, `check`, `list` and `promise`, run as users run them."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

from csprun.config.catalogue import catalogue, markdown
from csprun.config.resolution import resolve
from csprun.engine.stages import worker_for
from csprun.errors import Stopped
from csprun.formats import read
from csprun.results.row import COLUMNS
from tests.support.helpers import CSPRUN, ROOT, intensions, pigeons, run, xml

ORDERED = xml(
    '<array id="x" size="[3]"> 0..2 </array><var id="idle"> 4..5 </var>', intensions("lt(x[0],x[1])", "lt(x[1],x[2])")
)
BEST = xml({"a": "0..3", "b": "0..3"}, intensions("ne(a,b)"), "<maximize> add(a,b) </maximize>")
# One hole too many makes the first solutions easy, and the proof that none is better hopeless.
ENDLESS = (
    pigeons(16)
    .replace("1..15", "1..16")
    .replace('"CSP"', '"COP"')
    .replace("</instance>", '<objectives><minimize type="maximum"> p[] </minimize></objectives></instance>')
)


def test_competition_lines(write):
    lines = run("solve", write("a.xml", ORDERED)).stdout.splitlines()
    assert lines[0] == "s SATISFIABLE" and "<values> 0 1 2 4 </values>" in lines[1]
    assert {line[:2] for line in lines} == {"s ", "v ", "c "}
    assert "s UNSATISFIABLE" in run("solve", write("b.xml", pigeons(4))).stdout
    assert "s UNKNOWN" in run("solve", write("c.xml", pigeons(9)), "--preset", "plain", "--node-limit", 5).stdout
    lines = run("solve", write("d.xml", BEST), "--preset", "plain").stdout.splitlines()
    assert lines[:6] == ["o 1", "o 2", "o 3", "o 4", "o 5", "s OPTIMUM FOUND"] and 'cost="5"' in lines[6]


def test_json_has_the_row_and_the_solution(write):
    printed = json.loads(run("solve", write("family/a.xml", ORDERED), "--json", "--all", "--seed", 3).stdout)
    assert list(printed) == [*COLUMNS, "solution"]
    assert [printed[key] for key in ("instance", "family", "seed", "status", "solutions", "checks", "format")] == [
        "a",
        "family",
        3,
        "SAT",
        2,
        None,
        1,
    ]
    assert printed["time"] == pytest.approx(printed["load_time"] + printed["search_time"])
    assert printed["solution"] == {"x[0]": 0, "x[1]": 1, "x[2]": 2, "idle": 4}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--var dom/wdge", "did you mean 'dom/wdeg'"),
        ("--preset plian", "did you mean 'plain'"),
        ("--branching dwya", "did you mean 'dway'"),
        ("--var chs:alhpa=1", "did you mean 'alpha'"),
        ("--var chs:alpha=7", "from 0 to 1"),
        ("--restarts geometric:10", "geometric:BASE,FACTOR"),
        ("--consistency poac --blame head", "--blame head needs"),
        ("--blame alls", "--blame alls needs"),
        ("--lookahead top", "rvo or rsvo"),
        ("--time-limit 0", "positive"),
        ("--time-limit nan", "positive"),
        ("--nodelimit 4", "--node-limit"),
    ],
)
def test_a_bad_call_is_refused(flags, message, write):
    done = run("solve", write("a.xml", ORDERED), *flags.split(), status=2)
    assert message in done.stderr and not done.stdout


def test_an_option_that_cannot_matter_is_pointed_out(write):
    instance = write("a.xml", ORDERED)
    assert "--weighting has no effect" in run("solve", instance, "--var", "dom", "--weighting", "h1").stderr
    assert not run("solve", instance, "--var", "wdeg", "--weighting", "h1").stderr


def test_bad_and_unsupported_files(write, tmp_path):
    assert "absent.xml: No such file" in run("solve", tmp_path / "absent.xml", status=2).stderr
    assert (
        "bad.xml, line 4: unknown variable 'y'"
        in run("solve", write("bad.xml", xml({"x": 1}, intensions("eq(x,y)"))), status=2).stderr
    )
    done = run("solve", write("odd.xml", xml({"x": 1}, "<stretch/>")), status=3)
    assert "s UNSUPPORTED" in done.stdout and "<stretch>" in done.stderr
    assert "did you mean 'solve'" in run("sovle", status=2).stderr


@pytest.mark.parametrize("consistency", ["ac", "fc", "poac", "trirnic"])
def test_the_time_limit_stops_every_consistency(consistency, write):
    printed = json.loads(
        run(
            "solve",
            write("a.xml", pigeons(16)),
            "--preset",
            "plain",
            "--consistency",
            consistency,
            "--time-limit",
            0.4,
            "--json",
        ).stdout
    )
    assert printed["status"] == "TIMEOUT" and printed["time"] >= 0.4


def test_the_memory_limit_covers_loading(write):
    large = write("a.xml", xml('<array id="x" size="[2000000]"> 0..1 </array>', ""))
    assert json.loads(run("solve", large, "--memory-limit", 80, "--json").stdout)["status"] == "MEMOUT"


def test_a_limit_keeps_the_best_solution(write):
    printed = json.loads(
        run("solve", write("a.xml", ENDLESS), "--preset", "plain", "--node-limit", 1000, "--json").stdout
    )
    assert (printed["status"], printed["objective"], len(printed["solution"])) == ("FEASIBLE", 16, 16)


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_keeps_the_best_solution(number, status, write):
    with subprocess.Popen(
        [*CSPRUN, "solve", write("a.xml", ENDLESS), "--preset", "plain"], stdout=subprocess.PIPE, text=True
    ) as solver:
        assert solver.stdout.readline() == "o 16\n"
        solver.send_signal(number)
        assert solver.stdout.read().startswith('s SATISFIABLE\nv <instantiation type="solution" cost="16">')
    assert solver.returncode == status


def test_a_limit_or_a_signal_can_stop_a_relational_pass():
    """Both act where the engine calls `check`, which here raises the first time that it is called in the pass."""
    searching = []

    def check():
        if searching:
            raise Stopped("LIMIT")

    worker = worker_for(read(pigeons(16).encode()), resolve("plain", consistency="trirnic"), check)
    searching.append(worker.portfolio)
    with pytest.raises(Stopped):
        searching[0].run()
    assert worker.engine.nodes == 0


def test_solve_imports_no_heavy_library(write):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *CSPRUN[1:], "solve", write("a.xml", ORDERED)],
        capture_output=True,
        text=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "lxml" in imported and imported.isdisjoint({"pandas", "numpy", "pycsp3", "scipy", "tqdm", "psutil"})


def test_an_engine_that_is_not_compiled_says_so(write, tmp_path):
    shutil.copytree(ROOT / "csprun", tmp_path / "csprun", ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    assert (
        "the engine is not compiled" in run("solve", write("a.xml", ORDERED), cwd=tmp_path, status=2, fresh=True).stderr
    )


def instantiation(names, values, attributes=""):
    return f"<instantiation {attributes}><list> {names} </list><values> {values} </values></instantiation>"


@pytest.mark.parametrize(
    ("solution", "status", "message"),
    [
        (instantiation("x[] idle", "0 1 2 *"), 0, "OK"),
        (
            f"c hello\nv {instantiation('x[]', '2x3')}\ns SATISFIABLE\nv <instantiation>\nv <list>x[]</list><values>0 1\nv 2</values></instantiation>",
            0,
            "OK",
        ),
        ("v 0 1 2 5", 0, "OK"),
        (instantiation("x[]", "0 2 1"), 1, "constraint 2 (intension, line 5) is violated"),
        (instantiation("x[]", "0 1 3"), 1, "x[2] = 3 is outside its domain"),
        (instantiation("x[0..1]", "0 1"), 1, "x[2] has no value"),
        (instantiation("x[]", "0 1"), 2, "2 values for 3 variables"),
        (instantiation("y", "0"), 2, "unknown variable 'y'"),
        ("s UNSATISFIABLE", 2, "no solution"),
    ],
    ids=range(9),
)
def test_check(solution, status, message, write):
    done = run("check", write("a.xml", ORDERED), write("solution.txt", solution), status=status)
    assert message in done.stdout + done.stderr


def test_check_reads_what_solve_prints_and_holds_it_to_its_cost(write):
    instance = write("a.xml", BEST)
    for flags in [], ["--json"]:
        assert run("check", instance, "-", input=run("solve", instance, *flags).stdout).stdout == "OK, objective 5\n"
    assert (
        "stated cost is 6"
        in run("check", instance, "-", input=instantiation("a b", "2 3", 'cost="6"'), status=1).stdout
    )


def test_list_and_the_manual_come_from_the_registry():
    printed = run("list").stdout
    assert all(f"  {item.name} " in printed for section in catalogue().values() for item in section.items)
    assert "my-frba" in run("list", "var", "--plugin", ROOT / "examples/my_heuristics.py").stdout
    assert (ROOT / "docs/options.md").read_text("utf-8") == markdown(catalogue()), (
        "run: csprun list --markdown > docs/options.md"
    )


def test_a_name_that_the_terminal_cannot_show_is_escaped(write):
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    listed = run("batch", write("m.fzn", "solve satisfy;"), "--name", "é", "--dry-run", env=environment).stdout
    assert "\\xe9" in listed


def test_an_install_without_the_libraries_of_reports(write, tmp_path):
    for name in "pandas", "scipy", "matplotlib", "networkx", "plotly", "itables", "pycsp3":
        write(f"absent/{name}.py", f"raise ModuleNotFoundError(name={name!r})")
    lean = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": f"{tmp_path / 'absent'}{os.pathsep}{ROOT}"}}
    assert "1 UNSAT" in run("batch", write("p.xml", pigeons(4)), "--certify", "--out", "rows.csv", **lean).stderr
    assert "needs the Python package pandas" in run("report", "rows.csv", status=2, **lean).stderr
