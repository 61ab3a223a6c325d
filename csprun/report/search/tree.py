"""Draws the folded trees of a search, with its runs side by side."""

import math
from typing import TYPE_CHECKING, Any

from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from csprun.report.search.folding import Node, chosen_runs, trees, unfold
from csprun.results.recording import Recording

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LEAVES = 44  # across the whole picture
MOST_LABELLED = 26  # levels, and twice as many leaves
LOOKS: dict[str, dict[str, Any]] = {
    "decision": {"marker": "o", "color": "#0072B2", "markersize": 4},
    "failure": {"marker": "x", "color": "#D55E00", "markersize": 5},
    "failed subtree, with its nodes": {
        "marker": "^",
        "color": "#D55E00",
        "markersize": 9,
        "markerfacecolor": "#f8d5ba",
    },
    "solution": {"marker": "D", "color": "#009E73", "markersize": 7},
    "not kept to its end": {"marker": "^", "color": "0.4", "markersize": 9, "markerfacecolor": "white"},
    "first difference": {"marker": "o", "color": "black", "markersize": 14, "markerfacecolor": "none"},
}
Place = tuple[float, int]


def _kind(node: Node) -> str:
    if node.step and node.step.outcome == "solves":
        return "solution"
    if node.open or (node.step and node.step.outcome == "holds" and not node.children):
        return "decision"
    if node.step and not node.children:
        return "failure"
    return "solution" if node.kept else "not kept to its end" if node.unfinished else "failed subtree, with its nodes"


def _lay_out(root: Node, start: float, places: dict[Node, Place]) -> float:
    """Leaves stand side by side from `start` on, and a parent above its children. Return where the next would."""
    order, pending = [], [(root, 0)]
    while pending:
        node, level = pending.pop()
        order.append((node, level))
        if node.open:
            pending += [(child, level + 1) for child in reversed(node.children)]
        else:
            places[node], start = (start, level), start + 1
    for node, level in reversed(order):
        if node.open:
            places[node] = (places[node.children[0]][0] + places[node.children[-1]][0]) / 2, level
    return start


def _short(size: int) -> str:
    return str(size) if size < 1000 else f"{size / 1000:.{int(size < 9950)}f}k"


class Forest:
    """`mark` is the number of a decision to ring."""

    def __init__(self, recording: Recording, mark: int | None) -> None:
        self.recording, roots = recording, trees(recording.steps, recording.whole, mark)
        self.runs, self.all_runs = chosen_runs(roots) if roots else [], len(roots)
        self.places: dict[Node, Place] = {}
        self.roots, self.width = [roots[run] for run in self.runs], 0.0
        total = sum([math.sqrt(root.size + 1) for root in self.roots])
        for root in self.roots:
            unfold(root, round(LEAVES * math.sqrt(root.size + 1) / total))
            self.width = _lay_out(root, self.width, self.places) + 1.5
        self.levels = max([level for _, level in self.places.values()], default=0)

    def caption(self) -> str:
        said = (
            [] if self.recording.whole else [f"only its first {sum([s.decides for s in self.recording.steps]):,} nodes"]
        )
        said += [f"{len(self.runs)} of {self.all_runs:,} runs"] * (len(self.runs) < self.all_runs)
        return f"The tree{': ' * bool(said)}{', and '.join(said)}" if self.runs else "No decision was made"

    def paint(self, axes: "Axes") -> None:
        places = self.places
        edges = [(places[node], places[child]) for node in places if node.open for child in node.children]
        axes.add_collection(LineCollection(edges, colors="0.65", linewidths=0.8, zorder=1))
        kinds: dict[str, list[Place]] = {}
        for node, place in places.items():
            for kind in _kind(node), *["first difference"] * node.marked:
                kinds.setdefault(kind, []).append(place)
        for kind, points in kinds.items():
            small = {"markersize": 2} if kind == "decision" and self.levels > 2 * MOST_LABELLED else {}
            axes.plot(*zip(*points), linestyle="", **LOOKS[kind] | small)
        self._label(axes)
        handles = [Line2D([], [], linestyle="", label=kind, **look) for kind, look in LOOKS.items() if kind in kinds]
        axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=6, frameon=False, fontsize=8)
        margin = max(1, self.levels / 20)
        axes.set(xlim=(-1.5, max(self.width - 0.5, 1)), ylim=(self.levels + margin, -margin), xticks=[], ylabel="depth")
        axes.set_yticks(range(0, self.levels + 1, self.levels // 12 + 1))
        axes.spines["bottom"].set_visible(False)

    def _label(self, axes: "Axes") -> None:
        """A decision is named where the name has room."""

        def write(node: Node, text: str, offset: tuple[int, int], **style: Any) -> None:
            backing = {"facecolor": "white", "linewidth": 0, "pad": 0.3, "alpha": 0.75}
            usual = {"textcoords": "offset points", "fontsize": 6.5, "bbox": backing, "zorder": 1.5}
            axes.annotate(text, self.places[node], offset, **usual | style)

        for run, root in zip(self.runs, self.roots):
            write(root, f"run {run + 1}" * (self.all_runs > 1), (0, 6), ha="center", fontsize=8)
        ordered = sorted(self.places, key=lambda node: self.places[node][::-1])
        for node, following in zip(ordered, [*ordered[1:], ordered[0]] if ordered else []):
            (x, level), (next_x, next_level) = self.places[node], self.places[following]
            if not node.open and (node.children or not node.step):
                write(node, _short(node.size), (0, -12), ha="center")
            text = self.recording.words(node.step) if node.step else ""
            room = (next_x - x if next_level == level and following is not node else self.width - x) / self.width * 170
            if node.marked or (text and self.levels <= MOST_LABELLED and room > len(text) + 2.5):
                write(node, text, (9 if node.marked else 6, -2), fontweight="bold" if node.marked else "normal")
