"""Copies into an experiment's folder what another machine needs to run it: its file, plugins and own instances.

The copies lie to each other as the originals do, so the paths in the file still hold. Generated instances are in the
folder already, and the file itself tells how to get the published ones.
"""

import filecmp
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from csprun.base.text import read_text, some
from csprun.config.resolution import checked
from csprun.errors import warn
from csprun.experiments import PAPERS
from csprun.experiments.experiment import FOR_EVERY_RUN, Experiment
from csprun.experiments.running import files_of_rows
from csprun.experiments.source import RECORD, Source
from csprun.formats import is_minizinc
from csprun.formats.minizinc.files import included
from csprun.outputs import kinds
from csprun.outputs.writing import save, writing
from csprun.plugins.neighbours import modules_beside
from csprun.results.row import PLUGIN_FILES
from csprun.runs.discovery import AS_RUN
from csprun.runs.jobs import Configuration, Instance
from csprun.runs.stored import Stored


def _absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))


def _of_instance(instance: Instance) -> list[str | Path]:
    parts = included(Path(instance.path)) if is_minizinc(instance.path) else []
    return [instance.path, *parts, *instance.data]


def _of_plugins(configuration: Configuration) -> Iterator[Path]:
    for plugin in configuration.plugin_files:
        yield Path(plugin)
        yield from (Path(plugin).parent / name for name in modules_beside(plugin))


def _read_by_plugins(experiment: Experiment, out: Path) -> Iterator[Path]:
    """Only what lies in a plugin's folder and is not hidden, since any other file may be private."""
    firsts = {each.name: files[0] for each in experiment.columns if (files := each.configuration.plugin_files)}
    for stored in map(Stored, files_of_rows(out) if firsts else ()):
        for config, plugin in firsts.items():
            names = {name for text in stored.texts(config, PLUGIN_FILES) for name in json.loads(text or "{}")}
            outside = {name for name in names if any(part.startswith(".") for part in Path(name).parts)}
            if outside:
                warn(f"{plugin} reads files that are not copied into {out}: {some(sorted(outside))}")
            yield from (Path(plugin).parent / name for name in names - outside)


def _needed(experiment: Experiment) -> set[Path]:
    configurations = [column.configuration for column in experiment.columns]
    programs = [_absolute(each.command[0]) for each in configurations if each.command and "/" in each.command[0]]
    files = [
        *(file for instance in experiment.sources.own for file in _of_instance(instance)),
        *(file for each in experiment.sources.generated for file in each.recipe.files),
        *(file for each in configurations for file in _of_plugins(each)),
        *(program for program in programs if program.is_relative_to(_absolute(experiment.path).parent)),
    ]
    return set(filter(Path.is_file, map(_absolute, files)))


def _root(files: set[Path], instances: Iterable[Instance], copies: Path) -> Path:
    """The folder that `copies` stands for. An instance keeps the folder around it, which names its family."""
    if all(file.is_relative_to(copies) for file in files):
        return copies
    folders = [*(file.parent for file in files), *(Path(each.path).parent.parent for each in instances)]
    return Path(os.path.commonpath(folders))


def _with_relative_paths(file: Path, needed: set[Path]) -> str:
    """Its text, in which an absolute path or pattern of needed files is taken from its own folder instead."""

    def relative(quoted: re.Match[str]) -> str:
        fixed = re.split(r"/[^/]*[*?]", quoted[2])[0]
        if not any(each.is_relative_to(fixed) for each in needed):
            return quoted[0]
        return f"{quoted[1]}{os.path.relpath(quoted[2], file.parent)}{quoted[1]}"

    return re.sub(r"""(["'])(/[^\n"']+)\1""", relative, read_text(file))


def _copy(original: Path, copy: Path) -> None:
    if not copy.exists() or not filecmp.cmp(original, copy):
        with writing(copy, kinds.INTERNAL, packed=True) as target, open(original, "rb") as source:
            shutil.copyfileobj(source, target)
        shutil.copystat(original, copy)
        copy.chmod(copy.stat().st_mode | 0o200)


def _flags(experiment: Experiment) -> dict[str, object]:
    """A heuristic that was given as a class has no file, so its column cannot be recorded."""
    flags, yours = experiment.source.flags, [column.configuration for column in experiment.yours]
    if all(len(each.plugin_files) == len(each.options.plugin) for each in yours):
        return dict(flags)
    warn("your column's plugin is a class and not a file, so the folder can repeat only the other columns")
    return {key: value for key, value in flags.items() if key in FOR_EVERY_RUN}


class Copies:
    def __init__(self, experiment: Experiment, out: Path) -> None:
        self.experiment = experiment
        self.out = out
        self.folder = _absolute(out / AS_RUN)
        self.file = _absolute(experiment.path)
        self.needed = _needed(experiment)
        self.is_a_paper = experiment.path in PAPERS.values()
        self.root = _root(
            self.needed | (set() if self.is_a_paper else {self.file}), experiment.sources.own, self.folder
        )

    def _of(self, original: str | Path) -> Path:
        return self.folder / _absolute(original).relative_to(self.root)

    def make(self) -> None:
        flags = _flags(self.experiment)
        flags["plugin"] = list(map(self._of, checked("plugin", flags.get("plugin", ()))))
        file = self.folder / self.file.name if self.is_a_paper else self._of(self.file)
        own = [instance.name for instance in self.experiment.sources.own]
        save(self.out / RECORD, kinds.AS_RUN, Source(file, self.experiment.size, flags, own).recorded_in(self.out))
        if file != self.file:
            save(file, kinds.INTERNAL, _with_relative_paths(self.file, self.needed))
        for original in self.needed:
            _copy(original, self._of(original))

    def add_what_plugins_read(self) -> None:
        """Only the rows tell which files those are."""
        for original in filter(Path.is_file, _read_by_plugins(self.experiment, self.out)):
            _copy(original, self._of(original))
