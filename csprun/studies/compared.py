"""What a comparison has found, in words and as data."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from csprun.verdicts import wording
from csprun.verdicts.differences import how_they_differ
from csprun.verdicts.effects import Effect
from csprun.verdicts.judge import Judgement
from csprun.verdicts.rule import Rule

if TYPE_CHECKING:
    from pandas import DataFrame


class Duel(NamedTuple):
    """The configuration against one baseline."""

    baseline: str
    judgement: Judgement
    differences: list[str]
    families: dict[str, Judgement]  # those that were tried
    all_families: int


@dataclass
class Compared:
    """`verdict` and `effect` are those against the first baseline. As text, it is what `csprun compare` prints."""

    config: str
    duels: list[Duel]
    rule: Rule
    level: float
    runs: int
    most_runs: int
    rows: "DataFrame" = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        return self.duels[0].judgement.verdict

    @property
    def effect(self) -> Effect:
        return self.duels[0].judgement.effect

    def _sentence(self, duel: Duel) -> str:
        return wording.sentence(self.config, duel.baseline, duel.judgement, self.rule.margin, self.level)

    def _on_families(self, duel: Duel) -> list[str]:
        """It reassures only if every family has been measured."""
        effects = [(name, each) for name, judged in duel.families.items() for each in judged.effects]
        measured = [(name, each) for name, each in effects if each.instances and not each.is_of_loading]
        losses = sorted(
            ((name, each) for name, each in measured if each.ratio > 1 + self.rule.margin),
            key=lambda loss: -loss[1].ratio,
        )
        listed = [
            f"{name} ({wording.figure(each.ratio)} times the {each.metric.words}, on {each.instances})"
            for name, each in losses
        ]
        if listed:
            return [f"It loses on {', '.join(listed)}."]
        count = len({name for name, _ in measured})
        if count < duel.all_families:
            return [f"Only {count} of the {duel.all_families} families were measured."] if count else []
        is_whole = not duel.judgement.effect.dropped
        return [f"It loses on none of the {count} families."] if count > 1 and is_whole else []

    def __str__(self) -> str:
        lines = []
        for duel in self.duels:
            lines.append(how_they_differ(self.config, duel.baseline, duel.differences))
            lines += [f"note: {caveat}" for caveat in wording.caveats(duel.judgement)]
            lines += [self._sentence(duel), *self._on_families(duel)]
        return "\n".join(lines)

    def as_data(self) -> dict[str, object]:
        """`comparisons` has an item for each baseline, and the first is repeated at the top."""
        comparisons = [
            {"baseline": duel.baseline, **wording.as_data(duel.judgement)}
            | {"sentence": self._sentence(duel), "differences": duel.differences}
            for duel in self.duels
        ]
        return {"config": self.config, **comparisons[0], "runs": self.runs, "comparisons": comparisons}
