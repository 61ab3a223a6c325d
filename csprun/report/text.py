"""A table as plain text, within the width of a terminal.

If it is too wide, the headings wrap, and then the columns of text. At last it is cut into parts, each of which repeats
the names on the left.
"""

import shutil
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile, zip_longest

from csprun.report.table import Table

WIDTH = 132  # where there is no terminal
GAP = "  "
NARROWEST, NARROWEST_IN_PARTS = 14, 28  # of a column of text that wraps
LEAST_WIDTH = 40


def terminal_width() -> int:
    return max(shutil.get_terminal_size((WIDTH, 0)).columns, LEAST_WIDTH)


def _wrapped(words: str, width: int) -> list[str]:
    return [words] if len(words) <= width else textwrap.wrap(words, width, break_on_hyphens=False)


def _longest_word(texts: Sequence[str]) -> int:
    return max((len(word) for each in texts for word in each.split()), default=0)


@dataclass
class _Column:
    """`group` is the heading that it shares with its neighbours, if any. Numbers end in * or a space."""

    name: str
    group: str
    numeric: bool
    cells: list[str]
    width: int = 3

    def aligned(self, words: str) -> str:
        return words.rjust(self.width) if self.numeric else words.ljust(self.width)

    def heading(self) -> list[str]:
        if not self.numeric:
            return _wrapped(self.name, self.width)
        return [f"{line} " for line in _wrapped(self.name, self.width - 1)]


Group = list[_Column]


def _columns(groups: Sequence[Group]) -> list[_Column]:
    return [column for group in groups for column in group]


def _width(columns: Sequence[_Column]) -> int:
    return sum(column.width + len(GAP) for column in columns) - len(GAP)


def _groups(table: Table) -> list[Group]:
    columns = []
    for place, (header, numeric) in enumerate(zip(table.header, table.numeric)):
        group, name = table.groups.get(header, ("", header))
        cells = [row[place].text + ("*" if row[place].best else " " * numeric) for row in table.rows]
        columns.append(_Column(name, group, numeric, cells))
    return [list(group) for _, group in groupby(columns, lambda column: column.group or id(column))]


def _measure(groups: Sequence[Group], page: int, headings_wrap: bool) -> None:
    def needed(heading: str) -> int:
        return min(_longest_word([heading]), page // 3) if headings_wrap else len(heading)

    for group in groups:
        for column in group:
            column.width = max(3, needed(column.name) + column.numeric, *map(len, column.cells))
        group[0].width += max(needed(group[0].group) + 1 - _width(group), 0)


def _narrow_the_text(columns: Sequence[_Column], page: int, narrowest: int) -> None:
    """The widest gives way first. Only a word that would take half of the page is broken."""
    texts = [column for column in columns if not column.numeric]
    least = [
        min(max(_longest_word([column.name, *column.cells]), narrowest), (page - len(GAP)) // 2) for column in texts
    ]
    while _width(columns) > page and (wide := [column for column, low in zip(texts, least) if column.width > low]):
        max(wide, key=lambda column: column.width).width -= 1


def _widen(columns: Sequence[_Column], natural: Sequence[int], page: int) -> None:
    """As many headings as have room are put back on one line."""
    for column, width in sorted(zip(columns, natural), key=lambda pair: pair[1] - pair[0].width):
        if _width(columns) + width - column.width <= page:
            column.width = width


def _parts(groups: Sequence[Group], page: int) -> list[list[Group]]:
    names = list(takewhile(lambda group: not group[0].numeric, groups[:-1]))
    while len(names) > 1 and _width(_columns(names)) > 2 * page // 3:
        names.pop()
    parts = [list(names)]
    for group in groups[len(names) :]:
        if len(parts[-1]) > len(names) and _width(_columns([*parts[-1], group])) > page:
            parts.append(list(names))
        parts[-1].append(group)
    return parts


def _laid_out(table: Table, page: int) -> list[list[Group]]:
    groups = _groups(table)
    columns = _columns(groups)
    _measure(groups, page, headings_wrap=False)
    natural = [column.width for column in columns]
    for narrowest in NARROWEST, NARROWEST_IN_PARTS:
        if _width(columns) > page:
            _measure(groups, page, headings_wrap=True)
            _narrow_the_text(columns, page, narrowest)
    _widen(columns, natural, page)
    return _parts(groups, page)


def _lines(columns: Sequence[_Column], cells: Sequence[Sequence[str]]) -> Iterator[str]:
    """Each cell is given as its lines."""
    for line in zip_longest(*cells, fillvalue=""):
        yield GAP.join(map(_Column.aligned, columns, line)).rstrip()


def _head(columns: Sequence[_Column]) -> list[str]:
    """A short heading stands on the last line."""
    return [*_lines(columns, [column.heading()[::-1] for column in columns])][::-1]


def _part(table: Table, groups: Sequence[Group], page: int) -> Iterator[str]:
    columns = _columns(groups)
    rule = GAP.join("-" * column.width for column in columns)
    if any(column.group for column in columns):
        yield from _head([_Column(group[0].group, "", True, [], _width(group)) for group in groups])
    yield from _head(columns)
    for number, cells in enumerate(zip(*(column.cells for column in columns))):
        if number == 0 or number in table.rules:
            yield rule
        if caption := table.captions.get(number):
            yield from _wrapped(caption, page)
        yield from _lines(columns, [_wrapped(cell, column.width) for cell, column in zip(cells, columns)])
    if not table.rows:
        yield rule


def paragraph(words: str, page: int) -> str:
    return "\n".join(_wrapped(words, page))


def text(table: Table, page: int = WIDTH) -> str:
    parts = ["\n".join(_part(table, groups, page)) for groups in _laid_out(table, page)]
    notes = "\n".join(paragraph(note, page) for note in table.notes)
    return "\n\n".join(filter(None, [paragraph(table.heading, page), *parts, notes])) + "\n"
