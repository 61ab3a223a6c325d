"""The figures of the promise study."""

from typing import TYPE_CHECKING

import numpy as np

from csprun.errors import InputError
from csprun.report import promise
from csprun.report.comparison import Comparison
from csprun.report.plots.style import legend, line, logarithmic

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def policies_figure(axes: "Axes", block: Comparison) -> None:
    """The means are geometric, over the instances where every order has both measures above 0."""
    chances, sizes = block.matrix("promise"), block.matrix("mistake_size")
    both = (chances > 0).all(axis=1) & (sizes > 0).all(axis=1)
    if not both.any():
        raise InputError("this plot needs rows of `csprun promise --out`, on satisfiable instances that need search")
    for config in block.configs:
        x, y = (np.exp(np.log(matrix[config][both]).mean()) for matrix in (chances, sizes))
        axes.plot(
            [x], [y], label=block.labels[config], **line(block.looks[config], 0) | {"linestyle": "", "markersize": 9}
        )
    logarithmic(axes, "x")
    logarithmic(axes, "y")
    axes.set(xlabel="promise (more is better)", ylabel="nodes to refute a mistake (fewer is better)")
    legend(axes)


def explained_figure(axes: "Axes", block: Comparison) -> None:
    data = promise.explained_by_policies(block)
    label, ticks = promise.ticks(data.family)
    for name, marker in zip(promise.POLICIES, "osD"):
        axes.plot(ticks, data[name], label=name, marker=marker, clip_on=False)
    axes.set(xlabel=label, ylabel="R² with 1 / search cost", ylim=(0, 1))
    legend(axes)


def promise_figure(axes: "Axes", block: Comparison, kind: str) -> None:
    column, label = {
        "promise": ("promise", "mean promise"),
        "cost": ("search_cost", "mean search cost"),
        "correlation": ("r_squared", "R² of promise and 1 / search cost"),
    }[kind]
    values = promise.measures(block).pivot(index="family", columns="config", values=column).reindex(block.families)
    across, ticks = promise.ticks(block.families)
    for config in block.configs:
        shown = values[config] if kind == "correlation" else values[config].where(values[config] > 0)
        axes.plot(
            ticks,
            shown,
            label=block.labels[config],
            **line(block.looks[config], 0) | ({"alpha": 0.35, "linewidth": 0.8} if kind == "correlation" else {}),
        )
    if kind == "correlation":
        axes.plot(ticks, values[promise.EVERY], label=promise.EVERY, color="black", linewidth=3)
        axes.set_ylim(0, 1)
    elif (values > 0).to_numpy().any():
        logarithmic(axes, "y")
    axes.set(xlabel=across, ylabel=label)
    legend(axes)
