"""A comparison that may stop early, and is still wrong at most as often as its level says.

The first round gives one seed to each instance, in a fixed random order, and is watched with a confidence sequence.
Each later round adds a seed to all of them, and gets one look at its end. The looks share the chance of error.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from csprun.results.row import Row
from csprun.verdicts.effects import FEWEST
from csprun.verdicts.intervals import anytime, fixed
from csprun.verdicts.judge import Judgement, Sides, Weighed, judgement_of, refused, weigh
from csprun.verdicts.objections import objection_to
from csprun.verdicts.rule import Rule

# Of alpha: for the sequence, and for the last look. The looks between them share the rest.
SEQUENCE, LAST = 0.5, 0.35
# Two heuristics often agree on most instances and differ greatly on a few, so a few that agree settle nothing.
FEWEST_ALIKE = 60

Pair = tuple[Row, Row]


class Race:
    """`pair(instance, round)` gives both rows, or None while one is missing. They enter in order, however they end."""

    def __init__(self, count: int, rounds: int, rule: Rule, pair: Callable[[int, int], Pair | None]) -> None:
        self.count, self.rounds, self.rule, self.pair = count, rounds, rule, pair
        self.weighed: list[Weighed] = []
        self.entered = 0
        self.judgement = Judgement()
        self.repeats = False  # whether the second seed changed nothing

    @property
    def is_over(self) -> bool:
        return self.judgement.verdict != "undecided" or self.repeats or self.entered == self.rounds * self.count

    def advance(self) -> Iterator[Judgement]:
        """Take in all that is ready, and yield each look."""
        while not self.is_over and (pair := self.pair(self.entered % self.count, self.entered // self.count)):
            if objection := self._enter(*pair):
                self.judgement = refused(objection)
            elif rule := self._look(*divmod(self.entered, self.count)):
                self.judgement = judgement_of(self.weighed, rule)
                if self._is_premature(rule):
                    self.judgement.verdict = "undecided"
                yield self.judgement

    def _enter(self, mine: Row, theirs: Row) -> str | None:
        """Return any objection to the runs on its instance."""
        place = self.entered % self.count
        earlier = self.weighed[place].runs if self.entered >= self.count else Sides([], [])
        runs = Sides([*earlier.mine, mine], [*earlier.theirs, theirs])
        self.entered += 1
        if not (objection := objection_to(runs.both)):
            self.weighed[place : place + 1] = [weigh(runs, self.rule)]
        return objection

    def _is_premature(self, rule: Rule) -> bool:
        """Where speed and quality both count, a few instances that tell of one say nothing of the other."""
        units = self.entered // self.count if rule.unit == "seed" else self.entered
        if rule.radius is not anytime or units >= FEWEST_ALIKE or self.entered == self.rounds * self.count:
            return False
        optimises = rule.open_by_quality and any(each.runs.mine[0].sense for each in self.weighed)
        has_both = sum(each.instances >= FEWEST for each in self.judgement.effects) == 2
        return self.judgement.verdict == "equivalent" or (optimises and self.entered < self.count and not has_both)

    def _seeds_agree(self) -> bool:
        contests = [contest for each in self.weighed for contest in (each.speed, each.quality) if contest]
        return all(side[0] == side[1] for contest in contests for side in (contest.mine, contest.theirs))

    def _look(self, rounds: int, rest: int) -> Rule | None:
        """After that many whole rounds, and that many more pairs."""
        rule = self.rule
        self.repeats = (rounds, rest) == (2, 0) and self._seeds_agree()
        if rule.unit == "seed":
            return None if rest else replace(rule, radius=anytime)
        if not rounds:
            due = rule.unit == "instance" and rest % (1 + rest // 200) == 0
            return replace(rule, alpha=SEQUENCE * rule.alpha, radius=anytime) if due else None
        if rest:
            return None
        between = (1 - SEQUENCE - LAST) / max(self.rounds - 1, 1)
        share = 1 - SEQUENCE - between * (rounds - 1) if rounds == self.rounds or self.repeats else between
        return replace(rule, alpha=share * rule.alpha, radius=fixed)
