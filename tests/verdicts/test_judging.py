"""Rows that cannot bear a verdict get none, from any command. Solutions are judged by their quality."""

import csv
import json
import shutil

import pytest
from pytest import approx

import csprun
from csprun import api
from csprun.results.contradictions import Answer, contradiction
from csprun.results.row import Row
from csprun.verdicts.costs import Yardstick
from csprun.verdicts.judge import Sides, judge
from csprun.verdicts.rule import rule_of
from tests.support.helpers import generate, rows_of, run

pytestmark = pytest.mark.filterwarnings("ignore::csprun.CsprunWarning")
LIMIT = {"metric": "nodes", "node_limit": 10**6}
EXPERIMENT = """
preset = "plain"
node_limit = 1000000
[[instances]]
path = "in"
[[config]]
name = "{var}"
var = ["dom", "lex"]
[[claim]]
says = "dom is better"
configs = "dom"
baseline = "lex"
metric = "nodes"
below = 1
"""
STUDIES = {
    "compare": lambda out: csprun.compare("in", var="dom", against="lex", seeds=1, out=out, **LIMIT),
    "ablate": lambda out: csprun.ablate("in", var="dom", against="lex", out=out, **LIMIT),
    "tune": lambda out: csprun.tune("in", var="dom|deg", against="lex", runs=40, out=out, **LIMIT),
}
OPTIMISING = {"sense": "minimize", "objective": "5"}
FAULTS = {  # what all the rows have, and what those of `lex` have instead
    "UNSAT beside FEASIBLE": ({"status": "FEASIBLE", **OPTIMISING}, {"status": "UNSAT", "objective": ""}),
    "a solution beyond the optimum": ({"status": "OPTIMUM", **OPTIMISING}, {"status": "FEASIBLE", "objective": "4"}),
    "a wrong answer": ({}, {"status": "WRONG"}),
    "a crash": ({}, {"status": "ERROR", "message": "ZeroDivisionError"}),
}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    home = tmp_path_factory.mktemp("studied")
    generate("model-b --variables 12 --values 5 --density 0.5 --tightness 0.3 --count 10", home / "in")
    (home / "own.toml").write_text(EXPERIMENT)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        for name, study in STUDIES.items():
            study(f"{name}.csv")
        api.experiment("own.toml", out="own")
    return home


@pytest.fixture
def home(studied, tmp_path, monkeypatch):
    shutil.copytree(studied, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def spoil(path, everyone, baseline):
    rows = [row | everyone | (baseline if '"var": "lex"' in row["options"] else {}) for row in rows_of(path)]
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


@pytest.mark.parametrize("fault", FAULTS)
def test_the_same_faulty_rows_get_no_verdict_from_any_command(fault, home):
    for name, study in STUDIES.items():
        spoil(home / f"{name}.csv", *FAULTS[fault])
        with pytest.raises(csprun.NoVerdict):
            study(f"{name}.csv")
    flags = "--var dom --against lex --seeds 1 --metric nodes --node-limit 1000000".split()
    assert "no verdict" in run("compare", "in", *flags, cwd=home, status=1).stderr
    for table in "effects", "ranking":
        said = run("report", "compare.csv", "--table", table, "--baseline", "*lex", cwd=home, status=1).stdout
        assert "There is no verdict" in said and " is better than " not in said
    assert list(csprun.table("compare.csv", "effects", baseline="*lex").verdict) == ["no verdict"]
    spoil(home / "own/rows.csv", *FAULTS[fault])
    assert list(api.experiment("own.toml", out="own").outcome.claims.data.verdict) == ["no verdict"]


def test_a_study_says_how_its_sides_differ(home):
    flags = "in --var dom --against lex --seeds 1 --metric nodes --node-limit 1000000 --json".split()
    for command in "compare", "ablate":
        done = run(command, *flags, cwd=home)
        assert json.loads(done.stdout)["differences"] == ["--var dom against lex", "both have --node-limit 1000000"]
        assert "starts from plain" in done.stderr


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"var": "dom", "against": "--node-limit 5"}, "the limits differ"),
        ({"var": "dom", "against": {"var": "lex", "time_limit": 1}}, "the limits differ"),
        ({"node_limit": 9, "against": "csprun"}, "the limits differ"),
        ({"against": "csprun"}, "compared with itself"),
    ],
)
def test_sides_on_unequal_terms_are_refused(keys, message, home):
    with pytest.raises(csprun.InputError, match=message):
        csprun.compare("in", **keys)


def test_copies_of_a_file_are_one_instance(home):
    (home / "copies").mkdir()
    for number in range(6):
        shutil.copy(min((home / "in").iterdir()), home / f"copies/{number}.xml")
    with pytest.raises(csprun.InputError, match="copies of a file count once"):
        csprun.compare("copies", var="dom")
    rows = csprun.batch("copies", preset="plain", consistency=["ac", "bt"], name="{consistency}")
    found = csprun.table(rows, "effects", baseline="bt", metric="nodes").iloc[0]
    assert (found.verdict, found.instances) == ("undecided", 1)


def test_one_name_with_two_meanings_is_kept_apart(home):
    for var in "dom", "lex":
        csprun.batch("in", var=var, name="mine", out=f"{var}.csv")
    assert list(csprun.table(["dom.csv", "lex.csv"]).config) == ["mine (dom.csv)", "mine (lex.csv)", "VBS"]


def test_a_candidate_that_crashes_cannot_win(home):
    class Brittle(csprun.VariableOrder):
        parameters = {"weight": 0.1}  # noqa: RUF012

        def score(self, x):
            return x / (self.weight < 0.5)

    keys = {"plugin": Brittle, "interpret": True, "runs": 60, **LIMIT}
    tuning = csprun.tune("in", var="brittle:weight=0..1", **keys)
    assert tuning.best["weight"] < 0.5 and "could not win" in str(tuning)
    with pytest.raises(csprun.NoVerdict, match="every candidate"):
        csprun.tune("in", var="brittle:weight=0.6..1", **keys)


def test_a_tuning_that_solves_nothing_has_no_winner(home):
    with pytest.raises(csprun.NoVerdict, match="no candidate got anywhere"):
        csprun.tune("in", var="dom|lex", consistency="bt", runs=40, metric="nodes", node_limit=1)


def test_a_choice_may_hold_a_range(home):
    tuning = csprun.tune("in", restarts="none|luby:10..100|geometric:5..9,1.5", runs=40, **LIMIT)
    assert len({each.name for each in tuning.space.dimensions}) == 3 and tuning.plot().axes


def contest(number, mine, theirs, **both):
    keys = {"instance": str(number), "time_limit": 10.0, "sense": "maximize", **both}
    return Sides([Row(config="A", **keys | mine)], [Row(config="B", **keys | theirs)])


TOYS = [contest(k, {"time": 0.1 + k / 100}, {"time": 1.0}, status="OPTIMUM", objective=7) for k in range(9)]


def hard(count, loss):
    return [
        contest(f"h{k}", {"objective": 1000 - loss - k}, {"objective": 1000}, status="FEASIBLE") for k in range(count)
    ]


@pytest.mark.parametrize(
    ("instances", "verdict"),
    [
        (TOYS, "better"),
        (TOYS + hard(10, 200), "mixed"),
        (TOYS + hard(2, 200), "undecided"),
        (TOYS + hard(10, -200), "better"),
        (hard(10, 200), "worse"),
    ],
)
def test_open_instances_count_by_their_objective(instances, verdict):
    assert judge(instances, rule_of()).verdict == verdict


def test_the_primal_integral_by_time_and_by_work():
    keys = {"sense": "minimize", "objective": 80, "time_limit": 10.0, "bounds": "2|10|100 6|50|80"}
    by_time, by_work = Row(**keys), Row(**keys, options='{"work_limit": 100}')
    assert Yardstick([by_time]).mean_gap(by_time) == approx((2 * 1 + 4 * 0.2) / 10)
    assert Yardstick([by_work]).mean_gap(by_work) == approx((10 * 1 + 40 * 0.2) / 100)


def test_a_start_up_or_a_loading_time_wins_nothing():
    outside = {"options": '{"solver": "ace", "command": []}'}
    quick = [contest(k, {"time": 0.01 + k / 1000}, {"time": 0.2, **outside}, status="SAT") for k in range(9)]
    slow = [contest(k, {"time": 1 + k / 10}, {"time": 9.0, **outside}, status="SAT") for k in range(9)]
    loading = [contest(k, {"time": 1.0}, {"time": 1.1 + k / 1000}, status="SAT", load_time=0.99) for k in range(9)]
    assert [judge(each, rule_of()).verdict for each in (quick, slow, loading)] == ["undecided", "better", "undecided"]


@pytest.mark.parametrize(
    ("one", "other", "is_fault"),
    [
        (("OPTIMUM", 5), ("FEASIBLE", 6), False),
        (("OPTIMUM", 5), ("FEASIBLE", 4), True),
        (("OPTIMUM", 5), ("OPTIMUM", 6), True),
        (("FEASIBLE", 9, "minimize", 5), ("FEASIBLE", 5), False),
        (("TIMEOUT", None, "minimize", 6), ("FEASIBLE", 5), True),
        (("SAT", None, None, None, 3), ("TIMEOUT", None, None, None, 2), False),
        (("SAT", None, None, None, 3), ("TIMEOUT", None, None, None, 4), True),
        (("UNSAT",), ("ERROR",), False),
    ],
)
def test_the_rule_of_contradiction(one, other, is_fault):
    answers = [Answer(by, *claim)._replace(sense="minimize") for by, claim in zip("AB", (one, other))]
    assert bool(contradiction(answers)) == bool(contradiction(answers[::-1])) == is_fault


def test_a_table_marks_no_winner_where_there_is_nothing_to_compare(home):
    rows = csprun.batch("in", var=["dom", "lex"], name="{var}", time_limit=9)
    for changes in {"status": "TIMEOUT"}, {"load_time": rows.time * 0.95, "nodes": 5}:
        assert "*" not in api.report(rows.assign(**changes), table=["summary", "instances", "families"]).text
