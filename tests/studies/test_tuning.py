"""Spaces, races, ablations and features. Most races here have simulated costs, and so can be many."""

import json
import math
import random

import pytest

import csprun
from csprun.studies.racing import Racing
from csprun.studies.space import Space
from csprun.verdicts.effects import Contest, Cost, effect
from csprun.verdicts.metrics import Metric
from csprun.verdicts.rule import Rule
from tests.support.helpers import generate, pigeons, rows_of, run, xml

# The further `knob` is from 0.3, the more often it takes the worst variable.
PLANTED = """import csprun, random
class Planted(csprun.VariableOrder):
    parameters = {"knob": 0.9, "idle": 1}
    def __init__(self):
        self.draw = random.Random(self.state.seed)
    def choose_variable(self):
        future = [x for x in range(len(self.state.names)) if self.state.is_future(x)]
        return (max if self.draw.random() < 2 * abs(self.knob - 0.3) else min)(future, key=self.state.size)
"""
FLAGS = "--preset plain --plugin planted.py --interpret --metric nodes"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    found = tmp_path_factory.mktemp("tuning")
    generate("model-b --variables 18 --values 6 --density 0.5 --tightness 0.33 --count 16", found / "in")
    (found / "planted.py").write_text(PLANTED)
    return found


def test_a_space_has_ranges_choices_and_ranges_under_a_choice():
    space = Space({"var": "dom|chs:alpha=0.1..0.5", "restarts": "luby:log(10..1000)", "nogoods": "true|false"})
    assert space.keys_at((0.9, 0.5, 0.5, 0.0)) == {"var": "chs:alpha=0.3", "restarts": "luby:100", "nogoods": True}
    assert space.values((0.1, 0.5, 1.0, 1.0)) == {"var": "dom", "restarts": 1000, "nogoods": False}
    space = Space({"var": "mine:depth=1..3,mode=a|b,rate=2", "last_conflict": "0..4"})
    assert space.keys_at((1, 1, 0)) == {"var": "mine:depth=3,mode=b,rate=2", "last_conflict": 0}
    assert space.untuned() == {"var": "mine:rate=2"}


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("in --var planted", "the space is empty"),
        ("in --var planted:knob=1..0", "must rise"),
        ("in --var planted:knob=log(0..1)", "above 0"),
        ("in --var planted:knop=0..1", "knop"),
        ("in --var planted --space knop=0..1", "knop"),
        ("in --space time_limit=1..2", "cannot be tuned"),
        ("in --restarts luby:0..9", "BASE"),
        ("in --var planted:knob=0..1 --runs 10", "at least 40 runs"),
        ("{one} --var planted:knob=0..1", "too few instances"),
    ],
)
def test_a_bad_space_is_refused_before_any_run(flags, cause, folder):
    words = f"{flags.format(one=next((folder / 'in').iterdir()))} {FLAGS} --out refused.csv".split()
    assert cause in run("tune", *words, cwd=folder, status=2).stderr
    assert not (folder / "refused.csv").exists()


def test_a_space_may_hold_choices_that_clash(folder):
    words = f"in {FLAGS} --val lex|rvo --lookahead none|top --runs 40 --json --out clash.csv".split()
    best = json.loads(run("tune", *words, cwd=folder).stdout)["best"]
    used = [json.loads(row["options"]) for row in rows_of(folder / "clash.csv")]
    tried = {(options["val"], options["lookahead"]) for options in used}
    assert (best["val"], best["lookahead"]) in tried and ("lex", "top") not in tried


def simulated(cost, seed, budget):
    """The winner's value. `cost` gives the mean logarithm for a value."""
    space, noise = Space({"knob": "0.0..1.0"}), random.Random(seed)

    def measure(runs):
        return [cost(space.values(point)["knob"]) + problem % 5 + noise.gauss(0, 0.4) for point, problem in runs]

    racing = Racing(space, measure, lambda _: True, seed)
    best = racing.winner(budget, 20)
    assert racing.spent <= budget
    return space.values(best)["knob"]


@pytest.mark.parametrize("planted", [0.05, 0.37, 0.8])
def test_a_race_finds_a_planted_value(planted):
    found = [simulated(lambda knob: 3 * abs(knob - planted), seed, 324) for seed in range(3)]
    assert found == pytest.approx([planted] * 3, abs=0.1)


def test_noise_is_called_better_at_no_more_than_the_error_rate():
    """Each value has its own luck on each instance. The race picks the luckiest, and the verdict has other instances."""
    rule, space, verdicts = Rule(Metric("nodes")), Space({"knob": "0.0..1.0"}), []
    for seed in range(200):

        def cost(point, instance, seed=seed):
            return 7 + random.Random(f"{seed} {point} {instance}").gauss(0, 0.5)

        best = Racing(space, lambda runs: [cost(*each) for each in runs], lambda _: True, seed).winner(8, 10)
        sides = [[[Cost(math.exp(cost(point, k)), True)] for point in (best, None)] for k in range(10, 20)]
        verdicts.append(effect([Contest("", *each) for each in sides], rule).verdict)
    assert verdicts.count("better") <= 200 * rule.alpha


def test_a_tuning_is_judged_on_other_instances_and_repeats_and_resumes(folder):
    def tuned(out, jobs):
        words = f"in {FLAGS} --var planted:knob=0..1 --runs 80 --seed 1 --json --out {out} --jobs {jobs}".split()
        return json.loads(run("tune", *words, cwd=folder).stdout)

    found, rows = tuned("two.csv", 2), rows_of(folder / "two.csv")
    assert (found["best"]["knob"], found["verdict"]) == (pytest.approx(0.3, abs=0.15), "better")
    assert len(rows) == found["runs"] <= 80 and (folder / "two.png").exists()
    tested = [row["config"] for row in rows if row["instance"] in found["test_instances"]]
    assert sorted(tested) == sorted([found["winner"], found["baseline"]] * 8)
    assert set(found["training_instances"]).isdisjoint(found["test_instances"])
    lines = (folder / "two.csv").read_bytes().splitlines(keepends=True)
    (folder / "one.csv").write_bytes(b"".join(lines[:40]))
    assert tuned("one.csv", 1) == found and len(rows_of(folder / "one.csv")) == len(rows)


def test_an_ablation_makes_the_useful_change_first(folder):
    keys = {"preset": "plain", "plugin": folder / "planted.py", "interpret": True, "metric": "nodes", "jobs": 2}
    table = csprun.ablate(folder / "in", var="planted:idle=2,knob=0.3", against={"var": "planted"}, **keys)
    assert list(zip(table.change, table.verdict)) == [("knob=0.3", "better"), ("idle=2", "equivalent")]
    assert table.total.tolist() == pytest.approx([table.ratio[0]] * 2)
    with pytest.raises(csprun.InputError, match="the same"):
        csprun.ablate(folder / "in", var="planted", against={"var": "planted"}, **keys)


def test_a_parameter_is_a_list_in_a_campaign_and_a_column(folder):
    keys = {"preset": "plain", "plugin": folder / "planted.py", "interpret": True, "var": "planted"}
    rows = csprun.batch(sorted((folder / "in").iterdir())[:6], knob=[0.9, 0.3], jobs=2, **keys)
    assert sorted(set(zip(rows.knob, rows.config))) == [(knob, f"plain var=planted knob={knob}") for knob in (0.3, 0.9)]
    table = csprun.table(rows, "parameter", parameter="knob", metric="nodes")
    assert list(zip(table.value, table.verdict)) == [(0.3, "better"), (0.9, "baseline")]
    assert csprun.plot(rows, "parameter", parameter="knob", metric="nodes").axes[0].get_xlabel() == "knob"
    with pytest.raises(csprun.InputError, match="knop"):
        csprun.batch(folder / "in", knop=[1, 2], **keys)


def test_features_are_those_counted_by_hand(write):
    write("in/birds.xml", pigeons(4))
    write("in/sum.xml", xml({"a": "0 1", "b": "0..3", "c": "5"}, "<intension> gt(add(a,b),9) </intension>"))
    frame = csprun.features(write("in/x", "").parent).set_index("instance")
    columns = ["variables", "constraints", "domain_max", "arity_max", "density", "components"]
    assert frame.loc["birds", columns].tolist() == [4, 6, 3, 2, 1, 1]
    assert frame.loc["sum", [*columns, "tightness_mean"]].tolist() == pytest.approx([3, 1, 4, 2, 1 / 3, 2, 1], abs=1e-5)


@pytest.mark.parametrize("planted", [True, False])
def test_a_rule_is_shown_only_where_there_is_one(planted, write, tmp_path):
    draw, runs, features = random.Random(1), ["instance,config,status,time,time_limit"], ["instance,size,other"]
    for k in range(60):
        wins = k >= 30 if planted else draw.random() < 0.5
        runs += [f"i{k},base,SAT,2,10", f"i{k},mine,SAT,{1 if wins else 3},10"]
        features.append(f"i{k},{k},{draw.random()}")
    files = write("rows.csv", "\n".join(runs) + "\n"), "--features", write("f.csv", "\n".join(features) + "\n")
    rule = csprun.table(files[0], "rule", features=files[2], baseline="base").rule[0]
    assert rule == ("size > 29.5" if planted else "no rule clearly beats guessing")
    if planted:
        assert csprun.table(files[0], "selection").par2.tolist() == [2, 1.5]
        run("report", *files, "--aslib", tmp_path / "scenario")
        assert "\n'i7',1,'mine',3,'ok'\n" in (tmp_path / "scenario/algorithm_runs.arff").read_text()


def test_in_a_scenario_no_unsolved_run_beats_a_solved_one(write, tmp_path):
    runs = "instance,config,status,time,time_limit,nodes\ni,a,SAT,2,2.5,900\ni,b,TIMEOUT,2.5,2.5,7\nj,a,SAT,1,2.5,5\nj,b,SAT,1,2.5,6\n"
    files = write("rows.csv", runs), "--features", write("f.csv", "instance,size\ni,1\nj,2\n")
    run("report", *files, "--metric", "nodes", "--aslib", tmp_path / "s")
    assert "'i',1,'a',900,'ok'\n'i',1,'b',9000,'timeout'\n" in (tmp_path / "s/algorithm_runs.arff").read_text()
    assert "algorithm_cutoff_time: 3\n" in (tmp_path / "s/description.txt").read_text()
    run("report", *files, "--aslib", tmp_path / "s")
    assert "has the value 3," in (tmp_path / "s/readme.txt").read_text()


def test_the_settings_of_strategies_can_vary():
    space = Space({"strategy": ["-core", "+core:share=1.0..3.0,delay=0", "+tree:var=dom|frba"]})
    assert [each.name for each in space.dimensions] == ["core_share", "tree_var"]
    assert space.keys_at((0.5, 1)) == {"strategy": ["-core", "+core:share=2.0,delay=0", "+tree:var=frba"]}
    assert space.untuned() == {"strategy": ["-core", "+core:delay=0", "+tree"]}
