"""The constraints that compare a weighted sum of variables with a constant, in one form."""

from csprun.model.constraints import Clause, Condition, Constraint, Intension, ReifiedSum, Sum
from csprun.model.expressions import Call, Term, Variable, call, substitute
from csprun.model.linear import ORDERINGS, Comparison, LinearForm, as_linear, comparison, linear_form


def total_of(constraint: Sum | ReifiedSum) -> Call:
    """Its sum, as an expression."""
    return call(
        "add", *[call("mul", factor, term) for term, factor in zip(constraint.terms, constraint.coefficients)], 0
    )


def is_plain_sum(constraint: Constraint) -> bool:
    """Whether it orders or equates a sum of variables with constant factors, and a constant or a variable."""
    return (
        type(constraint) is Sum
        and constraint.condition.operator in (*ORDERINGS, "eq")
        and all(type(factor) is int for factor in constraint.coefficients)
        and Call not in map(type, [*constraint.terms, constraint.condition.operand])
    )


def without_zeros(form: LinearForm | Comparison) -> dict[Variable, int]:
    return {x: factor for x, factor in form.coefficients.items() if factor}


def as_comparison(constraint: Constraint) -> Comparison | None:
    """What it says, if that is low ≤ a weighted sum of variables ≤ high."""
    found = None
    match constraint:
        case Sum(_, _, Condition(operator, operand)) if is_plain_sum(constraint):
            found = comparison(operator, total_of(constraint), operand)
        case ReifiedSum(_, _, operator, constant, int(truth)):
            holding = {("le", 1): "le", ("le", 0): "gt", ("eq", 1): "eq", ("ne", 0): "eq"}.get((operator, truth))
            found = comparison(holding, total_of(constraint), constant) if holding else None
        case Intension(Call("lt" | "le" | "ge" | "gt" | "eq") as template, arguments):
            found = as_linear(substitute(template, arguments))
    return found and found._replace(coefficients=without_zeros(found))


def multiplied_out(constraint: Sum | ReifiedSum | Clause) -> Constraint:
    """The same kind of constraint, over plain variables again, after affine expressions have been put into it."""
    if isinstance(constraint, Clause):
        return _clause(constraint)
    if isinstance(constraint, Sum):
        operator, operand = constraint.condition
        form = linear_form(call("sub", total_of(constraint), operand))
        factors = without_zeros(form)
        return Sum(list(factors), list(factors.values()), Condition(operator, -form.constant))
    form = linear_form(total_of(constraint))
    factors = without_zeros(form)
    truth, is_negated = literal(constraint.truth)
    test = ReifiedSum(
        list(factors), list(factors.values()), constraint.operator, constraint.constant - form.constant, truth
    )
    return opposite(test) if is_negated else test


def literal(term: Term) -> tuple[Term, bool]:
    """A Boolean is a constant, a variable, or 1 less a variable. Return that operand, and whether it is negated."""
    if not isinstance(term, Call):
        return term, False
    (x,) = linear_form(term).coefficients
    return x, True


def opposite(test: ReifiedSum) -> ReifiedSum:
    """The same truth, for the opposite comparison."""
    if test.operator == "le":
        return test._replace(coefficients=[-factor for factor in test.coefficients], constant=-test.constant - 1)
    return test._replace(operator="eq" if test.operator == "ne" else "ne")


def _clause(clause: Clause) -> Clause:
    positive: list[Term] = []
    negative: list[Term] = []
    for x, is_negated in map(literal, clause.positive):
        (negative if is_negated else positive).append(x)
    for x, is_negated in map(literal, clause.negative):
        (positive if is_negated else negative).append(x)
    truth, is_negated = literal(clause.truth)
    return Clause(positive, negative, truth, clause.negated != is_negated)
