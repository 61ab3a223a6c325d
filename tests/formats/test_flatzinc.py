"""FlatZinc, with no other program."""

import gzip
import json
import random

import pytest

import csprun
from csprun.engine.heuristics import variable_order
from csprun.engine.lower.posting import reified_sum
from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats.minizinc.naming import restore_names
from csprun.runs.campaign_file import pairs_in
from csprun.runs.discovery import find_instances
from tests.support.flatzinc import BUILTINS, MEANINGS, Drawn
from tests.support.helpers import brute_force, run, solved, tree
from tests.support.mutating import mutate
from tests.support.searching import draw_options

MODEL = """% a comment
predicate fzn_all_different_int(array [int] of var int: x);
array [1..2] of int: ones = [1, -0x1];
set of int: odd = {1, 3};
float: unused = 1.5e-3;
var 1..3: a; var 1..3: X_INTRODUCED_1_; var 0..9: c :: output_var :: mzn_path("x;\\"y");
var 2..5: alias :: output_var = a;
var bool: p :: output_var;
var 0..1: n :: var_is_introduced :: is_defined_var;
var 0..5: slack :: var_is_introduced;
array [1..4] of var int: g :: output_array([0..1, 2..3]) = [a, X_INTRODUCED_1_, 7, c];
constraint bool2int(p, n) :: defines_var(n);
constraint fzn_all_different_int([g[1], g[2]]);
constraint int_lin_eq(ones, [c, a], 1) :: domain;
constraint set_in_reif(a, odd, p);
constraint int_le(n, slack);
solve :: seq_search([int_search(g, first_fail, indomain_max, complete), bool_search([p], input_order, indomain_min)]) satisfy;
"""


def found(text, preset="default", **options):
    return sorted(tuple(solution.values()) for solution in csprun.solutions(csprun.parse(text), preset, **options))


@pytest.mark.parametrize("suffix", ["", "_reif", "_imp"])
@pytest.mark.parametrize("name", MEANINGS)
def test_each_constraint_has_the_solutions_of_its_definition(name, suffix, monkeypatch):
    for seed in range(24 if name in BUILTINS or not suffix else 6):
        if seed == 12:
            monkeypatch.setattr(reified_sum, "_is_small", lambda _thresholds, sizes, *_: not sizes)
        drawn = Drawn(name, suffix, seed)
        text, expected = drawn.json() if seed % 4 == 0 else drawn.text(), sorted(drawn.solutions)
        assert found(text, ["plain", "default"][seed % 2], val="random", seed=seed) == expected, text
        assert brute_force(csprun.parse(text)) == expected or "bool2int" in text, text


@pytest.mark.parametrize("seed", range(30))
def test_introduced_variables_never_multiply_the_solutions(seed):
    options = draw_options(seed, consistency=["ac", "fc", "sac"][seed % 3], preprocess="none")
    assert solved(csprun.parse(MODEL), all=True, **options).solutions == 4, options


def test_outputs_aliases_and_the_modellers_strategy(write):
    first = csprun.solve(csprun.parse(MODEL), "plain", var="annotation", val="annotation").solution
    assert first == {"c": 4, "alias": 3, "p": 1, "g[0][2]": 3, "g[0][3]": 2, "g[1][2]": 7, "g[1][3]": 4}
    path = write("m.fzn.gz", gzip.compress(MODEL.replace("\n", "\r\n").encode("utf-16")))
    one = "c = 4;\nalias = 3;\np = true;\ng = array2d(0..1, 2..3, [3, 2, 7, 4]);\n----------\n"
    assert run("flatzinc", path).stdout == one
    every = run("flatzinc", "-a", "-s", "-f", "-r", 3, "-t", 10**6, "--var", "dom", path).stdout
    assert every.count("-" * 10) == 4 and "----------\n==========\n%%%mzn-stat: nodes=" in every
    assert run("flatzinc", "-n", 2, path).stdout.count("-" * 10) == 2
    assert (
        run("check", path, "-", input=one).stdout
        == run("check", path, "-", input=run("solve", path).stdout).stdout
        == "OK\n"
    )
    assert "INVALID" in run("check", path, "-", input=one.replace("true", "false"), status=1).stdout


def decisions(text, tmp_path, **options):
    csprun.solve(csprun.parse(text), "plain", trace=tmp_path / "t", **options)
    return [line.partition(": ")[2] for line in (tmp_path / "t").read_text().splitlines()[:-1]]


@pytest.mark.parametrize(
    ("choices", "first"),
    [
        ("input_order, indomain_median", "a = 3"), ("first_fail, indomain_max", "b = 9"), ("anti_first_fail, indomain_middle", "c = 4"),
        ("smallest, indomain_split", "c <= 4"), ("largest, indomain_min", "b = 2"), ("max_regret, outdomain_max", "b = 2"),
        ("input_order, indomain_reverse_split", "a >= 5"), ("input_order, outdomain_min", "a >= 3"),
    ],
)  # fmt: skip
def test_search_annotations(choices, first, tmp_path):
    text = (
        f"var {{1,3,5,6}}: a; var {{2,9}}: b; var 0..8: c; solve :: int_search([a,b,c], {choices}, complete) satisfy;"
    )
    assert decisions(text, tmp_path, var="annotation", val="annotation")[0] == first


def test_the_models_own_variables_go_first(tmp_path, monkeypatch):
    text = "var 0..1: i :: var_is_introduced; var 0..9: a; var 0..5: b; solve satisfy;"
    assert decisions(text, tmp_path, var="dom", last_conflict=1) == ["b = 0", "a = 0", "i = 0"]
    scanned = tree(csprun.solve(csprun.parse(MODEL), all=True))
    monkeypatch.setattr(variable_order, "RANK_FROM", 0)
    assert tree(csprun.solve(csprun.parse(MODEL), all=True)) == scanned


@pytest.mark.parametrize(
    ("text", "status", "objective"),
    [
        ("solve satisfy;", "SAT", None),
        ("var 1..0: x; solve satisfy;", "UNSAT", None),
        ("var 1..3: x = 5; solve satisfy;", "UNSAT", None),
        ("var 1..3: x; solve maximize 4;", "OPTIMUM", 4),
        ("var -9..9: x; var 0..70: y; var 0..99: z; constraint int_pow(x,y,z); constraint int_lt(2,y); solve maximize z;", "OPTIMUM", 81),
        ("var int: x; constraint int_lt(3000000000,x); solve minimize x;", "OPTIMUM", 3000000001),
        ("var int: x; var int: y; constraint int_lin_eq([1,-3],[x,y],1); constraint set_in(y,1..5); solve maximize x;", "OPTIMUM", 16),
        ("var int: x; var int: y; constraint int_lin_le([1,1],[x,y],4); constraint int_le(0,x); constraint int_le(0,y); constraint int_times(x,y,5); solve satisfy;", "UNSAT", None),
        ("var int: x; solve maximize x;", "FEASIBLE", 2**31 - 1),
        ("var int: x; var int: y; constraint int_lin_eq([1,-400000000],[x,y],0); constraint set_in_reif(y,-9..9,false); solve satisfy;", "LIMIT", None),
    ],
    ids=range(10),
)  # fmt: skip
def test_corners_and_unbounded_integers(text, status, objective):
    result = csprun.solve(csprun.parse(text))
    assert (result.status, result.objective, "own bounds" in result.message) == (
        status,
        objective,
        status in ("FEASIBLE", "LIMIT"),
    )


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("var 1..2: x;\nconstraint int_le(x,", InputError, "line 2: expected a value, not the end"),
        ("var 1..2: x;\n\n", InputError, "the file ends with no solve item"),
        ("var 1..2: x;\nconstraint int_le(x,y);", InputError, "line 2: unknown name 'y'"),
        ("var 1..2: x;\nconstraint int_le(x);", InputError, "line 2: int_le takes 2 arguments, not 1"),
        ("var 1..2: x;\nconstraint bool_not(x,x);", InputError, "argument 1 of bool_not must be a Boolean"),
        ("var 1..2: x;\nconstraint int_lin_le([1,2],[x],0);", InputError, "differ in length"),
        ("var 1..2: x; var 1..2: x;", InputError, "declared twice"),
        ("solve satisfy; solve satisfy;", InputError, "after the solve item"),
        ("constraint a(" + "[" * 999, InputError, "nested deeper"),
        ("array [1..99999999] of var bool: x;", InputError, "more than the limit"),
        ("var 0.0..1.0: f; solve satisfy;", Unsupported, "f is a float variable"),
        ("var set of int: s;", Unsupported, "the set s needs a domain"),
        ("var 1..2: x;\nconstraint gecode_int_mystery(x);", Unsupported, "line 2: the constraint gecode_int_mystery"),
        ('{"variables": {},\n"constraints": [', InputError, "line 2: not valid JSON"),
        ('{"variables": {}, "constraints": [{"id": "int_le"}]}', InputError, "constraint 1 lacks 'args'"),
    ],
    ids=range(15),
)
def test_bad_input_names_the_line_and_the_cause(text, kind, message):
    with pytest.raises(kind, match=message):
        csprun.parse(text)


@pytest.mark.filterwarnings("ignore::csprun.CsprunWarning")
def test_a_damaged_file_gives_a_clear_error_or_a_verified_result():
    draw, statuses = random.Random(0), set()
    for seed in range(2500):
        drawn = Drawn(draw.choice(list(MEANINGS)), draw.choice(["", "_reif"]), seed % 3) if seed % 3 else None
        content = mutate(MODEL if drawn is None else drawn.json() if seed % 3 == 1 else drawn.text(), draw)
        try:
            statuses.add(csprun.solve(csprun.parse(content), work_limit=10**6).status)
        except CsprunError as error:
            assert str(error)
    assert {"SAT"} <= statuses <= {"SAT", "UNSAT", "LIMIT", "UNSUPPORTED"}


def test_models_are_paired_with_their_data(write, tmp_path):
    files = {
        "one/m.mzn": 'include "part.mzn"; int: n;', "one/part.mzn": "", "one/1.dzn": "n=1;", "one/more/2.json": '{"n": 2}',
        "two/a.mzn": "int: n;", "two/b.mzn": "int: n; int: k; % m", "two/n.dzn": "n=1;", "two/nk.dzn": "n=1; k=2;", "two/m.dzn": "m=1;",
        "bare/p.mzn": "", "bare/q.mzn": "", "bare/r.fzn": "",
    }  # fmt: skip
    for name, text in files.items():
        write(f"suite/{name}", text)
    with pytest.warns(csprun.CsprunWarning, match="1 fit none"):
        names = [(each.name, each.family) for each in find_instances([tmp_path / "suite"])]
    assert names == [
        ("bare/r", "bare"),
        ("bare/p", "bare"),
        ("bare/q", "bare"),
        ("one/1", "one"),
        ("one/more/2", "one"),
        ("two/a/n", "a"),
        ("two/b/n", "b"),
        ("two/b/nk", "b"),
    ]
    listed = pairs_in(
        write(
            "c.toml",
            '[[instance]]\nmodel = "suite/two/b.mzn"\ndata = ["suite/two/n*.dzn", ["suite/two/n.dzn", "suite/two/m.dzn"]]',
        )
    )
    assert [(each.name, len(each.data)) for each in find_instances([], listed)] == [
        ("two/b/n", 1),
        ("two/b/nk", 1),
        ("two/b/n+m", 2),
    ]


def test_without_minizinc_it_says_how_to_get_it(write, monkeypatch, tmp_path):
    monkeypatch.setenv("CSPRUN_MINIZINC", "no-such-program")
    assert "minizinc.org" in run("solve", write("m.mzn", "solve satisfy;"), status=2).stderr
    assert "minizinc.org" in run("batch", "m.mzn", cwd=tmp_path, status=2).stderr
    assert json.loads(run("solve", write("m.fzn", MODEL), "--json").stdout)["status"] == "SAT"


def test_arrays_get_back_the_names_that_a_recent_minizinc_drops(write):
    flat = write(
        "m.fzn",
        "var 1..1: a;\nvar 2..2: b;\narray [1..2] of var int: X_INTRODUCED_7_:: output_array([1..2]) = [a,b];\n"
        "constraint fzn_all_different_int(X_INTRODUCED_7_);\nsolve satisfy;\n",
    )
    restore_names(flat, b"set of int: C = 1..1;\narray [C,0..1] of int: x = array2d(C,0..1,X_INTRODUCED_7_);\n")
    assert run("flatzinc", flat).stdout == "x = array2d(1..1, 0..1, [1, 2]);\n----------\n"
