"""The form in which a propagator lists the inequalities that it enforces."""

from collections.abc import Sequence

ALWAYS = -1  # in the place of a condition's variable

Terms = Sequence[tuple[int, int]]  # each a factor and a variable
Inequality = tuple[int, int, Terms, int]  # if the variable has the value, then the terms add up to at most the constant


def negated(terms: Terms) -> Terms:
    return [(-factor, x) for factor, x in terms]


def between(low: int, terms: Terms, high: int, truth: int = ALWAYS, value: int = 0) -> list[Inequality]:
    """low ≤ the sum of the terms ≤ high, if the variable `truth` has the value."""
    return [(truth, value, terms, high), (truth, value, negated(terms), -low)]
