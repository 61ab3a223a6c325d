"""The variables that a file sets apart for the search."""

from typing import NamedTuple

from csprun.engine.context import Context
from csprun.engine.search.brancher import Variables


class VariableSets(NamedTuple):
    preferred: Variables | None  # they are branched on first
    own: Variables | None  # they are branched on before those that flattening has introduced
    distinct: list[int] | None  # they tell solutions apart, where the order of branching does not see to that


def variable_sets(context: Context) -> VariableSets:
    """Annotated variables count as the model's own. While solutions are counted, they do so only under that order."""
    engine, network, options = context.engine, context.plan.network, context.options
    annotated = {x.index for x in network.decision}
    own = distinct = None
    if network.own is not None:
        members = {x.index for x in network.own}
        if engine.enumerates and options.is_built_in("var", "annotation") and annotated - members:
            distinct = sorted(members)
        if distinct is not None or not engine.enumerates:
            members |= annotated
        annotated &= members
        own = Variables(engine, members)
    preferred = Variables(engine, annotated) if options.annotations and annotated else None
    return VariableSets(preferred, own, distinct)
