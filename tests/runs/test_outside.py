"""Outside solvers, played by small scripts."""

import json
import random
from operator import attrgetter

import pytest

from csprun.config.records import difference
from csprun.errors import InputError
from csprun.runs.peers import known as peers
from csprun.runs.peers.transcript import Transcript
from tests.support.batching import BEST, SAT, solver
from tests.support.helpers import run
from tests.support.outside import said, solution
from tests.support.xcsp2 import xcsp2


@pytest.mark.parametrize(
    ("instance", "script", "status", "objective"),
    [
        (SAT, said("c hi", "s SATISFIABLE", solution("a b", "0 1")), "SAT", ""),
        (SAT, said("s SATISFIABLE", solution("a b", "1 0")), "WRONG", ""),
        (SAT, said("s SATISFIABLE"), "ERROR", ""),
        (SAT, said("s SATISFIABLE", "v 0,1"), "SAT", ""),
        (SAT, said("s UNKNOWN"), "LIMIT", ""),
        (SAT, said("s UNSUPPORTED"), "UNSUPPORTED", ""),
        (SAT, "raise SystemExit('no licence')", "ERROR", ""),
        (SAT, said("s UNSATISFIABLE") + "while True: pass", "TIMEOUT", ""),
        (
            SAT,
            "import os, signal\nsignal.signal(15, signal.SIG_IGN)\nos.fork() and os.wait()\nwhile True: print('c more')",
            "TIMEOUT",
            "",
        ),
        (SAT, "import time\ntime.sleep(999)", "TIMEOUT", ""),
        (SAT, "import time\nkept = b'x' * 400_000_000\ntime.sleep(999)", "MEMOUT", ""),
        (BEST, said("o 3", "s OPTIMUM FOUND", solution("a", 3)), "OPTIMUM", "3"),
        (BEST, said("o 2", solution("a", 2)) + "while True: pass", "FEASIBLE", "2"),
    ],
    ids=range(13),
)
def test_outside_solvers(instance, script, status, objective, batch, write):
    write("one; rm x.xml", instance)
    limit = "time_limit = 0.7\nwall_limit = 400" if "while" in script else "wall_limit = 1" * (status == "TIMEOUT")
    write(
        "c.toml",
        f"{limit}\nmemory_limit = 200\n" + solver("import sys\nopen(sys.argv[1]); int(sys.argv[2])\n" + script),
    )
    (row,) = batch(paths=["one; rm x.xml"], status=int(status == "WRONG"))
    assert (row["status"], row["objective"], row["nodes"]) == (status, objective, ""), row["message"]
    assert row["message"].startswith("unverified") == ("0,1" in script)


@pytest.mark.parametrize(
    ("lines", "status"),
    [
        (["java.lang.NullPointerException: no domain", "\tat org.Parser.read(Parser.java:3)", "s UNKNOWN"], "ERROR"),
        (["java.lang.UnsupportedOperationException: no hybrid tables", "s UNKNOWN"], "UNSUPPORTED"),
        (["c Missing Implementation"], "UNSUPPORTED"),
    ],
)
def test_a_crash_or_a_refusal_keeps_the_solvers_words(lines, status, batch, write):
    write("c.toml", solver(said(*lines)))
    (row,) = batch(paths=["in/easy"])
    assert row["status"] == status and lines[0].removeprefix("c ") in row["message"]


def test_models_and_xcsp2_files_are_converted_first(batch, write):
    write("old.xml", xcsp2("R", "A B"))
    write("m.py", "from pycsp3 import *\nx = VarArray(size=2, dom=range(3))\nsatisfy(x[0] < x[1])\n")
    script = """import os, sys
assert 'format="XCSP3"' in open(sys.argv[1]).read()
os.execv(sys.executable, [sys.executable, "-m", "csprun", "solve", sys.argv[1]])"""
    write("c.toml", solver(script))
    assert [(row["status"], row["message"]) for row in batch(paths=["old.xml", "m.py"])] == [("SAT", "")] * 2


def test_csprun_as_a_whole_process_meets_outside_solvers_on_equal_terms(batch, write, tmp_path):
    write("c.toml", "time_limit = 60\n[[config]]\nname = 'whole'\nsolver = 'csprun'\n[[config]]\nname = 'inside'\n")
    assert [row["status"] for row in batch()] == ["UNSAT"] * 4 + ["SAT"] * 2
    assert "the times of inside leave out starting Python" in run("report", tmp_path / "out.csv").stderr


@pytest.mark.parametrize("name", ["cosoco", "cp-sat"])
def test_a_missing_peer_says_how_to_install_it(name, monkeypatch):
    monkeypatch.setattr(peers, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="pip install cosoco cpmpy ortools"):
        peers.command_line(name, [], None)


def test_the_peers_flags(monkeypatch):
    monkeypatch.setattr(peers.shutil, "which", lambda _: "java")
    assert "-f" not in peers.command_line("choco", [], None)
    assert "-reviser=Reviser" in peers.command_line("ace", [], None)
    assert [word for word in peers.command_line("ace", ["-reviser=Mine"], None) if "reviser" in word] == [
        "-reviser=Mine"
    ]


def test_cp_sat_prints_each_better_solution_and_its_earlier_rows_still_resume(monkeypatch):
    monkeypatch.setattr(peers, "_folder_of", lambda _: "anywhere")
    assert "--intermediate" in peers.command_line("cp-sat", [], None)
    then, now = (
        json.dumps({"solver": "cp-sat", "flags": flags}) for flags in ("--cores 1", peers.SOLVERS["cp-sat"].flags)
    )
    assert difference(then, now) is None


def test_a_talkative_solver_is_heard_out(batch, write):
    script = "print(('c ' + '.' * 200 + '\\n') * 80_000 + 'x\\n' * 1_000_000)\n" + said(
        "s SATISFIABLE", solution("a b", "0 1")
    )
    write("c.toml", "time_limit = 5\n" + solver(script))
    assert [row["status"] for row in batch(paths=["in/easy"])] == ["SAT"]


def test_passing_over_lines_changes_nothing_that_is_kept():
    lines = [
        "c",
        "c one",
        " c\ttwo",
        "",
        "d x 1",
        "at here",
        "plain words",
        "o 3",
        "o 2",
        "s UNKNOWN",
        "v 1 2",
        "é İ words",
    ]
    lines += [
        "c ValueError: no",
        "c /a/NameError",
        "Not handled",
        "d bad_alloc",
        "c Out of memory",
        "Method buildX",
        "c errors 0",
    ]
    for seed in range(500):
        draw, fast, thorough = random.Random(seed), Transcript(), Transcript()
        thorough._telling = str.splitlines
        for _ in range(3):
            chunk = "".join(line + draw.choice(["\n", "\r\n"]) for line in draw.choices(lines, k=draw.randint(0, 6)))
            fast.feed(chunk.encode())
            thorough.feed(chunk.encode())
        kept = attrgetter(
            "answer", "remark", "comment", "solution", "complaints", "out_of_memory", "refused", "last_claim"
        )
        assert kept(fast) == kept(thorough), seed


def test_a_peer_gets_a_seed_that_it_takes():
    assert [peers.seed_for(name, 2**32 - 1) for name in ("cp-sat", "minizinc:gecode", "ace")] == [2**31 - 1] * 2 + [
        2**32 - 1
    ]
