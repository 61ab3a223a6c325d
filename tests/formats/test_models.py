"""PyCSP3 models run as `python model.py` does, and `convert`."""

import json
import lzma
import os
import re

import pytest

import csprun
from tests.support.helpers import brute_force, rows_of, run
from tests.support.xcsp2 import XCSP2_CASES, xcsp2

ORDERED = "x = VarArray(size=2, dom=range(n))\nsatisfy(x[0] < x[1])\n"  # n(n - 1)/2 solutions


@pytest.fixture
def model(write):
    """The body starts on line 2."""
    return lambda body, name="models/m.py": write(name, f"from pycsp3 import *\n{body}")


def solved(*arguments, **more):
    return json.loads(run("solve", *arguments, "--all", "--json", **more).stdout)


def files_below(folder):
    return sorted(folder.rglob("*"))


@pytest.mark.parametrize(("data_in", "started_in"), [("models", "models"), ("models", "."), (".", ".")])
def test_a_relative_path_is_found_here_or_beside_the_model(data_in, started_in, model, write, tmp_path):
    write(f"{data_in}/size.txt", "4")
    write("models/helper.py", "def size():\n    return int(open('size.txt').read())\n")
    path, here = model(f"import helper\nn = helper.size()\n{ORDERED}"), tmp_path / started_in
    before = files_below(tmp_path)
    assert solved(os.path.relpath(path, here), cwd=here)["solutions"] == 6
    assert files_below(tmp_path) == before


@pytest.mark.parametrize("ending", ["compile('mine.xml')", "compile()", "solve()\nprint(values(x))", "exit(0)"])
def test_a_model_that_ends_by_itself_leaves_nothing_behind(ending, model, tmp_path):
    path = model(f"n = 3\n{ORDERED}{ending}\n")
    assert solved(path.name, cwd=path.parent)["solutions"] == 3
    assert files_below(tmp_path) == [path.parent, path]


def test_data_from_a_file_and_from_values(model, write, tmp_path):
    write("a.json", '{"a": 4}'.encode("utf-16"))
    path = model("a, n = data\nx = VarArray(size=n, dom=range(a))\nsatisfy(AllDifferent(x))\n")
    assert solved(path, "--data", "[a.json,n=2]", cwd=tmp_path)["solutions"] == 4 * 3
    assert "b.json does not exist" in run("solve", path, "--data", "[b.json,n=2]", status=2).stderr


def test_the_warnings_of_pycsp3_reach_the_user(model, tmp_path):
    path = model(f"n = 3\n{ORDERED}satisfy(Exist(x[i] == 1 for i in range(0)))\n")
    (warning, *_) = run("solve", path).stderr.splitlines()
    assert warning.startswith(f"warning: {path}: ")
    assert warning in run("batch", path, "--out", tmp_path / "rows.csv").stderr
    assert warning in rows_of(tmp_path / "rows.csv")[0]["message"]
    with pytest.warns(csprun.CsprunWarning):
        csprun.load(path)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("print('all is well')\nn = 1 // 0\n", r"m\.py, line 3: .*ZeroDivisionError"),
        ("x = (\n", r"m\.py, line 2: .*SyntaxError"),
        ("open('absent.txt')\n", r"m\.py, line 2: .*absent\.txt"),
        ("import os\nos._exit(7)\n", "status 7"),
    ],
)
def test_a_failure_shows_the_real_error(body, message, model):
    assert re.search(message, run("solve", model(body), status=2).stderr)


def test_no_message_cites_a_line_of_the_compiled_xml(model):
    huge = model("x = VarArray(size=3, dom=range(10**9))\nsatisfy(x[0] * x[1] * x[2] == 5)\n")
    assert "line " not in run("solve", huge, status=3).stderr
    said = run("check", model(f"n = 3\n{ORDERED}"), "-", input="v 2 1", status=1).stdout
    assert "violated" in said and "line" not in said


def test_waiting_uses_none_of_the_time_limit(model):
    """It sleeps for longer than the limit, which is several times what compiling takes."""
    row = solved(model(f"import time\ntime.sleep(6)\nn = 3\n{ORDERED}"), "--time-limit", 5)
    assert row["status"] == "SAT" and row["wall_time"] > 6


@pytest.mark.parametrize(
    ("body", "limit", "status"),
    [("while True: pass", "--time-limit=1", "TIMEOUT"), ("kept = b'x' * 400_000_000", "--memory-limit=200", "MEMOUT")],
)
def test_the_limits_cover_the_compilation(body, limit, status, model, tmp_path):
    path = model(f"{body}\nn = 3\n{ORDERED}")
    run("batch", path, limit, "--wall-limit", 400, "--out", tmp_path / "rows.csv")
    assert solved(path, limit)["status"] == rows_of(tmp_path / "rows.csv")[0]["status"] == status


def test_convert_takes_data_and_a_variant(model, tmp_path):
    path, out = model(f"n = data + variant('more')\n{ORDERED}"), tmp_path / "new/m.xml.xz"
    run("convert", path, "--data", 3, "--variant", "more", "--out", out)
    assert b'format="XCSP3"' in lzma.decompress(out.read_bytes()) and solved(out)["solutions"] == 6


@pytest.mark.parametrize("text", [text for text, _ in XCSP2_CASES], ids=range(len(XCSP2_CASES)))
def test_convert_keeps_the_solutions_of_xcsp2(text, write):
    old = write("old.xml", text)
    converted = run("convert", old).stdout
    assert 'format="XCSP3"' in converted
    new = brute_force(csprun.load(write("new.xml", converted)))
    assert [values[:3] for values in new] == brute_force(csprun.load(old))


def test_convert_loses_nothing(write, tmp_path):
    old = write("old.xml", xcsp2("R", "A B"))
    assert "overwrite" in run("convert", old, "--out", old, status=2).stderr
    assert "should end in" in run("convert", old, "--out", tmp_path / "new.json", status=2).stderr
    kept = write("kept.xml", "precious")
    run("convert", write("bad.xml", xcsp2("Q", "A B")), "--out", kept, status=2)
    assert (kept.read_text(), old.read_text()) == ("precious", xcsp2("R", "A B"))


def test_negating_an_expression_leaves_it_as_it_is_elsewhere(write):
    model = "from pycsp3 import *\nx = VarArray(size=3, dom=range(4))\nlow = x[0] < 2\neither = low | (x[1] == x[2])\n"
    model += "satisfy(~either | (x[1] > 0), either | (x[2] == 3), ~low | (x[2] != 1))"
    expected = sum(
        (b > 0 if a < 2 or b == c else c == 3) and (a >= 2 or c != 1)
        for a in range(4)
        for b in range(4)
        for c in range(4)
    )
    assert csprun.solve(csprun.load(write("m.py", model)), all=True).solutions == expected
