import csv
import gc
import io
import os
import signal
from collections import Counter

import pytest
from click.testing import CliRunner
from pytest import approx

from csprun.cli.main import csprun
from csprun.engine.portfolio import scheduler
from tests.support.batching import GRID, SAT
from tests.support.helpers import ROOT, lower_thresholds, pigeons, rows_of, run
from tests.support.serving import serving

# The commands that tests start must run this checkout, from any directory.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
os.environ["COLUMNS"] = "132"  # as if there were no terminal
os.environ.setdefault("CSPRUN_CACHE", str(ROOT / "build/cache"))
# A shell starts a background job with SIGINT ignored, and those commands would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """The collector would otherwise go through all the libraries again and again, which takes a third of the time."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def batch(write, tmp_path):
    """Three instances in `in`, under the campaign `c.toml`, into `out.csv`."""
    write("in/easy/sat.xml", SAT)
    write("in/birds/p5.xml", pigeons(5))
    write("in/birds/p6.xml", pigeons(6))
    write("c.toml", GRID)

    def run_batch(*flags, paths=("in",), **more):
        done = run("batch", *paths, "--config", "c.toml", "--out", "out.csv", *flags, cwd=tmp_path, **more)
        run_batch.stdout, run_batch.stderr = done.stdout, done.stderr
        return rows_of(tmp_path / "out.csv") if (tmp_path / "out.csv").exists() else None

    return run_batch


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It stands in for every publisher, and the cache is empty."""
    with serving() as found:
        for name, value in {"CSPRUN_MIRROR": found.url, "CSPRUN_CACHE": tmp_path / "cache", "no_proxy": "*"}.items():
            monkeypatch.setenv(name, str(value))
        yield found


@pytest.fixture(params=["tabulated", "untabulated", "intervals"])
def lowering(request, monkeypatch):
    """Makes small networks take the paths that large ones do."""
    if request.param != "tabulated":
        lower_thresholds(monkeypatch, tabulated_pairs=0, tabulated_tuples=0, ordered_pairs=0)
        lower_thresholds(monkeypatch, hybrid_cells=0, complemented_tuples=0, matrix_pairs=0)
        lower_thresholds(monkeypatch, decomposed_packing=0, paired_boxes=0)
    if request.param == "intervals":
        lower_thresholds(monkeypatch, bits=0, short_intervals=0)
    return request.param


@pytest.fixture(params=[False, True], ids=["as given", "rewritten"])
def rewriting(request, monkeypatch):
    """The value of the option. Small networks then take the paths that large ones do."""
    if request.param:
        lower_thresholds(monkeypatch, short_sum=1, whole_pairs=0, whole_tuples=0, unshared_cells=0, copied_cells=0)
    return request.param


@pytest.fixture
def no_delay(monkeypatch):
    """Makes small networks reach every strategy."""
    monkeypatch.setattr(scheduler, "MOST_DELAY", 0)


@pytest.fixture
def report(write):
    def invoke(content, *flags):
        files = [write(f"{i}.csv", part) for i, part in enumerate(content if isinstance(content, tuple) else [content])]
        done = CliRunner().invoke(csprun, ["report", *map(str, files), *map(str, flags)], catch_exceptions=False)
        invoke.stderr = done.stderr
        return done.stdout

    return invoke


@pytest.fixture
def table(report):
    def number(cell):
        try:
            return approx(float(cell))
        except ValueError:
            return cell

    def parsed(content, name="summary", *flags):
        header, *rows = csv.reader(io.StringIO(report(content, "--table", name, "--format", "csv", *flags)))
        parsed.header = header
        return [list(map(number, row)) for row in rows]

    return parsed


def pytest_terminal_summary(terminalreporter):
    """Add up what the comparisons with the official checker, and with brute force, have counted."""
    totals = Counter()
    for outcome in terminalreporter.stats.get("passed", []) + terminalreporter.stats.get("skipped", []):
        for name, count in outcome.user_properties:
            totals[name] += count
    for name, count in totals.items():
        terminalreporter.write_line(f"{count:,} {name}")
