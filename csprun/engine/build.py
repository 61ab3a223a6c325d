"""Makes a worker from a plan and the options of a run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from csprun.config.resolution import resolve
from csprun.config.settings import Options
from csprun.config.strategies import StrategyConfig, configured
from csprun.engine import propagators
from csprun.engine.components import Components
from csprun.engine.consistency.choosing import Consistencies, consistencies, tabulate
from csprun.engine.context import Context
from csprun.engine.heuristics.built_in import built_in
from csprun.engine.instantiation import Filter, bare_engine, instantiate
from csprun.engine.kernel.events import Observer
from csprun.engine.kernel.incumbent import Incumbent
from csprun.engine.kernel.propagation import Propagation
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.kernel.state import Engine, Relaxation
from csprun.engine.lower.plan import Plan
from csprun.engine.portfolio.scheduler import Portfolio
from csprun.engine.portfolio.strategy import Strategy
from csprun.engine.portfolio.tree import Probing
from csprun.engine.registered import implementation
from csprun.engine.scheduling import schedule_for
from csprun.engine.search.runs import Search
from csprun.engine.shared import Shared
from csprun.engine.worker import Engines, Worker

if TYPE_CHECKING:
    from csprun.engine.plugins.host import Host
    from csprun.plugins.compiler.compiled import Compiled


# The options that a twin takes from its run.
INHERITED = "seed", "node_limit", "backtrack_limit", "profile", "rewriting", "backoff", "cycles", "annotations"
WORK_OF_CONSTRAINT = 4000  # to give it to a twin


def build(
    plan: Plan,
    options: Options,
    pulse: Pulse,
    shared: Shared,
    compiled: "Mapping[type, Compiled] | None" = None,
    observers: Iterable[Callable[[Worker], object]] = (),
    yields: bool = False,
) -> Worker:
    """`compiled` has the plugins' code. Each observer is shown the worker before it starts.

    If the worker `yields`, its portfolio gives each solution as it is found.
    """
    filters, host, enforced = _filtering(plan, options, pulse, compiled or {})
    context = Context(_engine(plan, options, enforced, shared, yields), plan, options)
    if host:
        host.join(context)
    engines = Engines(context.engine)
    components, portfolio = _portfolio(context, engines, shared, host, yields)
    worker = Worker(plan, options, shared, context.engine, engines, filters, enforced, components, portfolio, host)
    for observer in observers:
        observer(worker)
    _prepare(context, host)
    pulse.start(options.work_limit)
    return worker


def _filtering(
    plan: Plan, options: Options, pulse: Pulse, compiled: "Mapping[type, Compiled]"
) -> tuple[list[Filter], "Host | None", Consistencies]:
    """Plugins may add constraints, and a relational consistency then turns every constraint into a table."""
    domains, filters = instantiate(plan, pulse)
    scopes: list[Sequence[int]] = list(plan.scopes)
    connect = partial(
        Propagation, domains, scopes, filters, plan.borrowed, options.singletons == "assign", options.profile
    )
    propagation = connect()
    host = tables = None
    if options.users():
        from csprun.engine.plugins.host import Host

        host = Host(Context(bare_engine(propagation, options.seed), plan, options), compiled)
        if added := host.constraints(options.propagators()):
            scopes += [list(scope) for scope, _ in added]
            filters += [[propagator] for _, propagator in added]
            propagation = connect()
            host.move_to(Context(bare_engine(propagation, options.seed), plan, options))
    if options.relational:
        tables = tabulate(propagation, filters, plan, options)
        for c, table in tables.of_constraint.items():
            filters[c] = [table]
        propagation = connect()
    if options.cycles:
        propagation.cycles = propagators.Cycles(propagation)
    return filters, host, consistencies(propagation, options, tables)


def _engine(plan: Plan, options: Options, enforced: Consistencies, shared: Shared, yields: bool) -> Engine:
    propagation = enforced.maintained.propagation
    keeps_latest = yields or bool(options.users())
    return Engine(
        enforced.maintained,
        Incumbent(propagation.domains, shared, plan.cost, plan.cost_constraint, keeps_latest),
        options.seed,
        preprocessing=enforced.at_the_root,
        relaxation=_relaxation(plan, options, propagation),
        weights=enforced.weights,
        random_ties=options.ties == "random",
        enumerates=options.all or (yields and not plan.network.objective),
    )


def _relaxation(plan: Plan, options: Options, propagation: Propagation) -> Relaxation | None:
    """With no objective, only a long sum or count gives an adaptive relaxation much to go on."""
    if not options.relaxes:
        return None
    is_adaptive = options.relaxation != "lp"
    if is_adaptive and not plan.network.objective and not any(each.sums_many for each in propagation.propagators):
        return None
    from csprun.engine.relaxation.propagator import LinearRelaxation

    return LinearRelaxation(propagation, plan, options.relaxes_from, options.cuts)


def _portfolio(
    context: Context, engines: Engines, shared: Shared, host: "Host | None", yields: bool
) -> tuple[Components, Portfolio]:
    options = context.options
    configs = _applicable(context)
    is_single = len(configs) == 1 and not configs[0].entry.plugin
    search = Search(context, keeps_target=is_single and not options.learns, yields=yields)
    components = Components(context, search, host, partial(_twin, context, engines))
    strategies = {config.name: implementation(config.entry, Strategy)(components, config) for config in configs}
    if options.probing != "none":
        strategies = {"probing": Probing(components, configured("tree", options)), **strategies}
    if context.plan.network.hint and not context.engine.enumerates:
        from csprun.engine.portfolio.warm_start import WarmStart

        strategies = {"hint": WarmStart(components, configured("tree", options)), **strategies}
    return components, Portfolio(context.engine, search, shared, strategies, is_single)


@contextmanager
def _twin(context: Context, engines: Engines, shared: Shared) -> Iterator[Components]:
    """Whatever the run's own heuristics and consistency, it has those of `default`."""
    plan, pulse = context.plan, context.engine.pulse
    inherited = {name: getattr(context.options, name) for name in INHERITED}
    learning = "adaptive" if context.options.learns else "none"
    options = replace(resolve("default", learning=learning, relaxation="none", nogoods=False), **inherited)
    pulse.charge(WORK_OF_CONSTRAINT * len(plan.scopes))
    _, _, enforced = _filtering(plan, options, pulse, {})
    twin = Context(_engine(plan, options, enforced, shared, yields=False), plan, options)
    engines.add(twin.engine)
    yield Components(twin, Search(twin, keeps_target=False, yields=False), None, partial(_twin, twin, engines))
    _prepare(twin, None)


def _applicable(context: Context) -> list[StrategyConfig]:
    """Where no complete strategy applies, a plain tree search stands in."""
    options = context.options
    configs = [each for each in options.strategies if implementation(each.entry, Strategy).applies(context, each)]
    if any(config.entry.complete for config in configs):
        return configs
    return [configured("tree", options), *configs]


def _prepare(context: Context, host: "Host | None") -> None:
    """Every heuristic has now said what it reads, which decides the weighting and the order of propagation."""
    engine, _, options = context
    _add_weighting(context, host)
    engine.propagation.keep_to(schedule_for(engine, options))
    if host:
        host.begin()


def _add_weighting(context: Context, host: "Host | None") -> None:
    """Weights that nothing reads are not kept."""
    engine, _, options = context
    choice = options.choice("weighting")
    if options.revision == "dom/wdeg" or choice.entry.plugin:
        engine.learnt_weights()
    if engine.weights is None:
        return
    if host and choice.entry.plugin:
        host.weighting(choice)
    else:
        built_in(context, choice, Observer)
    if options.aging != "none":
        from csprun.engine.heuristics.weightings import Aging

        Aging(engine, *options.numbers("aging"))
