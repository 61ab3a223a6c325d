"""How many terms take one of some values."""

from csprun.engine import propagators
from csprun.engine.lower.expressions import outcome, post_sum, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, call


def post(lowering: Lowering, constraint: kinds.Count) -> None:
    with lowering.group:
        post_count(lowering, *constraint)


def members_of(lowering: Lowering, values: Terms) -> Domain | Call:
    constants = [value for value in values if isinstance(value, int)]
    return Domain.of(constants) if len(constants) == len(values) else Call("set", tuple(variables(lowering, values)))


def post_count(lowering: Lowering, terms: Terms, values: Terms, condition: Condition) -> None:
    operands, members = variables(lowering, terms), members_of(lowering, values)
    if isinstance(members, Call) or not all(map(lowering.domains.has_bits, operands)):
        with lowering.labels.computing(condition.operand):
            post_sum(lowering, [call("in", x, members) for x in operands], condition)
        return
    counted = []
    for x in operands:
        key = "counted", lowering.domains.of(x), members
        if key not in lowering.cache:
            wanted = set((key[1] & members).values())
            lowering.cache[key] = [a for a, value in enumerate(key[1].values()) if value in wanted]
        counted.append(lowering.cache[key])
    indexes = lowering.group.indexes(operands)
    result = outcome(lowering, Domain.between(0, len(terms)), condition)
    with lowering.labels.computing(result):
        lowering.group.add(propagators.Count, indexes, counted, lowering.group.index(result), lowering.rewrites)
