"""Interval reasoning on a network whose integers may be unbounded."""

import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import Any

from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import Call, Slot, Term, Variable, substitute, variables_in

End = Any  # an integer or an infinity, which mypy would take for a float
Ends = tuple[End, End]
Summands = list[tuple[Term, int]]
ANY = (-math.inf, math.inf)
FAR = LARGEST_INTEGER + 1  # a lower bound that is there says that no value can be held
LARGEST_POWER = 2**53  # a larger bound would only make the sums around it overflow


def _summands(term: Term, factor: int) -> Iterator[tuple[Term, int]]:
    match term:
        case Call("add", operands):
            for operand in operands:
                yield from _summands(operand, factor)
        case Call("mul", (int(scale), operand)):
            yield operand, factor * scale
        case _:
            yield term, factor


def as_comparison(constraint: Constraint) -> tuple[Summands, str | None] | None:
    """A sum, and how it must compare with 0; or None for that, if the constraint only depends on how it compares."""
    match constraint:
        case kinds.Sum(terms, coefficients, Condition(operator, int(constant))):
            return [*zip(terms, coefficients), (constant, -1)], operator  # type: ignore[list-item]
        case kinds.ReifiedSum(terms, factors, operator, constant, truth):
            return [*zip(terms, factors), (constant, -1)], "gt" if (operator, truth) == ("le", 0) else None
        case kinds.Intension(Call("le" | "lt" | "ge" | "gt" | "eq" | "ne" as operator, (left, right)), arguments):
            return [*_summands(substitute(left, arguments), 1), *_summands(substitute(right, arguments), -1)], operator
    return None


def _magnitude(ends: Ends) -> End:
    return max(-ends[0], ends[1])


def _weakened(low: End) -> End:
    """A lower bound that is kept within reach, so that no chain of products grows without end."""
    return min(low, FAR) if low > -FAR else -math.inf


def _power(base: Ends, exponent: Ends) -> Ends:
    most = max(_magnitude(base), 1)
    if most > 1:
        most = math.inf if exponent[1] > 53 else most ** max(exponent[1], 0)
    most = most if most <= LARGEST_POWER else math.inf
    is_even = exponent[0] == exponent[1] and exponent[0] % 2 == 0
    return 0 if base[0] >= 0 or is_even else -most, most


class Deduction:
    """`ends` has the bounds of the variables that it narrows. Any other has those of its domain."""

    def __init__(self, constraints: Sequence[Constraint], ends: dict[Variable, Ends]) -> None:
        self.constraints, self.ends = constraints, ends
        self.users: dict[Variable, list[int]] = defaultdict(list)
        for c, constraint in enumerate(constraints):
            for x in ends.keys() & set(variables_in(constraint)):
                self.users[x].append(c)

    def narrow(self, refinements: int) -> Variable | None:
        """Fill in the missing bounds, and tighten the others so many times each. Return a variable with no value."""
        queue = deque(sorted({c for listed in self.users.values() for c in listed}))
        pending, left = set(queue), dict.fromkeys(self.ends, refinements)
        while queue:
            pending.remove(c := queue.popleft())
            for x, (low, high) in list(self._implied(self.constraints[c])):
                if type(x) is not Variable or x not in self.ends:
                    continue
                old = self.ends[x]
                low, high = _weakened(low), -_weakened(-high)
                new = max(old[0], low), min(old[1], high)
                if new[0] > new[1]:
                    return x
                fills = any(abs(before) == math.inf != abs(after) for before, after in zip(old, new))
                if fills or (new != old and left[x]):
                    self.ends[x], left[x] = new, left[x] - (not fills)
                    queue.extend(fresh := [user for user in self.users[x] if user not in pending])
                    pending.update(fresh)
        return None

    def of(self, term: Term) -> Ends:
        if isinstance(term, Variable):
            return self.ends.get(term) or (term.domain.min, term.domain.max)
        if isinstance(term, int):
            return term, term
        if term.operator not in ("mul", "abs", "neg", "div", "mod", "pow"):
            return (0, 1) if term.operator in ("in", "le", "eq", "ne") else ANY
        a, b = self.of(term.operands[0]), self.of(term.operands[-1])
        if term.operator == "mul":
            corners = [p * q if p and q else 0 for p in a for q in b]
            is_square = term.operands[0] is term.operands[-1]
            return max(min(corners), 0) if is_square else min(corners), max(corners)
        if term.operator == "pow":
            return _power(a, b)
        most = min(_magnitude(a), _magnitude(b)) if term.operator == "mod" else _magnitude(a)
        return 0 if term.operator == "abs" else -most, most

    def total(self, summands: Summands) -> Ends:
        spans = [sorted(factor * end for end in self.of(term)) for term, factor in summands if factor]
        return sum(span[0] for span in spans), sum(span[1] for span in spans)

    def _implied(self, constraint: Constraint) -> Iterator[tuple[Term, Ends]]:
        if comparison := as_comparison(constraint):
            summands, operator = comparison
            low, high = {"ge": 0, "gt": 1, "eq": 0}, {"le": 0, "lt": -1, "eq": 0}
            for term, ends in self._of_sum(
                summands, low.get(operator or "", -math.inf), high.get(operator or "", math.inf)
            ):
                yield term, ends
                yield from self._of_operands(term, ends)
        match constraint:
            case kinds.Intension(Call("eq", (Call("mul"), Slot())), (a, b, product)) if a is b is product:
                yield a, (0, 1)
            case kinds.Sum(terms, coefficients, Condition("in", Domain() as members)):
                yield from self._of_sum(list(zip(terms, coefficients)), members.min, members.max)  # type: ignore[arg-type]
            case kinds.Intension(Call("in", (Slot(), Domain() as members)), (term,)):
                yield term, (members.min, members.max)
            case kinds.Extremum(terms, largest, Condition("eq", result)):
                lows, highs = zip(*map(self.of, terms))
                yield result, ((max if largest else min)(lows), (max if largest else min)(highs))
                beyond = (-math.inf, self.of(result)[1]) if largest else (self.of(result)[0], math.inf)
                yield from ((term, beyond) for term in terms)
            case kinds.Element(terms, position, start, _, Condition("eq", result)):
                lows, highs = zip(*map(self.of, terms))
                yield from ((position, (start, start + len(terms) - 1)), (result, (min(lows), max(highs))))
            case kinds.ArgExtremum(terms, _, start, _, Condition("eq", result)):
                yield result, (start, start + len(terms) - 1)
            case kinds.Count(terms, _, Condition("eq", result)) | kinds.NValues(terms, _, Condition("eq", result)):
                yield result, (0, len(terms))
            case kinds.Cardinality(terms, _, occurs):
                yield from ((count, (0, len(terms))) for operator, count in occurs if operator == "eq")
            case kinds.Cumulative(_, _, _, Condition("le", limit)):
                yield limit, (0, math.inf)
            case kinds.BinPacking(_, sizes, list(loads)):
                yield from (
                    (load, (0, sum(sizes))) for operator, load in loads if operator == "eq" and min([0, *sizes]) == 0
                )
            case kinds.Circuit(terms, start):
                yield from ((term, (start, start + len(terms) - 1)) for term in terms)
            case kinds.Extension(terms, relation) if relation.cells:
                columns = [relation.cells[k :: relation.arity] for k in range(relation.arity)]
                yield from ((term, (min(column), max(column))) for term, column in zip(terms, columns))

    def _of_operands(self, term: Term, ends: Ends) -> Iterator[tuple[Term, Ends]]:
        """What the bounds of a result leave to its operands."""
        most = _magnitude(ends)
        match term:
            case Call("neg", (a,)):
                yield a, (-ends[1], -ends[0])
            case Call("abs", (a,)):
                yield a, (-ends[1], ends[1])
            case Call("mul", (a, b)) if a is b and 0 <= ends[1] < math.inf:
                yield a, (-math.isqrt(ends[1]), math.isqrt(ends[1]))
            case Call("mul", (a, b)):
                for factor, other in (a, self.of(b)), (b, self.of(a)):
                    if not (ends[0] <= 0 <= ends[1] and other[0] <= 0 <= other[1]):
                        yield factor, (-most, most)
            case Call("div", (a, b)) if divisor := _magnitude(self.of(b)):
                yield a, (-(most + 1) * divisor, (most + 1) * divisor)
            case Call("pow", (a, b)) if (most := min(most, _magnitude(self.of(term)))) < math.inf:
                if self.of(b)[0] > 0:
                    yield a, (-most, most)
                if self.of(a)[0] > 1:
                    yield b, (-math.inf, int(most).bit_length())

    def _of_sum(self, summands: Summands, low: End, high: End) -> Iterator[tuple[Term, Ends]]:
        """For low ≤ Σ factor × term ≤ high: what each term has left when the others take their extremes."""
        summands = [(term, factor) for term, factor in summands if factor]
        spans = [sorted(factor * end for end in self.of(term)) for term, factor in summands]
        finite = [sum(span[side] for span in spans if abs(span[side]) != math.inf) for side in (0, 1)]
        endless = [sum(abs(span[side]) == math.inf for span in spans) for side in (0, 1)]
        for (term, factor), span in zip(summands, spans):
            others = [
                sign * math.inf
                if endless[side] > (abs(span[side]) == math.inf)
                else finite[side] - (0 if endless[side] else span[side])
                for side, sign in ((0, -1), (1, 1))
            ]
            least, most = (low - others[1], high - others[0]) if factor > 0 else (others[0] - high, others[1] - low)
            least = least if least == -math.inf else -(-least // abs(factor))
            yield term, (least, most if most == math.inf else most // abs(factor))
