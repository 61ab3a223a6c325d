"""A clause, with a Boolean that tells whether it holds."""

from functools import cache

from csprun.engine import propagators
from csprun.engine.lower.expressions import post_intension, variable
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Intension
from csprun.model.expressions import Call, Slot, Variable, call


def post(lowering: Lowering, constraint: kinds.Clause) -> None:
    with lowering.group:
        _post_clause(lowering, constraint)


def _post_clause(lowering: Lowering, clause: kinds.Clause) -> None:
    wanted: dict[Variable, int] = {}
    certain = False
    for terms, value in (clause.positive, 1), (clause.negative, 0):
        for term in terms:
            certain |= (wanted.setdefault(term, value) != value) if isinstance(term, Variable) else term == value
    lowering.group.indexes(wanted)
    if certain or not wanted:
        wanted = {lowering.constant(int(certain)): 1}
    if len(wanted) == 2 and clause.truth == 1 - clause.negated:
        post_intension(lowering, Intension(_either(*wanted.values()), list(wanted)))
    else:
        scope = lowering.group.indexes([variable(lowering, clause.truth), *wanted])
        lowering.group.add(propagators.Clause, scope, [1 - clause.negated, *wanted.values()])


@cache
def _either(one: int, other: int) -> Call:
    return call("or", call("eq", Slot(0), one), call("eq", Slot(1), other))
