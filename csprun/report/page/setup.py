"""The set-up of a campaign, as far as its rows tell."""

import json
from contextlib import suppress

import pandas as pd

from csprun.config.records import read_record
from csprun.config.settings import FIELDS
from csprun.report.page.privacy import Privacy
from csprun.report.table import Cell, Table

_UNSHOWN = ("plugin_code", "plugin_modules", "time_limit")


def _shown(value: object) -> str:
    if isinstance(value, list):
        return " ".join(map(_shown, value)) or "none"
    return value if isinstance(value, str) else "none" if value is None else json.dumps(value)


def _options(text: str) -> dict[str, str]:
    with suppress(ValueError, TypeError):
        record = read_record(text)
        usual = {name: option.default for name, option in FIELDS.items() if name in record or "var" in record}
        return {
            name: _shown(list(value) if isinstance(value, tuple) else value) for name, value in (usual | record).items()
        }
    return {}


def setup(runs: pd.DataFrame, configs: list[str], privacy: Privacy) -> tuple[dict[str, str], Table]:
    """What all the runs share, and the options in which the configurations differ."""
    firsts = runs.drop_duplicates("config").set_index("config")
    options = {config: _options(privacy.cell("options", firsts.options[config])) for config in configs}
    for config in configs:
        options[config] |= {"solver version": firsts.solver_version[config]} if firsts.solver_version[config] else {}
    names = [name for name in dict.fromkeys(name for own in options.values() for name in own) if name not in _UNSHOWN]
    values = {name: {own[name] for own in options.values() if name in own} for name in names}
    differing = [name for name in names if len(values[name]) > 1 or name in ("solver", "solver version")]

    def listed(cells: pd.Series) -> str:
        different = [cell for cell in dict.fromkeys(cells) if cell]
        return ", ".join(different[:6]) + f" and {len(different) - 6} more" * (len(different) > 6)

    facts = {
        "Time limit": listed(f"{limit:g} s" for limit in runs.time_limit.dropna().unique()) or "none",
        **{
            name.replace("_", " ").capitalize(): listed(values[name] - {"none"})
            for name in names
            if name.endswith("_limit")
        },
        "Seeds": listed(f"{seed:.0f}" for seed in sorted(runs.seed.unique())),
        "csprun": listed(runs.version.unique()),
        "Processor": listed(runs.processor.unique()),
        "Machine": listed(runs.host.unique()) if privacy.shows("host") else "",
    }
    rows = [[Cell(config), *(Cell(options[config].get(name, "")) for name in differing)] for config in configs]
    table = Table("Options that differ", pd.DataFrame(), ["config", *differing], rows if differing else [])
    return {name: fact for name, fact in facts.items() if fact}, table
