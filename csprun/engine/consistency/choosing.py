"""Makes the consistencies that the options name."""

from collections.abc import Callable, Mapping
from time import process_time
from typing import NamedTuple

from csprun.config import registry
from csprun.config.registry import Choice
from csprun.config.settings import Options
from csprun.engine.instantiation import Filter
from csprun.engine.kernel.consistency import ArcConsistency
from csprun.engine.kernel.propagation import Propagation
from csprun.engine.kernel.propagator import Propagator
from csprun.engine.kernel.weights import Weights
from csprun.engine.lower.plan import Plan
from csprun.engine.lower.tabulated import general_table
from csprun.engine.registered import implementation


class Tables(NamedTuple):
    """The constraints as a relational consistency needs them."""

    of_constraint: Mapping[int, Propagator]
    seconds: float  # that their conversion took


class Consistencies(NamedTuple):
    maintained: ArcConsistency
    at_the_root: ArcConsistency | None
    weights: Weights | None  # that a strong one adds to
    tables: Tables | None
    dual_graph: str | None  # the kind that a relational one uses


def tabulate(propagation: Propagation, filters: list[Filter], plan: Plan, options: Options) -> Tables:
    from csprun.engine.consistency.tabulation import as_tables

    started = process_time()
    labels = [plan.label(c) for c in range(len(plan.scopes))]
    labels += ["a plugin's constraint"] * (len(filters) - len(labels))
    tables = {}
    for c, tuples in as_tables(propagation, filters, labels, plan.cost_constraint).items():
        kind, arguments = general_table(propagation.graph.scopes[c], tuples, options.table_filter, plan.thresholds)
        tables[c] = kind(propagation.domains, *arguments)
    return Tables(tables, process_time() - started)


def consistencies(propagation: Propagation, options: Options, tables: Tables | None) -> Consistencies:
    is_strong = not options.enforced.isdisjoint([*registry.SINGLETON, *registry.RELATIONAL])
    weights = Weights(propagation.graph, propagation.future, 1, True) if is_strong else None
    dual_graphs = []

    def made(choice: Choice) -> ArcConsistency:
        make: Callable[..., ArcConsistency] = implementation(choice.entry, ArcConsistency)
        if choice.entry.name in registry.SINGLETON:
            return make(propagation, weights, options.blame, **choice.arguments)
        if choice.entry.name not in registry.RELATIONAL:
            return make(propagation, **choice.arguments)
        from csprun.engine.consistency.dual_graph import dual_graph

        assert tables
        scopes = [propagation.graph.scopes[c] for c in tables.of_constraint]
        kind, graph = dual_graph(choice.entry.name, scopes, propagation.domains.pulse.check)
        dual_graphs.append(kind)
        return make(propagation, list(tables.of_constraint.values()), graph, weights, options.blame)

    maintained = made(options.choice("consistency"))
    at_the_root = None if options.preprocess == "none" else made(options.choice("preprocess"))
    return Consistencies(maintained, at_the_root, weights, tables, dual_graphs[-1] if dual_graphs else None)
