"""The terms are in order, with a gap after each. Each two neighbours are a group."""

from itertools import pairwise

from csprun.engine.lower.expressions import require
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.expressions import call


def post(lowering: Lowering, constraint: kinds.Ordered) -> None:
    terms, lengths, operator = constraint
    for (a, b), length in lowering.labels.each("pair", zip(pairwise(terms), lengths)):
        with lowering.group:
            require(lowering, call(operator, call("add", a, length), b))
