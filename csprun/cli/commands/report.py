"""`csprun report`."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from csprun.cli.files import FILE, encoding_flag, refuse_misleading
from csprun.cli.help import Command
from csprun.cli.verdict_flags import Word, verdict_flags
from csprun.errors import InputError
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, save
from csprun.report import FORMATS, PLOTS, TABLES

PAGE = [".html", ".htm"]


def table_format(form: str | None, out: Path | None) -> str:
    """The one that --format names, which the suffix must not contradict, or else the suffix's."""
    if out is None or not out.suffix:
        return form or "text"
    form = form or next((name for name, suffixes in FORMATS.items() if out.suffix.lower() in suffixes), None)
    if form is None:
        hint = "for a picture, add --plot" if out.suffix.lower() in (".pdf", ".png", ".svg") else "or give --format"
        raise InputError(f"a table cannot be written as {out.suffix}: use .txt, .md, .tex, .csv or .html; {hint}", out)
    refuse_misleading(out, f"a table in {form}", FORMATS[form])
    return form


def _page(report: Any, private: bool) -> str:
    from csprun.report.page.building import page

    return page(report, private)


@click.command(
    "report",
    cls=Command,
    examples=[
        "csprun report rows.csv --out table.tex",
        "csprun report rows.csv --plot cactus --out cactus.pdf",
        "csprun report rows.csv --html report.html",
    ],
)
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE.csv...")
@click.option("--table", "tables", type=Word(TABLES), multiple=True, help="May be repeated. [default: summary]")
@click.option("--format", "form", type=Word(list(FORMATS)), help="[default: by the suffix of --out, or text]")
@click.option("--plot", type=Word(PLOTS), help="Draw it into --out.")
@click.option("--out", type=FILE, help="For a plot (.png, .svg, .pdf), the tables (.txt, .md, .tex, .csv) or a page.")
@click.option("--html", type=FILE, help="Write one page on which the results can be explored.")
@click.option("--private", is_flag=True, help="Let the page hold hosts' names, paths and commands.")
@click.option("--text-width", metavar="LENGTH", help="What LaTeX tables must fit, such as 8.4cm. [default: 345pt]")
@click.option("--rename", multiple=True, metavar="OLD=NEW", help="Print a configuration under another name.")
@click.option("--size", metavar="WxH", help="Of a plot, such as 12x8cm or 5x3in.")
@click.option("--font", metavar="NAME", help="Of a plot: serif, sans-serif, or an installed font.")
@click.option("--font-size", type=click.FloatRange(3, 72), metavar="POINTS", help="Of a plot. [default: 10]")
@click.option("--style", metavar="NAME|FILE", help="A matplotlib style for a plot, such as grayscale.")
@click.option("--x-range", metavar="LOW,HIGH", help="Of a plot's horizontal axis.")
@click.option("--y-range", metavar="LOW,HIGH", help="Of its vertical axis.")
@click.option("--x-scale", type=Word(["log", "linear"]), help="Of its horizontal axis.")
@click.option("--y-scale", type=Word(["log", "linear"]), help="Of its vertical axis.")
@click.option("--config", "configs", multiple=True, metavar="PATTERN", help="Only these configurations, in this order.")
@click.option("--family", "families", multiple=True, metavar="PATTERN", help="Only these families.")
@click.option("--instance", "instances", multiple=True, metavar="PATTERN", help="Only these instances.")
@click.option("--where", multiple=True, metavar="KEY=PATTERN", help="Only the runs with this value of an option.")
@click.option(
    "--group-by", multiple=True, metavar="KEY,...", help="A block for each value of these options, or of family."
)
@click.option(
    "--per-family", type=click.IntRange(1), metavar="N", help="A random sample of at most N instances of each family."
)
@click.option("--sample-seed", type=int, default=0, help="The seed of that sample.")
@click.option("--time-limit", type=click.FloatRange(0, min_open=True), help="Apply a lower limit afterwards.")
@verdict_flags
@click.option("--baseline", metavar="PATTERN", help="For the effects, the reduction table and the scatter plot.")
@click.option("--by-family", is_flag=True, help="Effects: a line for each family too.")
@click.option("--min-difference", type=click.FloatRange(0), help="Ranking: drop smaller differences. [default: 1 s]")
@click.option(
    "--correction", type=Word(["none", "holm", "bonferroni"]), default="none", help="For multiple comparisons."
)
@click.option("--reruns", type=FILE, multiple=True, metavar="FILE.csv", help="Ranking: the rows of `batch --censored`.")
@click.option("--parameter", metavar="KEY", help="For the table and the plot `parameter`: a parameter or an option.")
@click.option("--features", type=FILE, metavar="FILE.csv", help="For the table `rule`: the rows of `csprun features`.")
@click.option("--aslib", type=FILE, metavar="DIR", help="With --features: write the campaign as an ASlib scenario.")
@encoding_flag
def command(
    files: tuple[Path, ...],
    tables: tuple[str, ...],
    form: str | None,
    plot: str | None,
    out: Path | None,
    html: Path | None,
    private: bool,
    aslib: Path | None,
    group_by: tuple[str, ...],
    **flags: Any,
) -> None:
    """Build tables, statistics and plots from results files. A PATTERN may use * and ?."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting its threads takes longer than any table
    from csprun.report.formats import render
    from csprun.report.latex.tables import ARTICLE
    from csprun.report.plots.look import Look, inches
    from csprun.report.report import Method, Report
    from csprun.report.selection import Selection

    if out and out.suffix.lower() in PAGE and not (plot or html or form):
        html, out, tables = out, None, ()
    if html:
        refuse_misleading(html, "the page", PAGE)
    table_out = None if plot else out
    form = table_format(form, table_out)
    outputs = (out, kinds.PICTURE if plot else kinds.TABLE), (html, kinds.PAGE)
    for path, kind in outputs:
        refuse_loss(path, kind)
    look = Look(**{name: flags.pop(name) for name in Look.__dataclass_fields__})
    width = 72.27 * inches(length, "--text-width", 1)[0] if (length := flags.pop("text_width")) else ARTICLE
    method = Method(**{name: flags.pop(name) for name in Method.__dataclass_fields__})
    tables = tables or (
        ("selection", "rule") if method.features and not (plot or html or aslib or form == "csv") else ()
    )
    report = Report(files, Selection(**flags), [key for keys in group_by for key in keys.split(",")], method)
    tables = tables or (("summary",) if table_out or not (plot or html or aslib) else ())
    if form == "csv" and len(tables) > 1:
        raise InputError("CSV holds one table at a time")
    try:
        made = [table for name in tables for table in report.table(name)]
        content = render(made, form, report.alarms, report.warnings, width) if tables else ""
        image = report.plot(plot, out.suffix.lower()[1:] if out else "", look) if plot else b""
        page = _page(report, private) if html else ""
        scenario = {aslib / name: text for name, text in report.scenario(aslib.resolve().name).items()} if aslib else {}
    finally:
        seen_in_the_table = tables and form in ("text", "markdown") and not table_out and sys.stdout.isatty()
        for alarm in () if seen_in_the_table else report.alarms:
            click.echo(f"!!! {alarm}", err=True)
        for text in report.warnings:
            click.echo(f"warning: {text}", err=True)
    for path in scenario:
        refuse_loss(path, kinds.SCENARIO)
    for (path, kind), data in zip(outputs, [image or content, page]):
        if path:
            save(path, kind, data)
    for path, text in scenario.items():
        save(path, kinds.SCENARIO, text)
    if not table_out:
        click.echo(content.encode(), nl=False)
