"""Under `--substitution`: writes sums and clauses over one variable of each affine class, and merges duplicates.

No variable goes. The equation that makes one a function of another stays as it is, and gives it its value.
"""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from csprun.engine.translate.affine import Classes
from csprun.engine.translate.linear_forms import as_linear, plain_sum
from csprun.engine.translate.programs import LARGEST
from csprun.model.constraints import Clause, Condition, Constraint, Intension, ReifiedSum, Sum
from csprun.model.expressions import Term, Variable, substitute

ROUNDS = 4  # since merging duplicates makes their truths equal
Literal = tuple[Term, bool]  # a Boolean, and whether it is negated


def substituted(constraints: Mapping[int, Constraint], check: Callable[[], None]) -> dict[int, Constraint]:
    """By their numbers, without those that repeat another."""
    classes, result = Classes(), dict(constraints)
    pending = {c: form for c, constraint in constraints.items() if (form := _form(constraint))}
    for _ in range(ROUNDS):
        check()
        pending = {c: form for c, form in pending.items() if not _joins(classes, form)}
        truths: dict[Hashable, Literal] = {}
        for c, form in list(pending.items()):
            form = _clause(classes, form) if isinstance(form, Clause) else _sum(classes, form)
            meaning, truth = _meaning(form)
            if (first := truths.setdefault(meaning, truth)) is truth:
                pending[c], result[c] = form, _constraint(form) if _scope(form) != _scope(pending[c]) else result[c]
            elif first == truth:
                del pending[c], result[c]
            else:
                opposite = first[1] != truth[1]
                factors = [1, 1 if opposite else -1]
                pending[c] = result[c] = ReifiedSum([first[0], truth[0]], factors, "eq", int(opposite), 1)
    return result


def _form(constraint: Any) -> Clause | ReifiedSum | None:
    if type(constraint) is ReifiedSum or type(constraint) is Clause:
        return constraint
    linear = None
    if type(constraint) is Sum:
        linear = plain_sum(constraint.terms, constraint.coefficients, *constraint.condition)
    elif type(constraint) is Intension and len(constraint.arguments) <= 3:
        linear = as_linear(substitute(*constraint))
    if not linear:
        return None
    sign, constant = (-1, -(linear.low or 0)) if linear.high is None else (1, linear.high)
    factors = [sign * factor for factor in linear.coefficients.values()]
    return ReifiedSum(list(linear.coefficients), factors, "eq" if linear.low == linear.high else "le", constant, 1)


def _constraint(form: Clause | ReifiedSum) -> Constraint:
    if isinstance(form, ReifiedSum) and form.truth == 1 and form.operator != "ne" and len(form.terms) != 2:
        return Sum(form.terms, form.coefficients, Condition(form.operator, form.constant))
    return form


def _scope(form: Clause | ReifiedSum) -> set[Any]:
    terms = [*form.positive, *form.negative] if isinstance(form, Clause) else form.terms
    return {term for term in (*terms, form.truth) if type(term) is Variable}


def _joins(classes: Classes, form: Any) -> bool:
    if type(form) is not ReifiedSum or type(form.truth) is not int or form.operator == "le":
        return False
    if (form.operator == "eq") == form.truth:
        return classes.join(form.terms, form.coefficients, form.constant)
    booleans = all(type(x) is Variable and x.domain.min >= 0 and x.domain.max <= 1 for x in form.terms)
    differ = booleans and sorted(form.coefficients) == [-1, 1] and form.constant == 0
    return differ and classes.join(form.terms, [1, 1], 1)


def _clause(classes: Classes, clause: Clause) -> Clause:
    sides: tuple[list[Term], list[Term]] = [], []
    for negative, terms in enumerate([clause.positive, clause.negative]):
        for x, negated in map(classes.literal, terms):
            sides[negative ^ negated].append(x)
    truth, negated = classes.literal(clause.truth)
    return Clause(*sides, truth, clause.negated != negated)


def _sum(classes: Classes, form: ReifiedSum) -> ReifiedSum:
    """It stays as it is where its terms would grow too large."""
    total, offset = classes.summed(form.terms, form.coefficients)
    if abs(offset) + sum([abs(k) * max(-x.domain.min, x.domain.max, 1) for x, k in total.items()]) > LARGEST >> 2:
        return form
    truth, negated = classes.literal(form.truth)
    form = ReifiedSum(list(total), list(total.values()), form.operator, form.constant - offset, truth)
    return _opposite(form) if negated else form


def _opposite(form: ReifiedSum) -> ReifiedSum:
    if form.operator == "le":
        return form._replace(coefficients=[-factor for factor in form.coefficients], constant=-form.constant - 1)
    return form._replace(operator="eq" if form.operator == "ne" else "ne")


def _meaning(form: Clause | ReifiedSum) -> tuple[Hashable, Literal]:
    """A test, in the form that it shares with its opposite, and the literal that tells whether it holds."""
    if isinstance(form, Clause):
        return (frozenset(form.positive), frozenset(form.negative)), (form.truth, form.negated)
    falls = bool(form.coefficients) and form.coefficients[0] < 0
    negated = form.operator == "ne" or (form.operator == "le" and falls)
    terms, factors, operator, constant, truth = _opposite(form) if negated else form
    sign = -1 if operator == "eq" and falls else 1
    return (*terms, *[sign * factor for factor in factors], operator, sign * constant), (truth, negated)
