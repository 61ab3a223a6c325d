"""The figures of a tuning and of an ablation."""

import math
from typing import TYPE_CHECKING

import matplotlib

from csprun.report.plots.look import Look
from csprun.report.plots.style import Plot, logarithmic, settings_of

if TYPE_CHECKING:
    from csprun.studies.ablated import Ablation
    from csprun.studies.tuned import Tuning


def _figure(width: float, height: float) -> Plot:
    figure = Plot(figsize=(width, height), layout="constrained")
    figure.settings = settings_of(Look())
    return figure


def tuning_figure(tuning: "Tuning") -> Plot:
    """A dot for each candidate, which is the larger the more runs it has had."""
    dimensions, candidates = tuning.space.dimensions, tuning.candidates
    columns = min(len(dimensions), 3)
    rows = math.ceil(len(dimensions) / columns)
    with matplotlib.rc_context(settings_of(Look())):
        figure = _figure(1.2 + 3.8 * columns, 0.4 + 3.2 * rows)
        for number, dimension in enumerate(dimensions, 1):
            axes = figure.add_subplot(rows, columns, number)
            shown = candidates.dropna(subset=dimension.name) if dimension.name in candidates else candidates[:0]
            places = shown.get(dimension.name, shown.cost)
            places = places.astype(str) if dimension.choices else places.astype(float)
            axes.scatter(places, shown.cost, s=8 + 90 * shown.runs / candidates.runs.max(), alpha=0.5, linewidths=0)
            axes.scatter(
                places[shown.winner], shown.cost[shown.winner], s=170, marker="*", color="#d55e00", label="winner"
            )
            logarithmic(axes, "y")
            if dimension.logarithmic:
                logarithmic(axes, "x")
            axes.set(xlabel=dimension.name, ylabel=f"{tuning.effect.metric.words} ÷ a typical candidate's")
            axes.grid(color="0.92")
            axes.set_axisbelow(True)
        figure.axes[0].legend(frameon=False)
        figure.suptitle("On the training instances. A larger dot has had more runs.", fontsize="medium")
    return figure


def ablation_figure(ablation: "Ablation") -> Plot:
    lines = ablation.lines()[::-1]
    several = len({line.effect.metric for line in lines}) > 1
    labels = [f"{line.step.change}, {line.effect.metric.words}" if several else line.step.change for line in lines]
    with matplotlib.rc_context(settings_of(Look())):
        figure = _figure(5 + 0.08 * max(map(len, labels)), 1.2 + 0.4 * len(lines))
        axes = figure.add_subplot()
        for row, line in enumerate(lines):
            axes.plot([line.effect.low, line.effect.high], [row, row], color="#0072b2")
            axes.plot([line.effect.ratio], [row], "o", color="#0072b2")
        axes.axvline(1, color="0.4", linewidth=0.8)
        axes.set_yticks(range(len(lines)), labels)
        logarithmic(axes, "x")
        axes.set(xlabel=f"{ablation.words} with the change ÷ without", ylim=(-0.6, len(lines) - 0.4))
        axes.grid(color="0.92", axis="x")
    return figure
