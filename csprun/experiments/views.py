"""An experiment's tables and figures, as the file asks for them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from csprun.config.settings import FIELDS
from csprun.experiments.columns import Column, Yours
from csprun.experiments.keys import Keys
from csprun.experiments.scope import SCOPE_KEYS, Known, Scope
from csprun.report import PLOTS, TABLES
from csprun.report.method import Method
from csprun.report.plots.look import Look
from csprun.verdicts.rule import UNITS

_COMMON = ("name", "title", "configs", "group_by", "per_family", "unit", "alpha", "margin", "correction", "by_family")
_LOOK = ("size", "font", "x_range", "y_range")
_OF_PROMISE = ("promise", "cost", "correlation", "policies", "explained", "paper-5")


class Block(NamedTuple):
    """The configurations that share the values of the options in `group_by`."""

    heading: dict[str, str]
    columns: list[Column]
    baseline: Column | None


@dataclass
class View:
    name: str
    title: str | None
    kind: str
    look: Look | None  # None for a table
    scope: Scope
    blocks: list[Block]
    by_family: bool  # whether each family has a block of its own
    per_family: int | None
    method: Method

    def add(self, yours: Yours) -> None:
        for block in self.blocks:
            block.columns.append(yours.beside(block.baseline or block.columns[0], self.scope.families))
            self.scope.check(block.columns[-1:], False)


def _blocks(keys: Keys, columns: list[Column], options: list[str], baselines: list[Column]) -> Iterator[Block]:
    groups: dict[tuple[str, ...], list[Column]] = {}
    for column in columns:
        groups.setdefault(tuple(str(getattr(column.configuration.options, key)) for key in options), []).append(column)
    for values, group in groups.items():
        found = [column for column in group if column in baselines]
        if baselines and len(found) != 1:
            among = ", ".join(column.name for column in group)
            raise keys.error("baseline", f"it must fit exactly one configuration among {among}")
        yield Block(dict(zip(options, values)), group, found[0] if found else None)


def _look(keys: Keys) -> Look:
    look = Look(
        **{key: keys.get(key, str) for key in _LOOK},
        **{key: keys.word(key, ["log", "linear"], None) for key in ("x_scale", "y_scale")},
    )
    look = replace(look, font_size=keys.get("font_size", float, None, 3, 72))
    with keys.blame(None):
        look.check()
    return look


def read_view(keys: Keys, known: Known, is_figure: bool) -> View:
    own = ("plot", *_LOOK, "x_scale", "y_scale", "font_size") if is_figure else ("table", "min_difference")
    keys.only([*_COMMON, *SCOPE_KEYS, *own])
    kind = keys.word("plot", PLOTS) if is_figure else keys.word("table", TABLES, "summary")
    scope, group_by = Scope(keys, known), keys.words("group_by", ["family"] if is_figure else ["family", *FIELDS])
    columns, baselines = scope.running(known.pick(keys, "configs", ["*"]), "configs"), known.pick(keys, "baseline")
    if kind in ("effects", "reduction") and not baselines:
        raise keys.error("baseline", f"it is missing, and {kind} needs one")
    blocks = list(_blocks(keys, columns, [key for key in group_by if key != "family"], baselines))
    for block in blocks:
        scope.check(block.columns, kind in _OF_PROMISE)
        if kind in ("effects", "scatter") and len(block.columns) < 2:
            raise keys.error("configs", f"{kind} needs two configurations")
    method = Method(
        min_difference=keys.get("min_difference", float, None, 0),
        alpha=keys.get("alpha", float, Method.alpha, 1e-9, 0.5),
        correction=keys.word("correction", ["none", "holm", "bonferroni"], Method.correction),
        margin=keys.get("margin", float, Method.margin, 0, 10),
        unit=keys.word("unit", UNITS, Method.unit),
        by_family=keys.get("by_family", bool, False),
    )
    name, look = keys.file_name("name", keys.get("name", str, kind)), _look(keys) if is_figure else None
    per_family = keys.get("per_family", int, None, 1)
    return View(name, keys.get("title", str), kind, look, scope, blocks, "family" in group_by, per_family, method)
