"""Small campaigns, and the means to watch their processes."""

import json
import subprocess
import sys
from contextlib import suppress

import psutil

from tests.support.helpers import CSPRUN, intensions, wait_for, xml

SAT = xml({"a": "0..1", "b": "0..1"}, intensions("lt(a,b)"))
BEST = xml({"a": "0..3"}, "", "<maximize> a </maximize>")
GRID = 'time_limit = 60\nseeds = [0, 1]\n[[config]]\nname = "{var}"\npreset = "plain"\nvar = ["dom", "random"]\n'


def keys(rows):
    return sorted((row["instance"], row["config"], row["seed"]) for row in rows)


def outcomes(rows):
    return sorted((row["instance"], row["config"], row["seed"], row["status"], row["nodes"]) for row in rows)


def start(tmp_path, *flags):
    return subprocess.Popen(
        [*CSPRUN, "batch", "in", "--config", "c.toml", "--out", "out.csv", *flags],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
    )


def gone(processes):
    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE

    return wait_for(lambda: not any(map(alive, processes)))


def descendants(driver, count):
    return wait_for(lambda: len(found := psutil.Process(driver.pid).children(recursive=True)) >= count and found)


def solver(script, name="mock", more=""):
    return f'[[config]]\nname = "{name}"\ncommand = {json.dumps([sys.executable, "-c", script, "{instance}", "{seed}"])}\n{more}\n'
