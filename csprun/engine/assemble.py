"""Builds the engine and the portfolio that a set of options describes."""

from collections.abc import Callable, Mapping, Sequence
from time import process_time
from typing import TYPE_CHECKING

from csprun.config import registry
from csprun.config.registry import Choice
from csprun.config.settings import Options
from csprun.config.strategies import configured
from csprun.engine.components import Components, implementation
from csprun.engine.consistency.arc import ArcConsistency
from csprun.engine.domains import Domains
from csprun.engine.propagation import Propagation, Revision
from csprun.engine.propagators.base import Propagator
from csprun.engine.propagators.matrix import Matrix
from csprun.engine.pulse import Pulse
from csprun.engine.state import Engine
from csprun.engine.strategies.base import Strategy
from csprun.engine.strategies.portfolio import Portfolio
from csprun.engine.strategies.tree import Probing, TreeSearch
from csprun.engine.translate import translate
from csprun.engine.translate.builder import Style, table_part
from csprun.model.network import Network
from csprun.model.shuffling import shuffled

if TYPE_CHECKING:
    from csprun.engine.translate.provenance import Provenance
    from csprun.engine.user.host import Host
    from csprun.plugins.compiler.compiled import Compiled

Parts = list[Matrix | list[Propagator]]  # of each constraint
_REVISIONS = dict(zip(["fifo", "dom", "dom/wdeg", "greedy"], Revision))


def _provenance(network: Network) -> "Provenance":
    from csprun.engine.translate.provenance import Provenance

    return Provenance(network.places)


class Assembly:
    """`watch` is called every few milliseconds, and stops the run by raising. `compiled` has the plugins' code.

    If `frugal`, weights are kept for a plugin only where it seems to read them, and the search may raise WeightsWanted.
    `observe` is called while an observer can still ask for weights.
    """

    def __init__(
        self,
        network: Network,
        options: Options,
        watch: Callable[[], None],
        compiled: "Mapping[type, Compiled] | None" = None,
        frugal: bool = False,
        enumerating: bool = False,
        proves: bool = False,
        observe: Callable[["Assembly"], object] | None = None,
    ) -> None:
        self._numbers: Sequence[int] | None = None
        if options.shuffle:
            network, self._numbers = shuffled(network, options.seed)
        self.network, self.options, self.pulse = network, options, Pulse(watch)
        self.plan = translate(network, self.pulse, Style.of(options), _provenance(network) if proves else None)
        kinds = dict.fromkeys(implementation(each.entry, Strategy) for each in options.strategies if network.objective)
        prepared = {kind: kind.prepare(self.plan) for kind in kinds}
        domains, self.parts = self._parts()
        self.engine = self._engine(domains, self.plan.scopes)
        self.conversion_time: float | None = None
        self.dual_graph: str | None = None
        self.tables: dict[int, Propagator] = {}
        self.host = self._host(compiled or {}, frugal) if options.users() else None
        self._connect(self.engine, self.parts)
        if options.relational:
            self._convert_to_tables()
        self.engine.enumerates = options.all or (enumerating and not network.objective)
        self.engine.consistency = self._consistency(options.choice("consistency"))
        if options.preprocess != "none":
            self.engine.preprocessing = self._consistency(options.choice("preprocess"))
        self.components = Components(self.engine, network, self.plan, options, self.host)
        self.components.prepared.update(prepared)
        if options.relaxes:
            self._relax()
        self.strategies = self._strategies()
        if observe:
            observe(self)
        self.components.add_weighting()
        self._schedule()
        if self.host:
            self.host.begin()
        self.pulse.start(options.work_limit)

    def portfolio(self, on_improvement: Callable[[int], None] = lambda _: None) -> Portfolio:
        """`on_improvement` is given the objective value of each better solution."""
        if objective := self.network.objective:
            sign = 1 if objective.minimise else -1
            self.engine.incumbent.minimise(self.plan.cost, self.plan.cost_constraint, sign, on_improvement)
        portfolio = Portfolio(self.engine, self.components.search, self.strategies)
        self.components.search.keeps_probes = portfolio.is_single and not self.options.learns
        return portfolio

    def in_file_order(self, values: list[int]) -> list[int]:
        return values if self._numbers is None else [values[x] for x in self._numbers]

    def spare(self) -> tuple[Engine, Parts]:
        """Another engine for the network's own constraints, with their parts."""
        domains, parts = self._parts()
        self._connect(engine := Engine(domains, self.plan.scopes, False, self.options.seed, False), parts)
        return engine, parts

    @property
    def checks(self) -> int | None:
        """Only pairs of values are counted, so a network with no binary relation has no count."""
        counted = self.options.ac == "ac3" and not (self.parts and all(isinstance(parts, list) for parts in self.parts))
        return self.engine.propagation.binary.checks if counted else None

    def _parts(self) -> tuple[Domains, Parts]:
        domains = Domains(self.plan.domains, self.plan.intervals, len(self.network.variables), self.pulse)
        return domains, [
            [kind(domains, *arguments) for kind, arguments in parts] if isinstance(parts, list) else parts
            for parts in self.plan.parts
        ]

    def _engine(self, domains: Domains, scopes: Sequence[Sequence[int]]) -> Engine:
        options = self.options
        return Engine(domains, scopes, options.singletons == "assign", options.seed, options.ties == "random")

    def _connect(self, engine: Engine, parts: Parts) -> None:
        engine.propagation = Propagation(engine.graph, engine.future, engine.events, parts, self.plan.borrowed)
        if self.options.profile:
            engine.propagation.keep_tallies()

    def _host(self, compiled: "Mapping[type, Compiled]", frugal: bool) -> "Host":
        from csprun.engine.user.host import Host

        host = Host(self, compiled)
        if added := host.constraints(self.options.propagators()):
            self.parts += [[propagator] for _, propagator in added]
            self.engine = self._engine(self.engine.domains, [*self.plan.scopes, *(list(scope) for scope, _ in added)])
        host.settle(frugal and self.options.is_built_in("weighting", "wipeout"))
        return host

    def _convert_to_tables(self) -> None:
        from csprun.engine.consistency.tabulation import as_tables

        started, plan = process_time(), self.plan
        labels = [self.network.label(c) if c >= 0 else "an inferred allDifferent" for c in plan.origins]
        labels += ["a plugin's constraint"] * (len(self.parts) - len(labels))
        for c, tuples in as_tables(self.engine.propagation, self.parts, labels, plan.cost_constraint).items():
            kind, arguments = table_part(self.engine.graph.scopes[c], tuples, self.options.table_filter)
            self.tables[c] = kind(self.engine.domains, *arguments)
            self.parts[c] = [self.tables[c]]
        self._connect(self.engine, self.parts)
        self.conversion_time = process_time() - started

    def _consistency(self, choice: Choice) -> ArcConsistency:
        make: Callable[..., ArcConsistency] = implementation(choice.entry, ArcConsistency)
        engine, blame = self.engine, self.options.blame
        if choice.entry.name in registry.SINGLETON:
            return make(engine.propagation, engine.learnt_weights(), blame, **choice.arguments)
        if choice.entry.name in registry.RELATIONAL:
            from csprun.engine.consistency.dual_graph import dual_graph

            scopes = [engine.graph.scopes[c] for c in self.tables]
            self.dual_graph, graph = dual_graph(choice.entry.name, scopes, self.pulse.check)
            return make(engine.propagation, list(self.tables.values()), graph, engine.learnt_weights(), blame)
        return make(engine.propagation, **choice.arguments)

    def _relax(self) -> None:
        """With no objective, only a long sum or count gives an adaptive relaxation much to go on."""
        propagators = self.engine.propagation.propagators
        if self.options.relaxation == "lp" or self.network.objective or any(each.sums_many for each in propagators):
            from csprun.engine.relaxation.relaxed import Relaxed

            self.engine.consistency = Relaxed(self.engine, self.plan, self.options.relaxes_from, self.options.cuts)

    def _strategies(self) -> dict[str, Strategy]:
        """Where no complete strategy applies, a plain tree search stands in."""
        components, tree, made, complete = self.components, configured("tree", self.options), {}, False
        for config in self.options.strategies:
            if (kind := implementation(config.entry, Strategy)).applies(components):
                made[config.name] = kind(components, config)
                complete = complete or config.entry.complete
        made = made if complete else {"tree": TreeSearch(components, tree), **made}
        return made if self.options.probing == "none" else {"probing": Probing(components, tree), **made}

    def _schedule(self) -> None:
        """When nothing can tell one order of revisions from another, take the fastest: the tree is the same."""
        options, propagation = self.options, self.engine.propagation
        by_work = options.learns or options.backoff or options.relaxes or len(options.strategies) > 1
        free = options.ac == "bit" and not (self.engine.order_matters() or by_work)
        propagation.counting = options.ac == "ac3"
        at_once = options.schedule == "eager" and not (
            options.learns or options.relaxes
        )  # a removal after its revision
        if self.engine.events.hears_of_revisions() and at_once and not propagation.counting:
            propagation.list_revised()
        if free or (options.learns and options.rewriting and not self.engine.events.hears_of_revisions()):
            propagation.wake_as_declared()
            if options.rewriting:
                propagation.guard()
        propagation.order_by(_REVISIONS["greedy" if free else options.revision])
        propagation.lazy = free or options.schedule != "eager"
