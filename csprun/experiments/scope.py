"""Which runs a table, a figure or a claim is about."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from csprun.errors import InputError
from csprun.experiments.columns import Column
from csprun.experiments.keys import Keys
from csprun.report.patterns import matching
from csprun.runs.jobs import Instance
from csprun.verdicts.metrics import QUALITIES, TIMES, USUAL

SCOPE_KEYS = ("families", "instances", "metric", "baseline")
_OF_PROMISE = ("promise", "search_cost")


@dataclass
class Known:
    """What the file has at this size, for patterns to pick from. The families are those of every size."""

    columns: Mapping[str, Column]
    families: Sequence[str]

    def pick(self, keys: Keys, key: str, default: Sequence[str] = ()) -> list[Column]:
        patterns = keys.each(key, str) or default
        with suppress(InputError):
            return [self.columns[name] for name in matching(patterns, list(self.columns), "configuration")]
        named = {column.configuration.as_of(0).name: column for column in self.columns.values()}  # in an older file
        with keys.blame(key):
            return [named[name] for name in matching(patterns, list(named), "configuration")]


class Scope:
    def __init__(self, keys: Keys, known: Known) -> None:
        self.keys, self.patterns, families = keys, keys.each("instances", str), keys.each("families", str)
        self.metric: str = keys.word("metric", list(dict.fromkeys([*USUAL, *TIMES, *QUALITIES, *_OF_PROMISE])), "time")
        self.names_metric = "metric" in keys.values
        with keys.blame("families"):
            self.families = set(matching(families or ["*"], known.families, "family"))

    def running(self, columns: Sequence[Column], key: str) -> list[Column]:
        """Those that run on these families."""
        if not (found := [column for column in columns if column.families & self.families]):
            raise self.keys.error(key, "none of these configurations runs on these families")
        return found

    def check(self, columns: Sequence[Column], needs_promise: bool) -> None:
        """That the runs will have what is to be shown."""
        for each in (column.configuration for column in columns):
            if self.metric == "checks" and each.options.ac != "ac3":
                raise self.keys.error("metric", f'{each.name} counts no checks, which needs ac = "ac3"')
            if (needs_promise or self.metric in _OF_PROMISE) and not each.promise:
                raise self.keys.error("configs", f'{each.name} measures no promise, which needs promise = "exact"')
        if not self.families.intersection(*(column.families for column in columns)):
            raise self.keys.error("configs", "these configurations have no family in common")

    def among(self, instances: Sequence[Instance]) -> list[str]:
        """A pattern may leave out the family. Nothing is chosen if the families have no instances at this size."""
        names = [each.name for each in instances if each.family in self.families]
        if not (names and self.patterns):
            return names
        short = {name: name.rpartition("/")[2] for name in names}
        with self.keys.blame("instances"):
            chosen = set(matching(self.patterns, [*names, *short.values()], "instance"))
        return [name for name in names if name in chosen or short[name] in chosen]
