"""Whether some facts imply a linear inequality."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain, product
from math import ceil
from typing import Any

from csprun.checker.arithmetic import Absolute, Element, Extreme, Linear, Product, Which
from csprun.checker.facts import Fact, below, fails_in_all_cases
from csprun.checker.global_constraints import AllDifferent
from csprun.checker.inequalities import ONE, Form, Inequality, combined
from csprun.checker.logic import Junction, Member, Not
from csprun.checker.nodes import Node, State, Test
from csprun.checker.resources import Cumulative
from csprun.checker.sets import Set, union_of

MOST_VALUES = 1024  # of a test that is written as a sum over its values
FEW_OPERANDS = 16  # of a maximum, for each to be tried as its estimate
COLUMN = 400  # the work of handling one column of a form, in code that is not compiled


def implies(state: State, facts: Sequence[Fact], rows: Sequence[Form], splits: list[tuple[Node, Set]]) -> bool:
    """Whether one of the rows holds wherever the facts do."""
    if len(rows) > 1 and len(facts) == 1 and (ways := _ways(facts[0])):
        return all(implies(state, [Fact(way, _only(1))], rows, splits) for way in ways)
    return any(_implies(state, facts, rows, splits, deep) for deep in (False, True))


def _ways(fact: Fact) -> Sequence[Node]:
    """Of a disjunction that holds, its operands."""
    node: Any = fact.node
    return node.operands if type(node) is Junction and node.decisive and fact.values.low == 1 else ()


def _implies(state: State, facts: Sequence[Fact], rows: Sequence[Form], splits: list[Any], deep: bool) -> bool:
    """In every case a fact fails, or a row's negation does, or that plus a linear consequence of a fact does."""
    negations = [Inequality(state, combined([(-1, row), (-1, {ONE: 1})])) for row in rows]
    operands = [node for negation in negations for node in negation.operands]
    nodes = [node for fact in facts for node in below(fact.node, deep)]
    tests = [(node.operands[0], node.inside) for node in nodes if type(node) is Member and node.operands[0].named]

    def is_possible() -> bool:
        if not all(each.can_hold() for each in negations) or not all(fact.is_possible() for fact in facts):
            return False
        return all(can_fail(row, _expanded(negation.form)) for row, negation in zip(rows, negations))

    def can_fail(row: Form, negation: Form) -> bool:
        state.charge(COLUMN * len(nodes))
        known = (form for fact in facts for form in _consequences(fact.node, fact.values, row))
        return can_hold(negation) and all(can_hold(_cancelled(negation, _expanded(form))) for form in known)

    def can_hold(form: Form) -> bool:
        for each in chain([form], _linearised(form, operands)):
            state.charge(COLUMN * (1 + len(each)))
            if not Inequality(state, each).can_hold():
                return False
        return True

    state.look(deep)
    named = list(dict.fromkeys(node for node in (*operands, *nodes) if node.named))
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
        operands = node.operands if len(node.operands) <= FEW_OPERANDS else set(candidates).intersection(node.operands)
        yield from ({(operand, None): 1} for operand in operands)
    elif type(node) is Element and (index := node.operands[-1].current()).low == index.high:
        yield from ({(item, None): 1} for k, item in enumerate(node.operands[:-1], node.start) if k == index.low)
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


def _consequences(node: Node, allowed: Set, row: Form) -> Iterator[Form]:
    """Of the node's taking an allowed value. For allDifferent and a resource, those that are like the row."""
    allowed = allowed.both(node.current())
    if not isinstance(node, Test):
        yield from ({(node, None): 1, ONE: -allowed.low}, {(node, None): -1, ONE: allowed.high})
    if allowed.low != allowed.high:
        return
    if type(node) is Linear and len(node.operands) == 2:
        for (test, f), (other, g) in (pair := list(zip(node.operands, node.factors)), pair[::-1]):
            if isinstance(test, Test) and abs(f) == 1 and (fixed := other.current()).low == fixed.high:
                yield from _consequences(test, _only(f * (allowed.low - node.constant - g * fixed.low)), row)
    elif type(node) is Which:
        yield from _consequences(node.operands[allowed.low], _only(1), row)
    elif type(node) is Not:
        yield from _consequences(node.operands[0], _only(1 - allowed.low), row)
    elif type(node) is Member:
        yield from _consequences(node.operands[0], node.inside if allowed.low else node.outside, row)
    elif type(node) is AllDifferent and allowed.low and len(values := {value for _, value in row} - {None}) == 1:
        for value in values.difference(node.exempt.members()):
            yield combined([(1, {ONE: 1}), *((-1, {(operand, value): 1}) for operand in node.operands)])
    elif type(node) is Cumulative and allowed.low:
        yield from _completions(node, row)
    elif type(node) is Junction:
        able = [operand for operand in node.operands if operand.current().both(allowed).size()]
        if allowed.low == node.decisive and all(operand.is_total() for operand in able):
            yield combined([(-1, {ONE: 1}), *((1, {(operand, allowed.low): 1}) for operand in able)])
        if allowed.low != node.decisive or len(able) == 1:
            for operand in able:
                yield from _consequences(operand, allowed, row)


def _completions(resource: Node, row: Form) -> Iterator[Form]:
    """Cut each task down to an energy e, which is half of its origin's factor in the row, and keep its height h.

    At best they fill the capacity C from their least start r on. So Σ e (s + e / 2h) ≥ r Σ e + (Σ e)² / 2C.
    """
    n, limit, left, tasks = len(resource.operands) // 4, resource.operands[-1].current().high, dict(row), []
    for start, length, height in zip(*(resource.operands[k * n : (k + 1) * n] for k in range(3))):
        if (h := height.current().low) < 0:
            return
        if (e := min(left.get((start, None), 0) // 2, length.current().low * h)) > 0:
            left[start, None] -= 2 * e
            tasks.append((start, e, h))
    if tasks and limit > 0:
        total, release = sum(e for _, e, _ in tasks), min(start.current().low for start, _, _ in tasks)
        least = 2 * release * total + Fraction(total * total, limit) - sum(Fraction(e * e, h) for _, e, h in tasks)
        yield combined([(-ceil(least), {ONE: 1}), *((2 * e, {(start, None): 1}) for start, e, _ in tasks)])


def _only(value: int) -> Set:
    return union_of([(value, value)])
