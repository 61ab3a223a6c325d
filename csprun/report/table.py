"""A table, apart from its format."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd


class Cell(NamedTuple):
    text: str
    value: float | None = None  # to sort by; None in a cell of text
    best: bool = False


@dataclass
class Table:
    """`data` is what CSV holds. `header` and `rows` are what people see, the last `totals` rows under a rule."""

    title: str
    data: pd.DataFrame
    header: list[str]
    rows: list[list[Cell]]
    totals: int = 0
    notes: list[str] = field(default_factory=list)
    block: Mapping[str, str] = field(default_factory=dict)
    groups: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # headers, as a configuration and a measure
    breaks: Collection[int] = ()  # further rows that have a rule above them
    captions: Mapping[int, str] = field(default_factory=dict)  # lines across the table, each above a row

    @property
    def rules(self) -> set[int]:
        """The rows that have a rule above them, apart from the first."""
        return {*self.breaks, *self.captions, len(self.rows) - self.totals} - {0, len(self.rows)}

    @property
    def heading(self) -> str:
        return ", ".join([self.title, *(f"{key} = {value}" for key, value in self.block.items())])

    @property
    def numeric(self) -> list[bool]:
        return [any(row[column].value is not None for row in self.rows) for column in range(len(self.header))]


def count(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:,.0f}"


def amount(value: float) -> str:
    """Of a metric that is no time, and may be a fraction."""
    return count(value) if math.isnan(value) or value >= 100 or float(value).is_integer() else f"{value:.3g}"


def seconds(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:,.{3 if value < 1 else 2 if value < 100 else 0}f}"


def cells(
    values: Sequence[float], show: Callable[[float], str], best: Any = None, rivals: int | None = None
) -> list[Cell]:
    """`best` is min or max. The first `rivals` values compete. Equal digits tie, and if all tie none wins."""
    values = list(values)
    competing = [value for value in values[:rivals] if not math.isnan(value)]
    winner = best(competing) if best and len(set(map(show, competing))) > 1 else None
    wanted = winner is not None and show(winner)
    shown = enumerate(zip(map(show, values), values))
    return [Cell(text, value, text == wanted and i < (rivals or len(values))) for i, (text, value) in shown]


def with_ties(row: Sequence[Cell]) -> list[Cell]:
    """A cell that is printed like a best one is best too, unless all are. What is in square brackets is ignored."""
    if len({cell.text.partition(" [")[0] for cell in row}) == 1:
        return [cell._replace(best=False) for cell in row]
    best = {cell.text.partition(" [")[0] for cell in row if cell.best}
    return [
        cell._replace(best=True) if not cell.best and cell.text.partition(" [")[0] in best else cell for cell in row
    ]


def names(texts: Collection[str]) -> list[Cell]:
    return [Cell(text) for text in texts]


def from_columns(title: str, data: pd.DataFrame, columns: Mapping[str, Sequence[Cell]], totals: int = 0) -> Table:
    return Table(title, data, list(columns), [list(row) for row in zip(*columns.values())], totals)
