"""The global constraints that csprun's MiniZinc library keeps whole, each by its name there without `fzn_`.

FlatZinc's arrays start at 1, so where a model's own indexes matter, the library passes the first of them too.
"""

from array import array
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, TypeVar

from csprun.errors import InputError
from csprun.formats.flatzinc.primitives import A, B, Meaning, bounds_of, same_length
from csprun.model import constraints as kinds
from csprun.model.constraints import FALSE, Automaton, Condition, Constraint, Intension, Relation, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Term, call

MOST_VALUES = 1 << 20  # of a set that must be listed
Cell = TypeVar("Cell")


def _listed(members: Domain, terms: Terms) -> list[int]:
    """Those that some term can take."""
    useful = members & Domain(interval for domain in set(map(bounds_of, terms)) for interval in domain.intervals)
    if useful.size > MOST_VALUES:
        raise InputError(f"its set has more than the limit of {MOST_VALUES:,} values")
    return list(useful.values())


def _rows(cells: Sequence[Cell], width: int) -> list[Sequence[Cell]]:
    if width < 1 or len(cells) % width:
        raise InputError(f"its array of {len(cells)} items cannot have rows of {width}")
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def _at_least(least: int, terms: Terms) -> list[Constraint]:
    return [Intension(call("ge", A, least), (term,)) for term in terms if bounds_of(term).min < least]


def _count(operator: str, terms: Terms, values: Terms, result: Term) -> list[Constraint]:
    if terms and values:
        return [kinds.Count(terms, values, Condition(operator, result))]
    return [Intension(call(operator, 0, A), (result,))]


def _cardinality(terms: Terms, values: Terms, occurs: list[Condition], closed: bool) -> list[Constraint]:
    same_length(values, occurs)
    if terms and values:
        return [kinds.Cardinality(terms, values, occurs, closed)]
    return [FALSE] if terms and closed else [Intension.of(call(operator, 0, operand)) for operator, operand in occurs]


def _exactly(counts: Terms) -> list[Condition]:
    return [Condition("eq", count) for count in counts]


def _between(lows: list[int], highs: list[int]) -> list[Condition]:
    same_length(lows, highs)
    return [
        Condition("in", Domain.between(low, high)) if low <= high else Condition("lt", 0)
        for low, high in zip(lows, highs)
    ]


def _sliding_sum(low: int, high: int, width: int, terms: Terms) -> list[Constraint]:
    if width < 1:
        return [FALSE] * (not low <= 0 <= high)
    windows = [terms[start : start + width] for start in range(len(terms) - width + 1)]
    return [
        kinds.Sum(window, [1] * width, Condition("in", Domain.between(low, high))) if low <= high else FALSE
        for window in windows
    ]


def _lex(strict: bool, one: Terms, other: Terms) -> list[Constraint]:
    """Where one is the start of the other, the shorter is less."""
    common, strict = min(len(one), len(other)), strict if len(one) == len(other) else len(one) > len(other)
    return [kinds.Lex([one[:common], other[:common]], "lt" if strict else "le")] if common else [FALSE] * strict


def _precede(values: list[int], terms: Terms) -> list[Constraint]:
    if len(values) < 2 or not terms:
        return []
    if len(set(values)) == len(values):
        return [kinds.Precedence(terms, values, False)]
    return [
        kinds.Precedence(terms, (s, t), False) if s != t else kinds.Count(terms, [s], Condition("eq", 0))
        for s, t in pairwise(values)
    ]


def _inverse(one: Terms, other: Terms, one_start: int = 1, other_start: int = 1) -> list[Constraint]:
    if len(one) != len(other):
        return [FALSE]
    return [kinds.Channel(one, one_start, other, other_start)] if one else []


def _circuit(terms: Terms, start: int = 1) -> list[Constraint]:
    moving = [Intension(call("ne", A, B), (term, node)) for node, term in enumerate(terms, start)]
    return [*moving, kinds.Circuit(terms, start, None)] if terms else []


def _subcircuit(terms: Terms, start: int = 1) -> list[Constraint]:
    return [kinds.Circuit(terms, start, None, may_be_empty=True)] if terms else []


def _cumulative(starts: Terms, lengths: Terms, heights: Terms, limit: Term) -> list[Constraint]:
    same_length(starts, lengths, heights)
    return [kinds.Cumulative(starts, lengths, heights, Condition("le", limit))] if starts else []


def _boxes(zero_ignored: bool, origins: Sequence[Terms], sides: Sequence[Terms]) -> list[Constraint]:
    same_length(origins, sides)
    return [kinds.NoOverlap(origins, sides, zero_ignored)] if len(origins) > 1 else []


def _rectangles(zero_ignored: bool, x: Terms, y: Terms, width: Terms, height: Terms) -> list[Constraint]:
    same_length(x, y, width, height)
    return _boxes(zero_ignored, list(zip(x, y)), list(zip(width, height)))


def _disjunctive(zero_ignored: bool, starts: Terms, lengths: Terms) -> list[Constraint]:
    return _at_least(0, lengths) + _boxes(zero_ignored, _rows(starts, 1), _rows(lengths, 1))


def _bins(operator: str, limits: Terms, bins: Terms, sizes: list[int], start: int = 1) -> list[Constraint]:
    same_length(bins, sizes)
    if not bins or not limits:
        return [FALSE] if bins else [Intension(call(operator, 0, A), (limit,)) for limit in limits]
    return [kinds.BinPacking(bins, sizes, [Condition(operator, limit) for limit in limits], start)]


def _equal_bins(capacity: int, bins: Terms, sizes: list[int]) -> list[Constraint]:
    same_length(bins, sizes)
    return [kinds.BinPacking(bins, sizes, Condition("le", capacity), 0)] if bins else []


def _knapsack(weights: list[int], profits: list[int], terms: Terms, weight: Term, profit: Term) -> list[Constraint]:
    same_length(weights, profits, terms)
    sums = [
        kinds.Sum([*terms, total], [*factors, -1], Condition("eq", 0))
        for factors, total in ((weights, weight), (profits, profit))
    ]
    return [*_at_least(0, [*terms, weight, profit]), *sums]


@lru_cache(64)
def _relation(arity: int, cells: bytes) -> Relation:
    return Relation(arity, array("q", cells), True, False)


def _table(terms: Terms, cells: list[int]) -> list[Constraint]:
    if terms and len(cells) % len(terms):
        _rows(cells, len(terms))
    return [kinds.Extension(terms, _relation(len(terms), array("q", cells).tobytes()))] if terms else []


@lru_cache(64)
def _automaton(moves: tuple[tuple[int, int, int], ...], start: int, finals: tuple[int, ...]) -> Automaton:
    return Automaton(
        [(str(source), value, str(target)) for source, value, target in moves], str(start), list(map(str, finals))
    )


def _regular(
    terms: Terms, states: int, symbols: int | Domain, table: list[Any], start: int, finals: Domain
) -> list[Constraint]:
    """A target is a state, or 0 for none, or a set of states."""
    alphabet, valid = symbols if isinstance(symbols, Domain) else Domain.between(1, symbols), Domain.between(1, states)
    if len(table) != states * alphabet.size or min(states, alphabet.size) < 1:
        raise InputError(f"its table has {len(table)} items, for {states} states and {alphabet.size} symbols")
    moves = tuple(
        (source, value, target)
        for source, row in enumerate(_rows(table, alphabet.size), 1)
        for value, cell in zip(alphabet.values(), row)
        for target in ((cell & valid).values() if isinstance(cell, Domain) else [cell] * (0 < cell <= states))
    )
    return (
        [kinds.Regular(terms, _automaton(moves, start, tuple((finals & valid).values())))]
        if terms
        else [FALSE] * (start not in finals)
    )


def _mdd(
    terms: Terms,
    _nodes: int,
    _levels: list[int],
    _edges: int,
    sources: list[int],
    labels: list[Domain],
    targets: list[int],
) -> list[Constraint]:
    """From node 1 to node 0."""
    same_length(sources, labels, targets)
    moves = tuple(
        (source, value, target)
        for source, label, target in zip(sources, labels, targets)
        for value in _listed(label, terms)
    )
    return [kinds.Regular(terms, _automaton(moves, 1, (0,)))] if terms else []


def _position(largest: bool, terms: Terms, result: Term, start: int = 1) -> list[Constraint]:
    return [kinds.ArgExtremum(terms, largest, start, "first", Condition("eq", result)) if terms else FALSE]


def _ordered(operator: str, terms: Terms) -> list[Constraint]:
    return [kinds.Ordered(terms, [0] * (len(terms) - 1), operator)] if len(terms) > 1 else []


def _counting(operator: str) -> Callable[..., list[Constraint]]:
    return lambda terms, value, result: _count(operator, terms, [value], result)


_BOTH = ("int", "bool")
_ORDERS = {"increasing": "le", "decreasing": "ge", "strictly_increasing": "lt", "strictly_decreasing": "gt"}
_COUNTS = {
    "eq": "eq",
    "neq": "ne",
    "geq": "le",
    "gt": "lt",
    "leq": "ge",
    "lt": "gt",
}  # count_geq says that c ≥ the count
GLOBALS: dict[str, Meaning] = {
    "all_different_int": ("V", lambda terms: [kinds.AllDifferent(terms)] if terms else []),
    "alldifferent_except_0": ("V", lambda terms: [kinds.AllDifferent(terms, [0])] if terms else []),
    "alldifferent_except": (
        "Vs",
        lambda terms, exempt: [kinds.AllDifferent(terms, _listed(exempt, terms))] if terms else [],
    ),
    "all_equal_int": ("V", lambda terms: [kinds.AllEqual(terms)]),
    **{f"{name}_{kind}": ("V", partial(_ordered, operator)) for name, operator in _ORDERS.items() for kind in _BOTH},
    **{f"lex_{name}_{kind}": ("VV", partial(_lex, name == "less")) for name in ("less", "lesseq") for kind in _BOTH},
    "value_precede_int": ("iiV", lambda s, t, terms: _precede([s, t], terms)),
    "value_precede_chain_int": ("IV", _precede),
    **{f"count_{name}": ("Vvv", _counting(operator)) for name, operator in _COUNTS.items()},
    "among": ("vVs", lambda result, terms, members: _count("eq", terms, _listed(members, terms), result)),
    **{f"member_{kind}": ("Vv", lambda terms, value: _count("ge", terms, [value], 1)) for kind in _BOTH},
    "nvalue": (
        "vV",
        lambda result, terms: (
            [kinds.NValues(terms, (), Condition("eq", result))] if terms else _count("eq", (), (), result)
        ),
    ),
    "distribute": ("VVV", lambda counts, values, terms: _cardinality(terms, values, _exactly(counts), False)),
    "global_cardinality": ("VIV", lambda terms, values, counts: _cardinality(terms, values, _exactly(counts), False)),
    "global_cardinality_closed": (
        "VIV",
        lambda terms, values, counts: _cardinality(terms, values, _exactly(counts), True),
    ),
    "global_cardinality_low_up": (
        "VIII",
        lambda terms, values, *ends: _cardinality(terms, values, _between(*ends), False),
    ),
    "global_cardinality_low_up_closed": (
        "VIII",
        lambda terms, values, *ends: _cardinality(terms, values, _between(*ends), True),
    ),
    "sliding_sum": ("iiiV", _sliding_sum),
    "knapsack": ("IIVvv", _knapsack),
    "cumulative": ("VVVv", _cumulative),
    "disjunctive": ("VV", partial(_disjunctive, True)),
    "disjunctive_strict": ("VV", partial(_disjunctive, False)),
    "diffn": ("VVVV", partial(_rectangles, False)),
    "diffn_nonstrict": ("VVVV", partial(_rectangles, True)),
    "csprun_diffn_k": (
        "VVib",
        lambda origins, sides, k, strict: _boxes(not strict, _rows(origins, k), _rows(sides, k)),
    ),
    "bin_packing": ("iVI", _equal_bins),
    **{f"table_{kind}": ("VI", _table) for kind in _BOTH},
    "regular": ("ViiIis", _regular),
    "regular_set": ("VisIis", _regular),
    "regular_nfa": ("ViiSis", _regular),
    **dict.fromkeys(["mdd", "mdd_nondet"], ("ViIiISI", _mdd)),
}
_INDEXED: dict[str, Meaning] = {
    "circuit": ("V", _circuit),
    "subcircuit": ("V", _subcircuit),
    "inverse": ("VV", _inverse),
    "bin_packing_capa": ("IVI", partial(_bins, "le")),
    "bin_packing_load": ("VVI", partial(_bins, "eq")),
    "maximum_arg_int": ("Vv", partial(_position, True)),
    "minimum_arg_int": ("Vv", partial(_position, False)),
}
GLOBALS |= _INDEXED | {
    f"csprun_{name}": (kinds_ + "i" * (1 + (name == "inverse")), make) for name, (kinds_, make) in _INDEXED.items()
}
GLOBALS |= {f"csprun_{name}": GLOBALS[name] for name in GLOBALS if name.startswith(("table_", "regular"))}
