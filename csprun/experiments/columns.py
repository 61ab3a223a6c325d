"""An experiment's configurations, each with the families that it runs on, and those that the user's flags add."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from csprun.config.resolution import changed, former_changes, resolve, warn_of_unused_plugins
from csprun.config.settings import FIELDS, LIMITS
from csprun.errors import InputError
from csprun.experiments.keys import Keys
from csprun.report.patterns import matching
from csprun.runs.campaign_file import configurations_of
from csprun.runs.configuring import CONFIG_KEYS, SHARED_KEYS
from csprun.runs.jobs import Configuration, Former
from csprun.solving.promise import check_measurable

_OWN = ("families", "promise", "runs", "successes", "rerun_timeouts")
TOP_KEYS = (*SHARED_KEYS, *_OWN)


@dataclass(eq=False)
class Column:
    configuration: Configuration
    families: set[str]
    rerun_group: str | None  # a timeout runs again at twice the limit, if another column of the group solved it

    @property
    def name(self) -> str:
        return self.configuration.name


def _campaign_keys(keys: Keys, valid: Sequence[str]) -> dict[str, Any]:
    return {key: value for key, value in keys.values.items() if key in valid}


def read_columns(top: Keys, keys: Keys, families: Sequence[str], overrides: Mapping[str, Any]) -> list[Column]:
    keys.only([*CONFIG_KEYS, *_OWN])
    campaign = {**_campaign_keys(top, SHARED_KEYS), "config": [_campaign_keys(keys, CONFIG_KEYS)]}
    try:
        grid = configurations_of(campaign, overrides, keys.path)
    except InputError as error:
        if (key := top.named_in(error.cause)) and key not in keys.values:
            raise top.error(key, error.cause) from None
        raise keys.error(keys.named_in(error.cause) or "name" * (" name" in error.cause), error.cause) from None
    source = {key: keys if key in keys.values else top for key in _OWN}
    patterns = source["families"].each("families", str)
    with source["families"].blame("families"):
        chosen = set(matching(patterns or ["*"], families, "family"))
    if method := source["promise"].word("promise", ["exact", "probes"], None):
        runs, successes = source["runs"].get("runs", int, 100, 1), source["successes"].get("successes", int, None, 1)
        exact = method == "exact"
        grid = [replace(each, promise=(exact, runs, successes) if successes else (exact, runs)) for each in grid]
        with keys.blame("promise"):
            for each in grid:
                if each.outside:
                    raise InputError("the promise of an outside solver cannot be measured")
                check_measurable(each.options, exact)
    reruns = source["rerun_timeouts"].get("rerun_timeouts", bool, False)
    return [Column(each, chosen, keys.where if reruns else None) for each in grid]


class Yours:
    """The user's flags, laid over whichever configuration a table compares with. Equal results are one column."""

    def __init__(self, flags: Mapping[str, Any]) -> None:
        self.flags = dict(flags)
        self.label = self.flags.pop("name", None) or " ".join(
            str(value) if key in ("var", "val", "preset") else f"{key}={value}"
            for key, value in self.flags.items()
            if key != "plugin"
        )
        if flags and not self.flags.keys() - {"plugin"}:
            warn_of_unused_plugins([resolve("plain", **self.flags)])
            raise InputError("say what your column is to run, with a flag such as --var or --val")
        self._columns: dict[tuple[str, str], Column] = {}

    @property
    def columns(self) -> list[Column]:
        return list(self._columns.values())

    def beside(self, base: Column, families: set[str]) -> Column:
        old = base.configuration
        kept = (*LIMITS, "ac") if "preset" in self.flags or old.outside else FIELDS
        inherited = {key: value for key in kept if (value := getattr(old.options, key)) != FIELDS[key].default}
        plugins = [*inherited.get("plugin", ()), *self.flags.get("plugin", ())]
        flags = {**self.flags, "plugin": plugins}
        preset = flags.pop("preset", "plain")
        former = [Former("", each) if each else None for each in former_changes(preset, inherited, flags)]
        new = replace(old, options=changed(preset, inherited, flags), solver=None, command=(), former=former)
        if new.promise:
            try:
                check_measurable(new.options, new.promise[0])
            except InputError:
                new = replace(new, promise=(False, new.promise[1]))
        column = self._columns.setdefault((new.described, str(new.seeds)), Column(new, set(), base.rerun_group))
        column.families |= families & base.families
        return column

    def settle_names(self, taken: Sequence[str]) -> None:
        """Several are told apart by the options in which they differ."""
        each = [column.configuration.options for column in self.columns]
        varying = [key for key in FIELDS if len({getattr(options, key) for options in each}) > 1]
        names = {*taken, "VBS"}
        for column, options in zip(self.columns, each):
            name = " ".join([*self.label.split(), *(f"{key}={getattr(options, key)}" for key in varying)])
            while name in names:
                name = f"your {name}"
            names.add(name)
            column.configuration = column.configuration.named(name)
