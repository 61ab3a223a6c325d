"""Each constraint as formulas that must all hold. Beside XCSP3's operators, they may have these:

element(i, items)          the item at place i, from 0
first(a, b, ...)           the first operand that is not 0, or else 0
tally(bag, v)              the weight of the bag's terms that have the value v
repeats(bag)               how many terms of the bag have the value of an earlier one
row(relation, terms)       the number of a tuple that matches, or -1
edits(automaton, terms)    how many of the terms must change for it to accept them
cycle(terms)               the length of the cycle through the first node that is not its own successor
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple, assert_never

from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint, Relation, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call, substitute
from csprun.model.network import Objective

MOST_BINS = 100_000
TESTS = frozenset(["lt", "le", "ge", "gt", "eq", "ne", "in", "notin", "not", "and", "or", "xor", "iff", "imp"])


class Bag(NamedTuple):
    terms: Terms
    weights: Sequence[int]


def _bag(terms: Terms) -> Bag:
    return Bag(terms, [1] * len(terms))


def _meets(term: Term, condition: Condition) -> Call:
    return call(condition.operator, term, condition.operand)


def _sum(terms: Iterator[Term] | Terms) -> Call:
    return call("add", 0, *terms)


def _products(terms: Terms, coefficients: Terms) -> list[Term]:
    return [term if factor == 1 else call("mul", factor, term) for term, factor in zip(terms, coefficients)]


def _values(terms: Terms, exempt: Sequence[int] = ()) -> Call:
    """How many different ones they have."""
    bag = _bag(terms)
    uncounted = [call("ge", call("tally", bag, value), 1) for value in set(exempt)]
    return call("sub", len(terms), _sum([call("repeats", bag), *uncounted]))


def _are_equal(one: Terms, other: Terms) -> Call:
    return call("and", *(call("eq", a, b) for a, b in zip(one, other)))


def cost_of(objective: Objective) -> Term:
    terms = _products(objective.terms, objective.coefficients)
    operators = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}
    value = _values(terms) if objective.kind == "nValues" else call(operators[objective.kind], *terms)
    return value if objective.minimise else call("neg", value)


def formulas(constraint: Constraint) -> Iterator[Term]:
    match constraint:
        case kinds.Intension(template, arguments):
            formula = substitute(template, arguments)
            yield formula if isinstance(formula, Call) and formula.operator in TESTS else call("eq", formula, 1)
        case kinds.Hybrid(terms, hybrid):
            rows = [call("and", 1, *(substitute(test, terms) for test in row)) for row in hybrid.rows]
            yield call("eq", call("or", 0, *rows), int(hybrid.allowed))
        case kinds.Logic(operator, operands):
            yield call(operator, *(call("and", 1, *formulas(operand)) for operand in operands))
        case kinds.Extension(terms, relation):
            yield from _table(terms, relation)
        case kinds.Regular(terms, automaton):
            yield call("le", call("edits", automaton, terms), 0)
        case kinds.AllDifferent(terms, exempt):
            bag = _bag(terms)
            allowed = [call("max", call("sub", call("tally", bag, value), 1), 0) for value in set(exempt)]
            yield call("le", call("repeats", bag), _sum(allowed))
        case kinds.AllDifferentLists(lists, exempt_lists):
            for one, other in combinations(lists, 2):
                yield call("or", call("not", _are_equal(one, other)), *(_are_equal(one, row) for row in exempt_lists))
        case kinds.AllEqual(terms, exempt):
            yield call("le", _values(terms, exempt), 1)
        case kinds.Ordered(terms, lengths, operator):
            yield from (call(operator, call("add", a, gap), b) for (a, b), gap in zip(pairwise(terms), lengths))
        case kinds.Lex(lists, operator):
            for one, other in pairwise(lists):
                yield call(operator, call("first", *(call("sub", a, b) for a, b in zip(one, other))), 0)
        case kinds.Precedence(terms, chain, covered):
            for s, t in pairwise(chain):
                yield call("ge", call("first", *(call("sub", call("eq", x, s), call("eq", x, t)) for x in terms)), 0)
            if covered:
                yield call("or", *(call("eq", x, chain[-1]) for x in terms))
        case kinds.Sum(terms, coefficients, condition):
            yield _meets(_sum(_products(terms, coefficients)), condition)
        case kinds.Count(terms, values, condition):
            yield _meets(_sum(_is_among(x, values) for x in terms), condition)
        case kinds.NValues(terms, exempt, condition):
            yield _meets(_values(terms, exempt), condition)
        case kinds.Cardinality():
            yield from _cardinality(constraint)
        case kinds.Extremum(terms, largest, condition):
            yield _meets(call("max" if largest else "min", *terms), condition)
        case kinds.ArgExtremum():
            yield _arg_extremum(constraint)
        case kinds.Element():
            yield from _element(constraint)
        case kinds.ElementMatrix(matrix, row, column, row_start, column_start, condition):
            place = call("add", call("mul", len(matrix[0]), call("sub", row, row_start)), column, -column_start)
            yield _meets(call("element", place, [cell for cells in matrix for cell in cells]), condition)
            yield _indexes(row, row_start, len(matrix))
            yield _indexes(column, column_start, len(matrix[0]))
        case kinds.Channel():
            yield from _channel(constraint)
        case kinds.NoOverlap(origins, sides, zero_ignored):
            boxes = [list(zip(*box)) for box in zip(origins, sides)]
            yield from (_are_apart(a, b, zero_ignored) for a, b in combinations(boxes, 2))
        case kinds.Cumulative():
            yield from _cumulative(constraint)
        case kinds.BinPacking():
            yield from _bin_packing(constraint)
        case kinds.Circuit():
            yield from _circuit(constraint)
        case kinds.Clause(positive, negative, truth, negated):
            either = call("or", 0, *positive, *(call("not", x) for x in negative))
            yield _reified(call("not", either) if negated else either, truth)
        case kinds.ReifiedSum(terms, coefficients, operator, constant, truth):
            yield _reified(call(operator, _sum(_products(terms, coefficients)), constant), truth)
        case _:
            assert_never(constraint)


def _is_among(term: Term, values: Terms) -> Call:
    if len(values) == 1:
        return call("eq", term, values[0])
    constants = [value for value in values if isinstance(value, int)]
    return call("in", term, Domain.of(constants) if len(constants) == len(values) else call("set", *values))


def _are_apart(one: list[tuple[Term, Term]], other: list[tuple[Term, Term]], zero_ignored: bool) -> Call:
    """A box has an origin and a length on each axis."""
    axes = [*zip(one, other), *zip(other, one)]
    ways = [call("le", call("add", origin, length), later) for (origin, length), (later, _) in axes]
    flat = [call("eq", length, 0) for _, length in one + other if zero_ignored and not _is_solid(length)]
    return call("or", *ways, *flat)


def _is_solid(length: Term) -> bool:
    return isinstance(length, int) and length != 0


def _reified(test: Call, truth: Term) -> Call:
    return test if truth == 1 else call("not", test) if truth == 0 else call("eq", test, truth)


def _indexes(term: Term, first: int, count: int) -> Call:
    return call("in", term, Domain.between(first, first + count - 1))


def _table(terms: Terms, relation: Relation) -> Iterator[Term]:
    """Where the other columns determine the last, that is read from the table."""
    rows = relation.rows() if relation.allowed and not relation.starred and relation.arity > 1 else []
    keys = {row[:-1]: row[-1] for row in rows}
    if rows and len(keys) == len(rows):
        row = call("row", kinds.relation_of(list(keys), relation.arity - 1), terms[:-1])
        yield call("eq", call("element", row, list(keys.values())), terms[-1])
    else:
        row = call("row", relation, terms)
    yield call("ge" if relation.allowed else "lt", row, 0)


def _cardinality(constraint: kinds.Cardinality) -> Iterator[Term]:
    terms, values, occurs, closed = constraint
    bag = _bag(terms)
    for value, condition in zip(values, occurs):
        is_constant = isinstance(value, int)
        yield _meets(call("tally", bag, value) if is_constant else _sum(call("eq", x, value) for x in terms), condition)
    if closed:
        yield from (_is_among(x, values) for x in terms)


def _arg_extremum(constraint: kinds.ArgExtremum) -> Term:
    terms, largest, start, rank, condition = constraint
    extreme = call("max" if largest else "min", *terms)
    attains = [call("eq", term, extreme) for term in terms]
    if rank == "any":
        return call("or", *(call("and", each, _meets(i, condition)) for i, each in enumerate(attains, start)))
    return _meets(_place(attains, start, rank), condition)


def _place(tests: Terms, start: int, rank: str) -> Call:
    """Of the first or the last of the tests that holds. It is start - 1 if none does."""
    numbered = [call("mul", i, test) for i, test in enumerate(tests, 1)]
    return call("add", call("first", *(numbered if rank == "first" else reversed(numbered))), start - 1)


def _element(constraint: kinds.Element) -> Iterator[Term]:
    terms, position, start, rank, condition = constraint
    yield _indexes(position, start, len(terms))
    if rank == "any":
        yield _meets(call("element", call("sub", position, start), terms), condition)
    else:
        yield call("eq", _place([_meets(term, condition) for term in terms], start, rank), position)


def _channel(constraint: kinds.Channel) -> Iterator[Term]:
    sources, source_start, targets, target_start = constraint
    yield from (_indexes(x, target_start, len(targets)) for x in sources)
    if len(sources) != len(targets):
        for i, x in enumerate(sources, source_start):
            yield call("eq", call("element", call("sub", x, target_start), targets), i)
        return
    yield call("le", call("repeats", _bag(sources)), 0)
    positions = Bag(sources, range(source_start, source_start + len(sources)))
    yield from (call("eq", call("tally", positions, j), y) for j, y in enumerate(targets, target_start))


def _cumulative(constraint: kinds.Cumulative) -> Iterator[Term]:
    """The load changes only where a task starts or ends, and rises only at a start if no height is negative."""
    starts, lengths, heights, condition = constraint
    ends = [call("add", start, length) for start, length in zip(starts, lengths)]
    lows = [height if isinstance(height, int) else getattr(height, "domain", Domain.of([-1])).min for height in heights]
    only_starts = condition.operator in ("le", "lt") and min(lows) >= 0
    yield _meets(0, condition)
    for time in starts if only_starts else [*starts, *ends]:
        running = [call("and", call("le", start, time), call("lt", time, end)) for start, end in zip(starts, ends)]
        yield _meets(_sum(_products(running, heights)), condition)


def _bin_packing(constraint: kinds.BinPacking) -> Iterator[Term]:
    terms, sizes, conditions, start = constraint
    bag = Bag(terms, sizes)
    if isinstance(conditions, list):
        yield from (_indexes(x, start, len(conditions)) for x in terms)
        yield from (_meets(call("tally", bag, b), condition) for b, condition in enumerate(conditions, start))
        return
    is_capacity = conditions.operator == "le" and isinstance(conditions.operand, int) and conditions.operand >= 0
    domains = {x.domain for x in terms if isinstance(x, Variable)}
    if is_capacity and Call not in map(type, terms) and sum(domain.size for domain in domains) <= MOST_BINS:
        bins = {*(b for domain in domains for b in domain.values()), *(x for x in terms if isinstance(x, int))}
        yield from (_meets(call("tally", bag, b), conditions) for b in sorted(bins))
    else:
        yield from (_meets(call("tally", bag, x), conditions) for x in terms)


def _circuit(constraint: kinds.Circuit) -> Iterator[Term]:
    terms, start, size, may_be_empty = constraint
    inside = _sum(call("ne", x, node) for node, x in enumerate(terms, start))
    yield from (_indexes(x, start, len(terms)) for x in terms)
    yield call("le", call("repeats", _bag(terms)), 0)
    yield call("ge", call("cycle", [call("sub", x, start) for x in terms]), inside)
    if not may_be_empty:
        yield call("ge", inside, 2)
    if size is not None:
        yield call("eq", inside, size)
