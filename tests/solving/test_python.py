"""csprun from Python, and from a notebook."""

import json
import sys
from itertools import islice, permutations

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import csprun
from tests.support.batching import BEST
from tests.support.drawing import mixed
from tests.support.helpers import ROOT, brute_force, pigeons, run


def queens(n):
    model = csprun.Model()
    q = model.array("q", n, range(n))
    model.all_different(q)
    model.add(abs(q[i] - q[j]) != j - i for j in range(n) for i in range(j))
    return model


def test_a_model_in_code():
    assert [csprun.solve(queens(n), all=True).solutions for n in (4, 6, 8)] == [2, 4, 92]
    model = csprun.Model()
    grid, y = model.array("g", (2, 2), [1, 3, 5]), model.variable("y", range(-9, 9))
    model.add((sum(grid[0]) == 2 * y) | ~(7 - y > 1), grid[1][1] % 3 == 0)
    model.table([grid[0][0], y], [(5, 5), (5, 8)], allowed=False)
    model.maximize(grid[0][0] + y)
    assert csprun.solve(model).objective == 12
    with pytest.raises(TypeError, match="no truth"):
        model.add(1 < y < 3)
    with pytest.raises(csprun.InputError, match="no name"):
        model.variable('a"><b', [1])
    with pytest.raises(csprun.InputError, match="neither an integer"):
        y + 0.5


def test_text_needs_no_file():
    assert csprun.solve(csprun.parse(f'\n<?xml version="1.0" encoding="ISO-8859-1"?><!-- é -->{BEST}')).objective == 3
    with pytest.raises(csprun.InputError, match="line 3"):
        csprun.parse(BEST.replace("<constraints>", "<constraints><intension> eq(a,b) </intension>"))


@pytest.mark.parametrize("seed", range(12))
def test_every_solution_comes_once(seed):
    net = mixed(seed)
    found = csprun.solutions(net, ["plain", "default"][seed % 2])
    assert sorted(tuple(solution.values()) for solution in found) == brute_force(net)
    assert found.result.status in ("SAT", "UNSAT") and next(found, None) is None


def test_solutions_come_lazily_and_a_limit_is_not_silent():
    orders = csprun.parse(pigeons(20).replace("1..19", "1..20"))
    first = [tuple(solution.values()) for solution in islice(csprun.solutions(orders, "plain", var="lex"), 5)]
    assert first == list(islice(permutations(range(1, 21)), 5))
    with pytest.warns(csprun.CsprunWarning, match="there may be more"):
        assert list(csprun.solutions(orders, node_limit=30))
    assert [solution["a"] for solution in csprun.solutions(csprun.parse(BEST), "plain")] == [0, 1, 2, 3]


@pytest.mark.parametrize(("wanted", "count"), [("all", 4), (3, 3), (9, 4)])
def test_the_command_prints_solutions(wanted, count, tmp_path):
    queens(6).save(path := tmp_path / "q.xml")
    lines = run("solve", path, "--solutions", wanted).stdout.splitlines()
    assert len(set(lines[:count])) == count and lines[count] == "s SATISFIABLE" and f"c solutions {count}" in lines
    assert len(json.loads(run("solve", path, "--solutions", wanted, "--json").stdout)["all_solutions"]) == count


class Last(csprun.VariableOrder):
    def score(self, x):
        return x

    def extra_columns(self):
        return {"huge": 2**60 + 1}


def test_a_batch_of_classes_gives_frames_and_figures(write, tmp_path):
    folder, out = write("in/007.xml", pigeons(5)).parent, tmp_path / "rows.csv"
    keys = {"preset": "plain", "var": ["anti-lex", Last], "name": "{var}", "time_limit": 60, "out": out}
    rows = csprun.batch(folder, seeds=range(2), **keys)
    assert (list(rows.config), set(rows.instance), rows.nodes.nunique()) == (
        ["anti-lex"] * 2 + ["last"] * 2,
        {"007"},
        1,
    )
    assert list(rows.huge.dropna()) == [2**60 + 1] * 2 and csprun.batch(folder, **keys).equals(rows)
    assert csprun.table(rows).equals(csprun.table(out)) and list(csprun.table(rows, config="last").solved) == [1, 1]
    assert (
        isinstance(figure := csprun.plot(rows, "scatter", baseline="last"), Figure)
        and "last" in figure.axes[0].get_xlabel()
    )
    with pytest.raises(csprun.InputError, match="did you mean 'baseline'"):
        csprun.table(rows, basline="last")
    with pytest.raises(csprun.InputError, match=r"subclass of csprun\.ValueOrder"):
        csprun.batch(folder, val=Last)


def test_the_notebook_goes_from_a_class_to_a_table_and_a_plot(write, tmp_path, monkeypatch):
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    write("kernels/here/kernel.json", json.dumps({"argv": command, "display_name": "here", "language": "python"}))
    for name in "JUPYTER_PATH", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    book = nbformat.read(ROOT / "examples/tour.ipynb", 4)
    NotebookClient(
        book, kernel_name="here", timeout=None, resources={"metadata": {"path": ROOT / "examples"}}
    ).execute()
    outputs = [output for cell in book.cells for output in cell.get("outputs", ())]
    shown = json.dumps(outputs)
    assert "'compiled'" in shown and "run/s" in shown and "solved_rates" in shown
    assert any("image/png" in output.get("data", ()) for output in outputs)
