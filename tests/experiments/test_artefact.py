"""An experiment's folder, moved away from all that made it; and claims about a fixed benchmark."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from csprun.experiments.measures import solved_on_benchmark
from tests.support.helpers import pigeons, rows_of, run

FILE = """preset = "plain"
plugin = "../code/mine.py"
time_limit = 60

[[instances]]
path = "PATH"

[[instances]]
generate = "queens"
size = { quick = 5, full = 6 }

[[config]]
name = "dom"
var = "dom"

[[config]]
name = "mine"
var = "mine"
"""
MINE = """import csprun, pathlib, helper
class Mine(csprun.VariableOrder):
    def __init__(self):
        self.sign = int((pathlib.Path(__file__).parent / "sign.txt").read_text())
    def score(self, x):
        return self.sign * helper.size(self.state, x)
"""
LAST = "import csprun\nclass Last(csprun.VariableOrder):\n    def score(self, x):\n        return x\n"


@pytest.fixture
def study(write, tmp_path):
    files = {"code/mine.py": MINE, "code/helper.py": "def size(state, x):\n    return state.size(x)\n"}
    files |= {"code/sign.txt": "-1", "code/last.py": LAST, "code/secret.txt": "unread"}
    files |= {f"paper/birds/p{count}.xml": pigeons(count) for count in (4, 5)}
    for name, content in files.items():
        write(f"alice/{name}", content)

    def conduct(path, *flags):
        write("alice/paper/own.toml", FILE.replace("PATH", path))
        return run("experiment", "own.toml", "--out", "out", "--interpret", *flags, cwd=tmp_path / "alice/paper")

    return conduct


def trees(folder):
    return sorted((row["instance"], row["family"], row["config"], row["nodes"]) for row in rows_of(folder / "rows.csv"))


@pytest.mark.parametrize("path", ["birds", ".", "**/p*.xml", "ABSOLUTE/birds/*.xml"])
def test_the_folder_replays_by_itself(study, path, tmp_path):
    path = path.replace("ABSOLUTE", str(tmp_path / "alice/paper"))
    flags = "--size", "full", "--plugin", "../code/last.py", "--var", "last", "--time-limit", "30"
    assert "not used" not in study(path, *flags).stderr
    moved = shutil.move(tmp_path / "alice/paper/out", tmp_path / "referee")
    shutil.rmtree(tmp_path / "alice")
    before = (moved / "rows.csv").read_bytes()
    assert len(trees(moved)) == 9 and not list(moved.rglob("secret.txt"))
    assert not any("alice" in file.read_text() + str(file) for file in moved.rglob("*.toml"))
    run("experiment", ".", cwd=moved)
    assert (moved / "rows.csv").read_bytes() == before
    run("experiment", moved, "--out", tmp_path / "again")
    assert trees(tmp_path / "again") == trees(moved)
    assert run("replay", ".", cwd=moved).stdout.count("the counters repeat") == 9
    assert run("replay", moved / "rows.csv").stdout.count("the counters repeat") == 9


@pytest.mark.parametrize("path", ["birds", "birds/*.xml", "p3.xml", "."])
def test_a_file_with_all_its_inputs_below_it(path, write, tmp_path):
    for name in "p3.xml", "birds/p4.xml":
        write(f"paper/{name}", pigeons(3 + ("4" in name)))
    file = write("paper/own.toml", f'[[instances]]\npath = "{path}"\n[[config]]\nvar = "dom"\n')
    run("experiment", file, "--out", tmp_path / "out")
    shutil.rmtree(tmp_path / "paper")
    run("experiment", ".", "--out", "again", cwd=tmp_path / "out")
    run("experiment", "again", "--out", "third", cwd=tmp_path / "out")
    assert trees(tmp_path / "out/third") == trees(tmp_path / "out/again") == trees(tmp_path / "out") != []


@pytest.mark.parametrize("path", [".", "**/p*.xml"])
def test_the_copies_are_not_taken_for_further_instances(study, path, tmp_path):
    study(path)
    first = trees(tmp_path / "alice/paper/out")
    study(path)
    assert trees(tmp_path / "alice/paper/out") == first and len(first) == 6


def test_an_instance_that_was_taken_out_stays_out(study, tmp_path):
    study("birds")
    (tmp_path / "alice/paper/birds/p5.xml").unlink()
    study("birds")
    run("experiment", tmp_path / "alice/paper/out", "--out", tmp_path / "again")
    assert {name for name, *_ in trees(tmp_path / "again")} == {"p4", "queens/queens-5"}


def test_a_refused_run_leaves_the_copy_of_the_plugin(study, tmp_path):
    study("birds")
    (tmp_path / "alice/code/mine.py").write_text(MINE.replace("self.sign *", "-self.sign *"))
    run("experiment", "own.toml", "--out", "out", cwd=tmp_path / "alice/paper", status=2)
    assert (tmp_path / "alice/paper/out/as-run/code/mine.py").read_text() == MINE


def test_a_plugin_that_no_configuration_uses_still_gets_its_warning(write, tmp_path):
    write("last.py", LAST)
    text = 'plugin = "last.py"\n[[instances]]\ngenerate = "queens"\nsize = 4\n[[config]]\nvar = "dom"\n'
    assert run("experiment", write("own.toml", text), "--dry-run").stderr.count("not used") == 1


def drawn_runs(draw, chances, seeds):
    """`chances` has that of each side, on each instance."""
    solved = draw.random((*chances.shape, seeds)) < chances[..., None]
    index = pd.MultiIndex.from_product(
        [range(len(chances)), ["A", "B"], range(seeds)], names=["instance", "config", "seed"]
    )
    return pd.DataFrame({"solved": solved.ravel(), "status": ""}, index).reset_index()


@pytest.mark.parametrize("seeds", [2, 5])
def test_the_interval_on_a_fixed_benchmark_holds_its_true_ratio(seeds):
    draw = np.random.default_rng(seeds)
    chances = draw.beta(0.4, 0.4, (60, 2))  # so the instances differ far more than the seeds do
    found = [solved_on_benchmark(drawn_runs(draw, chances, seeds), ["A"], ["B"]) for _ in range(300)]
    truth = chances[:, 0].sum() / chances[:, 1].sum()
    assert np.mean([each.low < truth < each.high for each in found]) == approx(0.95, abs=0.035)


def test_an_instance_that_one_side_cannot_run_counts_for_neither():
    runs = drawn_runs(np.random.default_rng(0), np.array([[1, 1], [1, 0], [1, 0]]), 2)
    runs.loc[(runs.instance == 2) & (runs.config == "B"), "status"] = "UNSUPPORTED"
    assert solved_on_benchmark(runs, ["A"], ["B"]).value == 2


def test_one_seed_decides_nothing_on_a_fixed_benchmark():
    draw = np.random.default_rng(0)
    found = solved_on_benchmark(drawn_runs(draw, np.tile([0.9, 0.2], (50, 1)), 1), ["A"], ["B"])
    assert found.value > 2 and np.isnan(found.low) and "two seeds" in found.notes[0]


def test_a_claim_is_answered_in_two_columns(write, tmp_path):
    text = """preset = "plain"
ties = "random"
seeds = 4
node_limit = 60
[[instances]]
generate = "model-b"
family = "t{tightness}"
variables = 15
values = 6
density = 0.6
tightness = [0.26, 0.28, 0.3, 0.32, 0.34]
count = 3
[[config]]
name = "{var}"
var = ["dom", "random"]
[[claim]]
says = "dom solves more"
configs = "dom"
baseline = "random"
measure = "solved"
unit = "family"
fixed_benchmark = true
above = 1
"""
    printed = run("experiment", write("own.toml", text), "--format", "csv", cwd=tmp_path).stdout
    (claim,), rows = rows_of(tmp_path / "own-quick/claims.csv"), rows_of(tmp_path / "own-quick/rows.csv")
    solved = [sum(row["status"] != "LIMIT" for row in rows if row["config"] == name) for name in ("dom", "random")]
    assert "on this benchmark" in printed and "on other models" in printed
    assert float(claim["value"]) == approx(solved[0] / solved[1]) and claim["benchmark_verdict"] == "reproduced"
    assert 1 < float(claim["benchmark_low"]) < float(claim["value"]) < float(claim["benchmark_high"])
