"""Tables as text, Markdown and CSV, and the choice between those and LaTeX."""

import re
from collections.abc import Sequence
from itertools import repeat
from typing import Any

import pandas as pd

from csprun.report.latex.tables import ARTICLE, latex
from csprun.report.latex.words import comment
from csprun.report.table import Table
from csprun.results.spreadsheet import line_of


def _aligned(table: Table, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[list[str]]:
    columns = []
    for texts, numeric in zip(zip(header, *rows), table.numeric):
        columns.append(list(map(str.rjust if numeric else str.ljust, texts, repeat(max(3, *map(len, texts))))))
    return [list(line) for line in zip(*columns)]


def text(table: Table) -> str:
    numeric = table.numeric
    shown = [
        [cell.text + ("*" if cell.best else " " * right) for cell, right in zip(row, numeric)] for row in table.rows
    ]
    header, *rows = _aligned(table, [name + " " * right for name, right in zip(table.header, numeric)], shown)
    rule, body = ["-" * len(name) for name in header], len(rows) - table.totals
    lines = [header, rule, *rows[:body], *[rule] * bool(table.totals), *rows[body:]]
    return "\n".join(
        [table.heading, "", *("  ".join(line).rstrip() for line in lines), *[""] * bool(table.notes), *table.notes, ""]
    )


def _markdown_text(words: str) -> str:
    return re.sub(r"([\\`*|<\[~$]|&(?=#?\w+;)|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", words)


def markdown(table: Table) -> str:
    shown = [
        [
            f"**{cell.text}**" if cell.best else cell.text if cell.value is not None else _markdown_text(cell.text)
            for cell in row
        ]
        for row in table.rows
    ]
    header, *rows = _aligned(table, list(map(_markdown_text, table.header)), shown)
    rule = ["-" * (len(name) - 1) + ":-"[not right] for name, right in zip(header, table.numeric)]
    grid = "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *rows))
    return "\n\n".join([f"### {_markdown_text(table.heading)}", grid, *map(_markdown_text, table.notes)]) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return None if value != value else int(value) if value.is_integer() and abs(value) < 1e15 else f"{value:.12g}"
    return value


def csv(tables: Sequence[Table]) -> str:
    """One header for all the blocks, whose keys are further columns."""
    data = pd.concat([table.data.assign(**table.block) for table in tables], ignore_index=True)
    columns = [map(_plain, data[column].tolist()) for column in data]
    return "".join(map(line_of, [data.columns, *zip(*columns)]))


def render(
    tables: Sequence[Table], form: str, alarms: Sequence[str], warnings: Sequence[str] = (), width: float = ARTICLE
) -> str:
    """Contradictions come first, except in CSV, which has no place for them. LaTeX has them in comments."""
    if form == "csv":
        return csv(tables)
    if form == "latex":
        said = [*alarms, *(f"warning: {warning}" for warning in warnings)]
        return "".join([f"{comment(words)}\n" for words in said]) + "\n".join([latex(table, width) for table in tables])
    if form == "text":
        return "\n".join([*map("!!! {}\n".format, alarms), *map(text, tables)])
    return "\n".join([*(f"> **{_markdown_text(alarm)}**\n" for alarm in alarms), *map(markdown, tables)])
