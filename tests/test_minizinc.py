"""What needs the program minizinc, and Gecode. `make test-tools` runs these; CSPRUN_MINIZINC names another release."""

import json
import os
import re
import shutil
import subprocess

import pytest

import csprun
from tests.flatzinc import BUILTINS, Drawn
from tests.helpers import rows_of, run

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
GLOBALS = """all_different(x); alldifferent_except_0(x); alldifferent_except(x, {1,2}); all_equal(x); increasing(x); strictly_decreasing(y)
lex_less(x, y); lex_lesseq(b, [b[3], true, b[2]]); value_precede(2, 1, x); value_precede_chain([3,0,1], x); member(x, z); member(b, false)
count(x, z, y[2]); count_geq(x, 1, z); count_lt(x, z, 1); among(z, x, {0,3}); nvalue(z, x); distribute(y, array1d(2..3, [z, 1]), x)
global_cardinality(x, [0,2], array1d(y)); global_cardinality_closed(x, [0,2], array1d(y)); global_cardinality_low_up(x, [0,2], [1,0], [2,1]); sliding_sum(2, 4, 2, x)
knapsack([1,2], [2,1], array1d(y), z, x[0]); cumulative(array1d(x), [1,z,2,0], [1,2,y[2],5], 3); disjunctive(y, array1d(2..3, [z, 2])); disjunctive_strict(y, array1d(2..3, [z, 2]))
diffn(array1d(y), [x[0], x[1]], [z, 1], [2, 1]); diffn_nonstrict(array1d(y), [x[0], x[1]], [z, 1], [2, 1]); diffn_k(array2d(1..2, 1..2, x), [|1,2|z,1|])
bin_packing(3, array1d(x), [1,2,2,1]); bin_packing_capa(array1d(0..2, [2,3,1]), array1d(x), [1,2,2,1]); bin_packing_load(y, array1d(x), [1,1,0,2])
circuit(x); subcircuit(x); inverse(y, array1d(0..1, [x[0], x[1]])); z = arg_max(x); z = arg_min(x); table(y, array2d(1..2, 2..3, [0,1,3,2])); table(array1d(b), [|true,false|])
regular(array1d(x), 2, 3, [|1,2,0|2,1,1|], 1, {2}); regular_nfa(array1d(x), 2, 3, [|{1,2},{},{1}|{2},{1},{}|], 1, {2}); mdd(array1d(y), 3, [1,2,2], 4, [1,1,2,3], [{0},{1,2},{3},{0,1}], [2,3,0,0])
let {var set of 0..3: s} in card(s) = z /\\ x[0] in s /\\ not (x[1] in s); x[z] = y[z] + 1 \\/ b[2]; b[2] <-> all_different(x)"""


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


@pytest.mark.parametrize("constraint", GLOBALS.replace("\n", "; ").split("; "))
def test_the_library_keeps_the_solutions_of_the_standard_decomposition(constraint, write):
    declared = "array [0..3] of var 0..3: x; array [2..3] of var 0..3: y; var 0..3: z; array [2..3] of var bool: b;"
    model = write(
        "m.mzn",
        f'include "globals.mzn"; {declared} constraint {constraint}; constraint y[2] != 1 /\\ (b[3] -> z = 1); solve satisfy;',
    )
    expected = subprocess.check_output(["minizinc", "--solver", "gecode", "-G", "std", "-a", model], text=True).count(
        "-" * 10
    )
    network = csprun.load(model)
    assert csprun.solve(network, all=True).solutions == expected > 0
    assert len(network.constraints) < 16 or "let" in constraint or "<->" in constraint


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
