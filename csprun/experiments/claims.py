"""A claim says where a measure lies. Its verdict follows from where the measure's 95% interval lies."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from csprun.experiments.columns import Column
from csprun.experiments.keys import REQUIRED, Keys
from csprun.experiments.scope import SCOPE_KEYS, Known, Scope
from csprun.verdicts.metrics import QUALITIES, Metric
from csprun.verdicts.rule import UNITS

_RANGES = ("below", "above", "between")


class Measure(NamedTuple):
    name: str
    words: str  # with a place for the metric
    compares: bool = True
    of_promise: bool = False
    suffix: str = ""
    scale: Callable[[float], float] = math.log  # on which its interval is about symmetric

    def show(self, value: float) -> str:
        """To three digits, or a percentage to a tenth."""
        text = f"{value:,.0f}" if abs(value) >= 100 else f"{value:z.1f}" if self.suffix else f"{value:#.3g}"
        return text + self.suffix

    def quote(self, value: float) -> str:
        """As the file has it."""
        return f"{value:,.12g}{self.suffix}"


MEASURES = {
    each.name: each
    for each in (
        Measure("ratio", "ratio of {}"),
        Measure("ratio-of-means", "ratio of mean {}"),
        Measure("reduction", "fall in mean {}", suffix="%", scale=lambda fall: math.log(100 - fall)),
        Measure("solved", "ratio of runs solved"),
        Measure("mean", "mean {}", compares=False),
        Measure("r-squared", "R²", compares=False, of_promise=True, scale=float),
        Measure("rank-correlation", "Spearman's ρ", compares=False, of_promise=True, scale=float),
    )
}


@dataclass
class Claim:
    says: str
    paper: str
    tried: str
    measure: Measure
    unit: str
    scope: Scope
    columns: list[Column]
    baselines: list[Column]
    low: float
    high: float
    fixed_benchmark: bool  # whether it is also judged on these very instances, where only the seeds are random

    @property
    def condition(self) -> str:
        what, show = self.measure.words.format(Metric(self.scope.metric).words), self.measure.quote
        if math.isinf(self.low) or math.isinf(self.high):
            return f"{what} below {show(self.high)}" if math.isinf(self.low) else f"{what} above {show(self.low)}"
        return f"{what} from {show(self.low)} to {show(self.high)}"

    def verdict(self, low: float, high: float) -> str:
        """On an interval."""
        if self.low < low and high < self.high:
            return "reproduced"
        return "not reproduced" if high <= self.low or low >= self.high else "undecided"

    def units_needed(self, value: float, low: float, high: float, units: int) -> int | None:
        """With which the interval would clear the condition's ends, if it shrank as 1 / √units about the same value."""
        scale = self.measure.scale
        crossed = [(low if end < value else high, end) for end in (self.low, self.high) if low <= end <= high]
        try:
            excess = max((scale(side) - scale(value)) / (scale(end) - scale(value)) for side, end in crossed)
            needed = max(units * excess**2, units + 1)
            return math.ceil(needed / (step := 10 ** max(len(str(int(needed))) - 2, 0))) * step  # two digits
        except (ArithmeticError, ValueError):  # no end is crossed, or a figure is on an end or off the scale
            return None


def _range(keys: Keys) -> tuple[float, float]:
    given = [key for key in _RANGES if key in keys.values]
    if len(given) != 1:
        raise keys.error(given[-1] if given else None, "a claim needs exactly one of the keys below, above and between")
    if given != ["between"]:
        return keys.get("above", float, -math.inf), keys.get("below", float, math.inf)
    if len(ends := keys.each("between", float)) != 2 or ends[0] >= ends[1]:
        raise keys.error("between", "it takes two numbers, the smaller first")
    return ends[0], ends[1]


def read_claim(keys: Keys, known: Known) -> Claim:
    keys.only(["says", "paper", "tried", "measure", "unit", "fixed_benchmark", "configs", *_RANGES, *SCOPE_KEYS])
    says, scope = keys.get("says", str, REQUIRED), Scope(keys, known)
    measure = MEASURES[name := keys.word("measure", list(MEASURES), "ratio")]
    unit = keys.word("unit", UNITS if name == "ratio" else UNITS[:2], "instance")
    if scope.metric in QUALITIES and name != "ratio":
        raise keys.error("metric", f"{scope.metric} goes only with the measure ratio")
    if (fixed_benchmark := keys.get("fixed_benchmark", bool, False)) and name != "solved":
        raise keys.error("fixed_benchmark", "it goes only with the measure solved")
    for key in ["configs", *["baseline"] * measure.compares]:
        if key not in keys.values:
            raise keys.error(key, "it is missing")
    if "baseline" in keys.values and not measure.compares:
        raise keys.error("baseline", f"the measure {name} has none")
    columns, baselines = scope.running(known.pick(keys, "configs"), "configs"), known.pick(keys, "baseline")
    baselines = baselines and scope.running(baselines, "baseline")
    if both := [column.name for column in columns if column in baselines]:
        raise keys.error("baseline", f"{both[0]} is among the configs too")
    if unit == "seed" and len(columns) + len(baselines) > 2:
        raise keys.error("unit", "an interval over seeds is of one configuration against one baseline")
    scope.check([*columns, *baselines], measure.of_promise)
    paper = keys.values.get("paper", "")
    paper = paper if isinstance(paper, str) else measure.quote(keys.get("paper", float))
    says, paper, tried = (" ".join(text.split()) for text in (says, paper, keys.get("tried", str, "")))
    return Claim(says, paper, tried, measure, unit, scope, columns, baselines, *_range(keys), fixed_benchmark)
