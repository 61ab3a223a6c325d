"""A plugin's strategy. `csprun.plugins.search` documents what it may call."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import repeat
from typing import Any, TypeVar

from csprun.config.registry import Choice
from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.heuristics.restarts import NEVER
from csprun.engine.plugins import answers
from csprun.engine.plugins.built_in import BuiltInValues, BuiltInVariables
from csprun.engine.portfolio.strategy import Strategy
from csprun.engine.search.brancher import Brancher
from csprun.plugins.api import options_of
from csprun.plugins.search import Outcome

WORK_OF_RUN = 20_000
T = TypeVar("T")


class Settled(BaseException):
    """Ends the plugin's turn."""


class Plugged(Strategy):
    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        self.plugged = PluggedSearch(components, config)
        self.plugin = self.plugged.plugin

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return not context.engine.enumerates

    def is_ready(self) -> bool:
        """One that is complete may be the only one, so it always is."""
        user = self.plugin.user
        return user.complete or bool(self.plugin.invoke(user.is_ready, may_try=False))

    def turn(self, budget: int) -> None:
        self.plugged.take_turn(budget)


class PluggedSearch:
    """The `search` of the plugin's turn."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        assert components.host
        self._components = components
        self._config = config
        self._engine = components.engine
        self._search = components.search
        self._shared = components.engine.incumbent.shared
        choice = Choice(config.entry, dict(config.arguments))
        self.plugin = components.host.plugin(choice)
        roles = options_of(config.entry.plugin)
        self._own_var = components.host.variable_order(choice) if "var" in roles else None
        self._own_val = components.host.value_order(choice) if "val" in roles else None
        self._brancher = cache(components.brancher)
        self._usual = self._brancher(config.var, config.val)
        self._is_open = False  # whether the plugin may call it now
        self.budget = 0

    @property
    def bound(self) -> int | None:
        proved: int | None = self._shared.proved
        return proved

    def take_turn(self, budget: int) -> None:
        self.budget = budget
        search = self._search
        if not search.loop.has_started and not search.start(
            self._usual, self._components.backtracking, repeat(0), NEVER
        ):
            search.explore()
        if not search.rewind():
            return
        self._is_open = True
        try:
            self.plugin.invoke(self.plugin.user.turn, self)
        except Settled:
            pass
        finally:
            self._is_open = False

    def _searching(self, search: Callable[[], T]) -> T:
        """Do that, and go back to the root."""
        if not self._is_open or self._engine.domains.depth:
            raise RuntimeError("a search can be called only from `turn`, and not inside a trial or another run")
        self._is_open = False
        self._engine.pulse.charge(WORK_OF_RUN)
        try:
            answer: T = self.plugin.outside(search)
            if not self.plugin.outside(self._search.rewind):
                raise Settled
        finally:
            self._is_open = True
        return answer

    def offer(self, values: Sequence[int], /) -> bool:
        given = list(map(answers.number, values))
        if len(given) != self._engine.domains.originals:
            raise ValueError(f"a solution has {self._engine.domains.originals} values, not {len(given)}")

        def check() -> bool:
            solutions = self._engine.solutions
            if self._search.start(self._usual, self._components.backtracking, repeat(NEVER), NEVER):
                self._search.offer(given)
            return bool(self._engine.solutions > solutions)

        return self._searching(check)

    def run(
        self,
        assume: Mapping[int, Any] = {},
        *,
        orders: Iterable[tuple[int, int, int]] = (),
        target: int | None = None,
        cutoff: int | None = None,
        work: int | None = None,
        var: object = None,
        val: object = None,
        learn: bool | None = None,
        core: bool = False,
        give_up: Callable[[int], bool] | None = None,
    ) -> Outcome:
        count = self._engine.domains.originals
        ranges = [(answers.variable(x, count), *_range(values)) for x, values in dict(assume).items()]
        aimed = [] if target is None else [self._cost_range(target)]
        ordered = answers.orders(orders, count)
        learns = self._learns(learn, core, give_up, bool(ordered))
        resolver = self._components.learning if learns else self._components.backtracking
        brancher = self._brancher_of(var, val)
        cutoffs = repeat(NEVER if cutoff is None else min(_positive("cutoff", cutoff), NEVER))
        budget = self.budget if work is None else min(_positive("work", work), NEVER // 4)
        decides = learns and not ordered and (core or not ranges)

        def search() -> Outcome:
            engine, best = self._engine, self._shared.best
            start, solutions = engine.pulse.work, engine.solutions
            if not self._search.start(brancher, resolver, cutoffs, budget):
                is_possible = True  # exploring deals with a root that has failed
            elif decides:
                is_possible = self._search.assumptions.decide([*aimed, *ranges], NEVER)
            else:
                is_possible = self._impose([*aimed, *ranges], ordered)
            self._search.branch.end_by(start + budget)
            if give_up:
                self._search.loop.give_up_when(lambda discrepancies: self.plugin.invoke(give_up, discrepancies))
            if is_possible:
                self._search.explore()
            clash = self._search.assumptions.core if decides else []
            exhausted = not is_possible or self._search.exhausted or bool(clash)
            exhausted = exhausted and not engine.incumbent.is_target_assumed()
            gain = best.cost - self._shared.best.cost if best else 0
            variables = [x for x in dict.fromkeys(clash) if x < count] if core and exhausted else None
            return Outcome(engine.solutions > solutions, gain, exhausted, variables, engine.pulse.work - start)

        return self._searching(search)

    def _impose(self, ranges: Sequence[tuple[int, int, int]], orders: Sequence[tuple[int, int, int]]) -> bool:
        """A run that assumes nothing is complete."""
        return (not ranges or self._search.assume(ranges)) and (not orders or self._search.assume_orders(orders))

    def _cost_range(self, target: int) -> tuple[int, int, int]:
        if self._shared.sign is None:
            raise ValueError("there can be no target without an objective")
        return self._engine.incumbent.cost, -NEVER, self._shared.sign * answers.number(target)

    def _learns(self, learn: bool | None, core: bool, give_up: object, has_orders: bool) -> bool:
        if core and (has_orders or give_up or learn is False):
            raise ValueError("a run that gives a core must learn, and can have no orders and no give_up")
        if learn and give_up:
            raise ValueError("a run that gives up branches cannot learn")
        if (learn or core) and not self._components.options.learns:
            raise ValueError("a run can learn, or give a core, only under --learning, as in --preset default")
        return core or (self._config.learns and not give_up if learn is None else learn)

    def _brancher_of(self, var: object, val: object) -> Brancher:
        user = self.plugin.user
        variables = self._config.var if var is None else self._own_var if var is user else None
        values = self._config.val if val is None else self._own_val if val is user else None
        variables = var.order if isinstance(var, BuiltInVariables) else variables
        values = val.order if isinstance(val, BuiltInValues) else values
        if variables is None or values is None:
            option, base = ("var", "variable") if variables is None else ("val", "value")
            raise ValueError(
                f"{option} must be self, if that is a {base} order too, or what self.state.{base}_order gave __init__"
            )
        return self._brancher(variables, values)


def _range(values: Any) -> tuple[int, int]:
    """Of a value, or of (low, high), of which either may be None."""
    low, high = values if isinstance(values, tuple | list) else (values, values)
    return -NEVER if low is None else answers.number(low), NEVER if high is None else answers.number(high)


def _positive(name: str, value: Any) -> int:
    if not value >= 1:
        raise ValueError(f"{name} must be at least 1, not {value!r}")
    return int(value)
