"""Puts the page together: one file, with its libraries and its data inside it."""

import gzip
import json
from base64 import b64encode
from html import escape
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from csprun.errors import InputError
from csprun.report.page import data, markup
from csprun.report.page.privacy import Privacy
from csprun.report.page.setup import setup
from csprun.report.report import Report
from csprun.verdicts.metrics import QUALITIES

SCRIPTS = ("view", "tables", "plots", "run", "main")
MOST_ROWS = 2000  # of a table that is written out in the page


def _installed(package: str, name: str) -> str:
    """A file of a package, which is not imported."""
    spec = find_spec(package)
    if spec is None or spec.origin is None or not (path := Path(spec.origin).parent / name).is_file():
        raise InputError(f"the page needs {name} of the package {package}: pip install --upgrade {package}")
    return path.read_text("utf-8")


def _packed(content: object) -> str:
    """Compressed, so that nothing in it can be read as markup."""
    text = content if isinstance(content, str) else json.dumps(content, separators=(",", ":"), allow_nan=False)
    return b64encode(gzip.compress(text.encode(), 4, mtime=0)).decode()


def _further(report: Report) -> str:
    """Every other table and figure that the rows allow."""
    runs, blocks = report.runs, [block for _, block in report.blocks]
    rivals = any(len(block.configs) > 1 for block in blocks)
    optimising = all(block.runs.objective.notna().any() for block in blocks)
    timed = optimising and (runs.bounds != "").any() and (report.metric.is_time or report.metric.name == "work")
    promising, method = runs.promise.notna().any(), report.method
    tables = {
        "summary": True,
        "effects": rivals and method.baseline and method.by_family,
        "promise": promising,
        "pairwise": rivals,
        "ranking": rivals,
        "reduction": method.baseline,
        "completions": True,
        "optima": optimising,
        "anytime": timed,
        "bounds": optimising,
    }
    parts = []
    for table in (table for name, wanted in tables.items() if wanted for table in report.table(name)):
        if len(table.rows) > MOST_ROWS:
            table.notes.append(f"These are the first {MOST_ROWS:,} rows. `csprun report --table` prints them all.")
            table.rows, table.totals = table.rows[:MOST_ROWS], 0
        parts.append(markup.table(table))
    for kind in [*["gap"] * bool(timed), *["promise", "cost", "correlation"] * bool(promising)]:
        parts.append(f"<h3>{kind.capitalize()} plot</h3>{markup.picture(f'{kind} plot', report.plot(kind, 'svg'))}")
    return "\n".join(parts)


def page(report: Report, private: bool = False) -> str:
    if report.selection.metric in QUALITIES:
        raise InputError("the page judges the objective by itself: leave out --metric")
    runs, own = report.runs, files(__package__)
    configs = [config for config in report.order if any(config in block.configs for _, block in report.blocks)]
    privacy = Privacy(runs, report.paths, private)
    facts, options = setup(runs, configs, privacy)
    further, overview = _further(report), data.overview(report)
    return Template(own.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(", ".join(path.name for path in report.paths)),
        about=f"{len(runs):,} runs of {len(configs)} configurations on {runs.instance.nunique():,} instances.",
        alarms=markup.paragraphs("alarm", privacy.texts(report.alarms))
        or '<p class="note">No row is wrong, and none contradicts another.</p>',
        warnings=markup.paragraphs("warning", privacy.texts(report.warnings)),
        facts=markup.definitions(facts),
        options=markup.table(options) if options.rows else "",
        further=further,
        style=_installed("itables", "html/dt_bundle.css") + own.joinpath("page.css").read_text("utf-8"),
        plotly=_packed(_installed("plotly", "package_data/plotly.min.js")),
        datatables=_packed(_installed("itables", "html/dt_bundle.js")),
        overview=_packed(overview),
        rows=_packed(data.rows(report, privacy)),
        script="\n".join(own.joinpath(f"{name}.js").read_text("utf-8") for name in SCRIPTS),
    )
