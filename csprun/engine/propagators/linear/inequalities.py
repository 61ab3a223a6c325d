"""The linear inequalities between wide variables that the propagators of a network enforce."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, absolute
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.propagators.linear.inequalities import Occurrence, Row, Term

from csprun.engine.kernel.inequalities import Terms
from csprun.model.domain import LARGEST_INTEGER

FEW_VALUES = declare(Int, 16)  # the bounds of so narrow a variable cannot creep for long


@final
@cclass
class Inequalities:
    """`stated` has each row as its propagator and its `Inequality`. They do not depend on the current domains.

    The occurrences of a bound are those from `start[bound]` to `start[bound + 1]`.
    """

    def __init__(self, domains: Domains, propagators: Sequence[Propagator]) -> None:
        self.domains = domains
        self.stated = [
            (propagator, inequality)
            for propagator in propagators
            if _are_two_wide(domains, propagator.watched())
            for inequality in propagator.implied_inequalities()
            if self._is_useful(inequality)
        ]
        self.rows = cast(pointer(Row), domains.arena.raw(len(self.stated) * sizeof(Row)))
        for r in range(len(self.stated)):
            self._store(self.rows + r, self.stated[r][1])
        self._index()

    @cfunc
    @exceptval(-1, check=False)
    def _is_useful(self, inequality: tuple) -> bint:
        """It passes bounds on between two wide variables, has none twice, can be violated, and cannot overflow."""
        domains = self.domains
        _, _, terms, constant = inequality
        domains.pulse.spend(500 * len(terms))
        variables = [x for _, x in terms]
        if not _are_two_wide(domains, variables) or len(set(variables)) < len(variables):
            return False
        return initial_maximum(domains, terms) > constant and fits_a_word(domains, terms, constant)

    @cfunc
    def _store(self, row: pointer[Row], inequality: tuple) -> void:
        row.truth, row.value, terms, row.constant = inequality
        row.count = len(terms)
        row.terms = cast(pointer(Term), self.domains.arena.raw(row.count * sizeof(Term)))
        factor: Int
        x: Int
        for i in range(row.count):
            factor, x = terms[i]
            row.terms[i] = Term(absolute(factor), 2 * x + (factor < 0))

    @cfunc
    def _index(self) -> void:
        """A counting sort, in which each entry of `start` moves down from the end of its range."""
        arena, bounds = self.domains.arena, 2 * self.domains.count
        rows: Int = len(self.stated)
        self.start = arena.ints(bounds + 1)
        for r in range(rows):
            for i in range(self.rows[r].count):
                self.start[self.rows[r].terms[i].bound] += 1
        for bound in range(bounds):
            self.start[bound + 1] += self.start[bound]
        self.occurrences = cast(pointer(Occurrence), arena.raw(self.start[bounds] * sizeof(Occurrence)))
        for r in range(rows):
            for i in range(self.rows[r].count):
                term = self.rows[r].terms[i]
                self.start[term.bound] -= 1
                self.occurrences[self.start[term.bound]] = Occurrence(r, term.weight)


@cfunc
@exceptval(-1, check=False)
def _are_two_wide(domains: Domains, variables: list) -> bint:
    wide: Int = 0
    for x in variables:
        wide += domains.capacity(x) > FEW_VALUES
    return wide >= 2


def initial_maximum(domains: Domains, terms: Terms) -> int:
    """Of the sum of factor × variable over the initial domains, in exact integers."""
    return sum([factor * domains.value(x, domains.capacity(x) - 1 if factor > 0 else 0) for factor, x in terms])


def fits_a_word(domains: Domains, terms: Terms, constant: int) -> bool:
    """Whether no part of that sum, less the constant, can overflow."""
    ends = [abs(initial_maximum(domains, [(sign * factor, x)])) for factor, x in terms for sign in (1, -1)]
    return abs(constant) + sum(ends) <= LARGEST_INTEGER


def is_violated(domains: Domains, terms: Terms, constant: int) -> bool:
    """Whether the sum is now above the constant, and fits a word."""
    lowest = sum([factor * (domains.min(x) if factor > 0 else domains.max(x)) for factor, x in terms])
    return lowest > constant and fits_a_word(domains, terms, constant)
