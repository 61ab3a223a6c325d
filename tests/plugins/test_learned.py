"""Features, recorded decisions and the environment."""

import random
import threading
from math import log

import numpy as np
import pandas as pd
import pytest

import csprun
from tests.support.drawing import tables
from tests.support.helpers import brute_force, network, pigeons, read, run, tree, wait_for

NET = tables(5, 14, 4, 45, 0.3, (2, 2, 3))[0]


def test_the_features_are_what_the_state_says():
    class Checked(csprun.VariableOrder):
        def __init__(self):
            self.features, self.tried = self.state.features(), {}

        def assigned(self, x, value, consistent):
            self.tried.setdefault(x, []).append((value, consistent))

        def score_all(self):
            state, features = self.state, self.features
            matrix = features.variables()
            for x, row in enumerate(matrix):
                tried, size = self.tried.get(x, []), state.size(x)
                open_ = [c for c in state.constraints(x) if any(y != x and state.is_future(y) for y in state.scopes[c])]
                weight, rate = sum(map(state.weight, open_)), (sum(not ok for _, ok in tried) + 0.5) / (len(tried) + 1)
                own = state.is_future(x), size, 1 / size, *state.bounds(x), len(state.constraints(x)), len(tried), rate
                assert list(row) == [*own, len(open_), weight, weight / size]
                expected = [(a, sum(b == a for b, _ in tried)) for a in state.values(x)]
                assert [tuple(each) for each in features.values(x)[:, [0, 2]]] == expected
            for c, row in enumerate(features.constraints()):
                scope = state.scopes[c]
                tuples = sum(log(state.size(x)) for x in scope)
                assert list(row) == pytest.approx(
                    [len(scope), sum(map(state.is_future, scope)), state.weight(c), tuples]
                )
            assert sorted(zip(*features.edges)) == sorted((x, c) for c, scope in enumerate(state.scopes) for x in scope)
            return matrix[:, features.of_variables.index("weighted_degree_over_size")]

    result = csprun.solve(NET, "plain", var=Checked)
    assert result.message == "" and tree(result) == tree(csprun.solve(NET, "plain")) and result.nodes > 5


@pytest.mark.parametrize(
    ("scores", "fault"), [([1], "shape (1,)"), ("x", "array of numbers"), ([np.nan] * 14, "not a number")]
)
def test_bad_scores_are_named(scores, fault):
    class Bad(csprun.VariableOrder):
        def score_all(self):
            return scores

    assert fault in csprun.solve(NET, "plain", var=Bad).message


def test_a_recording_has_the_decisions_and_scores_of_the_search(write, tmp_path):
    rows = csprun.record(NET, var="dom/wdeg")
    chosen = rows[rows.chosen]
    assert len(chosen) == csprun.solve(NET, "plain").nodes and chosen.value.notna().all()
    assert list(chosen.index) == list(rows.groupby("decision").score.idxmax())
    assert np.allclose(rows.score, -rows["size"] / rows.weighted_degree)
    write("in/p.xml", pigeons(5)), write("in/q.xml", pigeons(6))
    run("record", tmp_path / "in", "--var", "dom", "--decisions", 7, "--out", out := tmp_path / "d.csv.gz")
    assert pd.read_csv(out).groupby("instance").chosen.sum().to_dict() == {"p": 7, "q": 7}


def episode(environment, policy, seed=0):
    (observation, information), steps, rewards = environment.reset(NET, seed), [], 0
    while "result" not in information:
        observation, reward, solved, cut_short, information = environment.step(policy(observation))
        steps.append((observation["variables"].tobytes(), solved, cut_short))
        rewards += reward
    return steps, rewards, information["result"]


def test_an_episode_is_the_search_of_its_policy_and_repeats():
    def smallest_domain(observation):
        return np.where(observation["mask"], observation["variables"][:, 1], np.inf).argmin()

    with csprun.Environment(val="random") as environment:
        steps, rewards, result = episode(environment, smallest_domain, 4)
        assert tree(result) == tree(csprun.solve(NET, "plain", var="dom", val="random", seed=4))
        assert rewards == -result.nodes and [step[1:] for step in steps[-2:]] == [(False, False), (True, False)]
        assert episode(environment, smallest_domain, 4)[0] == steps != episode(environment, smallest_domain, 5)[0]
    assert episode(csprun.Environment(node_limit=3), smallest_domain)[0][-1][1:] == (False, True)


def test_any_decisions_keep_every_solution_and_bad_ones_lose_nothing():
    environment, draw = csprun.Environment(all=True), random.Random(0)

    def anything(observation):
        x = draw.choice(observation["mask"].nonzero()[0])
        for bad in -1, "x", (x, 99), (x, 1, 2, 3), None:
            with pytest.raises(csprun.InputError):
                environment.step(bad)
        return x, draw.choice(environment.state.values(x))

    assert episode(environment, anything)[2].solutions == len(brute_force(NET))
    with pytest.raises(csprun.InputError, match="call reset"):
        environment.step(0)
    assert environment.reset(network({"a": "1"}))[1]["result"].status == "SAT"


def test_an_abandoned_environment_leaves_no_thread():
    before = threading.active_count()
    for _ in range(3):
        csprun.Environment().reset(read(pigeons(9)))
    assert wait_for(lambda: threading.active_count() <= before)
