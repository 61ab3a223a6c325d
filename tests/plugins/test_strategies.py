"""Strategies and neighbourhoods as plugins."""

import random

import pytest

import csprun
from tests.support.drawing import mixed
from tests.support.helpers import ROOT, ROUNDS, brute_force, intensions, network, pigeons, read
from tests.support.optimising import knapsacks, optimum
from tests.support.plugging import plugin
from tests.support.proving import fault_in_proof, proved

EXAMPLES = {
    "limited_discrepancy": {"strategy": "lds"},
    "aggressive_descent": {"strategy": ["descent:cutoff=3", "tree"]},
    "neighbourhood_bandit": {"lns": "ucb:cutoff=2"},
    "landscapes": {"strategy": ["landscapes", "tree"]},
}
CHAIN = network(
    dict.fromkeys("abcd", "0..5"), intensions("lt(a,b)", "lt(b,c)"), '<maximize type="sum"> a d </maximize>'
)


@pytest.mark.parametrize("preset", ["plain", "default"])
@pytest.mark.parametrize("example", EXAMPLES)
def test_the_examples_agree_with_brute_force_and_are_certified(example, preset):
    options = EXAMPLES[example] | {"plugin": ROOT / f"examples/{example}.py", "restarts": "luby:1", "profile": True}
    played = 0
    for seed in range(ROUNDS * 16):
        net = knapsacks(seed, 1000) if seed % 2 else mixed(seed, objective=True)
        result, lines = proved(net, preset, seed=seed, **options)
        assert (result.objective, result.message) == (optimum(net), "")
        assert not fault_in_proof(net, result, lines)
        played += any(result.extra.values()) or next(iter(result.strategy_profile.values()))["nodes"] > 0
    assert played > 1


class Wild(csprun.Strategy):
    """Makes any call at all."""

    def __init__(self):
        self.draw = random.Random(self.state.seed)

    def turn(self, search):
        draw, state, count = self.draw, self.state, len(self.state.names)
        assumed = {x: draw.choice(state.values(x)) for x in draw.sample(range(count), draw.randrange(3))}
        x, y = draw.sample(range(count), 2)
        keywords = draw.choice(
            [
                {},
                {"give_up": lambda _: draw.random() < 0.3},
                {"give_up": lambda _: True},
                {"orders": [(x, draw.randint(-1, 2), y)]},
                {"core": True} if self.learns else {},
            ]
        )
        if state.objective and draw.random() < 0.4:
            keywords["target"] = draw.randint(*state.objective_bounds())
        search.run(assumed, cutoff=draw.choice([None, 1, 3]), **keywords)
        search.offer([draw.choice(state.values(x)) for x in range(count)])


@pytest.mark.parametrize("preset", ["plain", "default"])
def test_no_call_causes_a_wrong_answer(preset, monkeypatch):
    monkeypatch.setattr(Wild, "learns", preset == "default", raising=False)
    for seed in range(ROUNDS * 120):
        net = knapsacks(seed, 1000, 6) if seed % 3 == 0 else mixed(seed, objective=seed % 3 == 1)
        listed = [Wild, "vsids" if preset == "default" else "tree"]
        options = {"strategy": listed, "restarts": "luby:1", "nogoods": seed % 2 == 0, "interpret": True}
        result, lines = proved(net, preset, seed=seed, **options)
        assert (result.status == "UNSAT", result.message) == (not brute_force(net), ""), seed
        assert result.objective == (net.objective and optimum(net)), seed
        assert not fault_in_proof(net, result, lines), seed


def outcomes(net, turn, **options):
    """What `turn` returns, in the first turn of a run."""
    heard = []

    class Once(csprun.Strategy):
        def is_ready(self):
            return not heard

        def turn(self, search):
            heard.append(turn(self.state, search))

    result = csprun.solve(net, "default", strategy=[Once, "vsids"], interpret=True, **options)
    assert result.message == ""
    return heard[0]


def test_a_run_tells_its_outcome_and_its_core():
    def turn(state, search):
        clash = search.run({3: 1, 0: 2, 2: (None, 3)}, core=True)
        return clash, search.run({3: 0, 0: 1}), search.run({3: 1}, target=4), search.run({3: 1}), state.best

    clash, first, better, none, best = outcomes(CHAIN, turn)
    assert (clash.found, clash.exhausted, sorted(clash.core)) == (False, True, [0, 2])
    assert (first.found, first.gain, better.gain, none.found, none.exhausted, best) == (True, 0, 3, False, True, 4)


def test_an_offer_is_checked():
    def turn(state, search):
        return [search.offer(values) for values in ([1, 1, 2, 0], [1, 2, 3, 9], [1, 2, 3, 2], [0, 2, 3, 2])], state.best

    assert outcomes(CHAIN, turn) == ([False, False, True, False], 3)


def test_a_run_that_gives_up_is_not_exhausted():
    outcome = outcomes(read(pigeons(5).encode()), lambda _, search: search.run(give_up=bool), cliques=False)
    assert not outcome.found and not outcome.exhausted


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("search.run({9: 0})", "9"),
        ("search.run(cutoff=0)", "cutoff must be at least 1"),
        ("search.run(var='dom')", "var must be self"),
        ("search.run(core=True)", "only under --learning"),
        ("search.offer([1])", "a solution has 4 values"),
    ],
)
def test_a_bad_call_names_its_line(call, message, write):
    file = plugin(write, "Strategy", f"def turn(self, search):\n    {call}")
    result = csprun.solve(CHAIN, "plain", plugin=file, strategy=["mine", "tree"])
    assert result.status == "ERROR" and "line 4" in result.message and message in result.message


class Counting(csprun.Neighbourhood):
    made = 0

    def __init__(self):
        Counting.made += 1
        self.calls = self.endings = 0

    def free(self, size):
        self.calls += 1
        return range(size)

    def ended(self, outcome):
        self.endings += 1

    def extra_columns(self):
        return {"calls": self.calls, "endings": self.endings}


@pytest.mark.parametrize("lns", ["counting", "+counting:cutoff=5"])
def test_a_neighbourhood_is_one_object_in_all_the_strategies(lns, no_delay):
    Counting.made = 0
    options = {"plugin": Counting, "lns": lns, "strategy": ["+lns", "+lns:val=bivs"], "work_limit": 3 * 10**7}
    extra = csprun.solve(knapsacks(0, 1000, 60), "default", interpret=True, **options).extra
    assert Counting.made == 1 and 0 < extra["endings"] <= extra["calls"] <= extra["endings"] + 1


def test_a_plugin_can_be_what_a_built_in_falls_back_on(write):
    file = plugin(write, "ValueOrder", "def choose(self, x):\n    return self.state.bounds(x)[1]")
    options = {"learning": "clauses", "plugin": file, "val": "phase:otherwise=mine"}
    assert csprun.solve(network({"a": "0..5"}), **options).solution == {"a": 5}
