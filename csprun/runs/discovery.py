"""Finds the instance files of a campaign, and gives each a name of its own."""

import filecmp
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from csprun.base.text import instance_name, natural_order
from csprun.errors import InputError
from csprun.formats import is_minizinc
from csprun.runs.jobs import Instance
from csprun.runs.pairing import Pair, pairs_of

AS_RUN = "as-run"  # in an experiment's folder, it has copies of the user's files
_COMPRESSED = r"\.(lzma|xz|bz2|gz)"
_INSTANCE = re.compile(rf"[^.].*\.(xml|xcsp3?|fzn|fzn\.json)({_COMPRESSED})?|[^.]+{_COMPRESSED}", re.IGNORECASE)

_TRACK = re.compile(r"(Mini|Fast|Parallel)?[-_ ]?C[SO]P[-_ ]?(\d+(to\d+)?)?")


class Recorded(NamedTuple):
    """What the rows of an instance say of its file."""

    family: str
    sha256: str


def holds_copies(folder: Path) -> bool:
    return folder.name == AS_RUN and folder.with_suffix(".toml").is_file()


def _below(root: Path) -> Iterator[Path | Pair]:
    """A Python file is never picked up: it runs only when it is named."""

    def refuse(error: OSError) -> None:
        raise InputError(error.strerror or str(error), error.filename)

    visited = set()
    for folder, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        if os.path.realpath(folder) in visited:
            folders.clear()
            continue
        visited.add(os.path.realpath(folder))
        searched = (name for name in folders if not name.startswith(".") and not holds_copies(Path(folder, name)))
        folders[:] = sorted(searched, key=natural_order)
        yield from (Path(folder, name) for name in sorted(files, key=natural_order) if _INSTANCE.fullmatch(name))
        yield from pairs_of(Path(folder)) if any(map(is_minizinc, files)) else ()


def instance_files(root: Path) -> list[Path]:
    """All below a folder, but MiniZinc models."""
    return sorted(
        (file for file in root.rglob("*") if _INSTANCE.fullmatch(file.name)), key=lambda file: natural_order(str(file))
    )


def _identity(file: Path) -> object:
    try:
        status = file.stat()
    except OSError:  # a broken link, which its run will report
        return file
    return status.st_dev, status.st_ino or file


def _family(file: Path) -> str:
    """Its folder, unless that is a competition's track. A file's name there begins with that of its problem."""
    return re.split(r"(?<=.)[-_.]", file.name)[0] if _TRACK.fullmatch(file.parent.name) else file.parent.name


def _in_another_track(files: Iterable[Path]) -> Iterator[Path]:
    """Those with the bytes of an earlier one."""
    alike = defaultdict[tuple[str, int], list[Path]](list)
    for file in files:
        if _TRACK.fullmatch(file.parent.name) and file.is_file():
            earlier = alike[_family(file), file.stat().st_size]
            if any(each.parent != file.parent and filecmp.cmp(each, file, shallow=False) for each in earlier):
                yield file
            earlier.append(file)


def find_instances(paths: Sequence[Path], listed: Sequence[Pair] = ()) -> list[Instance]:
    """Where names clash, they take in more of their folders, or else keep their suffixes.

    A file that is reached twice, through a link or in two tracks of a competition too, is one instance.
    """
    shown: dict[Path, int] = {}  # how many of each path's last parts its name has
    pairs: dict[Path, Pair] = {}
    routes: dict[object, Path] = {}

    def add(item: Path | Pair, root: Path) -> None:
        file = item.place if isinstance(item, Pair) else item
        while isinstance(item, Pair) and pairs.setdefault(file, item)[:2] != item[:2]:
            file = file.with_stem(f"{file.stem}'")
        shown.setdefault(file, max(len(file.parts) - len(root.parts), 1))

    for each in listed:
        add(each, each.model.parent.parent)
    for given in paths:
        if not given.exists():
            raise InputError("no such file or directory", given)
        root = Path(os.path.abspath(given))
        found = list(_below(root)) if root.is_dir() else pairs_of(root.parent, root) if is_minizinc(root) else [root]
        if not found:
            raise InputError("it holds no instance (.xml, .fzn or .mzn, plain or compressed)", given)
        for item in found:
            add(item, root.parent if isinstance(item, Pair) and not root.is_dir() else root)
    for file in sorted(shown, key=Path.is_symlink):
        identity = tuple(map(_identity, (pairs[file].model, *pairs[file].data))) if file in pairs else _identity(file)
        if routes.setdefault(identity, file) != file:
            del shown[file]

    for file in list(_in_another_track(file for file in shown if file not in pairs)):
        del shown[file]

    def instance(file: Path, name: str) -> Instance:
        model, data, _, family = pairs.get(file) or (file, (), file, _family(file))
        return Instance(_printable(name), _printable(family), str(model), tuple(map(str, data)))

    twins = Counter(instance_name(str(file)) for file in shown)
    parts = {file: (str(file) if twins[bare := instance_name(str(file))] > 1 else bare).split(os.sep) for file in shown}
    while True:
        names = {file: "/".join(parts[file][-shown[file] :]) for file in shown}
        uses = Counter(names.values())
        if len(uses) == len(names):
            return [instance(file, name) for file, name in names.items()]
        for file, name in names.items():
            shown[file] += uses[name] > 1


def under_earlier_names(instances: Sequence[Instance], earlier: Mapping[str, Recorded]) -> list[Instance]:
    """Give each file the name and the family that it already has in a results file, from whichever folder that was.

    The instances must be fixed, since a file is known by its bytes and by the last part of its name.
    """
    names = {
        instance: instance.name
        for instance in instances
        if earlier.get(instance.name) == Recorded(instance.family, instance.sha256)
    }
    taken = set(names.values())
    by_file = defaultdict(list)
    for name in earlier.keys() - taken:
        by_file[_stem(name), earlier[name].sha256].append(name)

    def claims(instance: Instance) -> Iterator[tuple[tuple[bool, ...], Instance, str]]:
        routes = {_printable(instance_name(path)) for path in (instance.path, os.path.realpath(instance.path))}
        routes = {instance.name} if instance.data else routes
        for name in {name for route in routes for name in by_file.get((_stem(route), instance.sha256), ())}:
            on_route = any(route.endswith(f"/{instance_name(name)}") for route in routes)
            yield (earlier[name].family != instance.family, name != instance.name, not on_route), instance, name

    unnamed = [instance for instance in instances if instance not in names] if by_file else []
    for _, instance, name in sorted(chain.from_iterable(map(claims, unnamed))):
        if instance not in names and name not in taken:
            names[instance] = name
            taken.add(name)

    def renamed(instance: Instance) -> Instance:
        if instance in names:
            return instance._replace(name=names[instance], family=earlier[names[instance]].family)
        name, folders = instance.name, list(Path(instance.path).parts[1 : -1 - instance.name.count("/")])
        while folders and name in (taken if name == instance.name else in_use):
            name = f"{_printable(folders.pop())}/{name}"
        return instance._replace(name=name)

    in_use = {instance.name for instance in instances} | earlier.keys()
    return list(map(renamed, instances))


def _stem(name: str) -> str:
    return instance_name(name.rpartition("/")[2])


def _printable(name: str) -> str:
    """A name must come back from a CSV line as it went in."""
    return re.sub(
        r"^\s|\s$|[\x00-\x1f\x85\u2028\u2029\udc80-\udcff]",
        lambda found: ascii(found[0])[1:-1].replace(" ", "\\x20"),
        name,
    )
