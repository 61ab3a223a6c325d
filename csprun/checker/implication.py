"""Whether some facts imply a linear inequality."""

from collections.abc import Iterator, Sequence
from itertools import product

from csprun.checker.arithmetic import Absolute, Extreme, Linear, Product
from csprun.checker.facts import Fact, below, fails_in_all_cases
from csprun.checker.global_constraints import AllDifferent
from csprun.checker.inequalities import ONE, Form, Inequality, combined
from csprun.checker.logic import Junction, Member, Not
from csprun.checker.nodes import Node, State, Test
from csprun.checker.sets import Set, union_of

MOST_VALUES = 1024  # of a test that is written as a sum over its values


def implies(state: State, facts: Sequence[Fact], row: Form, splits: list[tuple[Node, Set]]) -> bool:
    return any(_implies(state, facts, row, splits, deep) for deep in (False, True))


def _implies(state: State, facts: Sequence[Fact], row: Form, splits: list[tuple[Node, Set]], deep: bool) -> bool:
    """In every case a fact fails, or the row's negation does, or that plus a linear consequence of a fact does."""
    negation = Inequality(state, combined([(-1, row), (-1, {ONE: 1})]))
    nodes = [node for fact in facts for node in below(fact.node, deep)]
    tests = [(node.operands[0], node.inside) for node in nodes if type(node) is Member and node.operands[0].named]
    values = {value for _, value in row if value is not None}

    def is_possible() -> bool:
        if not negation.can_hold() or not all(fact.is_possible() for fact in facts):
            return False
        expanded = _expanded(negation.form)
        known = (form for fact in facts for form in _consequences(fact.node, fact.values, values))
        sums = (_cancelled(expanded, _expanded(form)) for form in known)
        return can_hold(expanded) and all(map(can_hold, sums))

    def can_hold(form: Form) -> bool:
        return all(Inequality(state, each).can_hold() for each in (form, *_linearised(form, negation.operands)))

    state.look(deep)
    named = list(dict.fromkeys(node for node in (*negation.operands, *nodes) if node.named))
    return bool(fails_in_all_cases(state, is_possible, named, splits + tests))


def _cancelled(one: Form, other: Form) -> Form:
    """Their sum, with positive multiples that cancel a column if any do."""
    for column, factor in one.items():
        if column != ONE and factor * other.get(column, 0) < 0:
            return combined([(abs(other[column]), one), (abs(factor), other)])
    return combined([(1, one), (1, other)])


def _linearised(form: Form, candidates: Sequence[Node]) -> Iterator[Form]:
    """With one column that is not linear replaced by a sum that lies on its safe side."""
    for (node, value), factor in form.items():
        for estimate in _estimates(node, factor < 0, candidates) if value is None else ():
            yield combined([(1, form), (factor, _expanded(estimate)), (-factor, {(node, None): 1})])


def _estimates(node: Node, lower: bool, candidates: Sequence[Node]) -> Iterator[Form]:
    """A maximum is at least each operand. For bounds a and b of two factors, (x - a)(y - b) has a known sign."""
    if type(node) is Extreme and node.largest == lower:
        yield from ({(operand, None): 1} for operand in set(candidates).intersection(node.operands))
    elif type(node) is Absolute and lower:
        yield from ({(node.operands[0], None): sign} for sign in (1, -1))
    elif type(node) is Product:
        (x, xs), (y, ys) = ((operand, operand.current()) for operand in node.operands)
        for (a, x_above), (b, y_above) in product(
            [(xs.low, True), (xs.high, False)], [(ys.low, True), (ys.high, False)]
        ):
            if (x_above == y_above) == lower:
                yield combined([(b, {(x, None): 1}), (a, {(y, None): 1}), (-a * b, {ONE: 1})])


def _expanded(form: Form) -> Form:
    """The same sum, with sums multiplied out and tests written over the values that they test."""
    done: list[tuple[int, Form]] = []
    pending = list(form.items())
    while pending:
        column, factor = pending.pop()
        if (equal := _expansion(*column)) is None:
            done.append((factor, {column: 1}))
        else:
            pending += [(inner, factor * scale) for inner, scale in equal.items()]
    return combined(done)


def _expansion(node: Node | None, value: int | None) -> Form | None:
    if type(node) is Linear and value is None:
        terms, constant, _ = node.multiplied_out()
        return {(term, None): factor for term, factor in terms.items()} | {ONE: constant}
    if node is None or not isinstance(node, Test):
        return None
    if value is not None:
        return {(node, None): 1} if value == 1 else {ONE: 1, (node, None): -1} if value == 0 else {}
    if node.named and node.domain.low == node.domain.high:
        return {ONE: node.domain.low}
    if type(node) is Not:
        return {ONE: 1, (node.operands[0], None): -1}
    if type(node) is Member and (inside := node.operands[0].current().both(node.inside)).size() <= MOST_VALUES:
        return {(node.operands[0], member): 1 for member in inside.members()}
    return None


def _consequences(node: Node, allowed: Set, values: set[int]) -> Iterator[Form]:
    """Of the node's taking an allowed value. For allDifferent, those about the given values."""
    allowed = allowed.both(node.current())
    if not isinstance(node, Test):
        yield from ({(node, None): 1, ONE: -allowed.low}, {(node, None): -1, ONE: allowed.high})
    if allowed.low != allowed.high:
        return
    if type(node) is Linear and len(node.operands) == 2:
        for (test, f), (other, g) in (pair := list(zip(node.operands, node.factors)), pair[::-1]):
            if isinstance(test, Test) and abs(f) == 1 and (fixed := other.current()).low == fixed.high:
                yield from _consequences(test, _only(f * (allowed.low - node.constant - g * fixed.low)), values)
    elif type(node) is Not:
        yield from _consequences(node.operands[0], _only(1 - allowed.low), values)
    elif type(node) is Member:
        yield from _consequences(node.operands[0], node.inside if allowed.low else node.outside, values)
    elif type(node) is AllDifferent and allowed.low and len(values) == 1:
        for value in values.difference(node.exempt.members()):
            yield combined([(1, {ONE: 1}), *((-1, {(operand, value): 1}) for operand in node.operands)])
    elif type(node) is Junction:
        able = [operand for operand in node.operands if operand.current().both(allowed).size()]
        if allowed.low == node.decisive and all(operand.is_total() for operand in able):
            yield combined([(-1, {ONE: 1}), *((1, {(operand, allowed.low): 1}) for operand in able)])
        if allowed.low != node.decisive or len(able) == 1:
            for operand in able:
                yield from _consequences(operand, allowed, values)


def _only(value: int) -> Set:
    return union_of([(value, value)])
