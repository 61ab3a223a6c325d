"""Builds the search that a set of options describes."""

from collections.abc import Callable, Iterator
from importlib import import_module
from itertools import chain, repeat
from time import process_time
from typing import Any

from csprun.engine.consistency.arc import ArcConsistency
from csprun.engine.domains import Domains
from csprun.engine.heuristics import restarts
from csprun.engine.propagation import Propagation, Revision
from csprun.engine.pulse import Pulse
from csprun.engine.search import Search
from csprun.engine.state import Engine
from csprun.engine.translate import translate
from csprun.engine.translate.builder import table_part
from csprun.model.network import Network
from csprun.options import registry
from csprun.options.registry import Choice
from csprun.options.settings import Options

_REVISIONS = {
    "fifo": Revision.FIFO,
    "dom": Revision.BY_DOM,
    "dom/wdeg": Revision.BY_DOM_WDEG,
    "greedy": Revision.GREEDY,
}


def _find(path: str) -> Any:
    """A class of the engine, by its module and name. Only the modules that a run uses get imported."""
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"csprun.engine.{module}"), name)


class Assembly:
    """`watch` is called every few milliseconds, and stops the run by raising."""

    def __init__(self, network: Network, options: Options, watch: Callable[[], None]) -> None:
        self.network, self.options, self.pulse = network, options, Pulse(watch)
        self.plan = plan = translate(network, self.pulse, options.table_filter, options.cliques)
        domains = Domains(plan.domains, plan.intervals, len(network.variables), self.pulse)
        self.engine = Engine(
            domains, plan.scopes, options.singletons == "assign", options.seed, options.ties == "random"
        )
        self.parts: list[Any] = [
            [kind(domains, *arguments) for kind, arguments in parts] if isinstance(parts, list) else parts
            for parts in plan.parts
        ]
        self.conversion_time: float | None = None
        self.dual_graph: str | None = None
        self._tables: list[int] = []
        self._connect()
        if options.relational:
            self._convert_to_tables()
        self.engine.consistency = self._consistency(options.choice("consistency"))
        if options.preprocess != "none":
            self.engine.preprocessing = self._consistency(options.choice("preprocess"))
        self.variables = self._variable_order(options.choice("var"))
        self.values = self._value_order()
        self._weighting()
        self._schedule()

    def _connect(self) -> None:
        engine = self.engine
        engine.propagation = Propagation(engine.graph, engine.future, engine.events, self.parts)

    def _convert_to_tables(self) -> None:
        from csprun.engine.consistency.tabulation import as_tables

        started, plan = process_time(), self.plan
        labels = [self.network.label(c) if c >= 0 else "an inferred allDifferent" for c in plan.origins]
        for c, tuples in as_tables(self.engine.propagation, self.parts, labels, plan.cost_constraint).items():
            kind, arguments = table_part(plan.scopes[c], tuples, self.options.table_filter)
            self.parts[c] = [kind(self.engine.domains, *arguments)]
            self._tables.append(c)
        self._connect()
        self.conversion_time = process_time() - started

    def _consistency(self, choice: Choice) -> ArcConsistency:
        entry, engine, blame = choice.entry, self.engine, self.options.blame
        if entry.name in registry.SINGLETON:
            return _find(entry.home)(engine.propagation, engine.learnt_weights(), blame, **choice.arguments)
        if entry.name in registry.RELATIONAL:
            from csprun.engine.consistency.dual_graph import dual_graph

            self.dual_graph, graph = dual_graph(
                entry.name, [self.plan.scopes[c] for c in self._tables], self.pulse.check
            )
            tables = [self.parts[c][0] for c in self._tables]
            return _find(entry.home)(engine.propagation, tables, graph, engine.learnt_weights(), blame)
        return _find(entry.home)(engine.propagation, **choice.arguments)

    def _heuristic(self, choice: Choice, adapter: str | None) -> Any:
        if choice.entry.plugin is None:
            return _find(choice.entry.home)(self.engine, **choice.arguments)
        names = [x.name for x in self.network.variables]
        user = choice.entry.plugin.create(_find("heuristics.user.View")(self.engine, names), choice.arguments)
        _find("heuristics.user.UserEvents")(self.engine, user)
        return adapter and _find(f"heuristics.user.{adapter}")(self.engine, user)

    def _variable_order(self, choice: Choice) -> Any:
        if "arms" in choice.arguments and choice.entry.plugin is None:
            arms = [self._variable_order(arm) for arm in self.options.arms()]
            choice = choice._replace(arguments={**choice.arguments, "arms": arms})
        order = self._heuristic(choice, "UserVariableOrder")
        if choice.anti:
            order.reverse()
        return order

    def _value_order(self) -> Any:
        options = self.options
        order = self._heuristic(options.choice("val"), "UserValueOrder")
        if options.lookahead != "none":
            order = _find("heuristics.lookahead.AtTheTop")(self.engine, order, options.lookahead)
        if options.solution_guided and self.network.objective:
            order = _find("heuristics.value_order.SolutionGuided")(self.engine, order)
        return order

    def _weighting(self) -> None:
        """Weights that nothing reads are not kept."""
        options, engine = self.options, self.engine
        weighting = options.choice("weighting")
        if options.revision == "dom/wdeg" or weighting.entry.plugin:
            engine.propagation.weights = engine.learnt_weights()
        if engine.weights is not None:
            self._heuristic(weighting, None)
            if options.aging != "none":
                _find("heuristics.weightings.Aging")(engine, *options.numbers("aging"))

    def _schedule(self) -> None:
        """When nothing can tell one order of revisions from another, take the fastest: the tree is the same."""
        options, propagation = self.options, self.engine.propagation
        free = options.ac == "bit" and not self.engine.order_matters()
        propagation.counting = options.ac == "ac3"
        propagation.order_by(_REVISIONS["greedy" if free else options.revision])
        propagation.lazy = free or options.schedule == "lazy"

    @property
    def checks(self) -> int | None:
        """Only pairs of values are counted, so a network with no binary relation has no count."""
        counted = self.options.ac == "ac3" and not (self.parts and all(isinstance(parts, list) for parts in self.parts))
        return self.engine.propagation.binary.checks if counted else None

    def _cutoffs(self) -> Iterator[int]:
        policy = self.options.restarts.partition(":")[0]
        cutoffs = restarts.never() if policy == "none" else getattr(restarts, policy)(*self.options.numbers("restarts"))
        if self.options.probing == "none":
            return cutoffs
        runs, cutoff = self.options.numbers("probing")
        return chain(repeat(int(cutoff), int(runs)), cutoffs)

    def search(self, on_improvement: Callable[[int], None]) -> Search:
        """`on_improvement` is given the objective value of each better solution."""
        options, engine, order = self.options, self.engine, self.variables
        if options.last_conflict:
            kind = "LastConflict" if options.last_conflict_variant == "original" else "ConflictWindow"
            order = _find(f"heuristics.last_conflict.{kind}")(engine, order, options.last_conflict)
        search = Search(engine, order, self.values, self._cutoffs())
        search.d_way = options.branching == "dway"
        search.counts_all = options.all
        search.restarts_on_failures = options.restart_on == "failures"
        if options.node_limit is not None:
            search.node_limit = options.node_limit
        if options.backtrack_limit is not None:
            search.backtrack_limit = options.backtrack_limit
        if options.probing != "none":
            probing = _find("heuristics.classic.RandomVariable")(engine)
            search.probe_first(probing, int(options.numbers("probing")[0]), options.freeze_weights)
        if options.nogoods:
            search.record_nogoods()
        if options.annotations and self.network.decision:
            search.prefer([x.index for x in self.network.decision])
        if self.network.objective:
            sign = 1 if self.network.objective.minimise else -1
            search.minimise(self.plan.cost, self.plan.cost_constraint, lambda cost: on_improvement(sign * cost))
        return search
