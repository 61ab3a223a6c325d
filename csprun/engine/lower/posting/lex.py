"""The lists are in lexicographic order. Each two neighbours are a group."""

from itertools import pairwise

from csprun.engine import propagators
from csprun.engine.lower.expressions import variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds


def post(lowering: Lowering, constraint: kinds.Lex) -> None:
    lists, operator = constraint
    for pair in lowering.labels.each("pair", pairwise(lists if operator in ("le", "lt") else reversed(lists))):
        with lowering.group:
            smaller, larger = (lowering.group.indexes(variables(lowering, terms)) for terms in pair)
            lowering.group.add(propagators.Lex, smaller, larger, operator in ("lt", "gt"))
