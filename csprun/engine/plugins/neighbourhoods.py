"""A plugin's neighbourhood as the engine takes it, and a built-in one as a plugin holds it."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from csprun.engine.neighbourhoods.base import Neighbourhood
from csprun.engine.neighbourhoods.selection import Order, Selection
from csprun.engine.neighbourhoods.structure import Structure
from csprun.engine.plugins import answers
from csprun.engine.plugins.calling import Plugin
from csprun.errors import PluginError
from csprun.plugins.search import Outcome

if TYPE_CHECKING:
    from csprun.engine.kernel.state import Engine


class UserNeighbourhood(Neighbourhood):
    """Only the decisions that the plugin leaves out keep their values. What they determine follows them."""

    def __init__(self, plugin: Plugin, engine: "Engine", structure: Structure) -> None:
        super().__init__(engine, structure)
        self.plugin = plugin

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        return decisions[:1]

    def nests(self) -> bool:
        return False

    def select(self, free: list[int], size: int) -> Selection:
        user, count = self.plugin.user, self.engine.domains.originals
        user.state.forget_solution()
        answer = self.plugin.invoke(user.free, size)
        if not isinstance(answer, Collection):
            raise PluginError.about(user.free, f"returned {answer!r}, which is not a list or a set of variables")
        try:
            freed = {answers.variable(x, count) for x in answer}
        except (TypeError, ValueError):
            raise PluginError.about(user.free, f"returned {answer!r}, not all of which are variables") from None
        given = self.plugin.invoke(lambda: list(user.orders() or ()))
        try:
            orders = answers.orders(given, count)
        except (TypeError, ValueError) as error:
            raise PluginError.about(user.orders, f"must return triples (x, gap, y): {error}") from None
        ranked = super().select(free, size).ranked
        return Selection([x for x in ranked if x not in freed], 0, orders)

    def ended(self, outcome: Outcome) -> None:
        self.plugin.invoke(self.plugin.user.ended, outcome, may_try=False)


class BuiltInNeighbourhood:
    def __init__(self, kind: Neighbourhood) -> None:
        self._kind = kind
        self._any = Neighbourhood(kind.engine, kind.structure)
        self._decisions = [x for array in kind.structure.arrays for x in array]
        self._scopes = kind.scopes([self._decisions]) if self._decisions else []
        self._orders: list[Order] = []

    def free(self, size: int, /) -> list[int]:
        engine = self._kind.engine
        if not engine.incumbent.found or engine.domains.depth:
            raise RuntimeError("a neighbourhood needs a solution, and the root: ask it in `free` or `turn`")
        kind, scope = (
            (self._kind, self._scopes[0]) if self._scopes and self._kind.is_ready() else (self._any, self._decisions)
        )
        free = engine.domains.unfixed(scope)
        ranked, size, orders = kind.select(free, max(int(size), 1)) if free else Selection([], 0)
        self._orders = list(orders)
        kept = set(ranked[size:])
        return [x for x in self._decisions if x not in kept]

    def orders(self) -> list[tuple[int, int, int]]:
        return list(self._orders)
