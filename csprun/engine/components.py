"""Makes the heuristics, branchers and resolvers that options name. Each is made once, and strategies share it."""

from collections.abc import Callable, Iterator
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, TypeVar, cast

from csprun.config import registry
from csprun.config.settings import Options, numbers_in
from csprun.engine.events import Observer
from csprun.engine.heuristics import restarts
from csprun.engine.heuristics.value_order import SolutionGuided, ValueOrder
from csprun.engine.heuristics.variable_order import VariableOrder
from csprun.engine.processor import best_build
from csprun.engine.search.branch import Branch
from csprun.engine.search.brancher import Brancher, Variables
from csprun.engine.search.loop import Search
from csprun.engine.search.resolver import Resolver
from csprun.engine.search.splitting import Splitting
from csprun.engine.state import Engine
from csprun.engine.translate.builder import Plan
from csprun.errors import InputError
from csprun.model.network import Network

if TYPE_CHECKING:
    from csprun.engine.learning.backjumping import Backjumping
    from csprun.engine.user.host import Host

T = TypeVar("T")
UNGUIDED = "annotation", "bivs"  # the value orders that the best solution does not override, as a strategy's own


def implementation(entry: registry.Entry, base: type[T]) -> type[T]:
    """The class that the registry names for an entry. It is imported only now."""
    module, _, name = entry.home.rpartition(".")
    found = getattr(best_build(f"csprun.engine.{module}"), name)
    assert issubclass(found, base)
    return cast(type[T], found)


class Components:
    def __init__(self, engine: Engine, network: Network, plan: Plan, options: Options, host: "Host | None") -> None:
        self.engine, self.network, self.plan, self.options, self.host = engine, network, plan, options, host
        self.branch, self.prepared = Branch(engine, options), dict[type, Any]()
        self.search = Search(self.branch)
        self.backtracking = Resolver(self.branch, options.is_built_in("branching", "dway"))
        self.variable_order = cache(lambda text: self._variable_order(registry.choose("var", text, options.plugin)))
        self.value_order, self.cutoffs = cache(self._value_order), cache(self._cutoffs)
        self._overriding, self._splitting_for = cache(self._with_last_conflict), cache(self._splitting)

    @cached_property
    def learning(self) -> "Backjumping":
        from csprun.engine.learning.backjumping import Backjumping

        return Backjumping(self.branch)

    def brancher(self, var: str | VariableOrder, val: str | ValueOrder) -> Brancher:
        order = self._overriding(var) if isinstance(var, str) else var
        annotated = val == "annotation" and self.options.is_built_in("branching", "2way")
        values = self.value_order(val) if isinstance(val, str) else val
        return Brancher(order, values, self._splitting_for(annotated), *self._sets)

    def built_in(self, choice: registry.Choice, base: type[T]) -> T:
        make: Callable[..., T] = implementation(choice.entry, base)
        arguments = dict(choice.arguments)
        if choice.entry.name == "annotation":
            arguments["strategy"] = self.network.strategy
        if "otherwise" in arguments:
            arguments["otherwise"] = self.own_order("val", arguments["otherwise"])
        return make(self.engine, **arguments)

    def own_order(self, option: str, text: str) -> VariableOrder | ValueOrder:
        """A built-in one, which no one shares."""
        if (choice := registry.choose(option, text, ())).entry.plugin:
            raise InputError(f"{text} is not built in")
        return self._variable_order(choice) if option == "var" else self.built_in(choice, ValueOrder)

    def add_weighting(self) -> None:
        """Call it last: weights that nothing reads are not kept."""
        options, engine, choice = self.options, self.engine, self.options.choice("weighting")
        if options.revision == "dom/wdeg" or choice.entry.plugin:
            engine.propagation.weights = engine.learnt_weights()
        if engine.weights is not None:
            self.host.weighting(choice) if self.host and choice.entry.plugin else self.built_in(choice, Observer)
        if engine.weights is not None and options.aging != "none":
            from csprun.engine.heuristics.weightings import Aging

            Aging(engine, *options.numbers("aging"))

    @cached_property
    def _sets(self) -> tuple[Variables | None, Variables | None]:
        """Annotated variables count as the model's own. In counting solutions, only under that order."""
        decision, own = {x.index for x in self.network.decision}, None
        if self.network.own is not None:
            members = {x.index for x in self.network.own}
            if self.engine.enumerates and self.options.is_built_in("var", "annotation") and decision - members:
                self.search.distinct = sorted(members)
            if self.search.distinct is not None or not self.engine.enumerates:
                members |= decision
            decision, own = decision & members, Variables(self.engine, members)
        return Variables(self.engine, decision) if self.options.annotations and decision else None, own

    def _variable_order(self, choice: registry.Choice) -> VariableOrder:
        if "arms" in choice.arguments and choice.entry.plugin is None:
            arms = [self._variable_order(arm) for arm in self.options.arms(choice)]
            learning = (arm := self.options.learning_arm(choice)) and self._variable_order(arm)
            choice = choice._replace(arguments={**choice.arguments, "arms": arms, "learning": learning})
        host = self.host if choice.entry.plugin else None
        order = host.variable_order(choice) if host else self.built_in(choice, VariableOrder)
        if choice.anti:
            order.reverse()
        return order

    def _with_last_conflict(self, text: str) -> VariableOrder:
        if not self.options.last_conflict:
            return self.variable_order(text)
        from csprun.engine.heuristics.last_conflict import ConflictWindow, LastConflict

        form = LastConflict if self.options.last_conflict_variant == "original" else ConflictWindow
        return form(self.engine, self.variable_order(text), self.options.last_conflict)

    def _value_order(self, text: str) -> ValueOrder:
        options, choice = self.options, registry.choose("val", text, self.options.plugin)
        host = self.host if choice.entry.plugin else None
        order = host.value_order(choice) if host else self.built_in(choice, ValueOrder)
        if options.lookahead != "none" and text == options.val:
            from csprun.engine.heuristics.lookahead import AtTheTop

            order = AtTheTop(self.engine, order, options.lookahead, options.top_depth)
        if options.training != "none" and text == options.val:
            from csprun.engine.heuristics.survivors import Training

            order = Training(self.engine, order, options.training.partition(":")[0], *options.numbers("training"))
        guided = options.solution_guided and self.network.objective and (text == options.val or text not in UNGUIDED)
        return SolutionGuided(self.engine, order) if guided else order

    def _splitting(self, annotated: bool) -> Splitting | None:
        if annotated:
            from csprun.engine.heuristics.annotation import AnnotatedSplitting

            return AnnotatedSplitting(self.engine, self.network.strategy)
        if (choice := self.options.choice("branching")).entry.plugin and self.host:
            return self.host.splitting(choice)
        return self.built_in(choice, Splitting) if choice.entry.home else None

    def _cutoffs(self, text: str) -> Iterator[int]:
        if (name := text.partition(":")[0]) not in registry.RESTARTS and self.host:
            return self.host.policy(registry.choose("restarts", text, self.options.plugin))
        policy = restarts.luby if name == "luby" else restarts.geometric
        return restarts.never() if name == "none" else policy(*numbers_in("restarts", text))
