"""Pairs MiniZinc models with their data files."""

import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from csprun.base.text import natural_order
from csprun.errors import InputError, unknown, warn
from csprun.formats.minizinc.files import code_of, included


class Pair(NamedTuple):
    """Its name is that of a file `place`, below the model's folder."""

    model: Path
    data: tuple[Path, ...]
    place: Path
    family: str


def is_data(name: str) -> bool:
    return (
        name.lower().endswith((".dzn", ".json")) and not name.lower().endswith(".fzn.json") and not name.startswith(".")
    )


def models_in(folder: Path) -> list[Path]:
    """Not the files that another includes, nor solution checkers."""
    files = [
        folder / name
        for name in sorted(os.listdir(folder), key=natural_order)
        if re.fullmatch(r"(?i)[^.].*(?<!\.mzc)\.mzn", name)
    ]
    parts = {os.path.realpath(part) for file in files if file.is_file() for part in included(file)}
    return [file for file in files if os.path.realpath(file) not in parts]


def pair(model: Path, data: Sequence[Path], alone: bool) -> Pair:
    """A model that is `alone` in its folder need not be named."""
    folder = model.parent
    if not data:
        return Pair(model, (), model, folder.name)
    inside = data[-1].relative_to(folder) if data[-1].is_relative_to(folder) else Path(data[-1].name)
    place = (folder if alone else folder / model.stem) / inside.with_name("+".join(file.stem for file in data) + ".mzn")
    return Pair(model, tuple(data), place, folder.name if alone else model.stem)


def _data_below(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(
            (name for name in folders if name[0] != "." and not models_in(Path(parent, name))), key=natural_order
        )
        yield from (Path(parent, name) for name in sorted(filter(is_data, files), key=natural_order))


def pairs_of(folder: Path, only: Path | None = None) -> list[Pair]:
    """Of several models, a data file goes with each that has all the names which it assigns."""
    models = models_in(folder)
    if not models and not only:
        return []
    data = list(_data_below(folder))
    if len(models) <= 1 and (not only or only in models):
        return [pair(models[0], [file], True) for file in data] or [pair(models[0], [], True)]
    assigned = {
        file: set(re.findall(rb'(?:^|[;{,])\s*"?([A-Za-z]\w*)"?\s*(?:=|(?<="):)', code_of(file)))
        - {b"set", b"e", b"c", b"i"}
        for file in data
    }
    found: list[Pair] = []
    for model in [only] if only else models:
        words = {word for file in (model, *included(model)) for word in re.findall(rb"\w+", code_of(file))}
        found += [pair(model, [file], False) for file in data if assigned[file] <= words] or [pair(model, [], False)]
    if data and not only:
        unused = set(data).difference(*(each.data for each in found))
        rest = f", and {len(unused)} fit none" * bool(unused)
        warn(
            f"{folder} has {len(models)} models, so each data file goes with all that it fits{rest}; "
            "[[instance]] tables can list the pairs"
        )
    return found


def listed_pairs(tables: object, folder: Path) -> Iterator[Pair]:
    """A campaign file's [[instance]] tables. An item of `data` is a file, a pattern, or a list of files for one run."""
    if not isinstance(tables, list) or not all(isinstance(table, Mapping) for table in tables):
        raise InputError("write each pair of a model and its data as an [[instance]] table")

    def files(pattern: object) -> list[Path]:
        if not isinstance(pattern, str):
            raise InputError(f"in [[instance]], a file must be given as a string, not {pattern!r}")
        names = (
            [pattern]
            if (folder / pattern).is_file()
            else sorted(glob.glob(pattern, root_dir=folder, recursive=True), key=natural_order)
        )
        if not names:
            raise InputError(f"in [[instance]], there is no file {pattern}")
        return [Path(os.path.abspath(folder / name)) for name in names]

    for table in tables:
        for key in table.keys() - {"model", "data", "family"}:
            raise unknown("key of [[instance]]", key, ["model", "data", "family"])
        items = table.get("data", [])
        groups: list[list[Path]] = []
        for item in items if isinstance(items, list) else [items]:
            groups += (
                [[file for part in item for file in files(part)]]
                if isinstance(item, list)
                else [[file] for file in files(item)]
            )
        for model in files(table.get("model")):
            if model.suffix.lower() != ".mzn":
                raise InputError(f"in [[instance]], {model.name} is not a .mzn model")
            alone = models_in(model.parent) == [model]
            for made in (pair(model, group, alone) for group in groups or [[]]):
                yield made._replace(family=str(table.get("family", made.family)))
