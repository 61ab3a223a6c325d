"""How the sides of a comparison differ, as their options were resolved."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from csprun.config.records import record_in
from csprun.config.settings import COUNTED_LIMITS, FIELDS, LIMITS, flag
from csprun.config.strategies import with_orders_of_the_run
from csprun.errors import InputError

MOST_IN_FULL = 8  # differences. Of more, a sentence gives only the flags
_LIMITS = (*LIMITS, *COUNTED_LIMITS)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list | tuple):
        return " ".join(map(str, value)) or "none"
    return "none" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _options(record: Mapping[str, object]) -> dict[str, Any]:
    """An option that a release did not have was off."""
    options = {name: record.get(name, option.default) for name, option in FIELDS.items()}
    return options | {"strategy": options["strategy"] or ["tree"]}


def _strategies(mine: list[str], theirs: list[str]) -> str:
    for orders in ["var"], ["val"], ["var", "val"]:
        with suppress(InputError):  # a strategy that this release does not know
            flags = dict.fromkeys(orders)
            if with_orders_of_the_run(mine, flags) == with_orders_of_the_run(theirs, flags):
                return f"the same list and shares, but for the strategies' own {' and '.join(orders)}"
    added, removed = [text for text in mine if text not in theirs], [text for text in theirs if text not in mine]
    if len(added) + len(removed) > 4:
        return f"{len(mine)} against {len(theirs)} in the list, with {len(mine) - len(added)} in common"
    return " ".join([*(f"+{text}" for text in added), *(f"-{text}" for text in removed)]) or "in another order"


def _program(record: Mapping[str, Any]) -> str:
    """Without its path and its arguments, which may be private."""
    if "solver" not in record:
        return "csprun's own"
    return str(record["solver"] or os.path.basename(record["command"][0]))


def differences(mine: str, theirs: str) -> list[str]:
    """From the `options` of both sides. The last item tells their limits."""
    records = record_in(mine), record_in(theirs)
    if not all(records):
        return []
    own, other = map(_options, records)
    differing = [name for name in FIELDS if _shown(own[name]) != _shown(other[name])]
    said = []
    if any("solver" in record for record in records):
        programs = list(map(_program, records))
        said.append(f"the solver, {programs[0]} against {programs[1]}" if len(set(programs)) > 1 else "the arguments")
        differing = [name for name in differing if name in _LIMITS]
    for name in differing:
        if name == "strategy":
            said.append(f"--strategy {_strategies(list(own[name]), list(other[name]))}")
        else:
            said.append(f"{flag(name)} {_shown(own[name])} against {_shown(other[name])}")
    shared = [f"{flag(name)} {_shown(own[name])}" for name in _LIMITS if own[name] and name not in differing]
    return [*(said or ["no option"]), f"both have {' '.join(shared) or 'no limit in common'}"]


def how_they_differ(config: str, baseline: str, said: list[str]) -> str:
    if len(said) > MOST_IN_FULL:
        said = [", ".join(each if "-limit " in each else each.split()[0] for each in said[:-1]), said[-1]]
    return f"{config} differs from {baseline} in: {'; '.join(said)}."
