"""Creates the plugins of one run, and the engine's parts that stand for them."""

import operator
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from numbers import Integral, Real
from time import thread_time
from typing import TYPE_CHECKING, Any

from csprun.config.registry import Choice
from csprun.engine.context import Context
from csprun.engine.heuristics.built_in import value_order, variable_order
from csprun.engine.heuristics.weightings import UnchargedWeighting
from csprun.engine.plugins import calling, choices
from csprun.engine.plugins.constraint import Rule, UserConstraint
from csprun.engine.plugins.events import UserEvents
from csprun.engine.plugins.fixings import Fixings
from csprun.engine.plugins.reading import Phase
from csprun.engine.plugins.scoring import UserScores
from csprun.engine.plugins.view import View
from csprun.errors import CsprunError, PluginError
from csprun.plugins import reach
from csprun.plugins.api import Heuristic, Propagator, name_of, overridden

if TYPE_CHECKING:
    from csprun.engine.heuristics.splitting import Splitting
    from csprun.engine.heuristics.value_order import ValueOrder
    from csprun.engine.heuristics.variable_order import VariableOrder
    from csprun.engine.neighbourhoods.base import Neighbourhood
    from csprun.engine.neighbourhoods.structure import Structure
    from csprun.plugins.compiler.compiled import Compiled

LITTLE_TIME, SMALL_SHARE = 0.02, 0.02  # in the interpreter, as seconds or of the search, with which a run is `compiled`


class Host:
    """`compiled` has the classes that are not to be interpreted."""

    def __init__(self, context: Context, compiled: "Mapping[type, Compiled]") -> None:
        self.context = context
        self.compiled = compiled
        self.state = View(context)
        self._plugins: dict[tuple[object, ...], calling.Plugin] = {}
        self._began = 0.0

    def plugin(self, choice: Choice) -> calling.Plugin:
        """A class with one set of parameters is one object in a run, whatever its roles."""
        kind = choice.entry.plugin
        assert kind
        arguments = {key: choice.arguments[key] for key in kind.parameters}
        key = kind, *arguments.values()
        if key not in self._plugins:
            self._plugins[key] = calling.Plugin(self.state, kind.create(self.state, arguments), self.compiled.get(kind))
            if self.state._settled:
                self._listen(self._plugins[key])
        return self._plugins[key]

    @property
    def plugins(self) -> list[calling.Plugin]:
        return list(self._plugins.values())

    @staticmethod
    def _listen(plugin: calling.Plugin) -> None:
        methods = overridden(type(plugin.user))
        if "variable_fixed" in methods or "variable_freed" in methods:
            Fixings(plugin, methods)
        UserEvents(plugin, methods)

    def constraints(self, propagators: Sequence[Choice]) -> list[tuple[tuple[int, ...], UserConstraint]]:
        """Each with its scope."""
        found = []
        for plugin in [self.plugin(choice) for choice in propagators]:
            kind = type(plugin.user)
            rule = Rule(plugin, overridden(kind))
            for scope in self._scopes(plugin.user):
                found.append((scope, UserConstraint(self.state, rule, scope)))
                self.state._own.append((name_of(kind), found[-1][1]))
        return found

    def _scopes(self, user: Propagator) -> Iterator[tuple[int, ...]]:
        listed = user.scopes()
        try:
            scopes = [tuple(map(operator.index, scope)) for scope in listed]
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next and error.__traceback__.tb_next.tb_next:
                raise  # from the user's own generator
            raise PluginError.about(user.scopes, f"must return lists of variables' numbers: {error}") from None
        for scope in scopes:
            if not scope or len(set(scope)) < len(scope) or not 0 <= min(scope) <= max(scope) < len(self.state.names):
                raise PluginError.about(user.scopes, f"returned {scope!r}, which is not a list of different variables")
            yield scope

    def move_to(self, context: Context) -> None:
        """Another engine on the same domains takes over."""
        self.context = context
        self.state.show(context)

    def join(self, context: Context) -> None:
        """This is the engine that searches. If weights are asked for, it revises in the order that the options say."""
        options = context.options
        has_own_weighting = not options.is_built_in("weighting", "wipeout") or options.aging != "none"
        if has_own_weighting or any(map(reach.sees_revisions, options.users())):
            context.engine.learnt_weights()
        self.move_to(context)
        self.state._settled = True
        for plugin in self.plugins:
            self._listen(plugin)

    def _fallback(self, option: str, user: Heuristic) -> Any:
        """The order of that option that the plugin falls back on, or None."""
        if not (name := getattr(user, "fall_back_on", None)):
            return None
        try:
            choice = self.context.options.stand_in(option, str(name))
        except CsprunError as error:
            method = getattr(user, overridden(type(user))[-1])
            raise PluginError.about(method, f"cannot fall back on {name!r}: {error.cause}") from None
        if option == "var":
            return variable_order(self.context, choice, self.variable_order)
        return value_order(self.context, choice, self.value_order)

    def variable_order(self, choice: Choice) -> "VariableOrder":
        methods = overridden(type((plugin := self.plugin(choice)).user))
        if "score" not in methods and "choose_variable" not in methods:
            from csprun.engine.plugins.bulk import BulkScores

            return BulkScores(plugin)
        if "score" in methods:
            order: VariableOrder = UserScores(plugin, reach.reads_weights(type(plugin.user), ["score"]))
        else:
            order = self._fallback("var", plugin.user)
        return choices.UserVariables(plugin, order) if "choose_variable" in methods else order

    def value_order(self, choice: Choice) -> "ValueOrder":
        plugin = self.plugin(choice)
        return choices.UserValues(plugin, self._fallback("val", plugin.user))

    def weighting(self, choice: Choice) -> None:
        self.plugin(choice)

    def splitting(self, choice: Choice) -> "Splitting":
        return choices.UserSplitting(self.plugin(choice))

    def neighbourhood(self, choice: Choice, structure: "Structure") -> "Neighbourhood":
        from csprun.engine.plugins.neighbourhoods import UserNeighbourhood

        return UserNeighbourhood(self.plugin(choice), self.context.engine, structure)

    def policy(self, choice: Choice) -> Iterator[int]:
        plugin = self.plugin(choice)
        return choices.UserPolicy(plugin, "should_restart" in overridden(type(plugin.user)))

    def begin(self) -> None:
        """A plugin can always read the weights, whatever its code seems to do."""
        if self.context.engine.weights is None:
            UnchargedWeighting(self.context.engine)
        calling.connect(self.state, self.state._neighbours, bool(self.state._own), self.context.options.backoff)
        self._began = thread_time()

    def verify(self, solution: Sequence[int]) -> None:
        for _, constraint in self.state._own:
            constraint.verify(solution)

    def columns(self, taken: Collection[str]) -> dict[str, int | float | str | None]:
        cells: dict[str, int | float | str | None] = {}
        self.state.phase, self.state.ended = Phase.READING, True
        for method in (plugin.user.extra_columns for plugin in self.plugins):
            if not isinstance(given := method(), Mapping):
                raise PluginError.about(method, f"returned {given!r}, which is not a dict")
            for name, cell in given.items():
                if not (isinstance(name, str) and re.fullmatch("[a-z][a-z0-9_]*", name)) or name in taken:
                    raise PluginError.about(method, f"names a column {name!r}: use a new name, of a-z, 0-9 and _")
                if not isinstance(cell, Real | str | None):
                    raise PluginError.about(method, f"gives {name} the value {cell!r}, which is no number and no text")
                cells[name] = (
                    int(cell)
                    if isinstance(cell, Integral)
                    else float(cell)
                    if isinstance(cell, Real)
                    else cell and str(cell)
                )
        return cells

    def end(self) -> None:
        for plugin in self.plugins:
            plugin.release()

    @property
    def execution(self) -> str:
        fast, slow = self.state.compiled_calls, self.state.interpreted_calls
        seconds, searched = self.state.interpreted_seconds, thread_time() - self._began
        brief = seconds <= max(LITTLE_TIME, SMALL_SHARE * searched)
        if not self.compiled or slow > 100 * fast or (not brief and seconds > 0.9 * searched):
            return "interpreted"
        whole = all(type(plugin.user) in self.compiled for plugin in self.plugins)
        return "compiled" if whole and brief and slow <= max(calling.FEW_CALLS, fast / 100) else "partly compiled"
