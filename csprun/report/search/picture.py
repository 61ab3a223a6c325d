"""The whole picture of one search, or of two on one instance, as an image or a page."""

import textwrap
from collections.abc import Sequence
from html import escape

import matplotlib

from csprun.report.page.markup import picture as image_element
from csprun.report.plots.style import STYLE, Plot
from csprun.report.search import summaries
from csprun.report.search.tree import Forest
from csprun.results.recording import Recording, first_difference

SUMMARIES = summaries.failures_by_depth, summaries.variables_over_time, summaries.constraint_graph
WIDTH, SUMMARY_HEIGHT = 12.0, 3.3  # inches
_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>csprun: the search of {title}</title>
<style>
body {{ font: 15px/1.45 system-ui, sans-serif; max-width: 76rem; margin: 1.5rem auto; padding: 0 1rem; }}
h1, h2, p {{ overflow-wrap: anywhere; }}
h1 {{ font-size: 1.5rem; }} h2 {{ font-size: 1.15rem; margin-bottom: 0; }}
.tree {{ overflow-x: auto; }} .tree img {{ width: 100%; min-width: 56rem; }}
.summaries {{ display: grid; grid-template-columns: repeat(auto-fit, minmax(min(20rem, 100%), 1fr)); }}
.summaries img {{ width: 100%; }}
</style></head><body><h1>The search of {title}</h1><p><b>{difference}</b></p>{sections}</body></html>
"""


def _height(forest: Forest) -> float:
    return min(max(1.4 + 0.24 * forest.levels, 2.2), 7.5)


def _paint_tree(figure: Plot, forest: Forest) -> None:
    forest.paint(axes := figure.add_subplot())
    axes.set_title(forest.caption())


def _page(title: str, difference: str, forests: Sequence[Forest]) -> str:
    sections = []
    for forest in forests:
        recording, images = forest.recording, []
        _paint_tree(figure := Plot((WIDTH, _height(forest)), layout="constrained"), forest)
        tree = image_element(forest.caption(), figure.image("svg"))
        for paint in SUMMARIES:
            paint(axes := (figure := Plot((WIDTH / 3, SUMMARY_HEIGHT), layout="constrained")).add_subplot(), recording)
            images.append(image_element(axes.get_title(), figure.image("svg")))
        sections.append(
            f"<h2>{escape(recording.config)}</h2><p>{escape(recording.summary)}.</p>"
            f'<div class="tree">{tree}</div><div class="summaries">{"".join(images)}</div>'
        )
    return _PAGE.format(title=escape(title), difference=escape(difference), sections="\n".join(sections))


def picture(title: str, recordings: Sequence[Recording], form: str) -> bytes:
    """`form` is html, svg, pdf or png."""
    mark, difference = first_difference(*recordings) if len(recordings) == 2 else (None, "")
    forests = [Forest(recording, mark) for recording in recordings]
    with matplotlib.rc_context(STYLE | {"axes.titlesize": 10}):
        if form == "html":
            return _page(title, difference, forests).encode()
        heights = [height for forest in forests for height in (_height(forest) + 0.3, SUMMARY_HEIGHT)]
        figure = Plot((WIDTH, sum(heights) + 0.5), layout="constrained")
        figure.suptitle("\n".join([title, *textwrap.wrap(difference, 130)]))
        parts = figure.subfigures(len(heights), 1, height_ratios=heights)
        for forest, above, below in zip(forests, parts[::2], parts[1::2]):
            above.suptitle(f"{forest.recording.config}: {forest.recording.summary}", fontweight="bold")
            _paint_tree(above, forest)
            for paint, axes in zip(SUMMARIES, below.subplots(1, 3)):
                paint(axes, forest.recording)
        return figure.image(form)
