"""Every option and its values in words, for `csprun list` and for the manual."""

from collections.abc import Mapping, Sequence
from itertools import filterfalse
from typing import NamedTuple

from csprun import plugins
from csprun.config import registry
from csprun.config.presets import OF_PAPERS, PRESETS
from csprun.config.resolution import resolve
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
This page lists every search option, as `csprun list --markdown` prints them. A value's settings follow it, with their
defaults. Change them as in `--var chs:alpha=0.1,delta=0`. Names may be written in any letter case, and as the five
papers print them, such as `ca.cd`, `mddd` or `SDF`. [The definitions](search.md) and [the sources](references.md) have
pages of their own."""


class Item(NamedTuple):
    name: str
    meaning: str
    source: str = ""
    settings: str = ""
    table: Sequence[Sequence[str]] = ()  # of a preset's strategies, under a line of headings


class Section(NamedTuple):
    meaning: str
    items: list[Item]
    source: str = ""


def _preset(name: str) -> Item:
    meaning, source, options = PRESETS[name]
    paper = [f"also {other}" for other, own in OF_PAPERS.items() if own == name]
    flags = [
        flag(key) if value is True else f"{flag(key)}={value}" for key, value in options.items() if key != "strategy"
    ]
    table: list[tuple[str, ...]] = [("strategy", "var", "val", "resolver", "share")] if "strategy" in options else []
    for strategy in resolve(name).strategies if table else ():
        settings = strategy.arguments
        means = ["its own" if settings.get("engine") == "own" else settings[key] for key in ("var", "val", "resolver")]
        table.append((strategy.entry.name, *means, f"{strategy.share:g}"))
    return Item(name, "; ".join([meaning, *paper]), source, " ".join(flags), tuple(table))


def _setting(key: str, parameter: registry.Parameter) -> str:
    others = [choice for choice in parameter.choices if choice != parameter.default]
    default = f"{parameter.default:g}" if isinstance(parameter.default, float) else parameter.default
    return f"{key}={default} (or {others[0]})" if others and key != "resolver" else f"{key}={default}"


def _item(entry: registry.Entry) -> Item:
    """A strategy shows only the settings in which it differs from `tree`."""
    usual = (
        registry.STRATEGIES["tree"].parameters if entry in registry.STRATEGIES.values() and entry.name != "tree" else {}
    )
    settings = [_setting(key, value) for key, value in entry.parameters.items() if value != usual.get(key)]
    return Item(entry.name, entry.meaning, entry.source, ", ".join(settings))


def catalogue(files: Sequence[str] = ()) -> dict[str, Section]:
    users = [
        *(user for file in files for user in plugins.from_file(file)),
        *filterfalse(registry.shadowed, plugins.installed()),
    ]
    presets = list(map(_preset, PRESETS))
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
        sections[flag(name)] = Section(about["meaning"], items, about["source"])
    return sections


def _bullet(item: Item) -> str:
    lines = [f"- `{item.name}`: {item.meaning}{item.settings and f'. `{item.settings}`'}"]
    if item.table:
        header, *rows = item.table
        lines += ["", *(f"  | {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)), ""]
    return "\n".join(lines)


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
