"""Creates the plugins of one run, and the engine's parts that stand for them."""

import operator
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from csprun.engine.user import calling, choices
from csprun.engine.user.constraint import Rule, UserConstraint
from csprun.engine.user.events import UserEvents
from csprun.engine.user.reading import Phase
from csprun.engine.user.scoring import UserScores
from csprun.engine.user.view import View
from csprun.errors import CsprunError, PluginError
from csprun.options.registry import Choice
from csprun.plugins import reach
from csprun.plugins.api import name_of, overridden

if TYPE_CHECKING:
    from csprun.engine.assemble import Assembly
    from csprun.engine.heuristics.neighbourhoods import Neighbourhood
    from csprun.engine.heuristics.value_order import ValueOrder
    from csprun.engine.heuristics.variable_order import VariableOrder
    from csprun.engine.search.splitting import Splitting

FEW_CALLS = 200  # to the interpreter, or a hundredth of all, and the run still counts as compiled


class Host:
    """`compiled` has the classes that are not to be interpreted."""

    def __init__(self, assembly: "Assembly", compiled: Mapping[type, Any]) -> None:
        self.assembly, self.compiled = assembly, compiled
        self.state: Any = View(assembly)
        self.plugins: list[Any] = []

    def _create(self, choice: Choice) -> Any:
        kind = choice.entry.plugin
        assert kind
        self.plugins.append(
            calling.Plugin(self.state, kind.create(self.state, choice.arguments), self.compiled.get(kind))
        )
        return self.plugins[-1]

    def _listening(self, choice: Choice) -> tuple[Any, list[str]]:
        plugin = self._create(choice)
        methods = overridden(type(plugin.user))
        UserEvents(plugin, methods)
        return plugin, methods

    def constraints(self, propagators: Sequence[Choice]) -> list[tuple[tuple[int, ...], Any]]:
        """Each with its scope."""
        found = []
        for plugin in list(map(self._create, propagators)):
            kind = type(plugin.user)
            rule = Rule(plugin, "propagate" in overridden(kind))
            for scope in self._scopes(plugin.user):
                found.append((scope, UserConstraint(self.state, rule, scope)))
                self.state._own.append((name_of(kind), found[-1][1]))
        return found

    def _scopes(self, user: Any) -> Iterator[tuple[int, ...]]:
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

    def settle(self, frugal: bool) -> None:
        """The engine now has all its constraints. Without weights, it may revise in its fastest order."""
        if not frugal or any(map(reach.sees_revisions, self.assembly.options.users())):
            self.assembly.engine.learnt_weights()
        self.state.move_to(self.assembly.engine)
        self.state._describe()
        self.assembly.engine.incumbent.keeps_latest = self.state._settled = True
        for plugin in self.plugins:
            UserEvents(plugin, overridden(type(plugin.user)))

    def _fallback(self, option: str, user: Any) -> Any:
        try:
            return user.fall_back_on and self.assembly.components.own_order(option, str(user.fall_back_on))
        except CsprunError as error:
            method = getattr(user, overridden(type(user))[-1])
            raise PluginError.about(method, f"cannot fall back on {user.fall_back_on!r}: {error.cause}") from None

    def variable_order(self, choice: Choice) -> "VariableOrder":
        plugin, methods = self._listening(choice)
        if "score" in methods:
            order: Any = UserScores(plugin, reach.reads_weights(type(plugin.user), ["score"]))
        else:
            order = self._fallback("var", plugin.user) or None
        return choices.UserVariables(plugin, order) if "choose_variable" in methods else order

    def value_order(self, choice: Choice) -> "ValueOrder":
        plugin, _ = self._listening(choice)
        return choices.UserValues(plugin, self._fallback("val", plugin.user) or None)

    def weighting(self, choice: Choice) -> None:
        self._listening(choice)

    def splitting(self, choice: Choice) -> "Splitting":
        return choices.UserSplitting(self._listening(choice)[0])

    def neighbourhood(self, choice: Choice) -> "Neighbourhood":
        return choices.UserNeighbourhood(self._listening(choice)[0])

    def policy(self, choice: Choice) -> Iterator[int]:
        plugin, methods = self._listening(choice)
        return choices.UserPolicy(plugin, "should_restart" in methods)

    def begin(self) -> None:
        calling.connect(self.state, self.state._neighbours)

    def verify(self, solution: Sequence[int]) -> None:
        for _, constraint in self.state._own:
            constraint.verify(solution)

    def columns(self, taken: Collection[str]) -> dict[str, Any]:
        cells: dict[str, Any] = {}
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
        if not self.compiled or slow > 100 * fast:
            return "interpreted"
        whole = all(type(plugin.user) in self.compiled for plugin in self.plugins)
        return "compiled" if whole and slow <= max(FEW_CALLS, fast / 100) else "partly compiled"
