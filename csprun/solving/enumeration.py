"""The solutions of a run, one at a time."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, Self

from csprun.config.presets import preset_of
from csprun.errors import CsprunError, warn
from csprun.formats.building import Model
from csprun.model.network import Network
from csprun.results.row import SOLVED
from csprun.solving.result import Result
from csprun.solving.run import Run, in_process

Solution = dict[str, int | str]


class Enumeration(Run):
    """Every solution is verified. With an objective, they are the successively better ones."""

    enumerating = True
    most: int | None = None
    on_solution: Callable[[Solution], object]

    def each(self, network: Network) -> Iterator[Solution]:
        answers = self.prepare(network)
        for found in answers.workers.solutions():
            solution = answers.verified(found)
            self.result.status = "FEASIBLE" if network.objective else "SAT"
            yield solution
        self.conclude()

    def explore(self, network: Network) -> None:
        for solution in islice(self.each(network), self.most):
            self.on_solution(solution)


class Solutions(Iterator[Solution]):
    """The search goes on only as solutions are asked for. Once they have run out, `result` has the run's row."""

    def __init__(self, run: Enumeration, network: Network) -> None:
        self.result: Result | None = None
        self._steps = self._run(run, network)

    def _run(self, run: Enumeration, network: Network) -> Iterator[Solution]:
        with run.resources:
            with run.guarded():
                run.compile_plugins()
                run.network = network
                for solution in run.each(network):
                    with run.meter.paused():
                        yield solution
            self.result = result = run.finish()
        if result.status in ("ERROR", "UNSUPPORTED", "WRONG"):
            raise result.error or CsprunError(result.message)
        if result.status not in SOLVED:
            warn(
                result.message
                if network.assumed and "own bounds" in result.message
                else f"a limit ended the search after {result.solutions or 0} solutions, and there may be more"
            )

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Solution:
        return next(self._steps)


def solutions(network: Network | Model, preset: str | None = None, **options: Any) -> Solutions:
    """Iterate lazily over all the solutions, with `solve`'s options. Time between two of them is not counted."""
    preset = preset_of({"preset": preset, **options})
    built, resolved, meter = in_process(network, preset, options)
    return Solutions(Enumeration(resolved, preset, built.path, meter), built)
