"""What each strategy has spent and found, for --profile."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from csprun.engine.kernel.state import Engine
from csprun.engine.shared import Shared


class Accounts:
    def __init__(self, engine: Engine, shared: Shared, names: Iterable[str]) -> None:
        self._engine = engine
        self._shared = shared
        self._totals = {name: Counter[str]() for name in names}
        self._playing = Counter[str]()
        self._before = self._readings()

    def _readings(self) -> dict[str, int | None]:
        engine = self._engine
        return {
            "work": engine.pulse.work,
            "nodes": engine.nodes,
            "conflicts": engine.failures,
            "solutions": engine.solutions,
            "objective_gain": self._shared.objective,
            "bound_gain": self._shared.proved,
        }

    def totals(self) -> dict[str, Counter[str]]:
        """With the turn in hand, as far as it has gone."""
        before, self._before = self._before, self._readings()
        for key, now in self._before.items():
            self._playing[key] += 0 if now is None or (then := before[key]) is None else abs(now - then)
        return self._totals

    @contextmanager
    def no_gains(self) -> Iterator[None]:
        """For what other workers have found."""
        self.totals()
        yield
        self._before |= {"objective_gain": self._shared.objective, "bound_gain": self._shared.proved}

    def begin_turn(self, name: str) -> None:
        self._playing = self.totals()[name]
        self._playing["turns"] += 1
