"""The three figures of the promise study."""

from typing import Any

from csprun.report import promise
from csprun.report.comparison import Comparison
from csprun.report.plots.style import legend, line, logarithmic


def promise_figure(axes: Any, block: Comparison, kind: str) -> None:
    column, label = {
        "promise": ("promise", "mean promise"),
        "cost": ("search_cost", "mean search cost"),
        "correlation": ("r_squared", "R² of promise and 1 / search cost"),
    }[kind]
    values = promise.measures(block).pivot(index="family", columns="config", values=column).reindex(block.families)
    prefix = stems.pop() if len(stems := {family.rstrip("0123456789.") for family in block.families}) == 1 else ""
    ticks = [family.removeprefix(prefix) for family in block.families]
    for config in block.configs:
        shown = values[config] if kind == "correlation" else values[config].where(values[config] > 0)
        axes.plot(
            ticks,
            shown,
            label=config,
            **line(block.looks[config], 0) | ({"alpha": 0.35, "linewidth": 0.8} if kind == "correlation" else {}),
        )
    if kind == "correlation":
        axes.plot(ticks, values[promise.EVERY], label=promise.EVERY, color="black", linewidth=3)
        axes.set_ylim(0, 1)
    elif (values > 0).to_numpy().any():
        logarithmic(axes, "y")
    axes.set(xlabel=prefix.rstrip("-_ ") or "family", ylabel=label)
    legend(axes)
