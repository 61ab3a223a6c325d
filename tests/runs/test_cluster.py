"""`batch --scheduler`, on a Dask cluster of this machine's loopback."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.support.batching import GRID, descendants, gone, outcomes, solver, start
from tests.support.helpers import rows_of, run, wait_for


@pytest.fixture
def cluster(batch, write, tmp_path):
    """A scheduler with no worker yet. Its processes run in a folder that has none of the campaign's files."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address, elsewhere = f"tcp://127.0.0.1:{port}", write("elsewhere/empty", "").parent
    with ExitStack() as stack:

        def kept(process):
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        def dask(*arguments, **environment):
            local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0".split()
            command = [sys.executable, "-m", "dask", *arguments, *local]
            return kept(
                subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL, env=os.environ | environment)
            )

        def listening():
            with socket.socket() as client:
                return not client.connect_ex(("127.0.0.1", port))

        def worker(threads=1, *flags):
            return dask("worker", address, "--nthreads", str(threads), "--no-nanny", *flags)

        dask("scheduler", "--port", str(port))
        wait_for(listening)
        yield SimpleNamespace(
            worker=worker, address=address, campaign=lambda: kept(start(tmp_path, "--scheduler", address))
        )


def test_a_cluster_that_loses_a_worker_gives_the_local_rows(cluster, batch, write, tmp_path):
    """The plugin imports a package beside it, and holds its run until the worker is lost."""
    write("kit/__init__.py", "from kit.gate import wait\n")
    write(
        "kit/gate.py",
        f"import os, time\ndef wait():\n    while not os.path.exists({str(tmp_path / 'open')!r}):\n        time.sleep(0.02)\n",
    )
    write("mine.py", "import csprun, kit\nclass Held(csprun.Weighting):\n    def __init__(self):\n        kit.wait()\n")
    write("c.toml", GRID + "plugin = 'mine.py'\nweighting = 'held'\n")
    driver, doomed = cluster.campaign(), cluster.worker()
    orphans = descendants(doomed, 2)
    doomed.kill()
    assert gone(orphans)
    write("open", "")
    cluster.worker(2)
    assert driver.wait() == 0, driver.stderr.read()
    remote = rows_of((tmp_path / "out.csv").rename(tmp_path / "remote.csv"))
    assert outcomes(remote) == outcomes(batch("--jobs", 2)) and {row["status"] for row in remote} == {"SAT", "UNSAT"}


def test_the_campaign_waits_aloud_for_workers_and_then_fills_them(cluster, write, tmp_path):
    """No run ends until all twelve have begun."""
    begun = write("begun/none", "").parent
    script = f"""import os, time
open(f"{begun}/{{os.getpid()}}", "w")
while len(os.listdir("{begun}")) <= 12:
    time.sleep(0.1)
print("s UNKNOWN")"""
    write("c.toml", "seeds = [0, 1, 2, 3]\n" + solver(script))
    driver = cluster.campaign()
    assert any("has no worker" in line for line in driver.stderr)
    cluster.worker(12)
    assert driver.wait() == 0 and [row["status"] for row in rows_of(tmp_path / "out.csv")] == ["LIMIT"] * 12


def test_an_experiment_runs_on_a_cluster(cluster, write, tmp_path):
    own = write("own.toml", '[[instances]]\ngenerate = "queens"\nsize = [3, 4]\n[[config]]\nname = "a"\n')
    cluster.worker()
    run("experiment", own, "--size", "paper", "--scheduler", cluster.address, "--out", tmp_path / "own")
    assert sorted(row["status"] for row in rows_of(tmp_path / "own/rows.csv")) == ["SAT", "UNSAT"]


def test_an_error_on_a_worker_costs_its_rows_and_not_the_campaign(cluster, write, tmp_path):
    full = "import csprun.runs.processes.cluster as c\ndef fail(*_):\n    raise OSError(28, 'No space left on device')\nc._through_a_supervisor = fail\n"
    cluster.worker(1, "--preload", str(write("full_disk.py", full)))
    assert cluster.campaign().wait() == 0
    rows = rows_of(tmp_path / "out.csv")
    assert len(rows) == 12 and all(
        "No space left" in row["message"] and "on the worker" in row["message"] for row in rows
    )
