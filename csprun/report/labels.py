"""What tables and plots call each configuration. The rows, and a table's CSV form, keep the whole names."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from csprun.config.presets import PRESETS

VIRTUAL_BEST = "VBS"
_SELF_EXPLAINING = ("preset", "var", "val", "weighting", "blame", "consistency", "restarts", "branching")


class Labels(NamedTuple):
    """`long_form` is what the shortened ones stand for, as in `plain var=...`. It is empty if none is."""

    of: Mapping[str, str]
    long_form: str = ""


def _settings(config: str) -> dict[str, str]:
    """Those of a name that csprun has made up, as `plain var=dom`. A name that the user chose has none."""
    preset, *words = config.split(" ")
    if preset not in PRESETS or not all("=" in word for word in words):
        return {}
    return {"preset": preset} | dict(word.split("=", 1) for word in words)


def labels_of(configs: Sequence[str]) -> Labels:
    """Each made-up name keeps only what differs from the others."""
    whole = Labels({config: config for config in configs})
    made_up = {config: settings for config in configs if (settings := _settings(config))}
    uses = Counter(setting for settings in made_up.values() for setting in settings.items())
    shared = [setting for setting, times in uses.items() if times == len(made_up)]
    differing = [setting for setting in uses if setting not in shared]
    if not differing:
        return whole
    values = Counter(value for _, value in differing)

    def word(key: str, value: str) -> str:
        is_clear = key in _SELF_EXPLAINING and value != "none" and values[value] == 1
        return value if is_clear or key == "preset" else f"{key}={value}"

    short = dict(whole.of)
    for config, settings in made_up.items():
        words = [word(*setting) for setting in settings.items() if setting in differing]
        short[config] = " ".join(words) or settings["preset"]
    if short == whole.of or len({*short.values(), VIRTUAL_BEST}) <= len(configs):
        return whole
    form = dict.fromkeys((key for key, _ in uses), "...") | dict(shared)
    preset = form.pop("preset")
    return Labels(short, " ".join([preset, *(f"{key}={value}" for key, value in form.items())]))
