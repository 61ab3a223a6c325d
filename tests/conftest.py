import gc
import os
import signal
from collections import Counter

import pytest

from csprun.engine.strategies import portfolio
from csprun.engine.translate import builder, expressions, formulas, hybrid, tables
from tests.batching import GRID, SAT
from tests.helpers import ROOT, pigeons, rows_of, run
from tests.serving import serving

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
def translation(request, monkeypatch):
    """Makes small networks take the paths that large ones do."""
    if request.param != "tabulated":
        for name in "MOST_PAIRS", "MOST_TUPLES", "MOST_ORDERED_PAIRS":
            monkeypatch.setattr(expressions, name, 0)
        monkeypatch.setattr(hybrid, "MOST_CELLS", 0)
        monkeypatch.setattr(builder, "MOST_COMPLEMENT", 0)
        monkeypatch.setattr(builder, "MOST_PAIRS", 0)
    if request.param == "intervals":
        monkeypatch.setattr(builder, "MOST_BITS", 0)
        monkeypatch.setattr(builder, "SHORT_INTERVALS", 0)
    return request.param


@pytest.fixture(params=[False, True], ids=["as given", "rewritten"])
def rewriting(request, monkeypatch):
    """The value of the option. Small networks then take the paths that large ones do."""
    if request.param:
        monkeypatch.setattr(expressions, "MOST_SHORT", 1)
        monkeypatch.setattr(formulas, "MOST_PAIRS", 0)
        monkeypatch.setattr(formulas, "MOST_TUPLES", 0)
        monkeypatch.setattr(tables, "MOST_UNSHARED", 0)
        monkeypatch.setattr(tables, "MOST_COPIED", 0)
    return request.param


@pytest.fixture
def no_delay(monkeypatch):
    """Makes small networks reach every strategy."""
    monkeypatch.setattr(portfolio, "MOST_DELAY", 0)


def pytest_terminal_summary(terminalreporter):
    """Add up what the comparisons with the official checker, and with brute force, have counted."""
    totals = Counter()
    for report in terminalreporter.stats.get("passed", []) + terminalreporter.stats.get("skipped", []):
        for name, count in report.user_properties:
            totals[name] += count
    for name, count in totals.items():
        terminalreporter.write_line(f"{count:,} {name}")
