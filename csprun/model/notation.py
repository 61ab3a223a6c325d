"""Sets and expressions as a proof writes them."""

from collections.abc import Sequence

from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, Variable


def spelled(domain: Domain) -> str:
    return repr(domain).replace(" ", ",")


def expression(term: Expression, names: Sequence[str]) -> str:
    """`names` has the name of each variable, by its number."""
    match term:
        case Variable():
            return names[term.index]
        case Domain():
            return f"{{{spelled(term)}}}"
        case Call(operator, operands):
            return f"{operator}({','.join([expression(operand, names) for operand in operands])})"
    return str(term)
