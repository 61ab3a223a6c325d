"""Finds the instance files of a campaign, and gives each a name of its own."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from csprun.campaign.jobs import Instance
from csprun.errors import InputError
from csprun.solving import instance_name
from csprun.text import natural_order

_COMPRESSED = r"\.(lzma|xz|bz2|gz)"
_INSTANCE = re.compile(rf"[^.].*\.(xml|xcsp3?)({_COMPRESSED})?|[^.]+{_COMPRESSED}", re.IGNORECASE)


def _below(root: Path) -> Iterator[Path]:
    """A Python file is never picked up: it runs only when it is named."""

    def refuse(error: OSError) -> None:
        raise InputError(error.strerror or str(error), error.filename)

    visited = set()
    for folder, folders, files in os.walk(root, onerror=refuse, followlinks=True):
        if os.path.realpath(folder) in visited:
            folders.clear()
            continue
        visited.add(os.path.realpath(folder))
        folders[:] = sorted((name for name in folders if not name.startswith(".")), key=natural_order)
        yield from (Path(folder, name) for name in sorted(files, key=natural_order) if _INSTANCE.fullmatch(name))


def find_instances(paths: Sequence[Path]) -> list[Instance]:
    """Where names clash, they take in more of their folders, or else keep their suffixes."""
    shown: dict[Path, int] = {}  # how many of each path's last parts its name has
    for given in paths:
        if not given.exists():
            raise InputError("no such file or directory", given)
        root = Path(os.path.abspath(given))
        files = list(_below(root)) if root.is_dir() else [root]
        if not files:
            raise InputError("it holds no instance (.xml, plain or compressed)", given)
        for file in files:
            shown.setdefault(file, max(len(file.parts) - len(root.parts), 1))

    twins = Counter(instance_name(str(file)) for file in shown)
    parts = {file: (str(file) if twins[bare := instance_name(str(file))] > 1 else bare).split(os.sep) for file in shown}
    while True:
        names = {file: "/".join(parts[file][-shown[file] :]) for file in shown}
        uses = Counter(names.values())
        if len(uses) == len(names):
            return [Instance(_printable(name), _printable(file.parent.name), str(file)) for file, name in names.items()]
        for file, name in names.items():
            shown[file] += uses[name] > 1


def _printable(name: str) -> str:
    """A name must come back from a CSV line as it went in."""
    return re.sub(
        r"^\s|\s$|[\x00-\x1f\x85\u2028\u2029\udc80-\udcff]",
        lambda found: ascii(found[0])[1:-1].replace(" ", "\\x20"),
        name,
    )
