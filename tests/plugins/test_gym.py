"""The search as a `gymnasium.Env`."""

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env

import csprun
from csprun.gym import SearchEnv
from tests.support.drawing import tables
from tests.support.helpers import intensions, network, pigeons, read

PIGEONS = [read(pigeons(count).encode()) for count in (4, 6)]
TRIVIAL = network(dict.fromkeys("ab", "0 1"), intensions("lt(a,b)", "lt(b,a)"))


def episode(environment, **keywords):
    """The reward, and the last information, of always taking the first variable."""
    environment.reset(**keywords)
    total, is_over = 0, False
    while not is_over:
        observation, reward, solved, cut_off, information = environment.step(0)
        assert observation in environment.observation_space
        total, is_over = total + reward, solved or cut_off
    return total, information


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("options", [{}, {"val": "random", "shuffle": True}, {"preset": "default", "cliques": False}])
def test_it_passes_gymnasiums_check(options):
    check_env(gymnasium.make("csprun/Search-v0", instances=PIGEONS, **options).unwrapped)


def test_an_episode_is_the_search_that_its_actions_make():
    environment = SearchEnv([*PIGEONS, TRIVIAL])
    for place, net in enumerate([*PIGEONS, TRIVIAL]):
        reward, information = episode(environment, options={"instance": place})
        assert (-reward, information["status"]) == (csprun.solve(net, var="lex").nodes, "UNSAT")
    assert episode(SearchEnv(PIGEONS[1], node_limit=7))[1]["status"] == "LIMIT"


def test_episodes_differ_and_follow_from_the_first_seed():
    def rewards(environment):
        return [episode(environment, seed=None if number else 3)[0] for number in range(8)]

    first, second = (rewards(SearchEnv(tables(0, 20, 5, 70, 0.22)[0], val="random")) for _ in range(2))
    assert first == second and len(set(first)) > 3


def test_unseeded_episodes_of_the_plain_environment_differ():
    with csprun.Environment() as environment:
        assert len({environment.reset(PIGEONS[0]) and environment.state.seed for _ in range(5)}) == 5
