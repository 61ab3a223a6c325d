"""The portfolio: its list of strategies, its rule and its profile."""

import json
from types import SimpleNamespace

import pytest

import csprun
from csprun.config.resolution import resolve
from csprun.engine.portfolio.scheduler import Portfolio
from csprun.engine.portfolio.turns import BOOST, Gain, Turns
from csprun.engine.shared import Shared
from csprun.runs.campaign_file import read_campaign
from tests.support.helpers import ROOT, pigeons, read, rows_of, run, tree
from tests.support.medium import Medium


def names(preset="default", **options):
    return [each.entry.name for each in resolve(preset, **options).strategies]


def test_the_flags_settle_the_list():
    assert set(names()) == {"narrow", "first", "tree", "vsids", "annotation", "core", "lp", "lns", "jump"}
    assert (
        set(names(learning="none", relaxation="none"))
        == set(names(consistency="sac", relaxation="none"))
        == {"tree", "lns"}
    )
    assert names(var="dom") == names(val="max") == names(restarts="none") == names()
    assert names("plain") == names("plain", learning="clauses", relaxation="lp") == ["tree"]
    assert names(strategy=["vsids", "tree:var=chs:alpha=0.1,delta=0,share=2"]) == ["vsids", "tree"]
    assert names("plain", strategy="vsids", lns="random", restarts="luby:9") == ["vsids", "lns"]


@pytest.mark.parametrize(("order", "name"), [("var", "dom"), ("val", "max")])
def test_an_order_holds_in_every_strategy_and_changes_nothing_else(order, name):
    before, after = (resolve("default", **flags).strategies for flags in ({}, {order: name}))
    rest = [field for field in ("entry", "var", "val", "restarts", "learns", "share", "delay") if field != order]
    assert {getattr(each, order) for each in after} == {name} and len({each.name for each in after}) == len(before)
    assert all(getattr(old, field) == getattr(new, field) for old, new in zip(before, after) for field in rest)


def test_strategies_are_added_taken_out_and_replaced():
    assert names(strategy="+greedy") == [*names(), "greedy"] and names("plain", strategy="+vsids") == ["tree", "vsids"]
    assert resolve(strategy="-lns").by_name() == resolve(lns="none").by_name()
    assert names(strategy="-tree:var=frba,share=0.33").count("tree") == 2
    replaced = resolve(strategy=["-lp", "+lp:share=9"])
    assert replaced.relaxes and [each.share for each in replaced.strategies if each.entry.name == "lp"] == [9]


@pytest.mark.parametrize("flags", [{"var": "dom"}, {"val": "max"}, {"restarts": "luby:9"}, {"last_conflict": 0}])
def test_choosing_a_heuristic_starts_from_plain(flags):
    assert resolve(**flags).by_name() == resolve("plain", **flags).by_name()
    assert resolve(lns="none", seed=3).learns


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"strategy": "vsid"}, "did you mean 'vsids'"),
        ({"strategy": "tree:var=domm"}, "did you mean 'dom'"),
        ({"strategy": "tree:restarts=luby"}, "--restarts must be"),
        ({"strategy": "tree:share=0"}, "tree's share must be"),
        ({"strategy": "-greedy"}, "unknown strategy to take out"),
        ({"strategy": ["tree", "-tree"]}, "no strategy is left"),
        ({"strategy": "vsids", "learning": "none"}, "cannot do with --learning none"),
    ],
)
def test_a_bad_list_is_refused(options, message):
    with pytest.raises(csprun.InputError, match=message):
        resolve(**options)


def test_work_is_shared_by_weight_after_each_delay():
    pulse, search = SimpleNamespace(work=0), SimpleNamespace(finished=False, is_paused=False)
    engine = SimpleNamespace(nodes=0, failures=0, solutions=0, pulse=pulse)

    def strategy(cost, fitness, share, delay):
        def turn(_):
            pulse.work += cost
            search.finished = pulse.work > 10**9

        return SimpleNamespace(turn=turn, fitness=lambda: fitness, share=share, delay=delay, is_ready=lambda: True)

    listed = {"a": strategy(10**6, 1, 1, 0), "b": strategy(10**5, 0.5, 4, 0), "c": strategy(10**6, 1, 3, 6e8)}
    (portfolio := Portfolio(engine, search, Shared(), listed, is_single=False)).run()
    shares = [200 + 400 / 6, 400 + 400 / 3, 200]
    assert [totals["work"] / 10**6 for totals in portfolio.accounts.totals().values()] == pytest.approx(
        shares, rel=0.03
    )


@pytest.mark.parametrize("bound", [0, 1])
def test_a_gain_in_either_bound_earns_turns_and_fades(bound):
    turns, played = Turns("ab", bounds=2), []
    for number in range(20_000):
        played.append(arm := turns.next("ab"))
        gains = [Gain(int(arm == "a" and number < 1000 and side == bound), 1) for side in (0, 1)]
        turns.end(arm, 1, 1000, gains)
    assert played[:1000].count("a") == pytest.approx(1000 * (1 + BOOST) / (2 + BOOST), abs=10)
    assert 500 <= played[-1000:].count("a") < 600


@pytest.mark.parametrize("seed", range(8))
def test_a_profile_adds_up_and_changes_nothing(seed, no_delay, tmp_path):
    net, options = csprun.parse(Medium(seed).text(optimising=True)), {"work_limit": 10**7, "restarts": "luby:9"}
    plain, watched = csprun.solve(net, **options), csprun.solve(net, **options, profile=True, trace=tmp_path / "t")
    assert (tree(plain), plain.work, plain.strategy_profile) == (tree(watched), watched.work, None)
    for counter, column in ("work", "work"), ("nodes", "nodes"), ("conflicts", "failures"), ("solutions", "solutions"):
        assert sum(each[counter] for each in watched.strategy_profile.values()) == getattr(watched, column)
    assert 0 < sum(each["work"] for each in watched.propagator_profile.values()) < watched.work


def test_a_profile_counts_each_failure_and_removal():
    result = csprun.solve(read(pigeons(3).encode()), "plain", profile=True)
    (counted,) = result.propagator_profile.values()
    assert (counted["failures"], counted["removals"]) == (result.failures, 4) == (2, 4)


def test_a_profile_reaches_the_terminal_the_rows_and_the_tables(batch, write, tmp_path):
    write(
        "c.toml",
        "profile = true\npreset = 'plain'\n[[config]]\nname = 'two'\nstrategy = ['vsids', 'tree:var=dom']\nrestarts = 'luby:3'",
    )
    rows = batch(paths=["in/birds"])
    assert [list(json.loads(row["strategy_profile"])) for row in rows] == [["vsids", "tree:var=dom"]] * 2
    tables = run("report", tmp_path / "out.csv", "--table", "strategies", "--table", "propagators").stdout
    assert "tree:var=dom" in tables and "conflict analysis" in tables
    run("report", tmp_path / "out.csv", "--table", "strategies", "--out", tmp_path / "t.csv")
    assert sum(int(row["nodes"]) for row in rows_of(tmp_path / "t.csv")) == sum(int(row["nodes"]) for row in rows)
    assert "the counters repeat" in run("replay", tmp_path / "out.csv", "--instance", "p5").stdout
    solving = "solve", tmp_path / "in/birds/p5.xml", "--preset", "plain", "--profile"
    assert "c binary constraints" in run(*solving).stdout
    assert json.loads(run(*solving, "--json").stdout)["strategy_profile"]["tree"]["turns"] == 1


@pytest.mark.parametrize("flags", ["--strides", "--rationing", "--schedule selective"])
def test_retired_options_are_refused_as_flags(flags, write):
    for command in "solve", "batch":
        assert flags.split()[0] in run(command, write("p.xml", pigeons(3)), *flags.split(), status=2).stderr


def test_a_stored_file_may_name_retired_options(write):
    text = "preset = 'plain'\nschedule = 'selective'\n[[config]]\nrationing = [true, false]\nstrides = true\n"
    found = [
        (each.name, each.options.backoff, each.options.schedule) for each in read_campaign(write("c.toml", text), {})
    ]
    assert found == [("plain rationing=True", True, "lazy"), ("plain rationing=False", False, "lazy")]


def test_a_campaign_of_the_second_release_resumes_and_replay_says_why_a_tree_differs(write, tmp_path):
    write("in/p6.xml", pigeons(6))
    rows = write("rows.csv", (ROOT / "tests/format_1/second.csv").read_bytes())
    write("in/p5.xml", pigeons(5))
    name = rows_of(rows)[0]["config"]
    done = run("batch", "in", "--no-cliques", "--backoff", "--name", name, "--out", rows, cwd=tmp_path)
    assert "earlier `default`" in done.stderr and [row["status"] for row in rows_of(rows)] == ["UNSAT"] * 2
    rows.write_text(rows.read_text().replace(f",{rows_of(rows)[0]['nodes']},", ",1,", 1))
    said = run("replay", rows, "--instance", "p6", cwd=tmp_path).stdout
    assert "the answer stands" in said and "csprun 0.2.0 ran it with clause learning" in said
    rows.write_text(rows.read_text().replace("UNSAT", "SAT", 1))
    assert "DOES NOT REPEAT" in run("replay", rows, "--instance", "p6", cwd=tmp_path, status=1).stdout
