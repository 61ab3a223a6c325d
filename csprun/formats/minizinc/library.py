"""Writes out the solver library, with the configuration file that tells MiniZinc of it."""

import json
import re
from pathlib import Path

from csprun.outputs import kinds
from csprun.outputs.writing import save
from csprun.version import VERSION

SOURCE = Path(__file__).with_name("library.mzn")


def write_library(folder: Path, **more: object) -> dict[str, object]:
    """Return the solver's configuration, with `more` in it."""
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder.glob("*.mzn"):
        stale.unlink()
    _, *parts = re.split(r"(?m)^% file (\S+)\n", SOURCE.read_text())
    for name, text in zip(parts[::2], parts[1::2]):
        (folder / name).write_text(text)
    named = {"id": "org.csprun.csprun", "name": "csprun", "version": VERSION, "tags": ["cp", "int"]}
    return named | {"mznlib": str(folder), "supportsFzn": True, "needsSolns2Out": True} | more


def write_configuration(path: Path, configuration: dict[str, object]) -> None:
    save(path, kinds.REGISTRATION, json.dumps(configuration, indent=2, ensure_ascii=False) + "\n")
