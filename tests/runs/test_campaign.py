"""`batch`: its plans, its results file, and what it survives."""

import json
import re
import resource
import signal
import time

import pytest

import csprun
from csprun.errors import InputError
from csprun.results.row import COLUMNS
from csprun.runs.campaign_file import read_campaign
from csprun.runs.discovery import find_instances
from csprun.runs.processes import supervisor
from csprun.solving import answers
from tests.support.batching import BEST, GRID, SAT, descendants, gone, keys, outcomes, solver, start
from tests.support.helpers import ROOT, pigeons, rows_of, run, wait_for, xml


def test_one_row_a_run_and_nothing_twice(batch):
    rows = batch("--jobs", 2)
    assert list(rows[0]) == list(COLUMNS) and len(set(keys(rows))) == len(rows) == 12
    assert {(row["instance"], row["family"], row["status"]) for row in rows} == {
        ("easy/sat", "easy", "SAT"),
        ("birds/p5", "birds", "UNSAT"),
        ("birds/p6", "birds", "UNSAT"),
    }
    assert {
        (row["checks"], row["time_limit"], row["format"], json.loads(row["options"])["var"] == row["config"])
        for row in rows
    } == {("", "60.0", "1", True)}
    assert batch() == rows


def test_a_dry_run_lists_what_is_missing_and_writes_nothing(batch):
    assert batch("--dry-run") is None and len(batch.stdout.splitlines()) == 12
    batch()
    assert batch("--dry-run") and not batch.stdout


@pytest.mark.parametrize("shards", [("1/3", "2/3", "3/3"), ("0/2", "1/2")])
def test_shards_split_the_campaign(shards, batch):
    listed = []
    for shard in shards:
        batch("--shard", shard, "--dry-run")
        listed.append(batch.stdout.splitlines())
    assert len({line for lines in listed for line in lines}) == 12 and {len(lines) for lines in listed} == {
        12 // len(shards)
    }


@pytest.mark.parametrize("cut", [1, 2, 60, 400])
def test_a_torn_last_line_is_run_again(cut, batch, tmp_path):
    before, out = batch(), tmp_path / "out.csv"
    out.write_bytes(out.read_bytes()[:-cut])
    after = batch()
    assert after[:-1] == before[:-1] and outcomes(after) == outcomes(before)


def test_a_file_that_a_spreadsheet_saved_is_resumed(batch, tmp_path):
    before = batch()
    lines = [[*COLUMNS, "my note"]] + [
        [*(cell.replace(".", ",") if "time" in key else cell for key, cell in row.items()), "é"] for row in before[:-2]
    ]
    (tmp_path / "out.csv").write_text(
        "".join(";".join('"' + cell.replace('"', '""') + '"' for cell in line) + "\r\n" for line in lines), "utf-16"
    )
    after = batch()
    assert outcomes(after) == outcomes(before) and after[0] == before[0] | {"my_note": "é"}


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("c.toml", GRID.replace("60", "50"), "time_limit = 60.0, not 50.0"),
        ("c.toml", GRID + 'val = "max"', "val = lex, not max"),
        ("in/easy/sat.xml", SAT + " ", "'easy/sat' was run on a file other than"),
    ],
    ids=["limit", "option", "hash"],
)
def test_one_name_never_covers_two_things(file, content, message, batch, write):
    before = batch()
    write(file, content)
    assert batch(status=2) == before and message in batch.stderr


def test_a_file_of_something_else_is_left_alone(batch, write):
    precious = write("out.csv", "name,price\nbread,2\n")
    batch(status=2)
    assert precious.read_text() == "name,price\nbread,2\n"


def test_a_file_of_format_1_is_resumed_and_reported(batch, write):
    stored = (ROOT / "tests/format_1/results.csv").read_text()
    write("out.csv", stored)
    write("c.toml", (ROOT / "tests/format_1/campaign.toml").read_text())
    rows, earlier = batch(), rows_of(ROOT / "tests/format_1/results.csv")
    assert len(rows) == 6 and all(old.items() <= new.items() for old, new in zip(earlier, rows))
    assert "different options" not in run("report", write("x", "").with_name("out.csv")).stderr
    assert "\ndom,2," in run("report", ROOT / "tests/format_1/results.csv", "--format", "csv").stdout


def test_a_campaign_of_an_earlier_default_goes_on_with_that_default(batch, write):
    earlier = rows_of(ROOT / "tests/format_1/default.csv")
    write("out.csv", (ROOT / "tests/format_1/default.csv").read_text())
    write("c.toml", "time_limit = 60\n[[config]]\npreset = 'default'\n")
    rows = batch()
    assert len(rows) == 3 > len(earlier) and "from an earlier `default`" in batch.stderr
    assert all(json.loads(earlier[0]["options"]).items() <= json.loads(row["options"]).items() for row in rows)
    assert json.loads(rows[-1]["options"])["learning"] == "none" and batch() == rows
    assert "different options" not in run("report", write("x", "").with_name("out.csv")).stderr


def test_a_bad_file_costs_one_row_and_can_be_retried(batch, write):
    write("c.toml", "[[config]]\npreset = 'plain'\nplugin = 'mine.py'\nvar = 'mine'\n")
    write(
        "mine.py",
        "import csprun, os\nclass Mine(csprun.VariableOrder):\n    def score(self, x):\n        return 1 if os.path.exists('mended') else os.abort()\n",
    )
    write("in/bad.xml", "<instance>")
    write("in/odd.xml", xml({"a": 1}, "<stretch/>"))
    write("in/model.py", "open('ran', 'w')")
    statuses = {row["instance"]: (row["status"], row["message"]) for row in batch()}
    assert [statuses[name][0] for name in ("bad", "odd", "easy/sat", "birds/p5")] == [
        "ERROR",
        "UNSUPPORTED",
        "SAT",
        "ERROR",
    ]
    assert "signal 6" in statuses["birds/p5"][1] and "model" not in statuses
    write("mended", "")
    assert sorted(row["status"] for row in batch("--retry", "error")) == [
        "ERROR",
        "SAT",
        "UNSAT",
        "UNSAT",
        "UNSUPPORTED",
    ]


@pytest.mark.parametrize(
    ("statement", "limits", "status"),
    [
        ("while True: pass", "time_limit = 0.3\nwall_limit = 400", "TIMEOUT"),
        ("sum(range(10**13))", "time_limit = 0.3\nwall_limit = 400", "TIMEOUT"),
        ("__import__('time').sleep(999)", "time_limit = 0.3\nwall_limit = 0.5", "TIMEOUT"),
        ("self.kept = [b'x' * 10**6 + bytes(i) for i in range(3000)]", "memory_limit = 150", "MEMOUT"),
        ("b'x' * 10**11", "memory_limit = 150", "MEMOUT"),
    ],
)
def test_limits_hold_whatever_the_run_does(statement, limits, status, batch, write):
    write(
        "mine.py", f"import csprun\nclass Mine(csprun.VariableOrder):\n    def score(self, x):\n        {statement}\n"
    )
    write("c.toml", f"{limits}\n[[config]]\nplugin = 'mine.py'\npreset = 'plain'\nvar = 'mine'\n")
    assert [row["status"] for row in batch(paths=["in/birds/p5.xml"])] == [status]


def test_known_answers_turn_contradictions_wrong(batch, write):
    write("in/best.xml", BEST)
    write("c.toml", "[[config]]\n")
    write(
        "answers.csv", "instance,status,objective\nall/easy/sat,UNSAT,\np5.xml,UNSAT,\nother/p6,SAT,\nbest,OPTIMUM,2\n"
    )
    statuses = {row["instance"]: row["status"] for row in batch("--expect", "answers.csv", status=1)}
    assert statuses == {"easy/sat": "WRONG", "birds/p5": "UNSAT", "birds/p6": "UNSAT", "best": "WRONG"}


def test_known_answers_check_the_rows_of_a_finished_file(batch, write):
    before = batch()
    write("answers.csv", "instance,status\nsat,UNSAT\np5,UNSAT\n")
    after = batch("--expect", "answers.csv", status=1)
    marked = {"status": "WRONG", "message": "SAT, but UNSAT was expected"}
    assert after == [row | marked if row["instance"] == "easy/sat" else row for row in before]


def test_a_retried_row_goes_only_when_its_successor_is_written(batch, write, tmp_path):
    script = "import os, sys, time\nif os.path.exists('hang') and 'p6' in sys.argv[1]:\n    open('hung', 'w')\n    time.sleep(999)\nprint('s UNSATISFIABLE')"
    write("c.toml", solver(script))
    before = batch()
    write("hang", "")
    with start(tmp_path, "--retry", "UNSAT") as driver:
        wait_for((tmp_path / "hung").exists)
        driver.terminate()
        driver.communicate()
    after = rows_of(tmp_path / "out.csv")
    assert after[1:] == before[1:] and after[0] != before[0] and keys(after) == keys(before)


def test_a_solution_outlives_a_slow_check(write, monkeypatch):
    """The check runs on well past the moment at which a run that was stuck would be killed."""

    def slowly(*arguments):
        while time.process_time() < 1:
            pass
        return note_solution(*arguments)

    note_solution = answers.Answers.note_solution
    monkeypatch.setattr(answers.Answers, "note_solution", slowly)
    monkeypatch.setattr(supervisor, "_LATE", 0.05)
    row = csprun.batch(write("best.xml", BEST), preset="plain", time_limit=0.4).iloc[0]
    assert (row.status, row.objective) == ("OPTIMUM", 3)


def test_children_import_the_installed_csprun(batch, write):
    write("csprun/__init__.py", "raise SystemExit('the checkout, which is not compiled')")
    write("c.toml", "[[config]]\nsolver = 'csprun'\n")
    assert [row["status"] for row in batch(paths=["in/easy"])] == ["SAT"]


def test_censored_runs_are_repeated_at_twice_the_limit(batch, write, tmp_path):
    batch()
    first = (tmp_path / "out.csv").rename(tmp_path / "first.csv")
    timeouts = r"(?m)^(birds/p5,birds,dom,1|birds/p6,birds,\w+,\d),UNSAT"  # p6 is then solved by none
    first.write_text(re.sub(timeouts, r"\1,TIMEOUT", first.read_text()))
    (row,) = batch("--censored", "first.csv")
    assert (row["instance"], row["config"], row["seed"], row["time_limit"]) == ("birds/p5", "dom", "1", "120.0")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_no_process_outlives_the_driver(number, batch, write, tmp_path):
    """The solver hangs once, having started a process in a session of its own."""
    script = "import os, time\nif not os.path.exists('again'):\n    os.fork() or os.setsid()\n    time.sleep(999)\nprint('s UNSATISFIABLE')"
    write("c.toml", solver(script))
    with start(tmp_path, "--jobs", "2") as driver:
        family = descendants(driver, 6)
        assert batch(status=2) == [] and "another campaign" in batch.stderr
        driver.send_signal(number)
        assert gone(family)
        driver.communicate()
    assert driver.returncode == (-9 if number == signal.SIGKILL else 128 + number)
    write("again", "")
    assert [row["status"] for row in batch()] == ["UNSAT"] * 3


@pytest.mark.parametrize("victim", ["supervisor", "worker"])
def test_a_killed_process_costs_one_row(victim, batch, write, tmp_path):
    write("in/a_first.xml", pigeons(16))
    write("c.toml", "[[config]]\npreset = 'plain'\n")
    with start(tmp_path) as driver:
        family = descendants(driver, 2)
        next(process for process in family if (process.ppid() == driver.pid) == (victim == "supervisor")).kill()
        assert driver.wait() == 0 and gone(family)
    assert [row["status"] for row in rows_of(tmp_path / "out.csv")] == ["ERROR", "UNSAT", "UNSAT", "SAT"]
    missing = run("batch", "in", "--config", "c.toml", "--out", "out.csv", "--dry-run", cwd=tmp_path).stdout
    assert missing == "a_first\tplain\t0\n"


def test_a_full_disk_loses_no_earlier_row(batch):
    kept = batch(status=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    assert "cannot write" in batch.stderr and 0 < len(kept) < 12 and all(row["format"] == "1" for row in kept)
    assert batch()[: len(kept)] == kept and len(set(keys(batch()))) == 12


def test_names_never_clash(write, tmp_path):
    for name in (
        "a/set/x.xml",
        "b/set/x.xml",
        "b/set/y.XML",
        "b/set/y.xml.gz",
        "b/set/z.xml.lzma",
        "b/set/notes.txt",
        "b/set/._z.xml",
    ):
        write(name, "")
    found = find_instances([tmp_path / "a/set", tmp_path / "b/set", tmp_path / "b/set/z.xml.lzma"])
    assert [instance.name for instance in found] == ["a/set/x", "b/set/x", "y.XML", "y.xml.gz", "z"]


def test_lists_multiply_and_the_top_of_the_file_is_shared(write):
    text = 'preset = "failure-based"\n[[config]]\nname = "{var} LC-{last_conflict}"\nvar = ["frb", "chs:alpha=0.1"]\nlast_conflict = [0, 5]\n[[config]]\nnogoods = [true]\n'
    found = read_campaign(write("c.toml", text.encode("utf-16")), {"time_limit": 7})
    assert [c.name for c in found] == [
        "frb LC-0",
        "frb LC-5",
        "chs:alpha=0.1 LC-0",
        "chs:alpha=0.1 LC-5",
        "failure-based nogoods=True",
    ]
    assert {(c.options.restart_on, c.options.time_limit) for c in found} == {("failures", 7)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timelimit = 5\n[[config]]", "line 1: unknown key 'timelimit'; did you mean 'time_limit'"),
        ("[[config]]\n\n[[config]]\nname = 'b'\nlast-conflict = 1", "line 5: unknown key 'last-conflict'"),
        ("[[config]]\n[[config]]\nvar = ['dom', 'fbra']", "line 2: unknown --var 'fbra'"),
        ("[[config]]\nname = 'a'\nvar = ['dom', 'lex']", "2 configurations are named 'a'"),
        ("[[config]]\nname = '{vra}'", "unknown key in the name"),
        ("[[config]]\nnogoods = 'yes'", "true or false"),
        ("[[config]]\nvar = []", "is empty"),
        ("seeds = [1, 1]\n[[config]]", "different integers"),
        ("[[config]]\ncommand = 'a b'", "list of strings"),
        ("[[config]]\ncommand = ['no-such-solver']", "was not found"),
        ("[[config]]\nsolver = 'ace'\nvar = 'dom'", "no meaning for an outside solver"),
        ("[config]", "at least one"),
        ("[[config]\n", "not valid TOML"),
    ],
)
def test_a_bad_campaign_file(text, message, write):
    with pytest.raises(InputError, match=message):
        read_campaign(write("c.toml", text), {})


def test_every_shipped_campaign_is_valid():
    assert all(
        read_campaign(path, {}) for path in (ROOT / "configs").rglob("*.toml") if "solver =" not in path.read_text()
    )


@pytest.mark.parametrize("order", [("in/birds", "in"), ("in", "in/birds"), ("in/birds/p5.xml", "link", "in")])
def test_one_file_is_one_instance_however_it_is_reached(order, batch, tmp_path):
    (tmp_path / "link").symlink_to("in/birds")
    (tmp_path / "in/easy/alias.xml").symlink_to("sat.xml")
    for path in order:
        rows = batch(paths=[path])
    assert len(rows) == 12 and len({row["instance"] for row in rows}) == 3
    assert batch(paths=[*order, tmp_path / "in/easy"]) == rows


def test_another_file_of_the_same_name_is_another_instance(batch, write):
    write("in/easy/p5.xml", SAT)
    batch(paths=["in/birds"])
    assert len({(row["instance"], row["instance_sha256"]) for row in batch()}) == 4


def test_a_report_counts_once_what_two_campaigns_named_differently(batch, tmp_path):
    batch(paths=["in/birds"])
    (tmp_path / "out.csv").rename(tmp_path / "first.csv")
    batch()
    done = run("report", "first.csv", "out.csv", cwd=tmp_path)
    assert "solved (3)" in done.stdout and "p5 is birds/p5" in done.stderr


def test_a_run_that_waits_until_its_wall_limit_is_marked(batch, write, tmp_path):
    write(
        "c.toml",
        "time_limit = 60\n"
        + solver("import os, time\nos.path.exists('calm') or time.sleep(999)\nprint('s UNSATISFIABLE')"),
    )
    (row,) = batch("--wall-limit", 2, paths=["in/birds/p5.xml"])
    assert row["status"] == "TIMEOUT" and "CROWDED" in row["message"]
    for stderr in batch.stderr, run("report", tmp_path / "out.csv").stderr:
        assert "distorted by load: 1 of 1 runs" in stderr
    write("calm", "")
    assert [row["status"] for row in batch("--retry", "crowded", paths=["in/birds/p5.xml"])] == ["UNSAT"]


@pytest.mark.parametrize(
    ("name", "encoding"), [("задача", "cp1251"), ("問題", "cp932"), ("问题", "gbk"), ("문제", "cp949")]
)
def test_files_saved_in_a_code_page(name, encoding, batch, write, tmp_path):
    write(f"in/easy/{name}.xml", SAT + " ")
    write("c.toml", "time_limit = 60\n[[config]]\n")
    before = batch()
    saved = write("out.csv", (tmp_path / "out.csv").read_text("utf-8").encode(encoding))
    assert "its encoding is not UTF-8" in run("report", saved, status=2).stderr
    assert name in run("report", saved, "--table", "instances", "--encoding", encoding).stdout
    content = saved.read_bytes()
    refusal = run("batch", "in", "--config", "c.toml", "--out", saved, "--encoding", encoding, cwd=tmp_path, status=2)
    assert "save it as UTF-8" in refusal.stderr and saved.read_bytes() == content
    saved.write_text(content.decode(encoding), "utf-8-sig")
    assert batch() == before

    write("answers.csv", f"instance,status\n{name},UNSAT\n".encode(encoding))
    batch("--expect", "answers.csv", status=2)
    assert "answers.csv, line 2: its encoding" in batch.stderr
    assert "WRONG" in [row["status"] for row in batch("--expect", "answers.csv", "--encoding", encoding, status=1)]


def test_rows_are_not_written_under_a_misleading_suffix(batch, tmp_path):
    assert "cannot be written as .xlsx" in run("batch", "in", "--out", "rows.xlsx", cwd=tmp_path, status=2).stderr
    assert not (tmp_path / "rows.xlsx").exists()
