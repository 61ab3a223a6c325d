"""Finds cuts that the root's solution violates, in rounds, and keeps those on which the bound then rests."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain
from math import hypot, lcm
from typing import TYPE_CHECKING

from csprun.engine.relaxation.cliques import ConflictGraph
from csprun.engine.relaxation.columns import LARGEST, Laid
from csprun.engine.relaxation.rounding import Slack, from_bound, rounded, tightened, weighted_sum

if TYPE_CHECKING:
    from csprun.engine.relaxation.highs import Highs

ROUNDS, PATIENCE = 40, 4  # the most; and the most in a row that hardly raise the bound
TRIED, KEPT = 120, 60  # in a round: the rows of each kind that are rounded, and the cuts that are added
MOST_ITERATIONS = 5000
LEAST_GAIN = 0.15  # of the gap
LARGEST_DIVISOR, LONGEST = 100_000, 400
TOLERANCE, LEAST_DEPTH = 1e-6, 1e-3  # a cut's depth is its distance from the solution


class Separation:
    """`sides` has the slacks of each row of `highs`. `others` gives the cuts that the constraints find themselves."""

    def __init__(
        self,
        highs: "Highs",
        sides: Sequence[Sequence[Slack]],
        bounds: Sequence[tuple[int, int]],
        others: Callable[[Sequence[float]], Iterable[Slack]],
        charge: Callable[[int], None],
    ) -> None:
        self.highs, self.sides, self.bounds, self.others, self._charge = highs, list(sides), bounds, others, charge
        self.given, self.work = len(sides), 0
        self.values: list[float] = []
        self._conflicts = ConflictGraph(chain(*sides), bounds, self.charge)
        self._tightened = list(filter(None, [tightened(slack, bounds) for slack in chain(*sides)]))

    def charge(self, work: int) -> None:
        self.work += work
        self._charge(work)

    def cuts(self, most_work: int, best: int | None) -> list[Slack]:
        """None, unless they close a fair part of the gap to the `best` cost. Each row slows every solve."""
        bounds: list[float] = []
        while self._solve():
            bounds.append(self.highs.objective())
            self._drop_idle()
            gain = bounds[-1] - bounds[0]
            stalls = len(bounds) > PATIENCE and bounds[-1] - bounds[-1 - PATIENCE] <= 0.02 * gain + TOLERANCE
            if stalls or len(bounds) > ROUNDS or self.work > most_work or not self._solve() or not self._add_cuts():
                least = TOLERANCE if best is None else max(LEAST_GAIN * (best - bounds[0]), TOLERANCE)
                return [side for (side,) in self.sides[self.given :]] if gain > least else []
        return [side for (side,) in self.sides[self.given :]]

    def _solve(self) -> bool:
        size = len(self.sides) + len(self.bounds)
        for _ in range(0, MOST_ITERATIONS, 500):
            iterations, optimal = self.highs.solve(500)
            self.charge(100_000 + 300 * size + iterations * (6000 + 2 * size))
            if optimal or iterations < 500:
                break
        self.values = self.highs.values.tolist()
        return optimal

    def _drop_idle(self) -> None:
        idle = [i for i in range(self.given, len(self.sides)) if not self.highs.duals[i] and not self._is_tight(i)]
        self.highs.drop(idle)
        for i in reversed(idle):
            del self.sides[i]

    def _is_tight(self, i: int) -> bool:
        return self._tightest(i).at(self.values) < TOLERANCE

    def _tightest(self, i: int) -> Slack:
        sides = self.sides[i]
        return sides[0] if len(sides) == 1 or sides[0].at(self.values) <= sides[1].at(self.values) else sides[1]

    def _add_cuts(self) -> bool:
        found: dict[frozenset[tuple[int, int]], tuple[float, Slack]] = {}
        self.charge(3000 * len(self._tightened))
        combinatorial = *self.others(self.values), *self._conflicts.cuts(self.values), *self._tightened
        for cut in (*combinatorial, *self._from_tableau(), *self._from_single_rows()):
            if cut and self._is_wieldy(cut) and (depth := self._depth(cut)) > LEAST_DEPTH:
                found[frozenset(cut.factors.items())] = depth / len(cut.factors) ** 0.25, cut
        best = [cut for _, cut in sorted(found.values(), key=lambda each: -each[0])[:KEPT]]
        if best:
            self.highs.add([Laid(-cut.constant, cut.factors, None) for cut in best])
            self.sides += [[cut] for cut in best]
        return bool(best)

    def _depth(self, cut: Slack) -> float:
        return -cut.at(self.values) / hypot(*cut.factors.values())

    def _is_wieldy(self, cut: Slack) -> bool:
        reach = sum([abs(factor) * max(*map(abs, self.bounds[j]), 1) for j, factor in cut.factors.items()])
        return bool(cut.factors) and reach + abs(cut.constant) < LARGEST >> 16

    def _closed(self, multiples: list[tuple[int, Slack]]) -> list[tuple[int, Slack]] | None:
        """With the multiples of each column's nearer bound that cancel it."""
        self.charge(20_000 + 600 * sum([len(slack.factors) for _, slack in multiples]))
        if len(total := weighted_sum(multiples)) > LONGEST:
            return None
        self.charge(2500 * len(total))
        for j, factor in total.items():
            (low, high), value = self.bounds[j], self.values[j]
            sign, end = (1, low) if value - low <= high - value else (-1, high)
            multiples.append((-sign * factor, from_bound(j, sign, end)))
        return multiples

    def _from_tableau(self) -> Iterator[Slack | None]:
        """Gomory's cuts, from the rows whose multipliers are simple fractions. Others are too dense to pay."""
        basic = [(abs(self.values[j] % 1 - 0.5), place) for place, j in enumerate(self.highs.basic()) if j >= 0]
        for _, place in sorted([each for each in basic if each[0] < 0.49])[:TRIED]:
            self.charge(20_000 + 30 * len(self.sides))
            multipliers = self.highs.multipliers(place)
            if len(multipliers) <= LONGEST and (divisor := _denominator(set(multipliers.values()))):
                sides = [self._tightest(i) for i in multipliers]
                signs = [getattr(side.origin, "sign", 1) for side in sides]
                scaled = [sign * round(each * divisor) for sign, each in zip(signs, multipliers.values())]
                if multiples := self._closed(list(zip(scaled, sides))):
                    yield rounded(multiples, divisor)

    def _from_single_rows(self) -> Iterator[Slack | None]:
        """Divided by the factor of a fractional column, a knapsack gives cuts that are akin to those of its covers."""
        for i in self.highs.duals[: self.given].nonzero()[0][:TRIED].tolist():
            side = self._tightest(i)
            divisors = {abs(factor) for j, factor in side.factors.items() if abs(self.values[j] % 1 - 0.5) < 0.49} - {1}
            if divisors and (multiples := self._closed([(1, side)])):
                yield from (rounded(multiples, divisor) for divisor in sorted(divisors)[-4:])


def _denominator(numbers: Iterable[float]) -> int | None:
    common = 1
    for number in numbers:
        if abs(number * common - round(number * common)) > TOLERANCE:
            common = lcm(common, Fraction(number).limit_denominator(LARGEST_DIVISOR).denominator)
            if common > LARGEST_DIVISOR or abs(number * common - round(number * common)) > TOLERANCE:
                return None
    return common
