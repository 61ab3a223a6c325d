"""An engine with its strategies, ready to search."""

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


@dataclass(frozen=True)
class Worker:
    plan: Plan
    options: Options
    shared: Shared
    engine: Engine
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
