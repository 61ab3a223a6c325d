"""What an ablation has found, as a table and as data."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from csprun.report.table import Cell, Table, from_columns, names
from csprun.verdicts import wording
from csprun.verdicts.differences import how_they_differ
from csprun.verdicts.effects import Effect
from csprun.verdicts.judge import Judgement
from csprun.verdicts.rule import Rule

if TYPE_CHECKING:
    from csprun.report.plots.style import Plot


class Step(NamedTuple):
    change: str
    config: str
    judgement: Judgement  # against the configuration without this change
    total: Judgement | None  # against the source


class Line(NamedTuple):
    """A step has two where speed and quality both count."""

    step: Step
    effect: Effect
    total: Effect


@dataclass
class Ablation:
    source: str
    differences: list[str]  # of the target from the source
    steps: list[Step]
    rule: Rule
    walks: bool

    def lines(self) -> list[Line]:
        lines = []
        for step in self.steps:
            totals = {each.metric: each for each in step.total.effects} if step.total else {}
            lines += [Line(step, each, totals.get(each.metric, Effect())) for each in step.judgement.effects]
        return lines

    @property
    def words(self) -> str:
        return " or ".join(dict.fromkeys(line.effect.metric.words for line in self.lines()))

    def _record(self, line: Line) -> dict[str, object]:
        step, found, total = line
        record = {
            "change": step.change,
            "config": step.config,
            "ratio": found.ratio,
            "low": found.low,
            "high": found.high,
        }
        record |= {"verdict": step.judgement.verdict, "instances": found.instances}
        if self.walks:
            record |= {"total": total.ratio, "total_low": total.low, "total_high": total.high}
        return record | {"metric": found.metric.name}

    def table(self) -> Table:
        lines = self.lines()
        effects = [line.effect for line in lines]
        columns = {"change": names([line.step.change for line in lines])}
        if len({each.metric for each in effects}) > 1:
            columns["of"] = names([each.metric.words for each in effects])
        columns["ratio"], columns[f"{100 * (1 - self.rule.alpha):g}% interval"] = _cells(effects)
        if "of" in columns:
            columns["by itself"] = names([each.verdict for each in effects])
        columns["verdict"] = names([line.step.judgement.verdict for line in lines])
        if self.walks:
            columns["so far"], columns["its interval"] = _cells([line.total for line in lines])
        table = from_columns(f"Ablation from {self.source}", pd.DataFrame(map(self._record, lines)), columns)
        others = "the changes above it" if self.walks else "all the others"
        table.notes = [f"Each ratio is of the {self.words} with that change to without, when {others} are made."]
        if self.walks:
            table.notes.append("The most useful goes first. It is chosen on these same runs, which flatters it.")
        table.notes.append(how_they_differ("The target", self.source, self.differences))
        caveats = {step.change: wording.caveats(step.judgement) for step in self.steps}
        table.notes += [f"{change}: {'; '.join(said)}." for change, said in caveats.items() if said]
        return table

    def as_data(self) -> dict[str, object]:
        steps = [
            {"change": step.change, "config": step.config, **wording.as_data(step.judgement)}
            | {"total": step.total and wording.as_data(step.total)}
            for step in self.steps
        ]
        return {"source": self.source, "differences": self.differences, "steps": steps}

    def plot(self) -> "Plot":
        from csprun.studies.plots import ablation_figure

        return ablation_figure(self)


def _cells(effects: list[Effect]) -> tuple[list[Cell], list[Cell]]:
    ratios = [Cell(wording.figure(each.ratio), each.ratio) for each in effects]
    return ratios, [Cell(wording.interval(each), each.high) for each in effects]
