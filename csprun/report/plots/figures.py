"""Lays the panels of a plot out in a figure."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import matplotlib

from csprun.errors import InputError, warn
from csprun.report.anytime import Courses
from csprun.report.method import Method
from csprun.report.plots import bounds, costs, forest, promise
from csprun.report.plots.look import Look
from csprun.report.plots.parameter import parameter_figure
from csprun.report.plots.style import Plot, set_axes, settings_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

IMAGE_FORMATS = ("png", "svg", "pdf")
LEAST_SIDE = 0.8  # of a panel, in inches
MOST_INSTANCES = 12  # in a plot of bounds
Panel = tuple[Mapping[str, str], Callable[["Axes"], None]]


def _panels(kind: str, keys: Mapping[str, str], block: Any, method: Method) -> list[Panel]:
    """A scatter plot has one for each configuration, against the baseline or else the first."""
    baseline = method.baseline
    if kind == "parameter":
        return [(keys, partial(parameter_figure, effects=block, key=method.parameter))]
    if kind == "scatter":
        base = block.find(baseline, "") if baseline else block.configs[0]
        return [
            (keys, partial(costs.scatter, block=block, x=base, y=config)) for config in block.configs if config != base
        ]
    if kind == "bounds":
        courses = Courses(block)
        if len(courses.signs) > MOST_INSTANCES:
            raise InputError(
                f"a plot of bounds holds {MOST_INSTANCES} instances, not {len(courses.signs)}: "
                "choose some with --instance, or see all with --plot gap"
            )
        return [({**keys, "": name}, partial(bounds.bounds, courses=courses, instance=name)) for name in courses.signs]
    painters: dict[str, Callable[[Axes], None]] = {
        "cactus": partial(costs.cactus, block=block),
        "profile": partial(costs.profile, block=block),
        "difficulty": partial(costs.difficulty, block=block, baseline=baseline),
        "effects": partial(forest.forest, effects=block),
        "gap": lambda axes: bounds.gap(axes, Courses(block)),
    }
    painters["policies"] = partial(promise.policies_figure, block=block)
    painters["explained"] = partial(promise.explained_figure, block=block)
    return [(keys, painters.get(kind, partial(promise.promise_figure, block=block, kind=kind)))]


def _panel_size(kind: str, blocks: Sequence[Any]) -> tuple[float, float]:
    if kind == "scatter":
        return 4.2, 4.2
    if kind == "parameter":
        return 7.5, 4
    if kind == "effects":
        longest = max(len(name) for block in blocks for each in block.lines for name in each[:2])
        return 5.6 + 0.08 * longest, 1.2 + 0.28 * max(len(block.lines) for block in blocks)
    longest, most = (
        max(len(name) for block in blocks for name in block.labels.values()),
        max(len(block.configs) for block in blocks),
    )
    return 6.2 + 0.08 * longest, max(3 if kind == "bounds" else 4, 0.22 * most + 0.8)


def _columns(kind: str, panels: int, size: Sequence[float] | None) -> int:
    """Square panels in a figure of a given size are laid out to be as large as they can."""
    if kind != "scatter" or not size:
        return min(panels, 3 if kind == "scatter" else 2)
    return max(range(1, panels + 1), key=lambda count: min(size[0] / count, size[1] / math.ceil(panels / count)))


def _fit(figure: Plot, kind: str) -> None:
    """Small scatter panels get short labels and no legend. If any panel is still too small to read, say so."""
    rows, columns = figure.axes[0].get_gridspec().get_geometry()
    if kind == "scatter" and min(figure.get_figwidth() / columns, figure.get_figheight() / rows) < 2.5:
        for axes in figure.axes:
            costs.shorten(axes)
    with warnings.catch_warnings(record=True) as collapsed:
        warnings.simplefilter("always", UserWarning)
        figure.draw_without_rendering()
    side = min(min(axes.bbox.size) for axes in figure.axes) / figure.dpi
    if side < LEAST_SIDE or any("collapsed" in str(each.message) for each in collapsed):
        warn("the plot is too small for its panels: give a larger --size, a smaller --font-size, or fewer of them")


def draw(kind: str, blocks: Sequence[tuple[Mapping[str, str], object]], method: Method, look: Look) -> Plot:
    """Each block is a Comparison, or for the forest plot and that of a parameter its Effects."""
    panels = [panel for keys, block in blocks for panel in _panels(kind, keys, block, method)]
    if not panels:
        raise InputError("a scatter plot needs two configurations")
    columns = _columns(kind, len(panels), look.figure_size())
    rows, (width, height) = math.ceil(len(panels) / columns), _panel_size(kind, [block for _, block in blocks])
    with matplotlib.rc_context(settings := settings_of(look)):
        figure = Plot(figsize=look.figure_size() or (width * columns, height * rows), layout="constrained")
        figure.settings = settings
        for number, (keys, paint) in enumerate(panels, 1):
            paint(axes := figure.add_subplot(rows, columns, number))
            axes.set_title(
                ", ".join(f"{key} = {value}" if key else value for key, value in keys.items()), fontsize="medium"
            )
            set_axes(axes, look)
            if not look.style:
                axes.grid(color="0.92")
            axes.set_axisbelow(True)
        if look.figure_size():
            _fit(figure, kind)
    return figure
