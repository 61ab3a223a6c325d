"""A table of allowed or of forbidden tuples."""

from csprun.engine.lower.expressions import list_values
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.tables import column_values, post_table
from csprun.model import constraints as kinds
from csprun.model.expressions import Variable


def narrow(lowering: Lowering, constraint: kinds.Extension) -> bool:
    """A wide variable keeps the values of its column. A table on one variable becomes its domain."""
    terms, relation = constraint
    for i, term in enumerate(terms if relation.allowed else ()):
        is_wide = isinstance(term, Variable) and not lowering.domains.has_bits(term)
        if is_wide and (values := column_values(lowering, relation, i)):
            list_values(lowering, term, values)
    if len(terms) != 1 or not isinstance(x := terms[0], Variable):
        return False
    domain = lowering.domains.of(x)
    values = column_values(lowering, relation, 0) or domain
    lowering.restrict(x, values if relation.allowed else domain - values)
    return True


def post(lowering: Lowering, constraint: kinds.Extension) -> None:
    with lowering.group:
        post_table(lowering, *constraint, is_extension=True)
