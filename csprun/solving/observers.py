"""Whatever watches a run is one of its observers."""

from collections.abc import Callable

from csprun.engine.worker import Worker
from csprun.presolve import Presolved
from csprun.solving.result import Result


class RunObserver:
    """It changes nothing in the search. Each method is called at most once, but for `improved`."""

    proves = False  # whether presolve and lowering must justify what they do
    needs_one_core = True  # it does if it is to be attached

    def attach(self, worker: Worker, presolved: Presolved) -> None:
        """The worker is built, and has not started."""

    def improved(self, objective: int) -> None:
        """A better solution has been found."""

    def ended(self) -> None:
        """The search is over, and its answer is yet to be checked."""

    def finish(self, result: Result) -> None:
        """The row is complete, and no limit holds any longer. A run whose instance was never read does not tell."""


class OnImprovement(RunObserver):
    needs_one_core = False

    def __init__(self, tell: Callable[[int], object]) -> None:
        self._tell = tell

    def improved(self, objective: int) -> None:
        self._tell(objective)


class OnEnding(RunObserver):
    needs_one_core = False

    def __init__(self, tell: Callable[[], object]) -> None:
        self._tell = tell

    def ended(self) -> None:
        self._tell()
