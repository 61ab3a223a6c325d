"""Makes the heuristics, branchers and resolvers that options name. Each is made once, and strategies share it."""

from collections.abc import Callable
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar, cast

from csprun.engine.events import Observer
from csprun.engine.heuristics import restarts
from csprun.engine.heuristics.value_order import SolutionGuided, ValueOrder
from csprun.engine.heuristics.variable_order import VariableOrder
from csprun.engine.pulse import Pulse
from csprun.engine.search.branch import Branch
from csprun.engine.search.brancher import Brancher, Variables
from csprun.engine.search.cutoff import Cutoff, Policy
from csprun.engine.search.loop import Search
from csprun.engine.search.resolver import Resolver
from csprun.engine.search.splitting import Splitting
from csprun.engine.state import Engine
from csprun.errors import InputError
from csprun.model.network import Network
from csprun.options import registry
from csprun.options.registry import Choice, Entry
from csprun.options.settings import Options, numbers_in

if TYPE_CHECKING:
    from csprun.engine.heuristics.neighbourhoods import Neighbourhood
    from csprun.engine.learning.backjumping import Backjumping
    from csprun.engine.relaxation.relaxed import Relaxed
    from csprun.engine.user.host import Host

T = TypeVar("T")


def implementation(entry: Entry, base: type[T]) -> type[T]:
    """The class that the registry names for an entry. It is imported only now."""
    module, _, name = entry.home.rpartition(".")
    found = getattr(import_module(f"csprun.engine.{module}"), name)
    assert issubclass(found, base), f"{entry.home} is no {base.__name__}"
    return cast(type[T], found)


class Components:
    def __init__(self, engine: Engine, network: Network, options: Options, pulse: Pulse, host: "Host | None") -> None:
        self.engine, self.network, self.options, self.pulse, self.host = engine, network, options, pulse, host
        self._branch = Branch(engine, options.nogoods, options.node_limit, options.backtrack_limit)
        self._cutoff = Cutoff(engine, options.restart_on == "failures")
        self.search = Search(self._branch, self._cutoff)
        self.backtracking = Resolver(self._branch, self._cutoff, options.branching == "dway")
        self.relaxed: Relaxed | None = None
        self._made: dict[tuple[str, str], object] = {}

    def _once(self, role: str, text: str, make: Callable[[str], T]) -> T:
        if (role, text) not in self._made:
            self._made[role, text] = make(text)
        return cast(T, self._made[role, text])

    @cached_property
    def learning(self) -> "Backjumping":
        from csprun.engine.learning.backjumping import Backjumping

        return Backjumping(self._branch, self._cutoff)

    def brancher(self, strategy: Choice, order: VariableOrder | None = None) -> Brancher:
        var, val = (self.options.setting(strategy, name) for name in ("var", "val"))
        order = order or self._once("last conflict", var, self._with_last_conflict)
        values = self.value_order(val)
        return Brancher(
            order, values, self._annotated_splitting if val == "annotation" else self._splitting, *self._sets
        )

    @cached_property
    def _sets(self) -> tuple[Variables | None, Variables | None]:
        """Annotated variables count as the model's own. In counting solutions, only under that order."""
        network, decision, own = self.network, {x.index for x in self.network.decision}, None
        if network.own is not None:
            members = {x.index for x in network.own}
            if self.engine.enumerates and self.options.var == "annotation" and not decision <= members:
                self.search.distinct = sorted(members)
            members |= decision if self.search.distinct is not None or not self.engine.enumerates else set()
            decision, own = decision & members, Variables(self.engine, members)
        return Variables(self.engine, decision) if self.options.annotations and decision else None, own

    def built_in(self, choice: Choice, base: type[T]) -> T:
        arguments = dict(choice.arguments)
        if choice.entry.name == "annotation":
            arguments["strategy"] = self.network.strategy
        if "otherwise" in arguments:
            arguments["otherwise"] = self.new_value_order(arguments["otherwise"])
        make: Callable[..., T] = implementation(choice.entry, base)
        return make(self.engine, **arguments)

    def variable_order(self, text: str) -> VariableOrder:
        return self._once(
            "var", text, lambda _: self._variable_order(registry.choose("var", text, self.options.plugin))
        )

    def value_order(self, text: str) -> ValueOrder:
        return self._once("val", text, self._value_order)

    def new_variable_order(self, text: str) -> VariableOrder:
        """A built-in one, which no one shares."""
        return self._variable_order(_without_plugins("var", text))

    def new_value_order(self, text: str) -> ValueOrder:
        return self.built_in(_without_plugins("val", text), ValueOrder)

    def _variable_order(self, choice: Choice) -> VariableOrder:
        if "arms" in choice.arguments and choice.entry.plugin is None:
            arms = [self._variable_order(arm) for arm in self.options.arms(choice)]
            learning = (arm := self.options.learning_arm(choice)) and self._variable_order(arm)
            choice = choice._replace(arguments={**choice.arguments, "arms": arms, "learning": learning})
        order = (
            self.host.variable_order(choice)
            if self.host and choice.entry.plugin
            else self.built_in(choice, VariableOrder)
        )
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
        order = (
            self.host.value_order(choice) if self.host and choice.entry.plugin else self.built_in(choice, ValueOrder)
        )
        if options.lookahead != "none" and text == options.val:
            from csprun.engine.heuristics.lookahead import AtTheTop

            order = AtTheTop(self.engine, order, options.lookahead, options.top_depth)
        if options.training != "none" and text == options.val:
            from csprun.engine.heuristics.survivors import Training

            order = Training(self.engine, order, options.training.partition(":")[0], *options.numbers("training"))
        guided = options.solution_guided and self.network.objective and (text == options.val or text != "annotation")
        return SolutionGuided(self.engine, order) if guided else order

    @cached_property
    def _splitting(self) -> Splitting | None:
        choice = self.options.choice("branching")
        if self.host and choice.entry.plugin:
            return self.host.splitting(choice)
        return self.built_in(choice, Splitting) if choice.entry.home else None

    @cached_property
    def _annotated_splitting(self) -> Splitting | None:
        from csprun.engine.heuristics.annotation import AnnotatedSplitting

        return (
            AnnotatedSplitting(self.engine, self.network.strategy)
            if self.options.branching == "2way"
            else self._splitting
        )

    def policy(self, strategy: Choice) -> Policy:
        """Strategies with the same policy take their cutoffs from one sequence."""
        return self._once("restarts", self.options.setting(strategy, "restarts"), self._policy)

    def _policy(self, text: str) -> Policy:
        name = text.partition(":")[0]
        if self.host and name not in registry.RESTARTS:
            return self.host.policy(registry.choose("restarts", text, self.options.plugin))
        return Policy(restarts.never() if name == "none" else getattr(restarts, name)(*numbers_in("restarts", text)))

    def neighbourhoods(self) -> tuple[list["Neighbourhood"], list[int], int]:
        """The kinds, the variables that they may fix, and the cutoff of a run."""
        from csprun.engine.heuristics.neighbourhoods import Neighbourhood

        network, choice = self.network, self.options.choice("lns")
        cutoff = int(choice.arguments.get("cutoff", registry.LNS_CUTOFF))
        if self.host and choice.entry.plugin:
            return [self.host.neighbourhood(choice)], list(range(len(network.variables))), cutoff
        entries = [choice.entry] if choice.entry.home else registry.NEIGHBOURHOODS.values()
        candidates = (network.decision if self.options.annotations else []) or network.own or network.variables
        kinds = [implementation(entry, Neighbourhood)(self.engine) for entry in entries if entry.home]
        return kinds, [x.index for x in candidates], cutoff

    def add_weighting(self) -> None:
        """Call it last: weights that nothing reads are not kept."""
        options, engine, weighting = self.options, self.engine, self.options.choice("weighting")
        if options.revision == "dom/wdeg" or weighting.entry.plugin:
            engine.propagation.weights = engine.learnt_weights()
        if engine.weights is None:
            return
        self.host.weighting(weighting) if self.host and weighting.entry.plugin else self.built_in(weighting, Observer)
        if options.aging != "none":
            from csprun.engine.heuristics.weightings import Aging

            Aging(engine, *options.numbers("aging"))


def _without_plugins(option: str, text: str) -> Choice:
    if (choice := registry.choose(option, text, ())).entry.plugin:
        raise InputError(f"{text} is not built in")
    return choice
