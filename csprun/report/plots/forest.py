"""The forest plot of the effects."""

import math
from typing import TYPE_CHECKING

from matplotlib.ticker import LogLocator, NullFormatter

from csprun.report.effects import OVERALL, Effects, Line
from csprun.report.plots.style import line, logarithmic
from csprun.verdicts import wording

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _label(each: Line, effects: Effects) -> str:
    name = effects.block.labels[each.config] if each.family == OVERALL else each.family
    words = each.effect.metric.words
    return name if words == effects.words else f"{name}, {words}"


def _verdict(each: Line) -> str:
    overall = "" if each.verdict == each.effect.verdict else f" (in all: {each.verdict})"
    return f"{wording.figure(each.effect.ratio)}  {each.effect.verdict}{overall}"


def forest(axes: "Axes", effects: Effects) -> None:
    lines, margin = effects.lines, 1 + effects.rule.margin
    ratios = [each.effect.ratio for each in lines if not math.isnan(each.effect.ratio)]
    ends = [end for each in lines for end in (each.effect.low, each.effect.high) if not math.isnan(end)]
    left = max(min([1 / 1.5, *ends, *ratios]), min([1, *ratios]) / 20) / 1.15
    right = min(max([1.5, *ends, *ratios]), max([1, *ratios]) * 20) * 1.15
    axes.axvspan(1 / margin, margin, color="0.9", linewidth=0)
    axes.axvline(1, color="0.3", linewidth=1)
    for place, (config, family, found, _) in enumerate(lines):
        style, whole = line(effects.block.looks[config], 1), family == OVERALL
        axes.plot(
            [max(found.low, left), min(found.high, right)],
            [place] * 2,
            color=style["color"],
            linewidth=2.4 if whole else 1.2,
        )
        axes.plot([found.ratio], [place], color=style["color"], marker=style["marker"], markersize=7 if whole else 4)
    axes.set(xlim=(left, right), ylim=(len(lines) - 0.4, -0.6))
    logarithmic(axes, "x")
    axes.xaxis.set_major_locator(
        LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if right < 8 * left else (1, 2, 5) if right < 200 * left else (1,))
    )
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_xlabel(f"{effects.words} ÷ that of {effects.against}\n({100 * effects.level:g}% intervals)")
    axes.set_yticks(range(len(lines)), [_label(each, effects) for each in lines])
    for label, (_, family, *_) in zip(axes.get_yticklabels(), lines):
        label.set_fontweight("bold" if family == OVERALL and effects.by_family else "normal")
    verdicts = axes.secondary_yaxis("right")
    verdicts.set_yticks(range(len(lines)), list(map(_verdict, lines)))
    verdicts.spines["right"].set_visible(False)
    verdicts.tick_params(length=0)
