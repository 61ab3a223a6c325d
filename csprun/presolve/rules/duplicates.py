"""A constraint that repeats another is dropped. Of two Booleans that tell the truth of one test, one is replaced."""

from collections.abc import Hashable

from csprun.model.constraints import Clause, Constraint, ReifiedSum
from csprun.model.domain import BOOLEAN
from csprun.model.expressions import Call, Variable, call
from csprun.model.substitution import Affine
from csprun.presolve.problem import Problem
from csprun.presolve.sums import as_comparison, literal, total_of


def apply(problem: Problem) -> None:
    for c, constraint in problem.fresh_constraints():
        if _earlier(problem, c, _meaning(constraint)) is not None:
            problem.drop(c)
        elif isinstance(constraint, Clause | ReifiedSum) and isinstance(constraint.truth, Variable):
            other = _earlier(problem, c, ("test", _test(problem.as_substituted(c))))
            if other is not None:
                _equate_truths(problem, c, other)


def _earlier(problem: Problem, c: int, key: Hashable) -> int | None:
    """Another constraint that was noted under this key, and is still there. Otherwise c is noted."""
    other = problem.notes.get(key, c)
    if other != c and problem.constraint(other) is not None:
        return other
    problem.notes[key] = c
    return None


def _meaning(constraint: Constraint) -> Hashable:
    """Constraints with the same one have the same solutions."""
    if linear := as_comparison(constraint):
        coefficients, low, high = linear
        negated = frozenset((x, -factor) for x, factor in coefficients.items()), high and -high, low and -low
        return frozenset([(frozenset(coefficients.items()), low, high), negated])
    if isinstance(constraint, Clause):
        return frozenset(constraint.positive), frozenset(constraint.negative), constraint.truth, constraint.negated
    return _frozen(constraint)


def _frozen(item: object) -> Hashable:
    """Each tuple keeps its kind, since a slot would otherwise equal a list of one number."""
    if isinstance(item, list | tuple):
        return type(item), *map(_frozen, item)
    return item


def _test(constraint: Constraint) -> Call:
    """What its truth tells, in the words of a proof."""
    if isinstance(constraint, ReifiedSum):
        return call(constraint.operator, total_of(constraint), constraint.constant)
    assert isinstance(constraint, Clause)
    return call(
        "or", *(call("eq", x, 1) for x in constraint.positive), *(call("eq", x, 0) for x in constraint.negative), 0
    )


def _truth(constraint: Constraint) -> tuple[object, bool]:
    """The Boolean that tells whether the test holds, and whether it tells the opposite."""
    assert isinstance(constraint, Clause | ReifiedSum)
    b, is_negated = literal(constraint.truth)
    return b, is_negated != (isinstance(constraint, Clause) and constraint.negated)


def _equate_truths(problem: Problem, c: int, other: int) -> None:
    mine, theirs = problem.as_substituted(c), problem.as_substituted(other)
    (x, is_x_negated), (y, is_y_negated) = _truth(mine), _truth(theirs)
    if not (isinstance(x, Variable) and isinstance(y, Variable)) or x is y:
        return
    image = Affine(1, y, 0) if is_x_negated == is_y_negated else Affine(-1, y, 1)
    if problem.domain(x) == problem.domain(y) == BOOLEAN and problem.can_replace(x, image):
        problem.justification.define(_test(mine))
        problem.replace(x, image, by=[c, other])
        problem.drop(c)
