"""An engine with its strategies, ready to search."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from csprun.config.settings import Options
from csprun.engine.components import Components
from csprun.engine.consistency.choosing import Consistencies
from csprun.engine.instantiation import Filter
from csprun.engine.kernel.matrix import Matrix
from csprun.engine.kernel.state import Engine
from csprun.engine.lower.plan import Plan
from csprun.engine.portfolio.scheduler import Portfolio
from csprun.engine.shared import Shared

if TYPE_CHECKING:
    from csprun.engine.plugins.host import Host


def summed(profiles: Iterable[dict[str, dict[str, int]]]) -> dict[str, dict[str, int]]:
    """The counters of each name, over all the profiles."""
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for profile in profiles:
        for name, counts in profile.items():
            totals[name].update(counts)
    return {name: dict(counts) for name, counts in totals.items()}


class Engines:
    """A worker's own, and the twins that its strategies make as they go."""

    def __init__(self, own: Engine) -> None:
        self.made = [own]
        self._watchers: list[Callable[[Engine], object]] = []

    def add(self, twin: Engine) -> None:
        self.made.append(twin)
        for watcher in self._watchers:
            watcher(twin)

    def watch(self, watcher: Callable[[Engine], object]) -> None:
        """It is shown each before that searches."""
        self._watchers.append(watcher)
        watcher(self.made[0])

    def profile(self) -> dict[str, dict[str, int]]:
        """Of each kind of propagator."""
        return summed(engine.propagation.tallies.profile() for engine in self.made)


@dataclass(frozen=True)
class Worker:
    plan: Plan
    options: Options
    shared: Shared
    engine: Engine
    engines: Engines
    filters: list[Filter]  # of each of the engine's constraints
    consistencies: Consistencies
    components: Components
    portfolio: Portfolio
    host: "Host | None"

    @property
    def checks(self) -> int | None:
        """The constraint checks so far. Only pairs of values are counted, so they need a binary relation."""
        has_matrix = not self.filters or any(isinstance(each, Matrix) for each in self.filters)
        return self.engine.propagation.binary.checks if self.options.ac == "ac3" and has_matrix else None
