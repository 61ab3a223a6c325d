"""The one rule by which work is shared: among strategies, and among the choices of neighbourhood search."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

FADING = 3  # what happened at a fraction of the work so far counts that fraction to this power
BOOST = 8  # times its share, that an arm gains at full merit
LEAST_PART = 0.03  # of the work, that an arm is taken to have had

Arm = TypeVar("Arm", bound=Hashable)


class Gain(NamedTuple):
    """How far a turn has moved one bound. `enough` is the pace that earns full merit if no arm has a better one."""

    amount: float
    enough: float


class Turns(Generic[Arm]):
    """Weighted fair queueing: a turn adds its work over its arm's weight to a clock, and the earliest clock goes next.

    An arm's *pace* on a bound is what it has gained lately, over its part of the work. Its *merit* is that pace over
    the best one, on the bound where that is higher. Its weight is share × (1 + BOOST × merit).
    """

    def __init__(self, arms: Iterable[Arm], bounds: int = 1) -> None:
        self._clocks = dict.fromkeys(arms, 0.0)
        self._now = 0.0
        self._work = 0
        # Each amount in these two is times (the work so far) ** FADING.
        self._spent = dict.fromkeys(self._clocks, 0.0)
        self._gained: list[dict[Arm, float]] = [{} for _ in range(bounds)]

    def next(self, ready: Iterable[Arm]) -> Arm:
        arm = min(ready, key=self._clocks.__getitem__)
        self._now = max(self._clocks[arm], self._now)  # one that has waited has saved nothing up
        return arm

    def end(self, arm: Arm, share: float, work: int, gains: Sequence[Gain]) -> None:
        """The turn of that arm is over."""
        self._work += work
        stress = float(self._work) ** FADING
        self._spent[arm] += work * stress
        total = sum(self._spent.values())
        merit = 0.0
        for gained, (amount, enough) in zip(self._gained, gains):
            if amount:
                gained[arm] = gained.get(arm, 0) + amount * stress
            if arm in gained:
                paces = {each: gained[each] / stress / (self._spent[each] / total + LEAST_PART) for each in gained}
                merit = max(merit, paces[arm] / max(enough, *paces.values()))
        self._clocks[arm] = self._now + work / (share * (1 + BOOST * merit))
