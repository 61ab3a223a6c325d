"""The columns of a LaTeX table: their cells, with the digits aligned, and their widths."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from csprun.report.latex.words import escaped, width_of, wrapped
from csprun.report.table import Cell, Table

_NUMBER = re.compile(r"(\d[\d,]*)(\.\d+)?(?![\d.e])")
WIDEST_NUMBERS = 140.0  # points, before even a column of numbers wraps


@dataclass
class Column:
    """`group` is the heading that it shares with its neighbours, if any."""

    name: str
    group: str | None
    numeric: bool
    cells: list[str]
    width: float  # of the cells, in points
    lines: list[int]  # of each cell
    padded: bool


def _phantom(text: str) -> str:
    return text and rf"\phantom{{{text}}}"


def _aligned(cells: Sequence[Cell], bold: float) -> tuple[list[str], float]:
    """Among the cells of the commonest shape, such as `12 (3.45)`, each number is padded to the others' digits."""
    parts = [_NUMBER.split(cell.text.removeprefix(">")) for cell in cells]
    shapes = Counter(tuple(pieces[::3]) for pieces in parts if len(pieces) > 1)
    shape = shapes.most_common(1)[0][0] if shapes else ()
    alike = [pieces for pieces in parts if tuple(pieces[::3]) == shape]
    longest = [max((piece or "" for piece in column), key=len) for column in zip(*alike)]
    texts, widest = [], 0.0
    for cell, pieces in zip(cells, parts):
        text, width = escaped(cell.text), width_of(cell.text)
        if tuple(pieces[::3]) == shape:
            text, width = escaped(">" * cell.text.startswith(">")), width_of(">" * cell.text.startswith(">"))
            for k, (piece, model) in enumerate(zip((piece or "" for piece in pieces), longest)):
                before = model[: len(model) - len(piece)] if k % 3 == 1 and k > 1 else ""
                text += _phantom(before) + escaped(piece) + _phantom(model[len(piece) :] if k % 3 == 2 else "")
                width += width_of(model)
        texts.append(text)
        widest = max(widest, width * (bold if cell.best else 1))
    return texts, widest


def columns_of(table: Table, widest: float, bold: float) -> list[Column]:
    """Text wraps at `widest`. Bold type is `bold` times as wide."""
    columns = []
    for k, (header, numeric) in enumerate(zip(table.header, table.numeric)):
        cells, (group, name) = [row[k] for row in table.rows], table.groups.get(header, (None, header))
        texts, width = _aligned(cells, bold) if numeric else ([], math.inf)
        lines, most = [1] * len(cells), max(widest, WIDEST_NUMBERS * numeric)
        if width > most:
            widths = [width_of(cell.text) * (bold if cell.best else 1) for cell in cells]
            texts = [wrapped(cell.text, most / (bold if cell.best else 1)) for cell in cells]
            width, lines = (
                min(max(widths, default=0), most),
                [math.ceil(1.2 * w / most) if w > most else 1 for w in widths],
            )
        texts = [rf"\textbf{{{text}}}" if cell.best else text for cell, text in zip(cells, texts)]
        columns.append(Column(name, group, numeric, texts, width, lines, any(r"\phantom" in text for text in texts)))
    return columns
