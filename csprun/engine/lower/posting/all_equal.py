"""The terms that are not exempt are equal. Each pair, or with no exemption each two neighbours, is a group."""

from itertools import combinations, pairwise

from csprun.engine.lower.expressions import require, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.domain import Domain
from csprun.model.expressions import call


def post(lowering: Lowering, constraint: kinds.AllEqual) -> None:
    terms, exempt = constraint
    for pair in lowering.labels.each("pair", combinations(terms, 2) if exempt else pairwise(terms)):
        with lowering.group:
            x, y = variables(lowering, pair)
            excused = [call("in", z, Domain.of(exempt)) for z in (x, y)]
            require(lowering, call("or", call("eq", x, y), *excused) if exempt else call("eq", x, y))
