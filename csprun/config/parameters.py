"""A heuristic's parameters as keys of their own, such as `decay`, or `var_decay` where two heuristics have one."""

from collections.abc import Iterator, Mapping
from typing import Any

from csprun.config import registry
from csprun.config.registry import Choice
from csprun.config.settings import Options
from csprun.errors import InputError

_OPTIONS = (*(option for option in registry.TABLES if option != "strategy"), "restarts", "propagator")


def _choices(options: Options) -> Iterator[tuple[str, Choice]]:
    for option in dict.fromkeys(_OPTIONS):
        texts = options.propagator if option == "propagator" else [getattr(options, option)]
        if len(texts) == 1 and (option != "restarts" or texts[0].partition(":")[0] not in registry.RESTARTS):
            yield option, registry.choose(option, texts[0], options.plugin)


def parameters_of(options: Options) -> dict[str, object]:
    """The value of each, under its long name."""
    return {
        f"{option}_{key}": choice.arguments[key]
        for option, choice in _choices(options)
        for key in choice.entry.parameters
    }


def owner(options: Options, key: str) -> tuple[str, str] | None:
    """The option and the parameter that a key names, if any."""
    found = [
        (option, parameter)
        for option, choice in _choices(options)
        for parameter in choice.entry.parameters
        if key in (parameter, f"{option}_{parameter}")
    ]
    if len(found) > 1:
        raise InputError(f"several heuristics have {key}: write {' or '.join('_'.join(each) for each in found)}")
    return found[0] if found else None


def with_parameters(given: Mapping[str, Any], options: Options, values: Mapping[str, Any]) -> dict[str, Any]:
    """`given` resolves to the options. Each of the keys of `values` must have an owner."""
    changed = dict(given)
    for key, value in values.items():
        option, parameter = owner(options, key) or ("", "")
        text = changed.get(option) or getattr(options, option)
        name, _, settings = (text if isinstance(text, str) else text[0]).partition(":")
        others = [each for each in settings.split(",") if each and each.partition("=")[0].strip() != parameter]
        changed[option] = f"{name}:{','.join([*others, f'{parameter}={value}'])}"
    return changed


def written_in(record: Mapping[str, object]) -> dict[str, str]:
    """Those that a row's options spell out, under both of their names."""
    found: dict[str, str] = {}
    for option in _OPTIONS:
        for text in texts if isinstance(texts := record.get(option), list) else [texts]:
            for key, equals, value in (each.partition("=") for each in str(text).partition(":")[2].split(",")):
                found |= {f"{option}_{key}": value, key: found.get(key, value)} if equals else {}
    return found
