"""Every option and its values in words, for `csprun list` and for the manual."""

from collections.abc import Mapping, Sequence
from itertools import filterfalse
from typing import Any, NamedTuple

from csprun import plugins
from csprun.config import registry
from csprun.config.presets import PRESETS
from csprun.config.settings import FIELDS, FORMS, flag, spellings

_FORM_MEANINGS = {
    "geometric:BASE,FACTOR": "run i, from 0, stops after ⌊BASE × FACTOR^i⌋",
    "luby:BASE": "BASE × 1, 1, 2, 1, 1, 2, 4, ...",
    "PERIOD,FACTOR": "the paper's is 20,2",
    "RUNS,CUTOFF": "for example 40,50; the cutoff counts what --restart-on says",
    "backtracks:COUNT": "backtracks made",
    "nodes:COUNT": "nodes visited",
    "assigned:COUNT": "decisions on one branch",
    "none": "off",
}
_OPENING = """\
This page lists every search option with its values, as `csprun list --markdown` prints them. A value's settings follow
it, with their defaults. Change them as in `--var chs:alpha=0.1,delta=0`. [What the search options mean](search.md) has
the exact definitions, and the [references](references.md) give each source in full."""


class Item(NamedTuple):
    name: str
    meaning: str
    source: str = ""
    settings: str = ""


class Section(NamedTuple):
    meaning: str
    items: list[Item]


def _as_flags(options: Mapping[str, Any]) -> str:
    pairs = [
        (name, each) for name, value in options.items() for each in (value if isinstance(value, tuple) else [value])
    ]
    return " ".join(flag(name) if value is True else f"{flag(name)}={value}" for name, value in pairs)


def _item(entry: registry.Entry) -> Item:
    def shown(parameter: registry.Parameter) -> str:
        others = [choice for choice in parameter.choices if choice != parameter.default]
        return f"{parameter.default}{f' (or {others[0]})' if others else ''}"

    return Item(
        entry.name,
        entry.meaning,
        entry.source,
        ", ".join(f"{key}={shown(value)}" for key, value in entry.parameters.items()),
    )


def catalogue(files: Sequence[str] = ()) -> dict[str, Section]:
    users = [
        *(user for file in files for user in plugins.from_file(file)),
        *filterfalse(registry.shadowed, plugins.installed()),
    ]
    presets = [Item(name, preset.meaning, preset.source, _as_flags(preset.options)) for name, preset in PRESETS.items()]
    sections = {
        "--preset": Section("A whole configuration. Below, each option's first value is that of plain.", presets)
    }
    for name, option in FIELDS.items():
        about = option.metadata
        if name in registry.TABLES:
            items = [_item(entry) for entry in registry.entries(name, users).values()]
        else:
            words = {word: _FORM_MEANINGS[word] for word in spellings(name)} if name in FORMS else about["values"]
            items = [Item(word, meaning) for word, meaning in words.items()]
            items += map(_item, registry.entries(name, users).values())
        sections[flag(name)] = Section(about["meaning"] + (about["source"] and f" ({about['source']})"), items)
    return sections


def _bullet(item: Item) -> str:
    source, settings = item.source and f" ({item.source})", item.settings and f". `{item.settings}`"
    return f"- `{item.name}`: {item.meaning}{source}{settings}"


def markdown(sections: Mapping[str, Section]) -> str:
    paragraphs = ["# Options", _OPENING]
    first: dict[Item, str] = {}  # the option under which a value is explained
    for name, section in sections.items():
        if section.items:
            lines = [_bullet(item) for item in section.items if first.setdefault(item, name) == name or not item.source]
            if again := [item for item in section.items if first[item] != name and item.source]:
                lines.append(f"- {', '.join(f'`{item.name}`' for item in again)}: as for `{first[again[0]]}`")
            paragraphs += [f"## `{name}`", section.meaning, "\n".join(lines)]
    rest = [f"- `{name}`: {section.meaning}" for name, section in sections.items() if not section.items]
    off = "Under `plain` each is off, 0, unset or unlimited. A switch is turned off by `--no-NAME`."
    return "\n\n".join([*paragraphs, "## Switches and numbers", off, "\n".join(rest)]) + "\n"
