"""The heuristics, branchers and resolvers that options name. Each is made once, and strategies share it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import cache, cached_property
from typing import TYPE_CHECKING

from csprun.config import registry
from csprun.config.settings import numbers_in
from csprun.engine.context import Context
from csprun.engine.heuristics import restarts
from csprun.engine.heuristics.built_in import built_in, value_order, variable_order
from csprun.engine.heuristics.splitting import Splitting
from csprun.engine.heuristics.value_order import SolutionGuided, ValueOrder
from csprun.engine.heuristics.variable_order import VariableOrder
from csprun.engine.search.brancher import Brancher
from csprun.engine.search.resolver import Resolver
from csprun.engine.search.runs import Search
from csprun.engine.shared import Shared

if TYPE_CHECKING:
    from csprun.engine.neighbourhoods.structure import Structure
    from csprun.engine.plugins.host import Host
    from csprun.engine.search.backjumping import Backjumping
    from csprun.engine.search.reformulation import Reformulation

Twin = Callable[[Shared], AbstractContextManager["Components"]]
UNGUIDED = "annotation", "bivs"  # the value orders that the best solution does not override, as a strategy's own


class Components:
    """There is a `host` if the options name a plugin.

    `twin` makes the components of another engine on the same plan. That can search once the block has ended.
    """

    def __init__(self, context: Context, search: Search, host: "Host | None", twin: "Twin") -> None:
        self.twin = twin
        self.context = context
        self.engine, self.plan, self.options = context
        self.search = search
        self.host = host
        self.backtracking = Resolver(search.branch, self.options.is_built_in("branching", "dway"))
        self.variable_order = cache(self._variable_order)
        self.value_order = cache(self._value_order)
        self.cutoffs = cache(self._cutoffs)
        self._with_last_conflict = cache(self._last_conflict)
        self._splitting_for = cache(self._splitting)

    @cached_property
    def learning(self) -> "Backjumping":
        from csprun.engine.search.backjumping import Backjumping

        return Backjumping(self.search.branch)

    @cached_property
    def reformulation(self) -> "Reformulation | None":
        """None unless core-guided search has a sum to work on."""
        if self.plan.cost_sum is None:
            return None
        from csprun.engine.search.reformulation import Reformulation

        return Reformulation(self.plan, self.plan.cost_sum)

    @cached_property
    def structure(self) -> "Structure":
        from csprun.engine.neighbourhoods.structure import Structure

        return Structure(self.context)

    def brancher(self, var: str | VariableOrder, val: str | ValueOrder) -> Brancher:
        order = self._with_last_conflict(var) if isinstance(var, str) else var
        values = self.value_order(val) if isinstance(val, str) else val
        splitting = self._splitting_for(val == "annotation" and self.options.is_built_in("branching", "2way"))
        return Brancher(order, values, splitting, self.search.sets.preferred, self.search.sets.own)

    def _variable_order(self, text: str) -> VariableOrder:
        return variable_order(self.context, registry.choose("var", text, self.options.plugin), self._plugin_order)

    def _plugin_order(self, choice: registry.Choice) -> VariableOrder:
        assert self.host
        return self.host.variable_order(choice)

    def _plugin_values(self, choice: registry.Choice) -> ValueOrder:
        assert self.host
        return self.host.value_order(choice)

    def _last_conflict(self, text: str) -> VariableOrder:
        if not self.options.last_conflict:
            return self.variable_order(text)
        from csprun.engine.heuristics.last_conflict import ConflictWindow, LastConflict

        form = LastConflict if self.options.last_conflict_variant == "original" else ConflictWindow
        return form(self.engine, self.variable_order(text), self.options.last_conflict)

    def _value_order(self, text: str) -> ValueOrder:
        options = self.options
        choice = registry.choose("val", text, options.plugin)
        is_the_runs_own = text == options.val
        order = value_order(self.context, choice, self._plugin_values)
        if options.lookahead != "none" and is_the_runs_own:
            from csprun.engine.heuristics.lookahead import AtTheTop

            order = AtTheTop(self.engine, order, options.lookahead, options.top_depth)
        if options.training != "none" and is_the_runs_own:
            from csprun.engine.heuristics.survivors import Training

            order = Training(self.engine, order, options.training.partition(":")[0], *options.numbers("training"))
        if options.solution_guided and self.plan.network.objective and (is_the_runs_own or text not in UNGUIDED):
            order = SolutionGuided(self.engine, order)
        return order

    def _splitting(self, annotated: bool) -> Splitting | None:
        if annotated:
            from csprun.engine.heuristics.annotation import AnnotatedSplitting

            return AnnotatedSplitting(self.engine, self.plan.network.strategy)
        choice = self.options.choice("branching")
        if self.host and choice.entry.plugin:
            return self.host.splitting(choice)
        return built_in(self.context, choice, Splitting) if choice.entry.home else None

    def _cutoffs(self, text: str) -> Iterator[int]:
        name = text.partition(":")[0]
        if self.host and name not in registry.RESTARTS:
            return self.host.policy(registry.choose("restarts", text, self.options.plugin))
        if name == "none":
            return restarts.never()
        policy = restarts.luby if name == "luby" else restarts.geometric
        return policy(*numbers_in("restarts", text))
