"""Classes of variables that are affine functions of one another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from csprun.model.expressions import Term, Variable


class Affine(NamedTuple):
    """factor × x + offset."""

    factor: int
    x: Variable
    offset: int


class Classes:
    """A forest, in which each variable is a function of its parent."""

    def __init__(self) -> None:
        self._parents: dict[Variable, Affine] = {}

    def of(self, x: Variable) -> Affine:
        """As a function of its root."""
        found = Affine(1, x, 0)
        while parent := self._parents.get(found.x):
            found = Affine(found.factor * parent.factor, parent.x, found.offset + found.factor * parent.offset)
        if found.x is not x:
            self._parents[x] = found
        return found

    def literal(self, term: Term) -> tuple[Term, bool]:
        """The root of a Boolean, if that is a Boolean too, and whether it is the negation."""
        if type(term) is Variable:
            factor, x, offset = self.of(term)
            if (factor, offset) in ((1, 0), (-1, 1)) and x.domain.min >= 0 and x.domain.max <= 1:
                return x, factor < 0
        return term, False

    def summed(self, terms: Sequence[Any], factors: Sequence[int]) -> tuple[dict[Variable, int], int]:
        """Of variables and constants: the factors of the roots, in their order, and the constant."""
        total: dict[Variable, int] = {}
        constant = 0
        for term, factor in zip(terms, factors):
            if type(term) is Variable:
                scale, x, term = self.of(term)
                total[x] = total.get(x, 0) + factor * scale
            constant += factor * term
        return {x: total[x] for x in sorted(total, key=lambda x: x.index) if total[x]}, constant

    def join(self, terms: Sequence[Any], factors: Sequence[int], constant: int) -> bool:
        """Return whether the equation makes one root a function of another."""
        total, offset = self.summed(terms, factors)
        for (x, a), (y, b) in (reversed(total.items()), total.items()) if len(total) == 2 else ():
            if abs(a) == 1:
                self._parents[x] = Affine(-a * b, y, a * (constant - offset))
                return True
        return False
