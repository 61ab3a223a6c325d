"""What needs the program minizinc, and Gecode. `make test-tools` runs these; CSPRUN_MINIZINC names another release."""

import json
import os
import re
import shutil
import subprocess
from collections import Counter

import pytest

import csprun
from tests.support.flatzinc import BUILTINS, Drawn
from tests.support.helpers import rows_of, run
from tests.support.modelling import (
    CONTEXTS,
    DECLARED,
    GLOBALS,
    OPTIONAL_TASKS,
    judge,
    judge_global,
    loaded,
    solutions_of,
)

pytestmark = [
    pytest.mark.tools,
    pytest.mark.skipif(
        not (shutil.which("minizinc") and shutil.which("fzn-gecode")), reason="needs MiniZinc with Gecode"
    ),
]
# Gecode 6.2 contradicts brute force on these: it makes the first a full reification, and finds an x with 2 mod x = x.
GECODE_IS_WRONG = re.compile(r"bool_clause_imp|int_mod\(-?\w+,(\w+),\1\)")
QUEENS = """include "globals.mzn"; int: n; array [1..n] of var 1..n: q;
constraint all_different(q) /\\ all_different([q[i] + i | i in 1..n]) /\\ all_different([q[i] - i | i in 1..n]);
solve :: int_search(q, first_fail, indomain_min) satisfy;"""


@pytest.mark.parametrize("name", BUILTINS)
def test_gecode_counts_the_builtins_alike(name, write, record_property):
    reifiable = name.removeprefix("int_").removeprefix("lin_").removeprefix("bool_") in (
        "eq",
        "ne",
        "le",
        "lt",
        "clause",
        "set_in",
    )
    for suffix in ["", "_reif", "_imp"][: 1 + 2 * (reifiable and "bool_lin" not in name)]:
        for seed in range(12):
            drawn = Drawn(name, suffix, seed)
            if GECODE_IS_WRONG.search(drawn.text()):
                continue
            done = subprocess.run(["fzn-gecode", "-a", write("m.fzn", drawn.text())], capture_output=True, text=True)
            record_property(
                "FlatZinc files that Gecode refuses" if done.returncode else "FlatZinc files counted alike by Gecode", 1
            )
            assert (
                done.returncode
                or done.stdout.count("-" * 10) == csprun.solve(csprun.parse(drawn.text()), all=True).solutions
            ), drawn.text()


@pytest.mark.parametrize("constraint", GLOBALS)
def test_the_library_keeps_each_global_whole_and_right_in_every_context(constraint):
    assert len(loaded(f"{DECLARED} constraint {constraint}; solve satisfy;").constraints) < 12
    outcomes = [judge_global(constraint, context) for context in CONTEXTS]
    assert outcomes[0] == "right" and ("regular(" not in constraint or set(outcomes) == {"right"})


@pytest.mark.parametrize("constraint", OPTIONAL_TASKS)
def test_optional_tasks_are_kept_whole_and_right(constraint):
    kinds = {type(each).__name__ for each in loaded(f"{DECLARED} constraint {constraint}; solve satisfy;").constraints}
    assert ("Element" if constraint.startswith("alternative") else "Cumulative") in kinds
    contexts = CONTEXTS if constraint.startswith("alternative") else ["{}"]
    assert {judge_global(constraint, context) for context in contexts} == {"right"}


def test_a_registered_library_is_not_used_for_flattening(tmp_path, monkeypatch):
    for name in "HOME", "CSPRUN_CACHE":
        monkeypatch.setenv(name, str(tmp_path))
    run("register", fresh=True)
    (tmp_path / ".minizinc/solvers/csprun/library/redefinitions.mzn").write_text("constraint false;")
    assert csprun.solve(loaded("var 1..2: x; solve satisfy;")).status == "SAT"


@pytest.mark.parametrize(
    "constraint",
    ["let {var set of 0..3: s} in card(s) = z /\\ x[0] in s /\\ not (x[1] in s)", "x[z] = y[z] + 1 \\/ b[2]"],
)
def test_sets_and_partial_functions_keep_their_solutions(constraint):
    assert judge_global(constraint, "{}") == "right"


def test_drawn_models_agree_with_exact_arithmetic():
    outcomes = Counter(judge(seed) for seed in range(150) if seed % 5 < 4)
    assert outcomes["floats", "right"] > 45 and outcomes["unbounded", "right"] > 15


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_file_beside_the_model_replaces_none_of_the_library(encoding, write):
    write("circuit.mzn", "constraint false;")
    write("parts/size.mzn", "int: n = 3;")
    text = 'include "globals.mzn"; include "parts/size.mzn"; % é\narray [1..n] of var 1..n: x; constraint all_different(x);'
    model = write("knapsack.mzn", f"{text} solve satisfy;".encode(encoding))
    assert csprun.solve(csprun.load(model), all=True).solutions == 6


def test_a_float_may_differ_from_a_value():
    model = "var 0..4: x; var 0..1: y; var float: f = min(0.3 * x - 0.6, 9.0 + y); constraint f != -0.3; solve satisfy;"
    assert solutions_of(loaded(model), "x") == {(0,), (2,), (3,), (4,)}


def test_solve_takes_data_and_names_the_models_faults(write):
    model, data = (
        write("q.mzn", QUEENS.replace("int: n;", "int: n; int: k;")),
        write("n.dzn", "n = 6; % é".encode("utf-16")),
    )
    row = json.loads(run("solve", model, "--data", data, "--data", "k=1", "--all", "--json").stdout)
    assert (row["solutions"], len(row["solution"])) == (4, 6) and row["flatten_time"] > 0
    assert "`k'" in run("solve", model, "--data", data, status=2).stderr
    assert "bad.mzn:2" in run("solve", write("bad.mzn", "var 1..2: x;\nconstraint x <;"), status=2).stderr
    assert "float variable" in run("solve", write("f.mzn", "var 0.0..1.0: f; solve maximize f;"), status=3).stderr


def test_minizinc_runs_csprun(write, tmp_path):
    run("register", "--folder", tmp_path / "my solvers")

    def driven(model, *flags):
        environment = os.environ | {"MZN_SOLVER_PATH": str(tmp_path / "my solvers")}
        return subprocess.check_output(
            ["minizinc", "--solver", "csprun", *flags, write("m.mzn", model)], text=True, env=environment
        )

    assert driven(QUEENS, "-D", "n=6") == "q = [2, 4, 6, 1, 3, 5];\n----------\n"
    assert driven(QUEENS, "-D", "n=8", "-a", "-f", "--var", "frba", "--no-nogoods", "-r", "2").count("q =") == 92
    assert "%%%mzn-stat: nodes=" in driven(QUEENS, "-D", "n=8", "-n", "2", "-s", "-t", "500000")
    assert "UNSATISFIABLE" in driven(QUEENS, "-D", "n=3")
    assert driven("enum C = {R, G}; var C: c; var set of 1..2: s; solve maximize c + card(s);").endswith(
        "c = G;\ns = 1..2;\n----------\n==========\n"
    )


def test_a_campaign_flattens_once_and_checks_a_minizinc_solver(batch, write, tmp_path):
    spy = write("spy", f'#!/bin/sh\necho "$@" >> {tmp_path}/calls\nexec minizinc "$@"\n')
    spy.chmod(0o755)
    write("suite/queens/q.mzn", QUEENS)
    write(
        "suite/best/b.mzn", "array [0..1] of var 1..5: x; constraint x[0] + 2 * x[1] <= 9; solve maximize x[0] * x[1];"
    )
    write("suite/slow/s.mzn", "int: n = sum(i, j, k in 1..9999)(0 * i); var 0..n: x; solve satisfy;")
    for n in 3, 6:
        write(f"suite/queens/{n}.dzn", f"n = {n};")
    write(
        "c.toml",
        "time_limit = 60\nflatten_limit = 3\nseeds = [0, 1]\n[[config]]\n[[config]]\nsolver = 'minizinc:gecode'",
    )
    write("answers.csv", "model,data,status\nqueens/q.mzn,queens/3.dzn,UNSAT\n")
    environment = os.environ | {"CSPRUN_MINIZINC": str(spy), "CSPRUN_CACHE": str(tmp_path / "cache")}
    rows = batch("--jobs", 2, "--expect", "answers.csv", paths=["suite"], env=environment)
    assert "answers for 1 of the 4" in batch.stderr and (tmp_path / "calls").read_text().count("csprun.msc") == 4
    assert sorted((row["instance"], row["status"], row["objective"]) for row in rows)[::4] == [
        ("best/b", "OPTIMUM", "10"),
        ("queens/3", "UNSAT", ""),
        ("queens/6", "SAT", ""),
        ("slow/s", "TIMEOUT", ""),
    ]
    assert len({(row["instance"], row["status"], row["objective"]) for row in rows}) == 4 and all(
        row["flatten_time"] for row in rows
    )
    assert (
        "the counters repeat" in run("replay", tmp_path / "out.csv", "--config", "default", "--instance", "*6").stdout
    )

    write(
        "spy",
        '#!/bin/sh\ncase "$*" in *instance.fzn) echo "q = array1d(1..6, [1,2,3,4,5,6]);"; echo ----------;; *) exec minizinc "$@";; esac\n',
    )
    batch("--retry", "SAT", paths=["suite"], env=environment, status=1)
    assert [row["config"] for row in rows_of(tmp_path / "out.csv") if row["status"] == "WRONG"] == [
        "minizinc:gecode"
    ] * 2


def test_an_array_of_sets_may_end_at_a_parameter_that_is_shown(write):
    model = "int: m :: add_to_output = 2; array [1..m] of var set of 1..2: s :: add_to_output;"
    model += "constraint card(s[1]) = 2 /\\ s[2] = s[1] diff {1}; solve satisfy;"
    assert csprun.solve(csprun.load(write("m.mzn", model))).solution == {"s[1]": "{1,2}", "s[2]": "{2}"}


def test_sets_are_shown_as_sets_and_a_peers_are_checked(batch, write):
    model = "array [0..1] of var set of 2..5: s; constraint card(s[0]) = 2 /\\ s[0] intersect s[1] = {} /\\ 3 in s[1];"
    path = write("sets/m.mzn", model + "solve maximize sum(i in 2..5)(i * (i in s[0])) - card(s[1]);")
    assert csprun.solve(csprun.load(path)).solution == {"s[0]": "{4,5}", "s[1]": "{3}"}
    write("sets/j.fzn.json", '{"variables": {}, "constraints": [], "solve": {"method": "satisfy"}}')
    write("c.toml", "time_limit = 60\n[[config]]\nsolver = 'minizinc:gecode'")
    refused, row = sorted(batch(paths=["sets"]), key=lambda row: row["instance"])
    assert (refused["status"], row["status"], row["objective"]) == ("UNSUPPORTED", "OPTIMUM", "8")
    assert "unverified" not in row["message"] and len(row["bounds"].split()) > 1
