"""Writes an experiment's outcome into its folder: a file for each table and figure, and one page with them all."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from csprun.experiments.outcome import Outcome
from csprun.outputs import kinds
from csprun.outputs.writing import save
from csprun.report import FORMATS
from csprun.report.formats import render
from csprun.report.page import markup
from csprun.report.page.privacy import Privacy
from csprun.report.page.setup import setup
from csprun.report.papers.stacking import stacked

PAGE = "report.html"


def publish(outcome: Outcome, out: Path, forms: Sequence[str], warnings: Sequence[str]) -> None:
    named = [(view.name, view.kind, tables) for view, tables in outcome.tables]
    for name, kind, tables in [*named, *([("claims", "", [outcome.claims])] if outcome.claims else [])]:
        for form in forms:
            shown = tables if form == "csv" else stacked(kind, tables)
            text = render(shown, form, outcome.alarms, outcome.cautions.get(name, ()))
            save(out / f"{name}{FORMATS[form][0]}", kinds.TABLE, text)
    for view, figure in outcome.figures:
        for form in "png", "pdf":
            save(out / f"{view.name}.{form}", kinds.PICTURE, figure.image(form))
    save(out / PAGE, kinds.PAGE, _page(outcome, warnings))


def _section(name: str, body: str, cautions: Sequence[str]) -> str:
    return (
        f'<section id="{escape(name)}"><h2>{escape(name)}</h2>{body}{markup.paragraphs("warning", cautions)}</section>'
    )


def _page(outcome: Outcome, warnings: Sequence[str]) -> str:
    experiment, runs = outcome.experiment, outcome.runs
    parts = {"claims": markup.table(outcome.claims)} if outcome.claims else {}
    for view, tables in outcome.tables:
        parts[view.name] = "\n".join(map(markup.table, stacked(view.kind, tables)))
    for view, figure in outcome.figures:
        picture = markup.picture(view.title or view.name, figure.image("svg"))
        parts[view.name] = parts.get(view.name, "") + (f"<h3>{escape(view.title)}</h3>" if view.title else "") + picture
    present, privacy = set(runs.config), Privacy(runs, outcome.files, private=False)
    facts, options = setup(runs, [column.name for column in experiment.columns if column.name in present], privacy)
    statuses = ", ".join(f"{count:,} {status}" for status, count in Counter(runs.status).most_common())
    parts["set-up"] = f"<dl>{markup.definitions(facts)}</dl>" + (markup.table(options) if options.rows else "")
    about = [
        *filter(None, [experiment.reference, *experiment.about.split("\n\n")]),
        f"Size {experiment.size}: {len(runs):,} runs on {runs.instance.nunique():,} instances ({statuses}). "
        f"To explore them, run: csprun report {' '.join(file.name for file in outcome.files)} --html explore.html",
    ]
    return Template(files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(experiment.title),
        style=files("csprun.report.page").joinpath("page.css").read_text("utf-8"),
        about=markup.paragraphs("about", about),
        alarms=markup.paragraphs("alarm", privacy.texts(outcome.alarms))
        + markup.paragraphs("warning", privacy.texts(warnings)),
        contents=" · ".join(f'<a href="#{escape(name)}">{escape(name)}</a>' for name in parts),
        sections="\n".join(
            _section(name, body, privacy.texts(outcome.cautions.get(name, ()))) for name, body in parts.items()
        ),
    )
