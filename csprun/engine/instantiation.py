"""From a plan to domains and propagators. One plan can serve any number of engines."""

from csprun.engine.kernel.consistency import ArcConsistency
from csprun.engine.kernel.domains import Domains
from csprun.engine.kernel.incumbent import Incumbent
from csprun.engine.kernel.matrix import Matrix
from csprun.engine.kernel.propagation import Propagation
from csprun.engine.kernel.propagator import Propagator
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.kernel.state import Engine, Relaxation
from csprun.engine.lower.plan import NO_COST, Plan
from csprun.engine.shared import Shared

Filter = Matrix | list[Propagator]  # of one constraint


def instantiate(plan: Plan, pulse: Pulse) -> tuple[Domains, list[Filter]]:
    domains = Domains(plan.domains, plan.intervals, len(plan.network.variables), pulse)
    filters = [
        each if isinstance(each, Matrix) else [kind(domains, *arguments) for kind, arguments in each]
        for each in plan.filters
    ]
    return domains, filters


def bare_engine(propagation: Propagation, seed: int, relaxation: Relaxation | None = None) -> Engine:
    """An engine that maintains arc consistency, and knows of no objective."""
    incumbent = Incumbent(propagation.domains, Shared(), NO_COST, NO_COST, False)
    return Engine(ArcConsistency(propagation), incumbent, seed, relaxation=relaxation)
