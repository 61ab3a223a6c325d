"""The successors form one cycle, and each node outside it is its own."""

from csprun.engine import propagators
from csprun.engine.lower.expressions import list_values, listed, positions, post_sum
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.posting.all_different import post_all_different
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition
from csprun.model.expressions import call


def narrow(lowering: Lowering, constraint: kinds.Circuit) -> None:
    for term in constraint.terms:
        list_values(lowering, term, positions(constraint.start, len(constraint.terms)))


def post(lowering: Lowering, constraint: kinds.Circuit) -> None:
    terms, start, size, may_be_empty = constraint
    group, labels = lowering.group, lowering.labels
    with group:
        successors = [listed(lowering, term, positions(start, len(terms))) for term in terms]
        labels.part("different")
        post_all_different(lowering, successors, ())
        labels.part("circuit")
        group.add(propagators.Circuit, group.indexes(successors), start, may_be_empty)
        if lowering.style.connects:
            group.add(propagators.Connected, group.indexes(successors), start, lowering.style.backs_off)
        if size is not None:
            labels.part("size")
            post_sum(lowering, [call("ne", x, node) for node, x in enumerate(successors, start)], Condition("eq", size))
