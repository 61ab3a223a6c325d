"""The search as an environment for reinforcement learning, on instances of any size."""

import operator
import os
import threading
import weakref
from queue import SimpleQueue
from random import Random
from typing import Any, Self

from csprun.config.resolution import resolve
from csprun.engine.plugins.choices import fault_in_decision
from csprun.errors import InputError, Stopped
from csprun.formats import load
from csprun.formats.building import Model
from csprun.model.network import Network
from csprun.plugins import State, VariableOrder
from csprun.results.row import SOLVED
from csprun.solving.result import Result
from csprun.solving.run import Run, in_process

Observation = dict[str, Any]
_this_thread = threading.local()


class _Episode:
    """The search has a thread of its own, and it and the caller take turns."""

    def __init__(self, run: Run, network: Network) -> None:
        self.run, self.questions, self.decisions = run, SimpleQueue[Any](), SimpleQueue[Any]()
        self._thread = threading.Thread(target=self._search, args=[network], daemon=True)
        self._thread.start()

    def _search(self, network: Network) -> None:
        _this_thread.episode = self
        try:
            self.questions.put(self.run.execute(lambda: network))
        except BaseException as error:
            self.questions.put(error)

    def ask(self, agent: "Agent") -> Any:
        with self.run.meter.paused():
            self.questions.put(agent)
            decision = self.decisions.get()
        if decision is None:
            raise Stopped("LIMIT", "closed")
        return decision

    def close(self) -> None:
        self.decisions.put(None)


class Agent(VariableOrder):
    """Hands each choice to the caller of `step`."""

    name = "environment-agent"

    def __init__(self) -> None:
        self.features = self.state.features()

    def choose_variable(self) -> Any:
        return _this_thread.episode.ask(self)


class Environment:
    """An episode is one search, with `solve`'s options, in which you make the decisions. Each node has a reward of -1.

    Between two steps, `state` is what a plugin would see, and `features` gives more than the observation has.
    """

    def __init__(self, preset: str = "plain", **options: object) -> None:
        for name in options.keys() & {"var", "seed", "strategy"}:
            raise InputError(f"an environment has no option {name}: `reset` takes the seed, and `step` the decisions")
        if options.get("cores", 1) != 1:
            raise InputError("an environment has one core, since you make every decision")
        self._preset, self._options = preset, options | {"var": Agent, "interpret": True}
        resolve(preset, **self._options)
        self._episode: _Episode | None = None
        self._agent: Agent | None = None
        self._nodes = 0
        self._seeds = Random()

    def reset(
        self, instance: Network | Model | str | os.PathLike[str], seed: int | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. If it needs no decision, the information has its `result` already.

        With no seed it takes a new one, which follows from the last that was given.
        """
        self.close()
        if seed is None:
            seed = self._seeds.getrandbits(31)
        else:
            self._seeds.seed(seed)
        given = load(instance) if isinstance(instance, str | os.PathLike) else instance
        network, options, meter = in_process(given, self._preset, self._options | {"seed": seed})
        self._episode, self._nodes = _Episode(Run(options, self._preset, network.path, meter), network), 0
        self._closing = weakref.finalize(self, self._episode.close)
        return self._wait()

    def step(self, decision: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Take a future variable x, (x, value), or (x, low, high).

        Return the observation, the reward, whether the instance is solved, whether a limit was reached, and the
        information. An invalid decision raises InputError, and the episode goes on.
        """
        if not self._episode:
            raise InputError("no episode is under way: call reset")
        before = self._nodes
        self._episode.decisions.put(self._checked(decision))
        observation, information = self._wait()
        solved = "result" in information and information["result"].status in SOLVED
        return observation, float(before - self._nodes), solved, "result" in information and not solved, information

    def _checked(self, decision: Any) -> int | tuple[int, ...]:
        several = isinstance(decision, tuple | list) or getattr(decision, "ndim", 0) == 1
        try:
            numbers = tuple(map(operator.index, decision if several else [decision]))
        except TypeError:
            numbers = ()
        if (
            not 1 <= len(numbers) <= 3
            or not 0 <= numbers[0] < len(self.state.names)
            or not self.state.is_future(numbers[0])
        ):
            raise InputError(f"the decision {decision!r} does not begin with a future variable")
        if len(numbers) > 1 and (fault := fault_in_decision(self.state, numbers)):
            raise InputError(f"the decision is {decision!r}, {fault}")
        return numbers if len(numbers) > 1 else numbers[0]

    def _wait(self) -> tuple[Observation, dict[str, Any]]:
        assert self._episode
        answer, ending = self._episode.questions.get(), {}
        if isinstance(answer, Agent):
            self._agent = answer
        else:
            host = self._episode.run.worker and self._episode.run.worker.host
            self._agent = (
                next((each.user for each in host.plugins if isinstance(each.user, Agent)), None) if host else None
            )
            self._episode, ending = None, {"result": answer}
            if error := answer.error if isinstance(answer, Result) else answer:
                raise error
        if not self._agent:
            return {}, ending
        variables, state = self.features.variables().copy(), self.state
        self._nodes, mask = state.nodes, (variables[:, 0] > 0) & (not ending)
        observation = {"variables": variables, "constraints": self.features.constraints(), "edges": self.features.edges}
        return observation | {"mask": mask}, {
            "nodes": state.nodes,
            "failures": state.failures,
            "depth": state.depth,
            **ending,
        }

    @property
    def state(self) -> State:
        if not self._agent:
            raise InputError("no episode is under way: call reset")
        return self._agent.state

    @property
    def features(self) -> Any:
        return self.state and self._agent and self._agent.features

    def close(self) -> None:
        if self._episode:
            self._closing()
            while isinstance(self._episode.questions.get(), Agent):
                pass
        self._episode = self._agent = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
