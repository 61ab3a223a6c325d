"""The summaries of a search: where it failed, what it chose, and which constraints it found hard."""

from collections import defaultdict
from heapq import nlargest
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, PowerNorm
from matplotlib.ticker import EngFormatter, MaxNLocator

from csprun.results.recording import Recording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_POINTS, MOST_LINES = 150, 1500  # of the graph
MOST_ARITY = 40  # of a constraint that is drawn with all its variables
NAMED = 3


def failures_by_depth(axes: "Axes", recording: Recording) -> None:
    counts = np.trim_zeros(np.array(recording.depths), "b")
    axes.stairs(counts if len(counts) else [0], np.arange(max(len(counts), 1) + 1) - 0.5, fill=True, color="#D55E00")
    axes.set(title="Failures by depth", xlabel="depth", ylabel="failures", ylim=(0, None))
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(5, integer=True))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))


def variables_over_time(axes: "Axes", recording: Recording) -> None:
    count, names = len(recording.names), recording.names
    axes.set(title="The variables chosen", xlabel="decisions")
    if recording.chosen:
        shares = np.array(recording.chosen, float).T / recording.period
        ends = 0, len(recording.chosen) * recording.period, count - 0.5, -0.5
        norm = PowerNorm(0.5, 0)
        image = axes.imshow(shares, aspect="auto", extent=ends, cmap="Blues", norm=norm, interpolation="nearest")
        axes.figure.colorbar(image, ax=axes, label="share of the decisions", fraction=0.06)
    ticks = sorted({round(k * (count - 1) / 6) for k in range(7 * bool(count))})
    axes.set_yticks(ticks, [names[x][:16] for x in ticks], fontsize=7)
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def _heaviest(recording: Recording) -> tuple[dict[tuple[int, int], float], bool]:
    """The lines that fit, with their weights, and whether those are all. A larger constraint c is the point ~c."""
    lines, points, weights = defaultdict[tuple[int, int], float](float), set[int](), recording.weights
    linking = [c for c, scope in enumerate(recording.scopes) if len(scope) > 1]
    whole = len(linking) <= MOST_LINES and len(recording.names) <= MOST_POINTS
    least = min(map(weights.__getitem__, linking), default=0)
    if not whole and any(weights[c] > least for c in linking):
        linking = [c for c in linking if weights[c] > least]
    for c in nlargest(MOST_LINES, linking, key=weights.__getitem__):
        scope = sorted(recording.scopes[c])
        own = [(scope[0], scope[1])] if len(scope) == 2 else [(~c, x) for x in scope[:: len(scope) // MOST_ARITY + 1]]
        new = {end for line in own for end in line} - points
        if len(points) + len(new) > MOST_POINTS or len(lines) > MOST_LINES:
            whole = False
            continue
        points |= new
        for line in own:
            lines[line] += weights[c]
    return lines, whole


def constraint_graph(axes: "Axes", recording: Recording) -> None:
    import networkx

    (lines, whole), measure = _heaviest(recording), "weight" if recording.weighted else "failures"
    axes.set_title(f"The {'' if whole else 'heaviest '}constraints, by {measure}")
    axes.set_axis_off()
    if not lines:
        return
    graph = networkx.Graph(list(lines))
    places = networkx.spring_layout(graph, k=2.5 / len(graph) ** 0.5, iterations=80, seed=0)
    ordered = sorted(lines, key=lines.__getitem__)
    weights = np.maximum([lines[line] for line in ordered], 1)
    norm = LogNorm(1, max(weights[-1], 10))
    drawn = LineCollection([[places[end] for end in line] for line in ordered], array=weights, cmap="YlOrRd", norm=norm)
    drawn.set_linewidth(0.4 + 2.2 * norm(weights) ** 2)
    drawn.set_clim(0.3, None)  # the lightest lines must still show
    axes.add_collection(drawn)
    axes.figure.colorbar(drawn, ax=axes, label=measure, fraction=0.06, format=EngFormatter(sep=""))
    for marker, own in ("o", [x for x in graph if x >= 0]), ("s", [x for x in graph if x < 0]):
        axes.scatter(
            *np.reshape([places[x] for x in own], (-1, 2)).T,
            s=min(400 / len(graph), 12),
            marker=marker,
            color="0.25",
            zorder=3,
        )
    degrees = {x: sum([lines.get((x, y), 0) + lines.get((y, x), 0) for y in graph[x]]) for x in graph if x >= 0}
    heaviest = [recording.names[x][:16] for x in nlargest(NAMED, degrees, key=degrees.__getitem__)]
    if weights[-1] > weights[0]:
        axes.text(
            0.5, 0, f"heaviest: {', '.join(heaviest)}", transform=axes.transAxes, ha="center", va="top", fontsize=8
        )
