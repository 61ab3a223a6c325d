"""The kinds of constraint, as plain data. `checker` says exactly what each one means."""

from array import array
from collections.abc import Sequence
from typing import Any, NamedTuple

from csprun.model.expressions import Call, Template, Term, abstract, substitute

STAR = -(2**63)
Terms = Sequence[Term]


class Condition(NamedTuple):
    """lt, le, ge, gt, eq or ne with a term; `in` or `notin` with a Domain."""

    operator: str
    operand: Any


class Relation:
    """Tuples end to end, as 64-bit integers. Constraints share one, and it is compared by identity."""

    __slots__ = ("allowed", "arity", "cells", "starred")

    def __init__(self, arity: int, cells: "array[int]", allowed: bool, starred: bool) -> None:
        self.arity, self.cells, self.allowed, self.starred = arity, cells, allowed, starred

    def rows(self) -> list[tuple[int, ...]]:
        return list(zip(*[iter(self.cells)] * self.arity))


def relation_of(rows: Sequence[Sequence[int]], arity: int, allowed: bool = True) -> Relation:
    cells = array("q", [value for row in rows for value in row])
    return Relation(arity, cells, allowed, STAR in cells)


class HybridRelation:
    """Each row is a list of comparisons over slots, which stand for the columns. A row matches if all of them hold."""

    __slots__ = ("allowed", "rows")

    def __init__(self, rows: Sequence[Sequence[Call]], allowed: bool) -> None:
        self.rows, self.allowed = rows, allowed


class Automaton:
    """Possibly non-deterministic. An MDD is one too."""

    __slots__ = ("finals", "moves", "start")

    def __init__(self, transitions: Sequence[tuple[str, int, str]], start: str, finals: Sequence[str]) -> None:
        self.start, self.finals = start, frozenset(finals)
        self.moves: dict[str, list[tuple[int, str]]] = {}
        for source, value, target in transitions:
            self.moves.setdefault(source, []).append((value, target))


class Intension(NamedTuple):
    """It holds when its value is 1. The template uses every argument, and each is an integer or a variable."""

    template: Template
    arguments: Sequence[Term]

    @staticmethod
    def of(expression: Term) -> "Intension":
        return Intension(*abstract(expression))

    @staticmethod
    def filled(template: Template, arguments: Sequence[Term]) -> "Intension":
        """The arguments may be expressions too."""
        return (
            Intension.of(substitute(template, arguments))
            if Call in map(type, arguments)
            else Intension(template, arguments)
        )


FALSE = Intension(0, ())


class Extension(NamedTuple):
    terms: Terms
    relation: Relation


class Hybrid(NamedTuple):
    terms: Terms
    relation: HybridRelation


class Regular(NamedTuple):
    terms: Terms
    automaton: Automaton


class AllDifferent(NamedTuple):
    terms: Terms
    exempt: Sequence[int] = ()


class AllDifferentLists(NamedTuple):
    lists: Sequence[Terms]
    exempt: Sequence[Sequence[int]] = ()


class AllEqual(NamedTuple):
    terms: Terms
    exempt: Sequence[int] = ()


class Ordered(NamedTuple):
    terms: Terms
    lengths: Terms
    operator: str


class Lex(NamedTuple):
    lists: Sequence[Terms]
    operator: str


class Precedence(NamedTuple):
    terms: Terms
    values: Sequence[int]
    covered: bool


class Sum(NamedTuple):
    terms: Terms
    coefficients: Terms
    condition: Condition


class Count(NamedTuple):
    terms: Terms
    values: Terms
    condition: Condition


class NValues(NamedTuple):
    terms: Terms
    exempt: Sequence[int]
    condition: Condition


class Cardinality(NamedTuple):
    terms: Terms
    values: Terms
    occurs: Sequence[Condition]
    closed: bool


class Extremum(NamedTuple):
    terms: Terms
    largest: bool
    condition: Condition


class ArgExtremum(NamedTuple):
    """The condition is on the position of an extremum. `rank` is any, first or last."""

    terms: Terms
    largest: bool
    start: int
    rank: str
    condition: Condition


class Element(NamedTuple):
    terms: Terms
    position: Term
    start: int
    rank: str
    condition: Condition


class ElementMatrix(NamedTuple):
    rows: Sequence[Terms]
    row: Term
    column: Term
    row_start: int
    column_start: int
    condition: Condition


class Channel(NamedTuple):
    sources: Terms
    source_start: int
    targets: Terms
    target_start: int


class NoOverlap(NamedTuple):
    origins: Sequence[Terms]
    lengths: Sequence[Terms]
    zero_ignored: bool


class Cumulative(NamedTuple):
    origins: Terms
    lengths: Terms
    heights: Terms
    condition: Condition


class BinPacking(NamedTuple):
    """One condition for every bin that is used, or else one for each bin from `start` on."""

    terms: Terms
    sizes: Sequence[int]
    conditions: Condition | list[Condition]
    start: int


class Circuit(NamedTuple):
    terms: Terms
    start: int
    size: Term | None
    may_be_empty: bool = False


class Clause(NamedTuple):
    """`truth` is 1 if a positive term is 1 or a negative one is 0, and else 0. Each is a 0/1 variable or a constant."""

    positive: Terms
    negative: Terms
    truth: Term
    negated: bool = False  # then `truth` is the opposite


class ReifiedSum(NamedTuple):
    """`truth` tells whether the sum is le, eq or ne to the constant. It and the terms are variables or constants."""

    terms: Terms
    coefficients: Sequence[int]
    operator: str
    constant: int
    truth: Term


class Logic(NamedTuple):
    """A meta-constraint, or a reified one: and, or, not, xor, iff, imp or if, of the truth of other constraints."""

    operator: str
    operands: Sequence[Any]


Constraint = (
    Intension
    | Extension
    | Hybrid
    | Regular
    | AllDifferent
    | AllDifferentLists
    | AllEqual
    | Ordered
    | Lex
    | Precedence
    | Sum
    | Count
    | NValues
    | Cardinality
    | Extremum
    | ArgExtremum
    | Element
    | ElementMatrix
    | Channel
    | NoOverlap
    | Cumulative
    | BinPacking
    | Circuit
    | Clause
    | ReifiedSum
    | Logic
)
