"""The linear inequalities that follow from a comparison with a maximum, a minimum or a distance in it."""

from collections.abc import Iterator, Sequence

from csprun.model.expressions import Call, Expression, call
from csprun.model.linear import ORDERINGS, LinearForm, linear_form


def linear_consequences(expression: Expression | None) -> Iterator[LinearForm]:
    """Sums that are at most 0 wherever it holds. max(x, y) < z gives x - z + 1 and y - z + 1."""
    for excess in _excesses(expression):
        factors, _ = linear_form(excess)
        calls = [summand for summand in factors if isinstance(summand, Call)]
        for piece in _pieces(calls[0], factors[calls[0]]) if len(calls) == 1 else ():
            found, constant = linear_form(call("add", excess, call("mul", factors[calls[0]], piece)))
            del found[calls[0]]
            if Call not in map(type, found):
                yield LinearForm(found, constant)


def _excesses(expression: Expression | None) -> Iterator[Call]:
    """The expressions that a comparison keeps to at most 0."""
    match expression:
        case Call(operator, (left, right)) if operator in (*ORDERINGS, "eq"):
            if operator in ("lt", "le", "eq"):
                yield call("add", left, call("neg", right), int(operator == "lt"))
            if operator in ("gt", "ge", "eq"):
                yield call("add", right, call("neg", left), int(operator == "gt"))


def _pieces(summand: Call, factor: int) -> Sequence[Expression]:
    """Expressions whose multiples by the factor are each at most the summand's."""
    match summand:
        case Call("max", operands) if factor > 0:
            return operands
        case Call("min", operands) if factor < 0:
            return operands
        case Call("abs", (x,)) if factor > 0:
            return x, call("neg", x)
        case Call("dist", (x, y)) if factor > 0:
            return call("sub", x, y), call("sub", y, x)
    return ()
