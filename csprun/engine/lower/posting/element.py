"""The item of a list at a position."""

from collections.abc import Sequence

from csprun.engine import propagators
from csprun.engine.lower.expressions import list_values, listed, outcome, positions, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.tables import post_table
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms, relation_of
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call


def narrow(lowering: Lowering, constraint: kinds.Element) -> None:
    list_values(lowering, constraint.position, positions(constraint.start, len(constraint.terms)))


def post(lowering: Lowering, constraint: kinds.Element) -> None:
    with lowering.group:
        post_element(lowering, *constraint)


def post_element(lowering: Lowering, terms: Terms, position: Term, start: int, rank: str, condition: Condition) -> None:
    index = listed(lowering, position, positions(start, len(terms)))
    lowering.labels.part("item")
    operator, operand = condition
    condition = Condition(operator, variable(lowering, operand) if isinstance(operand, Call) else operand)
    if constants := constants_of(terms):
        rows = [(i, value) for i, value in enumerate(constants, start)]
        look_up(lowering, [index], rows, condition)
    else:
        items = dict(enumerate(variables(lowering, terms), start))
        possible = Domain(interval for x in items.values() for interval in lowering.domains.of(x).intervals)
        named = lowering.domains.of(index).values() if lowering.rewrites else items
        arguments = {value: lowering.group.index(items[value]) for value in named}, lowering.group.index(index)
        result = outcome(lowering, possible, condition)
        with lowering.labels.computing(result):
            lowering.group.add(propagators.Element, *arguments, lowering.group.index(result), lowering.style.few_values)
    if rank != "any":
        for i, term in lowering.labels.each("rank", enumerate(terms, start)):
            earlier = call("gt" if rank == "first" else "lt", index, i)
            require(lowering, call("imp", earlier, call("not", call(operator, term, condition.operand))))


def constants_of(terms: Terms) -> list[int]:
    """The terms if all are constants, and else none."""
    constants = [term for term in terms if isinstance(term, int)]
    return constants if len(constants) == len(terms) else []


def look_up(lowering: Lowering, keys: list[Variable], rows: Sequence[tuple[int, ...]], condition: Condition) -> None:
    """A table from the keys to a result that meets the condition."""
    key = "look up", *rows
    if key not in lowering.cache:
        lowering.cache[key] = relation_of(rows, len(keys) + 1), Domain.of(row[-1] for row in rows)
    relation, possible = lowering.cache[key]
    result = outcome(lowering, possible, condition)
    with lowering.labels.computing(result):
        post_table(
            lowering,
            [*keys, result if lowering.domains.has_bits(result) else listed(lowering, result, possible)],
            relation,
        )
