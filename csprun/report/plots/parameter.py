"""The cost against a parameter."""

from typing import TYPE_CHECKING

from csprun.report.effects import Effects
from csprun.report.parameter import curves
from csprun.report.plots.style import legend, line, logarithmic

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def parameter_figure(axes: "Axes", effects: Effects, key: str | None) -> None:
    data, handles = curves(effects, key), []
    for number, (series, rows) in enumerate(data.groupby("series")):
        spans = [(rows.ratio - rows.low).fillna(0), (rows.high - rows.ratio).fillna(0)]
        handles.append(axes.errorbar(rows.value, rows.ratio, spans, label=series, capsize=3, **line(number, 0)))
    axes.axhline(1, color="0.4", linewidth=0.8)
    logarithmic(axes, "y")
    axes.set(xlabel=key, ylabel=f"{effects.first_words} ÷ those of {effects.baseline}")
    legend(axes, handles, [each.get_label() for each in handles])
