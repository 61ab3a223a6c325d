"""What a tuning has found, in words and as data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from csprun.base.text import counted
from csprun.studies.space import Space
from csprun.studies.splitting import Split
from csprun.verdicts import wording
from csprun.verdicts.differences import how_they_differ
from csprun.verdicts.effects import Effect
from csprun.verdicts.judge import Judgement
from csprun.verdicts.rule import Rule

if TYPE_CHECKING:
    from csprun.report.plots.style import Plot


@dataclass
class Tuning:
    """`judgement` is of the winner against the baseline on the test part. The `training` effect flatters it.

    `candidates` has each one's values, its number of `runs`, and its `cost` there over the typical candidate's.
    """

    best: dict[str, Any]
    flags: str
    winner: str
    baseline: str
    differences: list[str]
    judgement: Judgement
    training: Effect
    rule: Rule
    split: Split
    space: Space
    candidates: pd.DataFrame
    runs: int
    rows: pd.DataFrame | None = None

    @property
    def verdict(self) -> str:
        return self.judgement.verdict

    @property
    def effect(self) -> Effect:
        return self.judgement.effect

    def plot(self) -> "Plot":
        """The cost against each parameter, as a matplotlib Figure."""
        from csprun.studies.plots import tuning_figure

        return tuning_figure(self)

    def __str__(self) -> str:
        split, training = self.split, self.training
        lines = [
            f"Tuned on {len(split.training)} instances and judged on {len(split.test)} others, "
            f"split by {split.unit}, in {self.runs} runs.",
            f"The winner of {len(self.candidates)} candidates is:  {self.flags}",
        ]
        if training.instances and not training.is_of_loading:
            verb = "had" if training.metric.is_quality else "took"
            lines.append(
                f"On {counted(training.instances, 'training instance')} it {verb} {wording.figure(training.ratio)} "
                f"times the {training.metric.words} of the baseline. That flatters it, and is no verdict."
            )
        lines.append(how_they_differ(self.winner, self.baseline, self.differences))
        lines += [f"note: {caveat}" for caveat in ["the baseline was not tuned", *wording.caveats(self.judgement)]]
        verdict = wording.sentence(self.winner, self.baseline, self.judgement, self.rule.margin, 1 - self.rule.alpha)
        return "\n".join([*lines, "On the test instances:", verdict])

    def as_data(self) -> dict[str, object]:
        return {
            **{key: getattr(self, key) for key in ("best", "flags", "winner", "baseline", "differences", "runs")},
            **wording.as_data(self.judgement),
            "training": wording.figures(self.training),
            "unit": self.split.unit,
            "training_instances": [each.name for each in self.split.training],
            "test_instances": [each.name for each in self.split.test],
        }
