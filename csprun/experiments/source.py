"""Where an experiment comes from: a paper, a file, or the folder of an earlier run."""

import json
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from csprun.config.words import flags_of, keys_of
from csprun.errors import InputError, unknown
from csprun.experiments import ALL_SIZES, PAPERS, SIZES
from csprun.experiments.keys import REQUIRED, Keys
from csprun.runs.campaign_file import read_toml
from csprun.runs.discovery import AS_RUN

RECORD = f"{AS_RUN}.toml"
_OPENING = """\
# csprun ran this experiment from the files that are copied here. In this folder,
#   csprun experiment .                makes the tables again, and runs what is missing
#   csprun experiment . --out again    runs all of it afresh
#   csprun replay .                    runs each row again, and says whether it repeats
"""


class Source(NamedTuple):
    """`own` names the instances that it takes from the user's files. With None, it takes all that it finds."""

    file: Path
    size: str = SIZES[0]
    flags: Mapping[str, Any] = {}
    own: Collection[str] | None = None
    folder: Path | None = None  # of the earlier run

    @property
    def out(self) -> Path:
        return self.folder or Path(f"{self.file.stem}-{self.size}")

    def changed(self, size: str | None, flags: Mapping[str, object]) -> "Source":
        own = self.own if size in (None, self.size) else None
        return self._replace(size=size or self.size, flags={**self.flags, **flags}, own=own)

    def recorded_in(self, folder: Path) -> str:
        """The text of its `RECORD`."""
        plugins = [os.path.relpath(path, folder) for path in self.flags.get("plugin", ())]
        keys = {
            "file": os.path.relpath(self.file, folder),
            "size": self.size,
            "flags": flags_of({**self.flags, "plugin": plugins}),
            "own": list(self.own or ()),
        }
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in keys.items() if value]
        return _OPENING + "".join(lines)


def source_of_folder(folder: Path) -> Source:
    if not (record := folder / RECORD).is_file():
        raise InputError(f"it is not an experiment's folder, which has {RECORD}", folder)
    document, text = read_toml(record)
    keys = Keys(document, SIZES[0], record, "", list(enumerate(text.split("\n"), 1)))
    keys.only(["file", "size", "flags", "own"])
    with keys.blame("flags"):
        flags = keys_of(keys.get("flags", str, ""))
    if "plugin" in flags:
        flags["plugin"] = [str(folder / path) for path in flags["plugin"]]
    file = folder / keys.get("file", str, REQUIRED)
    return Source(file, keys.word("size", ALL_SIZES), flags, set(keys.each("own", str)), folder)


def source_named(name: str) -> Source:
    """A paper's name means that paper, even where a folder has it too."""
    if name in PAPERS:
        return Source(PAPERS[name])
    if Path(name).is_dir():
        return source_of_folder(Path(name))
    if Path(name).exists() or name.lower().endswith(".toml"):
        return Source(Path(name))
    raise unknown("experiment", name, PAPERS)
