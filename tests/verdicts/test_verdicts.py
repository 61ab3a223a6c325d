"""Effects, their intervals, and `compare`."""

import csv
import io
import math
import random

import pytest
from pytest import approx
from scipy import stats

import csprun
from csprun.errors import InputError
from csprun.verdicts.intervals import PRIOR, anytime
from csprun.verdicts.race import Race
from csprun.verdicts.rule import rule_of
from tests.support.helpers import generate, rows_of, run
from tests.support.reporting import text_of
from tests.support.simulation import fixed, quality_rates, raced, rates

HEADER = ["instance", "config", "seed", "status", "time", "time_limit", "nodes", "mine"]


def rows(**costs):
    """For each configuration, each instance's nodes by seed. A negative number is a timeout."""
    return text_of(
        [
            [f"{'fg'[i % 2]}/{i}", config, seed, "SAT" if nodes >= 0 else "TIMEOUT", 1, 9, abs(nodes), abs(nodes) / 8]
            for config, instances in costs.items()
            for i, seeds in enumerate(instances)
            for seed, nodes in enumerate(seeds if isinstance(seeds, list) else [seeds])
        ],
        HEADER,
    )


@pytest.fixture
def effects(report):
    def parsed(content, *flags):
        metric = () if "--metric" in flags else ("--metric", "nodes")
        printed = report(content, "--table", "effects", "--baseline", "B", *metric, "--format", "csv", *flags)
        assert printed.startswith("config,baseline,metric,ratio,low,high,verdict")
        parsed.stderr = report.stderr
        return list(csv.DictReader(io.StringIO(printed)))

    return parsed


def test_the_interval_is_students_over_the_instances(effects):
    mine, theirs = (
        [[90, 390], [0, 30], [490, 990], [40, 40], [190, 790], [5990, 990]],
        [[990, 990], [70, 90], [990, 9990], [90, 40], [1990, 990], [8990, 3990]],
    )
    logs = [math.log(stats.gmean([n + 10 for n in a]) / stats.gmean([n + 10 for n in b])) for a, b in zip(mine, theirs)]
    for flags, level in ((), 0.95), (("--correction", "bonferroni"), 0.975):
        found, same = effects(rows(A=mine, B=theirs, C=theirs), *flags)
        expected = [sum(logs) / 6, *stats.ttest_1samp(logs, 0).confidence_interval(level)]
        assert [math.log(float(found[name])) for name in ("ratio", "low", "high")] == approx(expected)
        assert (found["verdict"], same["verdict"], same["ratio"]) == ("better", "equivalent", "1")


def test_each_verdict(effects):
    base = [1000, 2000, 3000, 4000, 5000, 6000]
    content = rows(
        B=base,
        near=[1010, 1990, 3050, 3900, 5000, 6100],
        slow=[2 * n for n in base],
        wild=[100, 9000, 300, 40000, 900, 6000],
    )
    found = {row["config"]: row for row in effects(content)}
    assert [found[name]["verdict"] for name in ("near", "slow", "wild")] == ["equivalent", "worse", "undecided"]
    assert int(found["wild"]["more_needed"]) > 20 and effects(content, "--margin", 0.001)[0]["verdict"] == "undecided"
    assert effects(content, "--metric", "mine")[1]["ratio"] == "2"


def test_too_few_instances_never_give_a_verdict(effects):
    content = rows(A=[[10, 12, 11, 13, 9]] * 4, B=[[900, 1000, 950, 980, 990]] * 4)
    assert [(row["verdict"], row["unit"]) for row in effects(content, "--by-family")] == [("undecided", "seed")] * 3
    assert "too few instances" in effects.stderr
    assert effects(content, "--unit", "seed")[0]["verdict"] == "better" and "these instances alone" in effects.stderr
    assert effects(rows(A=[1] * 20, B=[999] * 20), "--unit", "family")[0]["verdict"] == "undecided"


def test_timing_out_early_does_not_win(effects):
    (found,) = effects(rows(A=[-100, -120, -90, -110, -100, -95, -5], B=[1000] * 6 + [-7]))
    assert [found[name] for name in ("verdict", "instances", "dropped", "unsolved")] == ["undecided", "6", "1", "6"]
    assert "censoring could turn" in effects.stderr and "favour the slower" in effects.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--table effects", "needs --baseline"),
        ("--table effects --baseline Z", "unknown baseline"),
        ("--table effects --baseline B --config B", "no configuration to compare"),
        ("--metric work", "some runs of A; B have no work"),
        ("--metric ndoes", "did you mean 'nodes'"),
        ("--metric status", "no cost"),
    ],
)
def test_what_cannot_be_judged_is_refused(flags, message, report):
    with pytest.raises(InputError, match=message):
        report(rows(A=[1] * 6, B=[2] * 6), *flags.split())


def test_every_table_and_plot_follows_the_metric(table, report, tmp_path):
    content, flags = rows(A=[10, 20, 30, 40, 50, 60], B=[15, 30, 45, 60, 75, -90]), ("--metric", "nodes")
    assert [row[:5] for row in table(content, "summary", *flags)[:2]] == [["A", 6, 150, 5, 210], ["B", 5, 225, 5, 315]]
    assert table(content, "ranking", *flags)[0][:4] == ["A", "B", 1 / 64, 6]
    assert table(content, "reduction", *flags, "--baseline", "B")[0][2] == 100 / 3
    assert table(content, "instances", "--metric", "mine")[0][:3] == ["f/0", "SAT", 1.25]
    for kind in "cactus", "profile", "scatter", "effects":
        report(content, *flags, "--baseline", "B", "--plot", kind, "--out", tmp_path / "plot.svg")
        assert "nodes" in (tmp_path / "plot.svg").read_text()


def test_the_sequence_ends_where_the_mixed_likelihood_ratio_reaches_its_level():
    sample = [random.Random(i).gauss(0, 1) for i in range(20)]
    moved = [item - sum(sample) / 20 + anytime(sample, 0.05) for item in sample]
    t, spread = stats.ttest_1samp(moved, 0).statistic, math.sqrt(1 + 20 / PRIOR)
    assert stats.t.pdf(t / spread, 19) / spread / stats.t.pdf(t, 19) == approx(20)


@pytest.mark.parametrize("limit", [math.inf, 20])
@pytest.mark.parametrize("judge", [fixed, raced])
def test_by_simulation(judge, limit):
    assert rates(judge, 400, 1, 20, 3, limit)[1] <= 0.07
    covered, found, _ = rates(judge, 100, 0.5, 40, 3, limit)
    assert covered >= 0.9 and found >= 0.85


@pytest.mark.parametrize("closed", [0, 0.5])
@pytest.mark.parametrize("judge", [fixed, raced])
def test_quality_by_simulation(judge, closed):
    assert quality_rates(judge, 200, 0, 30, 3, closed)[0] <= 0.06
    assert quality_rates(judge, 50, 0.02, 30, 3, closed)[0] >= (0.6 if closed else 0.95)


@pytest.fixture
def compare(tmp_path):
    generate("model-b --variables 16 --values 6 --density 0.5 --tightness 0.3 --count 24", tmp_path / "random")

    def compared(*flags, **more):
        done = run(
            "compare",
            "random",
            "--preset",
            "plain",
            *(() if "--metric" in flags else ("--metric", "nodes")),
            "--node-limit",
            10**6,
            *flags,
            cwd=tmp_path,
            **more,
        )
        return done.stdout + done.stderr

    return compared


def test_compare_stops_early_resumes_and_is_the_same_in_parallel(compare, tmp_path):
    flags = "--consistency", "bt", "--against", "--consistency ac", "--against", "consistency=fc", "--shuffle"
    said, made = compare(*flags), rows_of(tmp_path / "compare.csv")
    verdicts = [line for line in said.splitlines() if " than " in line]
    assert [" is worse than " in line for line in verdicts] == [True, True] and "It loses on random" in said
    assert len(made) < 24 * 3 * 5 / 2
    assert verdicts[1] in compare(*flags) and rows_of(tmp_path / "compare.csv") == made
    assert all(line in compare(*flags, "--jobs", 3, "--out", "other.csv") for line in verdicts[:1])
    assert (
        "worse"
        in run(
            "report", tmp_path / "compare.csv", "--table", "effects", "--baseline", "*=fc*", "--metric", "nodes"
        ).stdout
    )


def test_a_configuration_seldom_beats_itself_on_other_seeds(compare, tmp_path):
    compare("--var", "random", "--against", "seed=50", "--seeds", 1)
    assert {row["seed"] for row in rows_of(tmp_path / "compare.csv")} == {"0", "50"}
    networks = map(csprun.load, sorted((tmp_path / "random").iterdir()))
    runs = [[csprun.solve(net, "plain", var="random", seed=seed) for seed in range(40)] for net in networks]

    def has_winner(seeds):
        race = Race(24, 3, rule_of("nodes"), lambda i, turn: (runs[i][seeds[turn]], runs[i][seeds[3 + turn]]))
        return list(race.advance())[-1].verdict in ("better", "worse")

    assert sum(has_winner(random.Random(draw).sample(range(40), 6)) for draw in range(200)) <= 10


def test_compare_keeps_to_its_budget_and_knows_when_seeds_are_idle(compare, tmp_path):
    assert (
        "the budget is spent" in compare("--val", "max", "--budget", 1e-6)
        and len(rows_of(tmp_path / "compare.csv")) == 2
    )
    assert "the seeds change nothing" in compare("--val", "max", "--margin", 0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "compared with itself"),
        ("--against dmo", "did you mean 'dom'"),
        ("--against=--vra=dom", "--var"),
        ("--var dom --unit family", "too few families"),
        ("--var dom --metric checks", "only --ac ac3"),
    ],
)
def test_a_comparison_that_cannot_be_made(flags, message, compare):
    assert message in compare(*flags.split(), status=2)
