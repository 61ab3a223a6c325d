"""Large neighbourhood search (Shaw 1998): short runs that assume most of a solution."""

from functools import cached_property
from random import Random

from csprun.config import registry
from csprun.config.strategies import StrategyConfig
from csprun.engine.components import Components
from csprun.engine.context import Context
from csprun.engine.neighbourhoods.base import Neighbourhood
from csprun.engine.neighbourhoods.selection import Selection
from csprun.engine.portfolio.arms import Arm, arms_of
from csprun.engine.portfolio.neighbourhood_runs import Completion, NeighbourhoodRuns, TwinRuns, own_completions
from csprun.engine.portfolio.strategy import Strategy
from csprun.engine.portfolio.turns import Gain, Turns
from csprun.engine.registered import implementation
from csprun.plugins.search import Outcome

TURN, RUN = 1 / 8, 1 / 2  # of the budget, that a turn takes; and that one run may take
REFUSALS = 0, 8  # how many variables of a run may fail to keep their values
SIDEWAYS = 0.4  # of the runs, once a few in a row have been fruitless
FEW_FRUITLESS, MANY_FRUITLESS = 3, 200  # from the second on, the cutoff grows
SMALL = 1 / 16  # of its scope, for a neighbourhood to be sought in regions


class NeighbourhoodSearch(Strategy):
    """For each run, `Turns` picks a neighbourhood, a way to search it and a number of refusals."""

    def __init__(self, components: Components, config: StrategyConfig) -> None:
        super().__init__(components, config)
        options = components.options
        self.components = components
        self.shared = self.engine.incumbent.shared
        self.random = Random(f"{options.seed} {config.name}")
        lns = options.choice("lns")
        self.cutoff = lns.arguments.get("cutoff", registry.LNS_CUTOFF)
        self.plugins: list[Neighbourhood] = []
        if components.host and lns.entry.plugin:
            self.plugins.append(components.host.neighbourhood(lns, components.structure))
        self.entries = options.neighbourhoods()
        self.has_twin = config.arguments["engine"] == "own" and not options.propagator
        resolver = components.learning if config.learns else components.backtracking
        if config.arguments["engine"] == "own" and not self.has_twin:
            self.home = NeighbourhoodRuns(components, own_completions(components))
        else:
            var, val = ("lex", "lex") if self.has_twin else (config.var, config.val)
            self.home = NeighbourhoodRuns(components, [Completion(components.brancher(var, val), resolver)])
        self._latest_gain = 1
        self._fruitless = 0  # runs in a row
        self._refusal_turns = Turns(REFUSALS)

    @staticmethod
    def applies(context: Context, config: StrategyConfig) -> bool:
        return context.plan.network.objective is not None

    def is_ready(self) -> bool:
        return self.shared.best is not None and bool(vars(self).get("arms", True))

    @cached_property
    def runs(self) -> NeighbourhoodRuns:
        return TwinRuns(self.components, self.random) if self.has_twin else self.home

    @cached_property
    def arms(self) -> list[Arm]:
        structure = self.components.structure
        kinds = [implementation(entry, Neighbourhood)(self.runs.engine, structure) for entry in self.entries]
        decisions = self.runs.decisions(structure.arrays)
        fitting = arms_of([*self.plugins, *kinds], decisions)
        return fitting or arms_of([Neighbourhood(self.runs.engine, structure)], decisions)

    @cached_property
    def _arm_turns(self) -> Turns[Arm]:
        return Turns(self.arms)

    @cached_property
    def _completion_turns(self) -> Turns[Completion]:
        return Turns(self.runs.completions)

    def turn(self, budget: int) -> None:
        pulse = self.engine.pulse
        end = pulse.work + min(TURN * budget, max(pulse.work, 1))
        with self.runs.turn():
            while self.arms and pulse.work < end and not self.search.finished:
                self._play(int(RUN * budget))

    def _play(self, budget: int) -> None:
        start, before = self.engine.pulse.work, self._best()
        arm = self._arm_turns.next([arm for arm in self.arms if arm.kind.is_ready()] or self.arms)
        completion = self._completion_turns.next(self.runs.completions)
        runs, variables = self.runs, arm.scope.variables
        if isinstance(runs, TwinRuns) and arm.kind.nests() and arm.size < SMALL * len(variables):
            runs.start(completion)
            with runs.region(arm.select(variables, (arm.size * len(variables)) ** 0.5)) as region:
                entered = self.engine.pulse.work
                while self.engine.pulse.work - entered <= 2 * (entered - start):
                    self._run(arm, region, completion, budget)
        else:
            self._run(arm, variables, completion, budget)
        work, gains = self.engine.pulse.work - start, [Gain(before - self._best(), self._latest_gain)]
        self._arm_turns.end(arm, arm.share, work, gains)
        self._completion_turns.end(completion, 1, work, gains)

    def _run(self, arm: Arm, variables: list[int], completion: Completion, budget: int) -> None:
        runs, start, before = self.runs, self.engine.pulse.work, self._best()
        cutoff = int(self.cutoff * max(self._fruitless / MANY_FRUITLESS, 1) ** 0.5)
        if not runs.start(completion, cutoff, budget) or (selection := self._select(arm, variables)) is None:
            return
        refusals = None
        if isinstance(runs, TwinRuns) and self._fruitless >= FEW_FRUITLESS and self.random.random() < SIDEWAYS:
            exhausted = runs.move_sideways(selection, variables)
        else:
            refusals = self._refusal_turns.next(REFUSALS)
            exhausted = runs.improve(selection, refusals)
        work, gain = self.engine.pulse.work - start, before - self._best()
        self._latest_gain = gain or self._latest_gain
        self._fruitless = 0 if gain else self._fruitless + 1
        if refusals is not None:
            self._refusal_turns.end(refusals, 1, work, [Gain(gain, self._latest_gain)])
        if exhausted or not gain:
            arm.adapt(exhausted)
        arm.kind.ended(Outcome(gain > 0, gain, exhausted, None, work))

    def _select(self, arm: Arm, variables: list[int]) -> Selection | None:
        """None if the question is settled. A plugin sees only the run's engine, which is shown the solution."""
        if isinstance(self.runs, TwinRuns) and arm.kind in self.plugins:
            has_started = self.search.loop.has_started
            is_open = self.search.rewind() if has_started else self.home.start(self.home.completions[0])
            if not is_open:
                return None
            self.engine.incumbent.adopt(self.runs.base)
        return arm.select(variables, arm.size)

    def _best(self) -> int:
        assert self.shared.best
        return self.shared.best.cost
