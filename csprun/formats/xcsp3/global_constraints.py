"""Reads each XCSP3 constraint but intension and extension. A few are sums or lists of simpler ones."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from csprun.errors import InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.xcsp3 import hybrid
from csprun.formats.xcsp3.fields import Fields
from csprun.formats.xcsp3.names import groups, members, rectangular, split
from csprun.model import constraints as kinds
from csprun.model.constraints import Automaton, Condition, Constraint, Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Term, Variable, call

Constraints = Iterator[Constraint]
RANKS = ("any", "first", "last")


def _with_columns(rows: list[list[Term]]) -> tuple[list[list[Term]], list[list[Term]]]:
    return rows, [list(column) for column in zip(*rows)]


def _union(terms: Sequence[Term], purpose: str) -> Domain:
    """Of the domains of a list."""
    union = Domain(interval for x in terms if isinstance(x, Variable) for interval in x.domain.intervals)
    if union.size > 1 << 16 or not all(isinstance(x, Variable) for x in terms):
        raise Unsupported(f"{purpose} is supported only on variables of at most 65,536 values")
    return union


@lru_cache(maxsize=1)  # the constraints of a group share one
def _automaton(
    text: str, start: str | None, finals: str | None, symbols: tuple[str, ...], alphabet: Domain | None
) -> Automaton:
    """The alphabet is given if a transition is on a set of values."""
    transitions, numbers = [], {symbol: value for value, symbol in enumerate(symbols)}
    for group in groups(text):
        parts = split(group, ",")
        if len(parts) != 3:
            raise InputError(f"the transition {syntax.quoted(group)} should read (state,value,state)")
        if alphabet is None:
            values: Iterable[int] = [numbers[parts[1]] if parts[1] in numbers else syntax.integer(parts[1])]
        else:
            values = hybrid.matching(parts[1], alphabet, numbers)
        transitions += [(parts[0], value, parts[2]) for value in values]
    if start is not None and finals is not None:
        if len(start.split()) != 1:
            raise InputError(f"<start> needs one state, not {syntax.quoted(start)}")
        return Automaton(transitions, start.strip(), finals.split())
    sources, targets = {source for source, _, _ in transitions}, {target for _, _, target in transitions}
    if len(sources - targets) != 1:
        raise InputError(f"an mdd needs one root, and this one has {len(sources - targets)}")
    return Automaton(transitions, min(sources - targets), list(targets - sources))


def regular(fields: Fields) -> Constraints:
    start, finals = (fields.text("start"), fields.text("final")) if fields.node.tag == "regular" else (None, None)
    terms, text = fields.placed(fields.one("list")), fields.text("transitions")
    alphabet = _union(terms, "a transition on a set") if "*" in text or hybrid.is_hybrid(text) else None
    yield kinds.Regular(terms, _automaton(text, start, finals, tuple(fields.names.symbols), alphabet))


def _lists_and_exempt(fields: Fields) -> tuple[list[list[Term]], list[list[int]]]:
    lists, exempt = fields.lists(), fields.rows("except") if fields.has("except") else []
    if not all(isinstance(value, int) for row in rectangular(lists + exempt)[len(lists) :] for value in row):
        raise InputError("<except> should hold tuples of integers")
    return lists, exempt


def all_different(fields: Fields) -> Constraints:
    if fields.has("matrix"):
        for lines in _with_columns(fields.rows("matrix")):
            yield from (kinds.AllDifferent(line, fields.exempt()) for line in lines)
    elif len(fields.all("list")) > 1:
        yield kinds.AllDifferentLists(*_lists_and_exempt(fields))
    else:
        yield kinds.AllDifferent(fields.terms(), fields.exempt())


def all_equal(fields: Fields) -> Constraints:
    def same(one: Sequence[Term], other: Sequence[Term]) -> Call:
        return Call("and", tuple(call("eq", a, b) for a, b in zip(one, other)))

    if len(fields.all("list")) < 2:
        yield kinds.AllEqual(fields.terms(), fields.exempt())
    elif not fields.has("except"):
        yield from (kinds.AllEqual(column) for column in zip(*fields.lists()))
    else:
        lists, exempt = _lists_and_exempt(fields)
        for pair in combinations(lists, 2):
            yield Intension.of(call("or", same(*pair), *(same(terms, row) for terms in pair for row in exempt)))


def ordered(fields: Fields) -> Constraints:
    cases = {"increasing": "le", "strictlyIncreasing": "lt", "decreasing": "ge", "strictlyDecreasing": "gt"}
    operator = cases[fields.option(fields.node, "case", *cases)] if "case" in fields.node.attrib else fields.order()
    terms = fields.some_terms()
    yield kinds.Ordered(
        terms, fields.terms("lengths", len(terms) - 1) if fields.has("lengths") else [0] * (len(terms) - 1), operator
    )


def lex(fields: Fields) -> Constraints:
    for lists in _with_columns(fields.rows("matrix")) if fields.has("matrix") else [fields.lists()]:
        yield kinds.Lex(lists, fields.order())


def precedence(fields: Fields) -> Constraints:
    terms = fields.terms()
    if fields.has("values"):
        values, covered = fields.integers("values"), fields.flag(fields.one("values"), "covered")
    else:
        values, covered = list(_union(terms, "precedence without <values>").values()), False
    if len(set(values)) < len(values):
        raise InputError("the <values> of precedence must differ")
    yield kinds.Precedence(terms, values, covered)


def sum_(fields: Fields) -> Constraints:
    terms = fields.terms()
    yield kinds.Sum(
        terms, fields.terms("coeffs", len(terms)) if fields.has("coeffs") else [1] * len(terms), fields.condition()
    )


def count(fields: Fields) -> Constraints:
    yield kinds.Count(fields.terms(), fields.terms("values"), fields.condition())


def n_values(fields: Fields) -> Constraints:
    yield kinds.NValues(fields.terms(), fields.exempt(), fields.condition())


def cardinality(fields: Fields) -> Constraints:
    values, occurs = fields.terms("values"), []
    for token in fields.tokens("occurs"):
        if (allowed := members(token)) is not None:
            occurs.append(Condition("in", allowed))
        else:
            occurs += [Condition("eq", term) for term in fields.names.terms(token)]
    if len(occurs) != len(values):
        raise InputError(f"<occurs> has {len(occurs)} items where {len(values)} are needed")
    yield kinds.Cardinality(fields.terms(), values, occurs, fields.flag(fields.one("values"), "closed"))


def extremum(fields: Fields) -> Constraints:
    terms = fields.placed(fields.one("list")) if fields.has("index") else fields.some_terms()
    largest = fields.node.tag == "maximum"
    start = fields.start(fields.one("list"))
    if fields.has("index"):
        rank = fields.option(fields.one("index"), "rank", *RANKS)
        yield kinds.ArgExtremum(terms, largest, start, rank, Condition("eq", fields.term("index")))
    if fields.has("condition") or not fields.has("index"):
        yield kinds.Extremum(terms, largest, fields.condition())


def arg_extremum(fields: Fields) -> Constraints:
    start, rank = fields.start(fields.one("list")), fields.option(fields.node, "rank", *RANKS)
    yield kinds.ArgExtremum(
        fields.placed(fields.one("list")), fields.node.tag == "maximumArg", start, rank, fields.condition()
    )


def element(fields: Fields) -> Constraints:
    condition = Condition("eq", fields.term("value")) if fields.has("value") else fields.condition()
    if fields.has("matrix"):
        starts = [fields.start(fields.one("matrix"), name) for name in ("startRowIndex", "startColIndex")]
        row, column = fields.terms("index", 2)
        yield kinds.ElementMatrix(fields.rows("matrix"), row, column, starts[0], starts[1], condition)
        return
    terms = fields.placed(fields.one("list")) if fields.has("index") else fields.some_terms()
    start = fields.start(fields.one("list"))
    if fields.has("index"):
        yield kinds.Element(
            terms, fields.term("index"), start, fields.option(fields.one("index"), "rank", *RANKS), condition
        )
    else:
        yield Intension.of(Call("or", tuple(call(condition.operator, term, condition.operand) for term in terms)))


def channel(fields: Fields) -> Constraints:
    lists = [(fields.placed(node), fields.start(node)) for node in fields.all("list")]
    if not 1 <= len(lists) <= 2 - fields.has("value") or len(lists[0][0]) > len(lists[-1][0]):
        raise InputError("<channel> takes one list, a list and a value, or two lists of which the first is no longer")
    if not fields.has("value"):
        yield kinds.Channel(*lists[0], *lists[-1])
        return
    (flags, start), value = lists[0], fields.term("value")
    yield Intension.of(call("in", value, Domain.between(start, start + len(flags) - 1)))
    for position, flag in enumerate(flags, start):
        yield Intension.of(call("iff", call("eq", flag, 1), call("eq", value, position)))


def no_overlap(fields: Fields) -> Constraints:
    if any(fields.text(tag).lstrip().startswith("(") for tag in ("origins", "lengths")):
        origins, lengths = fields.rows("origins"), fields.rows("lengths")
    else:
        origins, lengths = ([[term] for term in fields.terms(tag)] for tag in ("origins", "lengths"))
    if list(map(len, origins)) != list(map(len, lengths)):
        raise InputError("<origins> and <lengths> differ in shape")
    yield kinds.NoOverlap(origins, lengths, fields.flag(fields.node, "zeroIgnored", True))


def cumulative(fields: Fields) -> Constraints:
    origins = fields.terms("origins")
    lengths, heights = fields.terms("lengths", len(origins)), fields.terms("heights", len(origins))
    for origin, length, end in zip(origins, lengths, fields.terms("ends", len(origins)) if fields.has("ends") else ()):
        yield Intension.of(call("eq", call("add", origin, length), end))
    if fields.has("machines"):
        raise Unsupported("cumulative with <machines> is not supported")
    yield kinds.Cumulative(origins, lengths, heights, fields.condition())


def bin_packing(fields: Fields) -> Constraints:
    terms, start = fields.terms(), 0
    conditions: Condition | list[Condition]
    if fields.has("conditions"):
        conditions, start = (fields.conditions(fields.one("conditions")), fields.start(fields.one("conditions")))
    elif fields.has("limits"):
        conditions = [Condition("le", limit) for limit in fields.terms("limits")]
    elif fields.has("loads"):
        conditions = [Condition("eq", load) for load in fields.terms("loads")]
    else:
        conditions = fields.condition()
    yield kinds.BinPacking(terms, fields.integers("sizes", len(terms)), conditions, start)


def knapsack(fields: Fields) -> Constraints:
    terms, conditions = fields.terms(), [fields.condition(node) for node in fields.all("condition")]
    if fields.has("limit"):
        limit = fields.one("limit")
        conditions.insert(
            0, fields.condition(limit) if "," in fields.filled(limit) else Condition("le", fields.term("limit"))
        )
    if len(conditions) != 2:
        raise InputError("<knapsack> needs a condition on its weights, and one on its profits")
    for tag, condition in zip(("weights", "profits"), conditions):
        yield kinds.Sum(terms, fields.terms(tag, len(terms)), condition)


def flow(fields: Fields) -> Constraints:
    """A node's balance is what leaves it less what enters it. The nodes are numbered from the smallest."""
    terms, arcs, balances = fields.terms(), fields.rows("arcs"), fields.terms("balance")
    if (
        not arcs
        or len(arcs) != len(terms)
        or not all(len(arc) == 2 and isinstance(end, int) for arc in arcs for end in arc)
    ):
        raise InputError("<arcs> needs a pair of nodes for each item of <list>")
    first, last = min(map(min, arcs)), max(map(max, arcs))
    if last - first >= len(balances) or (first != 0 and last - first + 1 < len(balances)):
        raise InputError(f"<balance> needs an item for each of the nodes {first}..{last}, and has {len(balances)}")
    incident: list[list[tuple[Term, int]]] = [[] for _ in balances]
    for term, (source, target) in zip(terms, arcs):
        incident[source - first].append((term, 1))
        incident[target - first].append((term, -1))
    for pairs, balance in zip(incident, balances):
        yield kinds.Sum([term for term, _ in pairs], [sign for _, sign in pairs], Condition("eq", balance))
    if fields.has("weights") or fields.has("condition"):
        yield kinds.Sum(terms, fields.terms("weights", len(terms)), fields.condition())


def circuit(fields: Fields) -> Constraints:
    size = fields.term("size") if fields.has("size") else None
    starts = {fields.start(node) for node in (fields.node, fields.one("list")) if "startIndex" in node.attrib}
    if len(starts) > 1:
        raise InputError("<circuit> and its <list> give different startIndex")
    yield kinds.Circuit(fields.placed(fields.one("list")), min(starts, default=0), size)


def clause(fields: Fields) -> Constraints:
    literals = fields.terms()
    yield Intension.of(Call("or", tuple(literals)) if literals else 0)


def instantiation(fields: Fields) -> Constraints:
    fields.option(fields.node, "type", "solution", "optimum")
    terms, tokens = fields.terms(), fields.tokens("values")
    if len(tokens) != len(terms) and not any(mark in fields.text("list") for mark in "(%"):  # a star for each hole
        cells = [cell for token in fields.text("list").split() for cell in fields.names.cells(token)]
        if len(cells) == len(tokens):
            tokens = [token for cell, token in zip(cells, tokens) if cell is not None or token != "*"]
    if len(tokens) != len(terms):
        raise InputError(f"<values> has {len(tokens)} items where {len(terms)} are needed")
    equal = call("eq", Slot(0), Slot(1))
    for term, token in zip(terms, tokens):
        if token != "*":
            yield Intension.filled(equal, [term, fields.names.term(token)])


READERS: dict[str, Callable[[Fields], Constraints]] = {
    "regular": regular,
    "mdd": regular,
    "allDifferent": all_different,
    "allEqual": all_equal,
    "ordered": ordered,
    "lex": lex,
    "precedence": precedence,
    "sum": sum_,
    "count": count,
    "nValues": n_values,
    "cardinality": cardinality,
    "minimum": extremum,
    "maximum": extremum,
    "minimumArg": arg_extremum,
    "maximumArg": arg_extremum,
    "element": element,
    "channel": channel,
    "noOverlap": no_overlap,
    "cumulative": cumulative,
    "binPacking": bin_packing,
    "knapsack": knapsack,
    "flow": flow,
    "circuit": circuit,
    "clause": clause,
    "instantiation": instantiation,
}
