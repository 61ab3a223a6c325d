"""The instances that an experiment takes from files: the user's own, or those of a public set."""

import glob
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from csprun.base.text import instance_name, natural_order
from csprun.downloads import store
from csprun.downloads.sets import BenchmarkSet, set_named
from csprun.errors import InputError, warn
from csprun.experiments.keys import Keys
from csprun.experiments.source import RECORD
from csprun.formats.minizinc.flattening import program
from csprun.runs.discovery import find_instances, holds_copies, instance_files
from csprun.runs.jobs import Instance


def _is_a_copy(folder: Path, name: str) -> bool:
    """The folder itself may be that of the copies, if the experiment is run from them."""
    parts = Path(name).parts
    return any(holds_copies(folder.joinpath(*parts[:end])) for end in range(1, len(parts) + 1))


def _matches(folder: Path, pattern: str) -> list[Path]:
    names = [pattern] if (folder / pattern).exists() else glob.glob(pattern, root_dir=folder, recursive=True)
    names = [name for name in names if not _is_a_copy(folder, name)]
    if not names:
        raise InputError(f"there is no {pattern} in {folder.absolute()}")
    return [Path(os.path.abspath(folder / name)) for name in sorted(names, key=natural_order)]


def _is_of_an_experiment(file: Path, folder: Path, patterns: Sequence[str]) -> bool:
    """Whether it lies in an experiment's folder, below `folder`, that no pattern names. This one's may be there."""
    inside = [each for each in file.parents if Path(os.path.abspath(folder)) in each.parents]
    return any((each / RECORD).is_file() and not any(each.name in text for text in patterns) for each in inside)


def _by_path(keys: Keys, folder: Path, family: str | None) -> list[Instance]:
    """Without the key `path`, all that the folder holds."""
    patterns = keys.each("path", str) or ["."]
    with keys.blame("path"):
        found = find_instances([file for pattern in patterns for file in _matches(folder, pattern)])
    found = [each for each in found if not _is_of_an_experiment(Path(each.path), folder, patterns)]
    if family is None:
        return found
    return [each._replace(name=f"{family}/{each.name.removeprefix(f'{family}/')}", family=family) for each in found]


def _pairs(keys: Keys, folder: Path, family: str | None) -> list[Instance]:
    """Each MiniZinc model with each of the data files."""
    with keys.blame("model"):
        models = [file for pattern in keys.each("model", str) for file in _matches(folder, pattern)]
        for model in models:
            if model.suffix.lower() != ".mzn":
                raise InputError(f"{model.name} is not a .mzn model")
    found = []
    for model in models:
        with keys.blame("data"):
            data = [file for pattern in keys.each("data", str) for file in _matches(model.parent, pattern)]
        group = family or model.stem
        stem = f"{group}/{model.stem}" if (len(models) > 1 and family) or not data else group
        names = [os.path.relpath(file.with_suffix(""), model.parent) for file in data]
        found += [Instance(f"{stem}/{name}", group, str(model), (str(file),)) for name, file in zip(names, data)]
        found += [] if data else [Instance(stem, group, str(model))]
    return found


def read_own(keys: Keys) -> list[Instance]:
    """Paths are taken from the experiment file's folder."""
    keys.only(["family", "model", "data"] if "model" in keys.values else ["family", "path"])
    family = keys.get("family", str)
    if "model" in keys.values:
        return _pairs(keys, keys.path.parent, family)
    return _by_path(keys, keys.path.parent, family)


def _spellings(name: str) -> list[str]:
    """The name, and then without more and more of a prefix.

    The first is the same for RenaultMod-09 and renault-mod9_ext, as publishers respell their files.
    """
    words = re.findall(r"[a-z]+|\d+", re.sub(r"_(?:ext|glb|X2|c\d+)$", "", name).lower())
    words = [f"-{int(word)}" if word.isdigit() else word for word in words]
    return ["".join(words[k:]) for k in range(len(words))] or [""]


@dataclass
class Published:
    keys: Keys
    family: str
    archive: BenchmarkSet
    count: int  # as far as the file tells
    others: Sequence[BenchmarkSet] = ()  # for the names that it lacks

    def instances(self, corpus: Sequence[Path], may_download: bool) -> list[Instance]:
        """From the user's own folders if they have them, or else from the cache."""
        keys, names = self.keys, self.keys.each("names", str)
        for folder in corpus:
            if names and (found := self._named([folder], names)):
                return found
            if (models := keys.each("model", str)) and glob.glob(models[0], root_dir=folder):
                return _pairs(keys, folder, self.family)
        if not (may_download or store.is_at_hand(self.archive)):
            return []
        if "model" in keys.values:
            program()  # better to learn that it is missing before a long download
        folder = store.obtain(self.archive)
        if "model" in keys.values:
            return _pairs(keys, folder, self.family)
        if names and not (found := self._named(chain([folder], self._other_folders(may_download)), names)):
            raise keys.error("names", f"none of them is in {folder}; name a folder that has them with --corpus")
        if names:
            return found
        return _by_path(keys, folder, self.family)

    def _other_folders(self, may_download: bool) -> Iterator[Path]:
        for each in self.others:
            try:
                yield from [store.obtain(each)] if may_download or store.is_at_hand(each) else []
            except InputError as error:
                warn(str(error))

    def _named(self, folders: Iterable[Path], names: Sequence[str]) -> list[Instance]:
        found: dict[str, Path | None] = dict.fromkeys(names)
        for folder in folders:
            files = instance_files(folder.absolute())[::-1]
            spelt = {each: file for file in files for each in _spellings(instance_name(file.name))}
            found = {name: found[name] or spelt.get(_spellings(name)[0]) for name in names}
            if all(found.values()):
                break
        if 0 < len(missing := [name for name in names if not found[name]]) < len(names):
            warn(f"{self.family} goes without {', '.join(missing)}, which {'are' if missing[1:] else 'is'} not at hand")
        return [Instance(f"{self.family}/{name}", self.family, str(file)) for name, file in found.items() if file]


def read_published(keys: Keys) -> Iterator[Published]:
    """Of several sets, each is a family unless the table names one. Its `names` are then sought in them all."""
    choice = next((key for key in ("model", "names") if key in keys.values), "path")
    keys.only(["set", "sha256", "family", "about", choice, *["data"] * (choice == "model")])
    count = keys.get("about", int, len(keys.each("data", str) or keys.each(choice, str)) or 1, 1)
    archives = []
    for name in keys.each("set", str):
        with keys.blame("set"):
            archive = set_named(name)
        if sha256 := keys.get("sha256", str):
            with keys.blame("sha256"):
                archive = set_named(name, sha256)
        archives.append(archive)
    if archives and choice == "names" and "family" in keys.values:
        yield Published(keys, keys.get("family", str), archives[0], count, archives[1:])
    else:
        yield from (Published(keys, keys.get("family", str, each.name), each, count) for each in archives)
