"""Lays a table out within a page's width.

It weighs narrower gaps, names and headings on several lines, turned headings, and several tables that repeat the
first columns. Only what is too wide under all of those is shrunk.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from csprun.report.latex.columns import Column, columns_of
from csprun.report.latex.words import breakable, comment, width_of, wrapped
from csprun.report.table import Table

ARTICLE = 345.0  # the text width of LaTeX's article class, in points
INDENT = 16.0  # of a paragraph, with which a plain tabular must fit
EXTENDED_BOLD, BOLD = 1.16, 1.03  # times as wide: the usual bold type, and the one whose digits line up
MOST_LINES = 34  # in a table that stays on one page
NARROWEST, TALLEST = 62.0, 110.0  # of a heading that wraps, and of one that is turned


class Layout(NamedTuple):
    gap: float  # on each side of a column
    headings: str  # level, wrapped or turned

    def column(self, column: Column) -> float:
        own = width_of(column.name)
        if self.headings == "level" or own <= column.width:
            return max(column.width, own)
        if self.turns(column):
            return max(column.width, 12.0 * (1 if own <= TALLEST else math.ceil(1.35 * own / TALLEST)))
        pieces = max(map(width_of, column.name.split() or [""]))
        return max(column.width, min(pieces + 1, own, NARROWEST + 40))

    def turns(self, column: Column) -> bool:
        return (
            self.headings == "turned"
            and column.numeric
            and not column.group
            and width_of(column.name) > column.width + 8
        )

    def span(self, group: Sequence[Column]) -> float:
        """Of some neighbours, with the gaps between them."""
        own = sum(map(self.column, group)) + 2 * self.gap * (len(group) - 1)
        heading = width_of(group[0].group or "")
        return max(own, heading if self.headings == "level" else min(heading, NARROWEST))

    def width(self, groups: Sequence[Sequence[Column]]) -> float:
        return sum([self.span(group) + 2 * self.gap for group in groups])


USUAL = Layout(6, "level")
LAYOUTS = (Layout(4, "level"), Layout(4, "wrapped"), Layout(3, "turned"))


def _grouped(columns: Sequence[Column]) -> list[list[Column]]:
    return [list(group) for _, group in groupby(columns, lambda column: column.group or id(column))]


def _split(groups: list[list[Column]], layout: Layout, page: float) -> list[list[list[Column]]]:
    """Into as few parts as fit, and those as even as can be. Each begins with the columns of names."""
    keys = groups[: next((k for k, group in enumerate(groups) if group[0].numeric), 1)]

    def filled(most: int) -> list[list[list[Column]]]:
        parts = [list(keys)]
        for group in groups[len(keys) :]:
            own = len(parts[-1]) - len(keys)
            if own and (own == most or layout.width([*parts[-1], group]) > page):
                parts.append(list(keys))
            parts[-1].append(group)
        return parts

    return min(map(filled, range(1, len(groups) + 1)), key=len)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _across(groups: Sequence[Sequence[Column]], layout: Layout, words: str, least: float = 150) -> str:
    count, width = sum(map(len, groups)), max(layout.width(groups) - 14, least)
    return _row([rf"\multicolumn{{{count}}}{{l}}{{{wrapped(words, width)}}}"])


def _head(table: Table, groups: Sequence[Sequence[Column]], layout: Layout) -> list[str]:
    lines = [r"\toprule", _across(groups, layout, table.heading)] if table.block else [r"\toprule"]
    above, rules, start = [], [], 1
    for group in groups:
        heading = wrapped(group[0].group or "", layout.span(group), "b", "left")
        above.append(rf"\multicolumn{{{len(group)}}}{{r}}{{{heading}}}" if heading else "")
        rules += [rf"\cmidrule(lr){{{start}-{start + len(group) - 1}}}"] * bool(heading)
        start += len(group)
    names = [
        rf"\rotatebox{{90}}{{{wrapped(column.name, TALLEST, 'b')}}}"
        if layout.turns(column)
        else wrapped(column.name, layout.column(column), "b", "left" if column.numeric else "right")
        for group in groups
        for column in group
    ]
    return [*lines, *([_row(above), "".join(rules)] if rules else []), _row(names), r"\midrule"]


def _part(table: Table, groups: Sequence[Sequence[Column]], layout: Layout, long: bool) -> list[str]:
    columns = [column for group in groups for column in group]
    rules, rows = table.rules, []
    for number, cells in enumerate(zip(*(column.cells for column in columns))):
        if number in rules:
            rows.append(r"\midrule")
        if caption := table.captions.get(number):
            rows.append(_across(groups, layout, caption, width_of(caption)))
        rows.append(_row(cells))
    kind = "longtable" if long else "tabular"
    return [
        rf"\begin{{{kind}}}{{{''.join('r' if column.numeric else 'l' for column in columns)}}}",
        *_head(table, groups, layout),
        *[r"\endhead"] * long,
        *rows,
        r"\bottomrule",
        rf"\end{{{kind}}}",
    ]


def _paragraph(words: str) -> str:
    return f"\n{{\\raggedright {breakable(words, NARROWEST)}\\par}}"


class Plan(NamedTuple):
    layout: Layout
    parts: list[list[list[Column]]]

    @property
    def lines(self) -> int:
        """Of one part."""
        return sum(map(max, zip(*(column.lines for group in self.parts[0] for column in group))))

    def fault(self, page: float) -> tuple[bool, float]:
        """Whether it is too wide, and about how much paper it takes. A split and a turn are both a nuisance."""
        heading = {"level": 4, "wrapped": 5, "turned": 10}[self.layout.headings]
        return max(map(self.layout.width, self.parts)) > page, len(self.parts) ** 1.3 * (self.lines + heading)


def _plan(table: Table, page: float) -> Plan:
    if USUAL.width(groups := _grouped(columns_of(table, page / 2, EXTENDED_BOLD))) <= page - INDENT:
        return Plan(USUAL, [groups])
    wrappings = [_grouped(columns_of(table, share * page, BOLD)) for share in (0.45, 0.36, 0.28, 0.21)]
    plans = [Plan(layout, _split(groups, layout, page - 2)) for groups in wrappings for layout in LAYOUTS]
    return min(plans, key=lambda plan: plan.fault(page - 2))


def latex(table: Table, page: float = ARTICLE) -> str:
    """Ready to be \\input. A small table is one plain tabular."""
    layout, parts = plan = _plan(table, page)
    plain, long, lines = layout is USUAL, plan.lines > MOST_LINES, []
    for part in parts:
        shrunk = layout.width(part) > page and not long
        lines += [r"\par\medskip\noindent"] * (not plain and not long) + [r"\resizebox{\linewidth}{!}{%"] * shrunk
        lines += [*_part(table, part, layout, long), *["}"] * shrunk]
    if not plain or any(column.padded for group in parts[0] for column in group):
        settings = rf"\setlength{{\tabcolsep}}{{{layout.gap:g}pt}}\renewcommand{{\bfdefault}}{{b}}"
        lines = [f"{{{settings}%", *lines, "}" if plain else r"\par\medskip}"]
    used = "\n".join(lines)
    packages = ["booktabs", *["longtable"] * long, *["graphicx"] * (r"\rotatebox" in used or r"\resizebox" in used)]
    results = table.title == "Ranking"  # its first note is its result
    notes = [*map(_paragraph, table.notes[:results]), *map(comment, table.notes[results:])]
    heading = comment(f"{table.heading}. Needs \\usepackage{{{','.join(packages)}}}.")
    return "\n".join([heading, *lines, *notes]) + "\n"
