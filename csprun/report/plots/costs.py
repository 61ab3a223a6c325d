"""Cactus, scatter and performance-profile plots."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import MaxNLocator

from csprun.report.comparison import Comparison
from csprun.report.labels import VIRTUAL_BEST
from csprun.report.plots.style import legend, line, logarithmic

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _least(block: Comparison) -> float:
    """A logarithmic axis has no place for 0."""
    return (
        1e-3
        if block.metric.is_time
        else float(np.min(block.cost.to_numpy(), initial=1, where=block.cost.to_numpy() > 0))
    )


def cactus(axes: "Axes", block: Comparison) -> None:
    times = [block.cost[config][block.solved[config]] for config in block.configs]
    for config, solved in zip(block.configs, times):
        axes.plot(
            np.arange(1, len(solved) + 1),
            np.sort(solved.clip(lower=_least(block))),
            label=f"{block.labels[config]} ({len(solved)})",
            **line(block.looks[config], len(solved)),
        )
    if len(block.configs) > 1:
        best = np.sort(block.best_cost[block.by_any].clip(lower=_least(block)))
        axes.plot(
            np.arange(1, len(best) + 1),
            best,
            label=f"{VIRTUAL_BEST} ({len(best)})",
            color="0.55",
            linestyle=":",
            zorder=1,
        )
    axes.set(
        xlabel=f"instances solved, of {len(block.instances)}",
        ylabel="CPU time (s)" if block.metric.name == "time" else block.metric.words,
        xlim=(0, max(block.by_any.sum(), 1) * 1.03),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if block.by_any.any():
        logarithmic(axes, "y")
    legend(axes)


def difficulty(axes: "Axes", block: Comparison, baseline: str | None) -> None:
    """Every configuration's cost on each instance, from the baseline's easiest to its hardest."""
    base = block.find(baseline, "") if baseline else block.configs[0]
    order = block.cost[base].sort_values(kind="stable").index
    costs = block.cost.where(block.solved).clip(lower=_least(block)).loc[order]
    for config in block.configs:
        style = line(block.looks[config], 0) | ({"marker": "", "linewidth": 2} if config == base else {"linestyle": ""})
        axes.plot(np.arange(1, len(order) + 1), costs[config], label=block.labels[config], **style)
    axes.set(xlabel=f"instances, by rising cost under {block.labels[base]}", ylabel=block.metric.unit)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if block.by_any.any():
        logarithmic(axes, "y")
    legend(axes)


def profile(axes: "Axes", block: Comparison) -> None:
    ratios = (
        block.cost.clip(lower=_least(block)).div(block.best_cost.clip(lower=_least(block)), axis=0).where(block.solved)
    )
    widest = 1.2 * max(2, ratios.fillna(1).to_numpy().max())
    for config in block.configs:
        reached = np.sort(ratios[config].dropna())
        steps = np.unique([1, *reached, widest])
        shares = np.searchsorted(reached, steps, side="right") / len(block.instances)
        axes.plot(
            steps, shares, drawstyle="steps-post", label=block.labels[config], **line(block.looks[config], len(steps))
        )
    axes.set(
        xlabel=f"{block.metric.words} as a multiple of the best",
        ylabel="share of the instances solved",
        xlim=(1, widest),
        ylim=(0, 1.02),
    )
    logarithmic(axes, "x")
    legend(axes)


def scatter(axes: "Axes", block: Comparison, x: str, y: str) -> None:
    costs, both = block.cost[[x, y]].clip(lower=_least(block)), block.solved[x] & block.solved[y]
    ends = costs.to_numpy().min() / 1.5, costs.to_numpy().max() * 1.5
    dense = {"rasterized": len(costs) > 2000, "s": 22}
    axes.plot(ends, ends, color="0.6", linewidth=1, zorder=1)
    style = line(block.looks[y], 1)
    look = {"marker": style["marker"], "color": style["color"], **dense}
    axes.scatter(costs[x][both], costs[y][both], alpha=0.65, linewidths=0, label="both solved", **look)
    if not both.all():
        axes.scatter(costs[x][~both], costs[y][~both], facecolors="none", label="unsolved, at its limit", **look)
        axes.legend(loc="best", fontsize="small")
    unit, lead = ("s", "faster") if block.metric.is_time else (block.metric.words, "lower")
    wins = [(block.solved[a] & (~block.solved[b] | (block.cost[a] < block.cost[b]))).sum() for a, b in ((x, y), (y, x))]
    axes.set(
        xlabel=f"{block.labels[x]} ({unit}), {lead} on {wins[0]}",
        ylabel=f"{block.labels[y]} ({unit}), {lead} on {wins[1]}",
        xlim=ends,
        ylim=ends,
    )
    logarithmic(axes, "x")
    logarithmic(axes, "y")
    axes.set_aspect("equal")


def shorten(axes: "Axes") -> None:
    """A scatter plot keeps only the two names."""
    axes.set_xlabel(axes.get_xlabel().rpartition(" (")[0], fontsize="small")
    axes.set_ylabel(textwrap.fill(axes.get_ylabel().rpartition(" (")[0], 16), fontsize="small")
    axes.tick_params(labelsize="x-small")
    for dots in axes.collections:
        dots.set_sizes([6])
    if axes.get_legend():
        axes.get_legend().remove()
