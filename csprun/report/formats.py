"""Tables as Markdown and CSV, and the choice among all the formats."""

import re
from collections.abc import Sequence
from itertools import repeat

import pandas as pd

from csprun.report.latex.tables import ARTICLE, latex
from csprun.report.latex.words import comment
from csprun.report.table import Table
from csprun.report.text import WIDTH, paragraph, text
from csprun.results.spreadsheet import line_of


def _aligned(table: Table, header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[list[str]]:
    columns = []
    for texts, numeric in zip(zip(header, *rows), table.numeric):
        columns.append(list(map(str.rjust if numeric else str.ljust, texts, repeat(max(3, *map(len, texts))))))
    return [list(line) for line in zip(*columns)]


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
    for number, caption in sorted(table.captions.items(), reverse=True):
        shown.insert(number, [f"*{_markdown_text(caption)}*", *[""] * (len(table.header) - 1)])
    header, *rows = _aligned(table, list(map(_markdown_text, table.header)), shown)
    rule = ["-" * (len(name) - 1) + ":-"[not right] for name, right in zip(header, table.numeric)]
    grid = "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *rows))
    return "\n\n".join([f"### {_markdown_text(table.heading)}", grid, *map(_markdown_text, table.notes)]) + "\n"


def _plain(value: object) -> object:
    if isinstance(value, float):
        return None if value != value else int(value) if value.is_integer() and abs(value) < 1e15 else f"{value:.12g}"
    return value


def csv(tables: Sequence[Table]) -> str:
    """One header for all the blocks, whose keys are further columns."""
    data = pd.concat([table.data.assign(**table.block) for table in tables], ignore_index=True)
    columns = [map(_plain, data[column].tolist()) for column in data]
    return "".join(map(line_of, [data.columns, *zip(*columns)]))


def render(
    tables: Sequence[Table],
    form: str,
    alarms: Sequence[str],
    warnings: Sequence[str] = (),
    points: float = ARTICLE,
    characters: int = WIDTH,
) -> str:
    """Contradictions come first, except in CSV, which has no place for them. LaTeX has them in comments.

    LaTeX is made to fit so many `points`, and text so many `characters`.
    """
    if form == "csv":
        return csv(tables)
    if form == "latex":
        said = [*alarms, *(f"warning: {warning}" for warning in warnings)]
        return "".join([f"{comment(words)}\n" for words in said]) + "\n".join(
            [latex(table, points) for table in tables]
        )
    if form == "text":
        said = [paragraph(f"!!! {alarm}", characters) + "\n" for alarm in alarms]
        return "\n".join([*said, *(text(table, characters) for table in tables)])
    return "\n".join([*(f"> **{_markdown_text(alarm)}**\n" for alarm in alarms), *map(markdown, tables)])
