"""Tree search with the linear relaxation solved at every node."""

from collections.abc import Iterator

from csprun.engine.components import Components
from csprun.engine.strategies.tree import TreeSearch
from csprun.options.registry import Choice


class RelaxedSearch(TreeSearch):
    def __init__(self, components: Components, choice: Choice) -> None:
        super().__init__(components, choice)
        assert components.relaxed
        self.relaxed, self._merit = components.relaxed, 1.0

    @classmethod
    def applies(cls, components: Components) -> bool:
        return components.relaxed is not None

    def is_ready(self) -> bool:
        return not self.relaxed.is_empty

    def turn(self, budget: int) -> Iterator[None]:
        failures, own = self.engine.failures, self.relaxed.failures
        self.relaxed.solve_for(budget)
        yield from super().turn(budget)
        self.relaxed.solve_for(0)
        self._merit = (self.relaxed.failures - own) / (self.engine.failures - failures + 10) / 2

    def merit(self) -> float:
        """By the share of the conflicts that the relaxation found."""
        return self._merit
