"""What `csprun report` is asked to make, and where each part goes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from csprun.errors import InputError, unknown
from csprun.outputs import kinds
from csprun.outputs.naming import refuse_misleading
from csprun.outputs.writing import refuse_loss, save
from csprun.report import FORMATS, PLOTS, TABLES
from csprun.report.formats import render
from csprun.report.latex.tables import ARTICLE
from csprun.report.papers.stacking import stacked, table_of
from csprun.report.plots.look import Look, inches
from csprun.report.report import Report
from csprun.report.text import WIDTH, terminal_width
from csprun.verdicts.metrics import QUALITIES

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


class Reported(NamedTuple):
    text: str  # the tables, unless they went to a file
    has_objected: bool  # whether a table or a plot lacks a verdict, because runs crashed or contradict each other


@dataclass
class Request:
    """It is checked before any row is read. `out` is for the plot if there is one, or else for the tables."""

    tables: Sequence[str] = ()
    form: str | None = None
    plot: str | None = None
    out: Path | None = None
    html: Path | None = None
    aslib: Path | None = None
    private: bool = False
    text_width: str | None = None
    look: Look = field(default_factory=Look)

    def __post_init__(self) -> None:
        for kind, names, known in (
            ("table", self.tables, TABLES),
            ("plot", [self.plot], PLOTS),
            ("format", [self.form], FORMATS),
        ):
            for name in set(names) - {*known, None}:
                raise unknown(kind, name, known)
        if self.out and self.out.suffix.lower() in PAGE and not (self.plot or self.html or self.form):
            self.html, self.out, self.tables = self.out, None, ()
        if self.html:
            refuse_misleading(self.html, "the page", PAGE)
        self.table_out = None if self.plot else self.out
        self.format = table_format(self.form, self.table_out)
        refuse_loss(self.out, kinds.PICTURE if self.plot else kinds.TABLE)
        refuse_loss(self.html, kinds.PAGE)
        self._width = 72.27 * inches(self.text_width, "--text-width", 1)[0] if self.text_width else ARTICLE
        if self.format == "csv" and len(self.tables) > 1:
            raise InputError("CSV holds one table at a time")

    def _tables_of(self, report: Report) -> Sequence[str]:
        has_others = self.plot or self.html or self.aslib
        if self.tables or (has_others and not self.table_out):
            return self.tables
        if report.method.features and not has_others and self.format != "csv":
            return "selection", "rule"
        return ["effects" if report.selection.metric in QUALITIES else "summary"]

    def _text(self, report: Report) -> str:
        tables = []
        for name in self._tables_of(report):
            parts = report.table(name)
            tables += parts if self.format == "csv" else stacked(name, parts)
        if not tables:
            return ""
        if self.format == "text" and not self.tables and (paper := report.paper):
            tables[-1].notes.append(table_of(paper))
        characters = WIDTH if self.table_out else terminal_width()
        return render(tables, self.format, report.alarms, report.warnings, self._width, characters)

    def serve(self, report: Report) -> Reported:
        """Write the files, once all of them have been made."""
        text = self._text(report)
        files: list[tuple[Path, kinds.Kind, str | bytes]] = []
        if self.table_out:
            files.append((self.table_out, kinds.TABLE, text))
        if self.plot:
            image = report.plot(self.plot, self.out.suffix.lower()[1:] if self.out else "", self.look)
            files.append((self.out or Path(), kinds.PICTURE, image))
        has_objected = report.has_objected  # the page shows its own objections
        if self.html:
            from csprun.report.page.building import page

            files.append((self.html, kinds.PAGE, page(report, self.private)))
        if self.aslib:
            scenario = report.scenario(self.aslib.resolve().name)
            files += [(self.aslib / name, kinds.SCENARIO, content) for name, content in scenario.items()]
        for path, kind, _ in files:
            refuse_loss(path, kind)
        for path, kind, content in files:
            save(path, kind, content)
        return Reported("" if self.table_out else text, has_objected)
