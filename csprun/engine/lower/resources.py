"""Posts the propagators of tasks that share a resource."""

from collections.abc import Iterable, Sequence

from csprun.engine import propagators
from csprun.engine.lower.expressions import bounds, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.programs import refuse_overflow
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import Term, Variable, call


def ends_of(lowering: Lowering, tasks: Iterable[tuple[Term, Term]]) -> dict[int, Variable]:
    """For a search that learns, a variable for the end of each task whose origin and length both vary."""
    if not (lowering.rewrites and lowering.style.learns):
        return {}
    varying = {i: task for i, task in enumerate(tasks) if all(bounds(lowering, term).size > 1 for term in task)}
    return {i: variable(lowering, call("add", *variables(lowering, task))) for i, task in varying.items()}


def post_resource(lowering: Lowering, tasks: Sequence[Sequence[Variable]], limit: Term) -> None:
    """The tasks are given as their origins, their lengths and their heights, none of which is negative."""
    refuse_overflow(sum(lowering.domains.of(height).max for height in tasks[2]))
    columns, capacity = list(map(lowering.group.indexes, tasks)), lowering.group.index(variable(lowering, limit))
    ends = {i: lowering.group.index(end) for i, end in ends_of(lowering, zip(*tasks[:2])).items()}
    lowering.group.add(propagators.Cumulative, *columns, capacity, lowering.style.backs_off, ends)
    if lowering.style.finds_edges and 2 < len(tasks[0]) <= lowering.thresholds.edge_finding_tasks:
        post_edge_finding(lowering, list(zip(*columns)), capacity)


def post_edge_finding(lowering: Lowering, tasks: list[tuple[int, ...]], limit: int) -> None:
    """The tasks that take over half of the resource when they are present are disjunctive."""
    domains, backs_off = lowering.domains.all, lowering.style.backs_off
    reach = sum(max(-domains[x].min, domains[x].max) for task in tasks for x in task[:2])
    if reach * (sum(domains[height].max for *_, height in tasks) + abs(domains[limit].max)) >= LARGEST_INTEGER >> 2:
        return
    tall = [task for task in tasks if 2 * height_if_present(domains[task[2]]) > domains[limit].max]
    if len(tall) > 2:
        lowering.group.add(propagators.Disjunctive, *zip(*tall), limit, backs_off)
    if len(tall) < len(tasks):
        lowering.group.add(propagators.Energy, *zip(*tasks), limit, backs_off)
    if any(domains[height].min == 0 < domains[height].max for *_, height in tasks):
        lowering.group.add(propagators.Presence, *zip(*tasks), limit, backs_off)


def height_if_present(heights: Domain) -> int:
    """The least that is not 0, or else 0."""
    return (heights - Domain.of([0])).min
