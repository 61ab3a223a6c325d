"""No two boxes overlap."""

from collections.abc import Sequence
from contextlib import nullcontext
from itertools import combinations

from csprun.engine import propagators
from csprun.engine.lower.expressions import bounds, positions, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.plan import NO_ORIGIN
from csprun.engine.lower.resources import ends_of, post_edge_finding, post_resource
from csprun.model import constraints as kinds
from csprun.model.constraints import Terms
from csprun.model.expressions import Term

WIDEST_AXIS = 1 << 40  # for its boxes to be taken as tasks that share the other axis


def post(lowering: Lowering, constraint: kinds.NoOverlap) -> None:
    """Each pair is a group, unless they are very many. In one or two dimensions, each axis is also a resource."""
    origins, lengths, zero_ignored = constraint
    if lowering.labels.origin == NO_ORIGIN:
        _post_implied(lowering, origins, lengths)
        return
    sides = [side for box in lengths for side in box]
    is_strict = lowering.rewrites and not (zero_ignored and any(0 in bounds(lowering, side) for side in sides))
    if is_strict and len(origins) > lowering.thresholds.paired_boxes:
        with lowering.group:
            scope = [term for box in zip(origins, lengths) for axis in zip(*box) for term in axis]
            lowering.group.add(
                propagators.AllApart, lowering.group.indexes(variables(lowering, scope)), len(origins[0])
            )
    else:
        chooses = is_strict and lowering.style.learns and len(origins) <= lowering.thresholds.choosing_boxes
        for one, other in lowering.labels.each("pair", combinations(zip(origins, lengths), 2)):
            with lowering.group:
                _post_apart(
                    lowering, [side for axis in zip(zip(*one), zip(*other)) for side in axis], zero_ignored, chooses
                )
    if len(origins) > 2 and len(origins[0]) <= 2 and all(bounds(lowering, side).min >= 0 for side in sides):
        _post_axes(lowering, origins, lengths)


def _post_implied(lowering: Lowering, origins: Sequence[Terms], lengths: Sequence[Terms]) -> None:
    """Presolve has found these tasks from constraints on each pair, so only edge-finding has anything to add."""
    with lowering.group:
        starts, spans = (
            lowering.group.indexes(variables(lowering, [box[0] for box in each])) for each in (origins, lengths)
        )
        one = lowering.group.index(lowering.constant(1))
        post_edge_finding(lowering, [(start, span, one) for start, span in zip(starts, spans)], one)


def _post_axes(lowering: Lowering, origins: Sequence[Terms], lengths: Sequence[Terms]) -> None:
    starts, sides = list(zip(*origins)), list(zip(*lengths))
    if len(starts) == 1:
        lowering.labels.part("axis")
        with lowering.group:
            post_resource(
                lowering, [variables(lowering, each) for each in (starts[0], sides[0], [1] * len(origins))], 1
            )
        return
    for along, across in lowering.labels.each("axis", [(0, 1), (1, 0)]):
        low = min(bounds(lowering, start).min for start in starts[across])
        high = max(
            bounds(lowering, start).max + bounds(lowering, side).max
            for start, side in zip(starts[across], sides[across])
        )
        if high - low < WIDEST_AXIS:
            with lowering.group:
                tasks = [variables(lowering, each) for each in (starts[along], sides[along], sides[across])]
                post_resource(lowering, tasks, high - low)


def _post_apart(lowering: Lowering, sides: list[tuple[Term, Term]], zero_ignored: bool, chooses: bool) -> None:
    """If it `chooses`, no length is an ignored zero."""
    choice = lowering.helper(lowering.labels.cited("which"), positions(0, len(sides))) if chooses else None
    ends = ends_of(lowering, sides) if choice else {}
    origins = {k: lowering.group.index(variable(lowering, sides[k][0])) for k in ends}
    scope = [term for k, side in enumerate(sides) for term in ((ends[k], 0) if k in ends else side)]
    indexes, which = lowering.group.indexes(variables(lowering, scope)), lowering.group.index(choice) if choice else -1
    with lowering.labels.defining(choice) if choice else nullcontext():
        lowering.group.add(propagators.Apart, indexes, zero_ignored and not choice, which, origins)
