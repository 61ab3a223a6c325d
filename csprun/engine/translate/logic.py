"""Posts meta-constraints and reified ones, as a formula over the truth of their operands."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from csprun.engine import propagators
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import require
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint, HybridRelation, Logic, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, call, substitute

Post = Callable[[Builder, Constraint], None]
_OPPOSITES = {"lt": "ge", "le": "gt", "eq": "ne", "in": "notin"}
_OPPOSITES |= {opposite: operator for operator, opposite in _OPPOSITES.items()}


def post_logic(builder: Builder, logic: Logic, post: Post) -> None:
    require(builder, _truth(builder, logic, post, count()))


def _truth(builder: Builder, constraint: Constraint, post: Post, leaves: Iterator[int]) -> Term:
    """An expression that is 1 where the constraint holds, and 0 elsewhere. `leaves` numbers the operands."""
    if isinstance(constraint, Logic):
        return call(constraint.operator, *[_truth(builder, operand, post, leaves) for operand in constraint.operands])
    leaf, total = next(leaves), not _may_lack_a_value(constraint)
    if total and isinstance(constraint, kinds.Intension):
        return call("eq", substitute(*constraint), 1)
    with builder.set_aside() as holding:
        post(builder, constraint)
    with builder.set_aside() as failing:
        if total and (negation := _negation(builder, constraint)):
            post(builder, negation)
    builder.part = leaf
    b, builder.part = builder.helper(builder.cited("operand"), Domain.between(0, 1)), None
    scope = list(holding.scope | failing.scope)
    with builder.defining(b):
        builder.add(propagators.Reified, builder.index(b), scope, holding.parts, failing.parts)
    return b


def _may_lack_a_value(item: Any) -> bool:
    if isinstance(item, Call) and item.operator in ("div", "mod", "pow"):
        divisor = item.operands[1]
        if not isinstance(divisor, int) or divisor <= 0:
            return True
    return isinstance(item, list | tuple) and any(map(_may_lack_a_value, item))


def _negation(builder: Builder, constraint: Constraint) -> Constraint | None:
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
            return kinds.Extension(terms, builder.cache.setdefault(("opposite", relation), opposite))
        case kinds.Hybrid(terms, hybrid):
            other = HybridRelation(hybrid.rows, not hybrid.allowed)
            return kinds.Hybrid(terms, builder.cache.setdefault(("opposite", hybrid), other))
    return None
