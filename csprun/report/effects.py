"""The effects table: each configuration's ratio to the baseline, with its interval and its verdict."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Cell, Table
from csprun.verdicts import wording
from csprun.verdicts.effects import FEWEST, Contest, Cost, Effect, Rule, effect

OVERALL = "overall"
_COLUMNS = "ratio low high verdict instances dropped unsolved baseline_unsolved unit shift more_needed".split()


class Line(NamedTuple):
    config: str
    family: str
    effect: Effect


class Effects:
    def __init__(self, block: Comparison, baseline: str | None, rule: Rule, corrected: bool, by_family: bool) -> None:
        self.block, self.baseline, self.level = block, block.find(baseline, "an effect"), 1 - rule.alpha
        self.rivals = [config for config in block.configs if config != self.baseline]
        if not self.rivals:
            raise InputError(f"there is no configuration to compare with {self.baseline}")
        self.corrected, self.by_family = corrected, by_family
        self.rule = replace(rule, alpha=rule.alpha / len(self.rivals)) if corrected else rule
        runs, costs = block.runs.sort_values("seed"), dict[tuple[str, str], list[Cost]]()
        for config, instance, cost, solved in zip(
            *(runs[name].tolist() for name in ("config", "instance", "cost", "solved"))
        ):
            costs.setdefault((config, instance), []).append(Cost(cost, solved))
        self.lines, families = [], list(block.family.items())
        for config in self.rivals:
            contests = [Contest(family, costs[config, name], costs[self.baseline, name]) for name, family in families]
            self.lines.append(Line(config, OVERALL, effect(contests, self.rule)))
            within = replace(self.rule, unit="instance") if rule.unit == "family" else self.rule
            for family in block.families if by_family else ():
                self.lines.append(
                    Line(config, family, effect([each for each in contests if each.family == family], within))
                )

    @property
    def overall(self) -> list[Line]:
        return self.lines[:: len(self.lines) // len(self.rivals)]

    def method(self) -> list[str]:
        rule, sizes = self.rule, Counter(self.block.family).most_common(2)
        said = [
            f"The ratio is a geometric mean, of {rule.metric.words} + {self.lines[0].effect.shift:g}. "
            f"The interval is a t interval, with the {rule.unit} as its unit."
        ]
        if len(self.rivals) > 1:
            corrected = "have Bonferroni's correction" if self.corrected else "are not corrected for their number"
            said.append(f"The {len(self.rivals)} comparisons {corrected}.")
        crowded = len(self.block.families) > 2 and 2 * sum(size for _, size in sizes) > len(self.block.instances)
        if crowded and rule.unit == "instance" and not self.by_family:
            said.append(f"Most instances are of {sizes[0][0]} or {sizes[1][0]}: see --by-family and --unit family.")
        if (
            any(line.effect.instances < FEWEST for line in self.lines if line not in self.overall)
            and rule.unit != "seed"
        ):
            said.append(f"A family of under {FEWEST} instances gets no verdict. Any interval is over its seeds.")
        return said

    def warnings(self) -> list[str]:
        return [f"{line.config}: {note}" for line in self.overall for note in line.effect.notes]

    def table(self) -> Table:
        names = {"baseline": self.baseline, "metric": self.rule.metric.name}
        records = [
            {"config": config, **names, **{name: getattr(found, name) for name in _COLUMNS}}
            | {"note": "; ".join(found.notes)}
            | ({"family": family} if self.by_family else {})
            for config, family, found in self.lines
        ]
        rows = [
            [
                *(Cell(config), *[Cell(family)] * self.by_family),
                *(Cell(wording.figure(found.ratio), found.ratio), Cell(wording.interval(found), found.high)),
                *(Cell(found.verdict), Cell(str(found.instances), found.instances)),
            ]
            for config, family, found in self.lines
        ]
        header = [
            "config",
            *["family"] * self.by_family,
            "ratio",
            f"{100 * self.level:g}% interval",
            "verdict",
            "instances",
        ]
        notes = self.method()
        notes += [
            f"{config}: {'; '.join(said)}." for config, _, found in self.overall if (said := wording.caveats(found))
        ]
        notes += [
            wording.sentence(config, self.baseline, found, self.rule, self.level) for config, _, found in self.overall
        ]
        return Table(
            f"Effects on {self.rule.metric.words}, against {self.baseline}",
            pd.DataFrame(records),
            header,
            rows,
            0,
            notes,
        )
