"""Mixed-integer rounding (Nemhauser and Wolsey 1990), in exact integers."""

from collections.abc import Mapping, Sequence
from math import gcd
from typing import Any, NamedTuple


class Slack(NamedTuple):
    """constant + the weighted sum of the columns. It is a whole number, and never negative.

    Its `origin` tells a proof why: it is a `Side` of a row, a `Bound` of a column, or a `Rounding`.
    """

    factors: Mapping[int, int]
    constant: int
    origin: Any

    def at(self, values: Sequence[float]) -> float:
        return self.constant + sum([factor * values[column] for column, factor in self.factors.items()])


class Side(NamedTuple):
    """The lower one for the sign 1, and the upper one for -1."""

    row: Any
    sign: int


class Bound(NamedTuple):
    column: int
    sign: int
    value: int


class Rounding:
    """These multiples of those slacks add up to a constant."""

    def __init__(self, multiples: Sequence[tuple[int, Slack]], divisor: int) -> None:
        self.multiples, self.divisor = multiples, divisor


def from_bound(column: int, sign: int, value: int) -> Slack:
    """The column's distance from its lower bound for the sign 1, and from its upper one for -1."""
    return Slack({column: sign}, -sign * value, Bound(column, sign, value))


def weighted_sum(multiples: Sequence[tuple[int, Slack]]) -> dict[int, int]:
    """The factors of its columns."""
    total: dict[int, int] = {}
    for multiple, slack in multiples:
        if multiple:
            for column, factor in slack.factors.items():
                total[column] = total.get(column, 0) + multiple * factor
    return {column: factor for column, factor in total.items() if factor}


def rounded(multiples: Sequence[tuple[int, Slack]], divisor: int) -> Slack | None:
    """If Σ a t = b, then Σ f(a) t ≤ f(b) for any f that rises and is superadditive. None if that says nothing."""
    total = sum([multiple * slack.constant for multiple, slack in multiples])
    if not (remainder := total % divisor):
        return None

    def f(a: int) -> int:
        return a // divisor * (divisor - remainder) + max(a % divisor - remainder, 0)

    common = gcd(*[f(multiple) for multiple, _ in multiples]) or 1
    images = [(-f(multiple) // common, slack) for multiple, slack in multiples]
    constant = f(total) // common + sum([image * slack.constant for image, slack in images])
    return Slack(weighted_sum(images), constant, Rounding(multiples, divisor))


def closed(multiples: Sequence[tuple[int, Slack]], bounds: Sequence[tuple[int, int]]) -> list[tuple[int, Slack]]:
    """With the positive multiples of the columns' bounds that make their sum a constant."""
    total = weighted_sum(multiples).items()
    return [*multiples, *[(abs(k), from_bound(j, -1 if k > 0 else 1, bounds[j][k > 0])) for j, k in total]]


def tightened(slack: Slack, bounds: Sequence[tuple[int, int]]) -> Slack | None:
    """No column needs a larger factor than what the slack lacks at its least. None if none has one."""
    ends = {j: bounds[j][factor < 0] for j, factor in slack.factors.items()}
    lack = -slack.constant - sum([factor * ends[j] for j, factor in slack.factors.items()])
    if not 0 < lack < (largest := max(map(abs, slack.factors.values()))):
        return None
    distances = [(-abs(k), from_bound(j, 1 if k > 0 else -1, ends[j])) for j, k in slack.factors.items()]
    return rounded([(1, slack), *distances], largest)
