"""From a preset and the options that a user gives to a whole, checked set of options."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from csprun import plugins
from csprun.config import registry, strategies
from csprun.config.aliases import built_in, own_names
from csprun.config.migrations import FORMER_DEFAULTS, formerly_settled
from csprun.config.presets import PRESETS, Implied, preset_named, preset_of
from csprun.config.registry import PAPER_3, Choice
from csprun.config.settings import FIELDS, FORMS, Options, flag, numbers_in
from csprun.errors import Clash, InputError, unknown, warn
from csprun.plugins.api import KINDS

MOST_CORES = 256
Settle = Callable[[Mapping[str, Any], Mapping[str, Any]], dict[str, Any]]  # as `strategies.settled`


def resolve(preset: str | None = None, **given: Any) -> Options:
    """A preset, with each given option changed. None leaves an option as the preset has it."""
    return changed(preset_of({"preset": preset, **given}), {}, given)


def changed(preset: str, inherited: Mapping[str, object], given: Mapping[str, object]) -> Options:
    """The `inherited` options count as part of the preset."""
    return _resolved({**PRESETS[preset_named(preset)].options, **inherited}, given, strategies.settled)


def former_changes(preset: str, inherited: Mapping[str, object], given: Mapping[str, object]) -> list[Options | None]:
    """What `changed` gave under each of `FORMER_DEFAULTS`, or None where it refused. Other presets are as they were."""
    preset = preset_named(preset)
    was_default = preset == "default" or isinstance(preset, Implied)
    if not was_default and not inherited:
        return []
    meanings: list[Options | None] = []
    for former in FORMER_DEFAULTS:
        try:
            base = former if was_default else PRESETS[preset].options
            meanings.append(_resolved({**base, **inherited}, given, formerly_settled))
        except InputError:
            meanings.append(None)
    return meanings


def _resolved(preset: Mapping[str, object], given: Mapping[str, object], settle: Settle) -> Options:
    changes = {name: checked(name, value) for name, value in by_name(given).items() if value is not None}
    changes = own_names(changes, changes.get("plugin", ()))
    values = {**preset, **changes, **settle(preset, changes)}
    if values.get("consistency") in ("bt", "fc"):
        values["singletons"] = "assign"
    if any(Options(**values).is_built_in("val", name) for name in ("mrvo", "mrsvo")):
        if given.get("lookahead") not in (None, "sac1+top"):
            raise Clash(f"--val {values['val']} already means --lookahead sac1+top")
        values["lookahead"] = "sac1+top"
    options = Options(**values)
    _refuse_nonsense(options)
    return options


def by_name(given: Mapping[str, object]) -> dict[str, Any]:
    """Each class that is given as a heuristic joins the plugins, and its name takes its place."""
    classes: list[type] = []

    def named(option: str, value: object) -> Any:
        if option in ("propagator", "strategy") and isinstance(value, list | tuple):
            return [named(option, item) for item in value]
        if option not in KINDS or not isinstance(value, type):
            return value
        if not issubclass(value, KINDS[option][0]):
            raise InputError(
                f"{option} takes a name or a subclass of csprun.{KINDS[option][0].__name__}, not {value!r}"
            )
        classes.append(value)
        return plugins.name_of(value)

    values = {option: named(option, value) for option, value in given.items()}
    if classes:
        values["plugin"] = list(dict.fromkeys([*_listed(values.get("plugin") or ()), *classes]))
    return values


def _listed(value: object) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


def cautions(options: Options) -> list[str]:
    """Options that are well defined, but that cannot change this run's tree."""
    var, orders = options.choice("var"), options.variable_orders()
    weights_are_read = (
        options.users() or options.revision == "dom/wdeg" or not options.enforced.isdisjoint(registry.SINGLETON)
    )
    weights_are_read = weights_are_read or any(order.arguments.get("degree") == "wdeg" for order in orders)
    idle = [
        name
        for name in ("weighting", "aging", "blame")
        if getattr(options, name) != FIELDS[name].default and not weights_are_read
    ]
    found = [f"{flag(name)} has no effect, since --var {options.var} does not read constraint weights" for name in idle]
    if var.entry.is_built_in("bandit") and options.restarts == "none":
        found.append(f"without --restarts, the bandit plays only {options.arms()[0].entry.name}")
    if options.is_built_in("val", "phase") and not options.learns:
        found.append("without --learning, --val phase saves no value")
    if (
        options.strategy not in ((), PRESETS["default"].options["strategy"])
        and options.learning != "none"
        and not options.learns
    ):
        found.append("the strategies that learn are left out: they need --consistency ac, and no --branching dway")
    if (
        options.lns not in ("none", PRESETS["default"].options["lns"])
        and options.restarts == "none"
        and not options.strategy
    ):
        found.append("without --restarts, --lns never gets a turn")
    return found


def warn_of_unused_plugins(runs: Sequence[Options], where: str = "") -> None:
    """Of each file that gives these runs no heuristic, of methods that nothing calls, and of shadowed built-ins."""
    used = {user for options in runs for user in options.users()}
    for path in dict.fromkeys(path for options in runs for path in options.plugin):
        defined = plugins.defined_by(path)
        if used.isdisjoint(defined):
            choices = " or ".join(f"--{plugins.options_of(user)[0]} {plugins.name_of(user)}" for user in defined)
            warn(f"{where}the plugin {getattr(path, '__name__', path)} is loaded but not used: choose {choices}")
    for user in sorted(used, key=plugins.name_of):
        for option in registry.shadowed(user):
            warn(f"{flag(option)} {plugins.name_of(user)} is the plugin {user.__name__}, which shadows the built-in")
        for slip in plugins.misspelt_methods(user):
            warn(slip)


def checked(name: str, value: Any) -> Any:
    if name not in FIELDS:
        raise unknown("option", name, ["preset", *FIELDS])
    kind, words = FIELDS[name].metadata["kind"], FIELDS[name].metadata["values"]
    if name == "plugin":
        sources = [os.fspath(item) if isinstance(item, os.PathLike) else item for item in _listed(value)]
        if all(
            isinstance(item, str) or (isinstance(item, type) and issubclass(item, plugins.Heuristic))
            for item in sources
        ):
            return tuple(sources)
        raise InputError(f"{flag(name)} takes file names or classes of heuristics, not {value!r}")
    if kind is tuple and all(isinstance(item, str) for item in _listed(value)):
        return tuple("".join(item.split()) for item in _listed(value))
    if kind is Path and isinstance(value, str | os.PathLike):
        return os.fspath(value)
    if kind is float and type(value) in (int, float) and 0 < value < math.inf:
        return float(value)
    if (
        kind is int
        and type(value) is int
        and (name == "seed" or 0 <= value < (10**6 if name == "last_conflict" else 2**62))
    ):
        return value
    if kind is bool and type(value) is bool:
        return value
    if kind is str and isinstance(value, str):
        value = "".join(value.split())
        if not words:
            return value
        if word := built_in(name, value):
            return word
        raise unknown(flag(name), value, words)
    wanted = {
        float: "a positive number",
        int: "a whole number, not negative or huge",
        bool: "true or false",
        str: "text",
        tuple: "a name, or a list of names",
        Path: "a file name",
    }
    raise InputError(f"{flag(name)} must be {wanted[kind]}, not {value!r}")


def _refuse_nonsense(options: Options) -> None:
    choices: Mapping[str, Choice] = {
        option: options.choice(option) for option in registry.TABLES if option != "strategy"
    }
    options.users()
    for option in FORMS:
        for text in options.settings(option) if option == "restarts" else [getattr(options, option)]:
            if text != "none" and (option != "restarts" or text.partition(":")[0] in registry.RESTARTS):
                numbers_in(option, text)
    needed = registry.SINGLETON if options.blame in ("alls", "lasts", "var") else registry.RELATIONAL
    if options.blame != "old" and options.enforced.isdisjoint(needed):
        raise Clash(f"--blame {options.blame} needs one of the consistencies {', '.join(needed)}")
    if "top" in options.lookahead and choices["val"].entry.source != PAPER_3:
        raise Clash(f"--lookahead {options.lookahead} breaks the ties of --val rvo or rsvo, not of {options.val}")
    if options.top_depth and "top" not in options.lookahead:
        raise Clash("--top-depth needs --val mrvo or mrsvo, or a --lookahead with top")
    if options.ac == "ac3" and options.relational:
        raise Clash("--ac ac3 has no meaning with a relational consistency, which makes every constraint a table")
    if options.learning == "clauses" and not options.learns:
        raise Clash(
            "--learning clauses needs --consistency ac, whose removals can be explained, and no --branching dway"
        )
    if options.relaxation == "lp" and not options.relaxes:
        raise Clash("--relaxation lp has no meaning under bt, fc or a relational consistency")
    if not 1 <= options.cores <= MOST_CORES:
        raise InputError(f"--cores must be from 1 to {MOST_CORES}, not {options.cores}")
    for name in "all", "trace":
        if options.cores > 1 and getattr(options, name):
            raise Clash(f"{flag(name)} needs one core, so it cannot go with --cores {options.cores}")
    if options.gap and options.gap >= 1:
        raise InputError(f"--gap is a fraction under 1, so write {options.gap / 100:g} for {options.gap:g}%")
    if options.freeze_weights and options.probing == "none":
        raise Clash("--freeze-weights needs --probing")


def refuse_what_has_no_proof(options: Options) -> None:
    for name in options.propagator:
        raise InputError(
            f"there can be no proof with the plugin's propagator {getattr(name, '__name__', name)}: "
            "the checker knows only the constraints of the file"
        )
