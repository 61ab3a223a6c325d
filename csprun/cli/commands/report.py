"""`csprun report`."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from csprun import api
from csprun.cli.files import FILE, encoding_flag
from csprun.cli.help import Command
from csprun.cli.verdict_flags import Word, verdict_flags
from csprun.report import FORMATS, PLOTS, TABLES


@click.command(
    "report",
    cls=Command,
    examples=[
        "csprun report results.csv --table paper-1",
        "csprun report rows.csv --out table.tex",
        "csprun report rows.csv --plot cactus --out cactus.pdf",
        "csprun report rows.csv --html report.html",
    ],
)
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE.csv...")
@click.option(
    "--table",
    type=Word(TABLES),
    multiple=True,
    metavar="NAME",
    help=f"One of {', '.join(TABLES)}. May be repeated. [default: summary]",
)
@click.option("--format", type=Word(list(FORMATS)), help="[default: by the suffix of --out, or text]")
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
@click.option("--config", multiple=True, metavar="PATTERN", help="Only these configurations, in this order.")
@click.option("--family", multiple=True, metavar="PATTERN", help="Only these families.")
@click.option("--instance", multiple=True, metavar="PATTERN", help="Only these instances.")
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
def command(files: tuple[Path, ...], **flags: Any) -> int:
    """Build tables, statistics and plots from results files. A PATTERN may use * and ?."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # starting its threads takes longer than any table
    heard: list[str] = []
    try:
        reported = api.report(files, hear=heard.append, **flags)
        is_in_sight = flags["format"] in (None, "text", "markdown") and reported.text and sys.stdout.isatty()
        heard = [text for text in heard if not (is_in_sight and text.startswith(api.ALARM))]
    finally:
        for text in heard:
            click.echo(text if text.startswith(api.ALARM) else f"warning: {text}", err=True)
    click.echo(reported.text.encode(), nl=False)
    return int(reported.has_objected)
