"""The search as a `gymnasium.Env`, which needs the extra `gym`."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from csprun.errors import InputError
from csprun.formats import load
from csprun.formats.building import Model
from csprun.model.network import Network
from csprun.results.row import SOLVED
from csprun.solving.environment import Environment, Observation

try:
    import gymnasium
    from gymnasium import spaces
except ImportError:
    raise InputError('csprun.gym needs Gymnasium: in the folder of csprun, run pip install ".[gym]"') from None

Instance = Network | Model | str | os.PathLike[str]
LARGEST = 2.0**63  # of a feature
NO_EDGE = -1


class SearchEnv(gymnasium.Env):
    """An episode searches one of the instances, which is drawn at random. An action is the variable to branch on.

    The arrays are padded to the largest instance. An action that the `mask` forbids stands for the next that it allows.
    """

    def __init__(self, instances: Instance | Sequence[Instance], preset: str = "plain", **options: object) -> None:
        given = [instances] if isinstance(instances, Network | Model | str | os.PathLike) else list(instances)
        if not given:
            raise InputError("an environment needs an instance")
        self.networks = [load(each) if isinstance(each, str | os.PathLike) else each for each in given]
        self.environment = Environment(preset, **options)
        self.observation_space = _space([self.environment.reset(each, seed=0)[0] for each in self.networks])
        self.action_space = spaces.Discrete(self.observation_space["mask"].n)
        self.environment.close()
        self._observation: Observation = {}
        self._information: dict[str, Any] = {}

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`options` may have the `instance`, as its place in the list."""
        super().reset(seed=seed)
        place = (options or {}).get("instance", self.np_random.integers(len(self.networks)))
        seed = int(self.np_random.integers(2**31))
        self._note(*self.environment.reset(self.networks[place], seed))
        return self._padded(), dict(self._information)

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if not self._information:
            raise InputError("no episode is under way: call reset")
        reward = 0.0
        if "status" not in self._information:  # it has one if propagation alone has ended the episode
            allowed = np.flatnonzero(self.action_masks())
            x = allowed[np.searchsorted(allowed, action) % len(allowed)]
            observation, reward, _, _, information = self.environment.step(x)
            self._note(observation, information)
        status = self._information.get("status")
        is_cut_off = status is not None and status not in SOLVED
        return self._padded(), reward, status in SOLVED, is_cut_off, dict(self._information)

    def action_masks(self) -> "np.ndarray":
        """Under the name that maskable policies look for."""
        return self._array("mask").astype(bool)

    def close(self) -> None:
        self.environment.close()

    def _note(self, observation: Observation, information: dict[str, Any]) -> None:
        """A row has times, which never repeat. So the information has only its status and its objective."""
        if result := information.pop("result", None):
            information |= {"status": result.status, "objective": result.objective}
        self._observation, self._information = observation, information

    def _padded(self) -> Observation:
        return {name: self._array(name) for name in self.observation_space}

    def _array(self, name: str) -> "np.ndarray":
        space = self.observation_space[name]
        padded = np.full(space.shape, NO_EDGE if name == "edges" else 0, space.dtype)
        if (array := self._observation.get(name)) is not None:
            padded[tuple(map(slice, array.shape))] = np.clip(array, -LARGEST, LARGEST)
        return padded


def _space(observations: Sequence[Observation]) -> "spaces.Dict":
    """It has room for each of them."""

    def shape(name: str) -> tuple[int, ...]:
        return tuple(map(max, zip(*(each[name].shape for each in observations if each))))

    if not any(observations):
        raise InputError("no instance needs a decision: propagation settles each")
    variables, constraints = shape("variables"), shape("constraints")
    return spaces.Dict(
        variables=spaces.Box(-LARGEST, LARGEST, variables, np.float32),
        constraints=spaces.Box(-LARGEST, LARGEST, constraints, np.float32),
        edges=spaces.Box(NO_EDGE, max(variables[0], constraints[0]), shape("edges"), np.int64),
        mask=spaces.MultiBinary(variables[0]),
    )


gymnasium.register("csprun/Search-v0", entry_point=SearchEnv)
