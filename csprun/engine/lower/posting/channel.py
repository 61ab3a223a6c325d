"""Two lists of which each item points to the item that points back."""

from csprun.engine import propagators
from csprun.engine.lower.expressions import list_values, listed, positions, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.posting.all_different import post_all_different
from csprun.model import constraints as kinds


def narrow(lowering: Lowering, constraint: kinds.Channel) -> None:
    sources, source_start, targets, target_start = constraint
    for term in sources:
        list_values(lowering, term, positions(target_start, len(targets)))
    for term in targets if len(sources) == len(targets) else ():
        list_values(lowering, term, positions(source_start, len(sources)))


def post(lowering: Lowering, constraint: kinds.Channel) -> None:
    sources, source_start, targets, target_start = constraint
    group, labels = lowering.group, lowering.labels
    is_inverse = len(sources) == len(targets)
    with group:
        xs = [listed(lowering, term, positions(target_start, len(targets))) for term in sources]
        if is_inverse:
            ys = [listed(lowering, term, positions(source_start, len(sources))) for term in targets]
        else:
            ys = variables(lowering, targets)
        labels.part("forward")
        group.add(propagators.Channel, group.indexes(xs), source_start, group.indexes(ys), target_start)
        if is_inverse and (xs, source_start) != (ys, target_start):
            labels.part("backward")
            group.add(propagators.Channel, group.indexes(ys), target_start, group.indexes(xs), source_start)
        labels.part("different")
        post_all_different(lowering, xs, ())
