"""Lowering decides which propagators, and which helper variables, stand for each constraint of a network."""

from collections.abc import Iterable
from dataclasses import replace

from csprun.engine.kernel.pulse import Pulse
from csprun.engine.lower.lowering import Lowering, Rewriter
from csprun.engine.lower.plan import NO_ORIGIN, Plan
from csprun.engine.lower.posting import Step, narrowing_of, post, posting_of
from csprun.engine.lower.style import Style
from csprun.errors import Unsupported
from csprun.model.network import Network

CHECKED_EVERY = 64  # constraints


def lower(network: Network, style: Style, pulse: Pulse, proves: bool = False) -> Plan:
    """A first pass narrows the domains, and a second posts each constraint that this has not finished with."""
    lowering = Lowering(network, style, pulse, _rewriter() if style.rewrites else None, proves)
    kinds = set(map(type, network.constraints))
    narrowings = {kind: narrow for kind in kinds if (narrow := narrowing_of(kind))}
    numbers = range(len(network.constraints))
    finished = _pass(lowering, network, narrowings, [c for c in numbers if type(network.constraints[c]) in narrowings])
    _pass(lowering, network, {kind: posting_of(kind) for kind in kinds}, [c for c in numbers if c not in finished])
    lowering.labels.begin(NO_ORIGIN)
    for constraint, source in network.implied:
        pulse.check()
        with lowering.labels.stating(source):
            post(lowering, constraint)
    if not network.objective:
        return lowering.plan()
    from csprun.engine.lower.objective import post_objective

    cost = post_objective(lowering, network.objective)
    cost_constraint = len(lowering.group.scopes) - 1
    plan = replace(lowering.plan(), cost=cost.index, cost_constraint=cost_constraint)
    if not style.seeks_cores:
        return plan
    from csprun.engine.lower.cost_sum import with_cost_sum

    return with_cost_sum(plan)


def _rewriter() -> Rewriter:
    from csprun.engine.lower.rewriting import mapped, rewritten

    return Rewriter(rewritten, mapped)


def _pass(lowering: Lowering, network: Network, steps: dict[type, Step], numbers: Iterable[int]) -> set[int]:
    """Apply its kind's step to each of those constraints. Return those of which the step says that nothing is left."""
    finished = set()
    for count, c in enumerate(numbers):
        if count % CHECKED_EVERY == 0:
            lowering.pulse.check()
        constraint = network.constraints[c]
        lowering.labels.begin(c)
        try:
            if steps[type(constraint)](lowering, constraint):
                finished.add(c)
        except Unsupported as error:
            raise Unsupported(f"{network.label(c)}: {error.cause}") from None
    return finished
