"""The effects table: each configuration's ratio to the baseline, with its interval and its verdict."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Cell, Table, from_columns, names
from csprun.verdicts import wording
from csprun.verdicts.differences import differences, how_they_differ
from csprun.verdicts.effects import FEWEST, Effect
from csprun.verdicts.judge import Judgement, by_family
from csprun.verdicts.rule import Rule

OVERALL = "overall"
_COLUMNS = "ratio low high verdict instances dropped unsolved baseline_unsolved unit shift more_needed".split()


class Line(NamedTuple):
    """Where speed and quality both count, each has a line, and the `verdict` of both is on the two together."""

    config: str
    family: str
    effect: Effect
    verdict: str


def _lines(config: str, family: str, judged: Judgement, rule: Rule) -> list[Line]:
    effects = judged.effects or [Effect(verdict=judged.verdict, notes=[judged.objection or ""], metric=rule.metric)]
    return [Line(config, family, found, judged.verdict) for found in effects]


class Effects:
    def __init__(self, block: Comparison, baseline: str | None, rule: Rule, corrected: bool, families: bool) -> None:
        self.block, self.baseline, self.level = block, block.find(baseline, "an effect"), 1 - rule.alpha
        self.against = block.labels[self.baseline]
        rivals = [config for config in block.configs if config != self.baseline]
        if not rivals:
            raise InputError(f"there is no configuration to compare with {self.baseline}")
        self.corrected, self.by_family = corrected, families
        self.rule = replace(rule, alpha=rule.alpha / len(rivals)) if corrected else rule
        self.overall = {config: block.evidence.judge([config], [self.baseline], self.rule) for config in rivals}
        self.lines: list[Line] = []
        for config, judged in self.overall.items():
            self.lines += _lines(config, OVERALL, judged, rule)
            if families and not judged.objection:
                parts = by_family(block.evidence.weighed([config], [self.baseline], self.rule), self.rule)
                self.lines += [
                    line for name in block.families if name in parts for line in _lines(config, name, parts[name], rule)
                ]
        self.shifts = {
            line.effect.metric.words: line.effect.shift for line in self.lines[::-1] if line.effect.instances
        }

    @property
    def words(self) -> str:
        """For what the ratios are of."""
        return " and ".join(dict.fromkeys(line.effect.metric.words for line in self.lines))

    @property
    def first_words(self) -> str:
        """The same, where a configuration shows only its first effect."""
        found = [judged.effect.metric.words for judged in self.overall.values() if judged.effects]
        return " or ".join(dict.fromkeys(found)) or self.rule.metric.words

    def sentence(self, config: str) -> str:
        label = self.block.labels[config]
        return wording.sentence(label, self.against, self.overall[config], self.rule.margin, self.level)

    def method(self) -> list[str]:
        rule, sizes = self.rule, Counter(self.block.family).most_common(2)
        costs = ", or of ".join(f"{words} + {shift:g}" for words, shift in self.shifts.items())
        interval = f"The interval is a t interval, with the {rule.unit} as its unit."
        said = [f"The ratio is a geometric mean, of {costs}. {interval}"] if costs else []
        if len(self.overall) > 1:
            corrected = "have Bonferroni's correction" if self.corrected else "are not corrected for their number"
            said.append(f"The {len(self.overall)} comparisons {corrected}.")
        crowded = len(self.block.families) > 2 and 2 * sum(size for _, size in sizes) > len(self.block.instances)
        if crowded and rule.unit == "instance" and not self.by_family:
            said.append(f"Most instances are of {sizes[0][0]} or {sizes[1][0]}: see --by-family and --unit family.")
        has_small_family = any(line.effect.instances < FEWEST for line in self.lines if line.family != OVERALL)
        if has_small_family and rule.unit != "seed":
            said.append(f"A family of under {FEWEST} instances gets no verdict. Any interval is over its seeds.")
        return said

    def warnings(self) -> list[str]:
        overall = [line for line in self.lines if line.family == OVERALL]
        return [f"{self.block.labels[line.config]}: {note}" for line in overall for note in line.effect.notes]

    def _differences(self) -> list[str]:
        options = self.block.evidence.options
        found = {config: differences(options(config), options(self.baseline)) for config in self.overall}
        return [
            how_they_differ(self.block.labels[config], self.against, said) for config, said in found.items() if said
        ]

    def table(self) -> Table:
        records = [
            {"config": config, "baseline": self.baseline, "metric": found.metric.name}
            | {name: getattr(found, name) for name in _COLUMNS}
            | {"verdict": verdict, "note": "; ".join(found.notes)}
            | ({"family": family} if self.by_family else {})
            for config, family, found, verdict in self.lines
        ]
        effects = [line.effect for line in self.lines]
        columns = {"config": self.block.names([line.config for line in self.lines])}
        if self.by_family:
            columns["family"] = names([line.family for line in self.lines])
        if len({found.metric for found in effects}) > 1:
            columns["of"] = names([found.metric.words for found in effects])
        columns |= {
            "ratio": [Cell(wording.figure(found.ratio), found.ratio) for found in effects],
            f"{100 * self.level:g}% interval": [Cell(wording.interval(found), found.high) for found in effects],
            **({"by itself": names([found.verdict for found in effects])} if "of" in columns else {}),
            "verdict": names([line.verdict for line in self.lines]),
            "instances": [Cell(str(found.instances), found.instances) for found in effects],
        }
        table = from_columns(f"Effects on {self.words}, against {self.against}", pd.DataFrame(records), columns)
        caveats = {self.block.labels[config]: wording.caveats(judged) for config, judged in self.overall.items()}
        table.notes = [
            *self.method(),
            *self._differences(),
            *(f"{config}: {'; '.join(said)}." for config, said in caveats.items() if said),
            *map(self.sentence, self.overall),
        ]
        return table
