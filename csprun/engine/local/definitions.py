"""Finds the equations that define a variable by others. Local search computes such a variable, and never moves it."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from csprun.model.expressions import Call, Term, Variable, call, variables_in
from csprun.model.linear import summands

WORK_OF_TERM = 3000


class Definitions(NamedTuple):
    free: list[Variable]
    defined: dict[Variable, Term]  # each by free variables and earlier ones
    rest: list[Term]  # the formulas that define none


def definitions(
    formulas: Sequence[Term], batches: Iterable[Sequence[Variable]], charge: Callable[[int], None]
) -> Definitions:
    """An equation defines its last unknown variable, if it can. When none does, the next batch is taken as free."""
    unknown: dict[int, set[Variable]] = {}
    equations = defaultdict(list)
    for number, formula in enumerate(formulas):
        if type(formula) is Call and formula.operator in ("eq", "iff", "ne") and len(formula.operands) == 2:
            unknown[number] = set(variables_in(formula))
            charge(WORK_OF_TERM * len(unknown[number]))
            for x in unknown[number]:
                equations[x].append(number)
    free: dict[Variable, None] = {}
    defined: dict[Variable, Term] = {}
    used = set()
    due = deque[int]()

    def learn(x: Variable) -> None:
        for number in equations.pop(x, ()):
            unknown[number].remove(x)
            if len(unknown[number]) == 1:
                due.append(number)

    for batch in batches:
        for x in batch:
            if x not in defined:
                free[x] = None
                learn(x)
        while due:
            number = due.popleft()
            for y in list(unknown[number]):
                if (value := _solved(formulas[number], y)) is not None:  # type: ignore[arg-type]
                    defined[y] = value
                    used.add(number)
                    learn(y)
    return Definitions(list(free), defined, [each for number, each in enumerate(formulas) if number not in used])


def _is_boolean(term: object) -> bool:
    return isinstance(term, Variable) and term.domain.min >= 0 and term.domain.max <= 1


def _solved(equation: Call, y: Variable) -> Term | None:
    """The value of y, if it is one side, or has a coefficient of 1 or -1 in a sum."""
    operator, (left, right) = equation
    if operator == "ne":
        match left, right:
            case Call("add", (0, a, Call("mul", (-1, b)))), 0 if a is not b and _is_boolean(a) and _is_boolean(b):
                return call("not", b if a is y else a)
        return None
    if sum(x is y for x in variables_in(equation)) > 1:
        return None
    if y is left or y is right:
        other: Term = right if y is left else left
        return other if operator == "eq" else call("not", call("not", other)) if _is_boolean(y) else None
    terms = list(summands(call("sub", left, right))) if operator == "eq" else []
    factor = sum(factor for factor, term in terms if term is y)
    if abs(factor) != 1:
        return None
    return call("add", 0, *(call("mul", -factor * other, term) for other, term in terms if term is not y))
