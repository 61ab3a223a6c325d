"""No two lists are equal, unless they are exempt. Each pair is a group."""

from collections.abc import Sequence
from itertools import combinations

from csprun.engine import propagators
from csprun.engine.lower.expressions import require, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Terms
from csprun.model.expressions import call


def post(lowering: Lowering, constraint: kinds.AllDifferentLists) -> None:
    for one, other in lowering.labels.each("pair", combinations(constraint.lists, 2)):
        with lowering.group:
            _differ(lowering, one, other, constraint.exempt)


def _differ(lowering: Lowering, one: Terms, other: Terms, exempt: Sequence[Sequence[int]]) -> None:
    xs, ys = variables(lowering, one), variables(lowering, other)
    if not exempt:
        lowering.group.add(propagators.UnlikeLists, lowering.group.indexes(xs), lowering.group.indexes(ys))
        return
    excuses = [call("and", *(call("eq", x, value) for x, value in zip(xs, row))) for row in exempt]
    require(lowering, call("or", *(call("ne", x, y) for x, y in zip(xs, ys)), *excuses))
