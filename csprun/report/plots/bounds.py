"""Objective values against time: on one instance, and as a mean gap over all."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.lines import Line2D

from csprun.report.anytime import Courses
from csprun.report.plots.style import legend, line, logarithmic

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _clock(axes: "Axes", courses: Courses) -> None:
    axes.set_xlabel("CPU time (s)" if courses.clock == "time" else "work")
    logarithmic(axes, "x")


def _earliest(courses: Courses) -> float:
    return 1e-3 if courses.clock == "time" else 1


def bounds(axes: "Axes", courses: Courses, instance: str) -> None:
    """A line for each run. A star ends one that proves its optimum."""
    configs, shown = courses.block.configs, [each for each in courses.all if each.instance == instance and each.values]
    for course in shown:
        moments = np.maximum([*course.moments, max(course.end, course.moments[-1])], _earliest(courses))
        style = line(courses.block.looks[course.config], len(moments))
        axes.plot(moments, np.array([*course.values, course.values[-1]], float), drawstyle="steps-post", **style)
        axes.scatter(
            moments[-1:], [float(course.values[-1])], s=110 * course.proved, marker="*", color=style["color"], zorder=3
        )
    axes.set_ylabel(f"objective, {'minimised' if courses.signs[instance] > 0 else 'maximised'}")
    if shown:
        _clock(axes, courses)
    found = {course.config for course in shown}
    handles = [Line2D([], [], **line(courses.block.looks[config], 1)) for config in configs]
    labels = [label if config in found else f"{label} (none)" for config, label in courses.block.labels.items()]
    legend(axes, handles, labels)


def gap(axes: "Axes", courses: Courses) -> None:
    first = max(min((course.moments[0] for course in courses.all if course.moments), default=0), _earliest(courses))
    moments = np.geomspace(first / 1.5, max(*courses.horizon.values(), 2 * first), 300)
    for config in courses.block.configs:
        own = [course for course in courses.all if course.config == config]
        seeds = Counter(course.instance for course in own)
        curves = [np.array(courses.gaps(course))[np.searchsorted(course.moments, moments, "right")] for course in own]
        mean = np.average(curves, axis=0, weights=[1 / seeds[course.instance] for course in own])
        axes.plot(moments, mean, label=courses.block.labels[config], **line(courses.block.looks[config], len(moments)))
    axes.set(ylabel=f"mean primal gap, over {len(courses.signs)} instances", ylim=(0, 1.02))
    _clock(axes, courses)
    legend(axes)
