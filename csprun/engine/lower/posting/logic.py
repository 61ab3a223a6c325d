"""A meta-constraint or a reified one, as a formula over the truth of its operands."""

from collections.abc import Iterator
from itertools import count

from csprun.engine import propagators
from csprun.engine.lower import posting
from csprun.engine.lower.expressions import require
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint, HybridRelation, Logic, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, call, substitute

_OPPOSITES = {"lt": "ge", "le": "gt", "eq": "ne", "in": "notin"}
_OPPOSITES |= {opposite: operator for operator, opposite in _OPPOSITES.items()}


def post(lowering: Lowering, constraint: Logic) -> None:
    with lowering.group:
        require(lowering, _truth(lowering, constraint, count()))


def _truth(lowering: Lowering, constraint: Constraint, leaves: Iterator[int]) -> Term:
    """An expression that is 1 where the constraint holds, and 0 elsewhere. `leaves` numbers the operands."""
    if isinstance(constraint, Logic):
        return call(constraint.operator, *[_truth(lowering, operand, leaves) for operand in constraint.operands])
    leaf = next(leaves)
    total = not _may_lack_a_value(constraint)
    if total and isinstance(constraint, kinds.Intension):
        return call("eq", substitute(*constraint), 1)
    with lowering.conditionally() as holding:
        posting.post(lowering, constraint)
    with lowering.conditionally() as failing:
        if total and (negation := _negation(lowering, constraint)):
            posting.post(lowering, negation)
    b = lowering.helper(lowering.labels.cited("operand", leaf), Domain.between(0, 1))
    scope = list(holding.scope | failing.scope)
    with lowering.labels.defining(b):
        lowering.group.add(propagators.Reified, lowering.group.index(b), scope, holding.blueprints, failing.blueprints)
    return b


def _may_lack_a_value(item: object) -> bool:
    if isinstance(item, Call) and item.operator in ("div", "mod", "pow"):
        divisor = item.operands[1]
        if not isinstance(divisor, int) or divisor <= 0:
            return True
    return isinstance(item, list | tuple) and any(map(_may_lack_a_value, item))


def _negation(lowering: Lowering, constraint: Constraint) -> Constraint | None:
    """For the kinds whose negation has propagators too."""
    match constraint:
        case kinds.Sum() | kinds.Count() | kinds.NValues() | kinds.Extremum():
            operator, operand = constraint.condition
            return constraint._replace(condition=Condition(_OPPOSITES[operator], operand))
        case kinds.AllDifferent(terms, exempt) if not exempt:
            return kinds.NValues(terms, (), Condition("lt", len(terms)))
        case kinds.AllEqual(terms, exempt):
            return kinds.NValues(terms, exempt, Condition("gt", 1))
        case kinds.Extension(terms, relation):
            opposite = Relation(relation.arity, relation.cells, not relation.allowed, relation.starred)
            return kinds.Extension(terms, lowering.cache.setdefault(("opposite", relation), opposite))
        case kinds.Hybrid(terms, hybrid):
            other = HybridRelation(hybrid.rows, not hybrid.allowed)
            return kinds.Hybrid(terms, lowering.cache.setdefault(("opposite", hybrid), other))
    return None
