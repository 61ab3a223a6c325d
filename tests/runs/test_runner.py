"""What the runner fixes at the start, and what it does when the files or the machine let it down."""

import subprocess
import sys
import threading

import pytest

import csprun
from csprun.runs import executing
from csprun.runs.configuring import configuration_of_flags
from csprun.runs.discovery import find_instances
from csprun.runs.executing import Means
from csprun.runs.jobs import Job
from csprun.runs.runner import Runner
from tests.support.helpers import generate, pigeons, rows_of

PLUGIN = (
    "import csprun\nimport beside\nclass Mine(csprun.VariableOrder):\n    def score(self, x): return x * beside.SIGN\n"
)


@pytest.fixture
def files(tmp_path, monkeypatch):
    generate("model-b --variables 12 --values 5 --density 0.5 --tightness 0.3 --count 2", tmp_path / "in")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(executing, "PAUSES", [0.05] * 20)
    return sorted((tmp_path / "in").iterdir())


def before_and_after(tmp_path, change, **keys):
    """The rows of one run, made once before the change and once after it."""
    with Runner(find_instances([tmp_path / "in"]), tmp_path / "out.csv", Means()) as runner:
        (configuration,) = runner.admit([configuration_of_flags({"preset": "plain", **keys}, [0, 1])])
        (before,) = runner.run([Job(runner.instances[0], configuration, 0)])
        change()
        (after,) = runner.run([Job(runner.instances[0], configuration, 1)])
    return before, after


@pytest.mark.parametrize("edited", ["mine.py", "beside.py"])
def test_a_plugin_that_is_edited_meanwhile_runs_as_it_began(edited, files, write, tmp_path):
    write("mine.py", PLUGIN)
    write("beside.py", "SIGN = 1\n")
    keys = {"plugin": "mine.py", "var": "mine", "interpret": True}
    before, after = before_and_after(tmp_path, lambda: write(edited, "raise SystemExit\n"), **keys)
    assert before.nodes and (after.status, after.nodes, after.options) == (before.status, before.nodes, before.options)


def test_a_replaced_instance_is_an_error_until_it_is_back(files, tmp_path):
    original = files[0].read_bytes()
    before, after = before_and_after(tmp_path, lambda: files[0].write_bytes(files[1].read_bytes()))
    assert after.status == "ERROR" and "has changed" in after.message and not after.instance_sha256
    files[0].write_bytes(original)
    csprun.batch(files[0], preset="plain", seeds=[0, 1], out="out.csv")
    assert [row["status"] for row in rows_of(tmp_path / "out.csv")] == [before.status] * 2


def test_a_folder_that_is_away_for_a_moment_costs_no_row(files, tmp_path):
    def take_away():
        (tmp_path / "in").rename(tmp_path / "away")
        threading.Timer(0.3, (tmp_path / "away").rename, [tmp_path / "in"]).start()

    before, after = before_and_after(tmp_path, take_away)
    assert before.nodes and (after.status, after.nodes) == (before.status, before.nodes)


def test_an_outside_solver_that_missed_its_instance_leaves_no_answer(files, tmp_path):
    configuration = configuration_of_flags({"command": ["echo", "s UNKNOWN"]}, [0])
    (instance,) = (each.fixed() for each in find_instances(files[:1]))
    files[0].unlink()
    [(_, row)] = executing.execute([Job(instance, configuration, 0)], Means())
    assert row.status == "ERROR"


def test_a_script_may_not_change_between_resumes(files, write):
    config = [{"name": "peer", "command": [sys.executable, "-u", "peer.py", "{instance}"]}]
    write("peer.py", "print('s UNKNOWN')\n")
    assert len(csprun.batch(files[0], config, out="out.csv")) == 1
    write("peer.py", "print('s UNSATISFIABLE')\n")
    with pytest.raises(csprun.InputError, match=r"was run with .*peer\.py"):
        csprun.batch("in", config, out="out.csv")


def test_no_run_is_charged_for_importing_a_stage():
    program = f"""
import sys, csprun
from csprun.runs.processes.pool import warm_up
warm_up()
network, known = csprun.parse({pigeons(5)!r}), set(sys.modules)
csprun.solve(network, substitution=True)
print([name for name in set(sys.modules) - known if name.startswith(("csprun.engine", "csprun.presolve"))])
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"
