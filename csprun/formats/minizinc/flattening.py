"""Flattens a model with its data, once: the result is kept in the user's cache folder."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from csprun.base.cache import locked, private_folder
from csprun.base.text import ESCAPED, read_bytes, read_text
from csprun.errors import InputError, warn
from csprun.formats.flatzinc.set_outputs import sets_comment
from csprun.formats.minizinc import files, library
from csprun.formats.minizinc.naming import restore_names

MOST_BYTES = 4 << 30  # in the cache; beyond, the files that were used least recently go
LAYOUT = 3  # of the flat files; those of another are not used
PROGRAM = "CSPRUN_MINIZINC"  # the environment variable that names another program
_WARNING = re.compile(r"(?mi)^\s*warning: (?!.*shadows|.*overrides a global|.*also exists in current working)(.*)")


class Flat(NamedTuple):
    path: Path
    seconds: float


def program() -> str:
    if found := shutil.which(os.environ.get(PROGRAM) or "minizinc"):
        return os.path.abspath(found)
    raise InputError(
        "a MiniZinc model needs the program minizinc: get it from https://www.minizinc.org, or by "
        f"`apt install minizinc` or `brew install minizinc`, and put it on the PATH or in {PROGRAM}. "
        "A .fzn file needs no other program"
    )


def place_of(model: Path, data: Sequence[str], solver: Sequence[str]) -> Path:
    """In the cache. The name changes with the files, the program and the library."""
    status = os.stat(program())
    setting = f"{LAYOUT} {files.digest(model, data)} {os.path.realpath(program())} "
    setting += f"{status.st_size} {status.st_mtime} {solver}"
    return (
        private_folder("flattened")
        / f"{hashlib.sha256(os.fsencode(setting) + library.SOURCE.read_bytes()).hexdigest()[:32]}.fzn"
    )


def kept(place: Path) -> Flat | None:
    with suppress(OSError, ValueError):
        seconds, *remarks = place.with_suffix(".txt").read_text("utf-8").splitlines()
        os.utime(place)
        for remark in remarks:
            warn(remark)
        return Flat(place, float(seconds))
    return None


def flatten(model: Path, data: Sequence[str], solver: Sequence[str] = ()) -> Flat:
    """`solver` has the flags that choose another solver's library."""
    with locked(place := place_of(model, data, solver)):
        return kept(place) or flatten_to(place, model, data, solver)


def flatten_to(place: Path, model: Path, data: Sequence[str], solver: Sequence[str]) -> Flat:
    _make_room(place.parent)
    with tempfile.TemporaryDirectory(dir=place.parent, prefix=".flattening-") as name:
        folder, before = Path(name), sum(os.times()[2:4])
        if not solver:
            # Under the usual id, MiniZinc 2.6 would take the library that `csprun register` once wrote.
            own = library.write_library(folder / "library", id="org.csprun.flattening", executable=sys.executable)
            library.write_configuration(folder / "csprun.msc", own)
        command = [program(), *(solver or ["--solver", str(folder / "csprun.msc")]), "--compile"]
        command += ["--output-mode", "dzn", "--output-objective"]
        command += ["--fzn", str(folder / "flat.fzn"), "--ozn", str(folder / "flat.ozn")]
        status, said = _run(command, model, data, folder)
        if status or not (folder / "flat.fzn").exists():
            if "bad_alloc" in said or "out of memory" in said.lower():
                raise MemoryError
            raise InputError(
                f"MiniZinc could not flatten it: {_complaint(said) or f'it ended with status {status}'}", model
            )
        restore_names(flat_file := folder / "flat.fzn", output_model := (folder / "flat.ozn").read_bytes())
        if b"reverse_map" in output_model:
            flat_file.write_bytes(sets_comment(output_model.decode(errors="replace")) + flat_file.read_bytes())
        remarks = dict.fromkeys(f"{model}: {' '.join(text.split())}" for text in _WARNING.findall(said))
        (folder / "flat.txt").write_text(
            "\n".join([str(round(sum(os.times()[2:4]) - before, 3)), *list(remarks)[:5]]), "utf-8", "replace"
        )
        for suffix in ".fzn", ".txt":
            (folder / f"flat{suffix}").replace(place.with_suffix(suffix))
    flat = kept(place)
    assert flat
    return flat


def _run(command: list[str], model: Path, data: Sequence[str], folder: Path) -> tuple[int, str]:
    """Return MiniZinc's exit status, and what it said. A model stays where it is, for the sake of what it includes."""
    named = {item: os.path.abspath(item) for item in data if not files.is_assignment(item)}
    for number, item in enumerate(named):
        if not _is_readable(path := Path(item)):
            named[item] = str(copy := folder / f"{number}{path.suffix.lower() or '.dzn'}")
            copy.write_text(read_text(path, ESCAPED), "utf-8")
    piped = b"" if _is_readable(model) else read_text(model, ESCAPED).encode()
    command = [*command, "--input-from-stdin" if piped else os.path.abspath(model), *named.values()]
    command += [word for item in data if item not in named for word in ("-D", item)]
    home = model.resolve().parent
    done = subprocess.run(command, input=piped, cwd=home, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    said = done.stdout.decode(errors="replace").replace("stdin:", f"{model}:")
    for item, path_given in {**named, str(model): os.path.realpath(model)}.items():
        said = said.replace(path_given, item)
    return done.returncode, said


def _is_readable(path: Path) -> bool:
    """MiniZinc takes no byte-order mark, and tells a file's kind by a suffix in lower case."""
    return json.detect_encoding(read_bytes(path)) == "utf-8" and path.suffix.islower()


def _complaint(said: str) -> str:
    """The error, with the lines before it that give its place."""
    lines = [line for line in said.splitlines() if line.strip(" ^")]
    first = next((k for k, line in enumerate(lines) if "error" in line.lower()), 0)
    start = next((k for k in range(max(first - 2, 0), first) if re.search(r":\d+.*:$", lines[k])), first)
    return " ".join(" ".join(lines[start : first + 4]).split())[:600]


def _make_room(folder: Path) -> None:
    with suppress(OSError):
        total = 0
        for _, size, path in sorted(
            (-(status := path.stat()).st_mtime, status.st_size, path) for path in folder.glob("*.fzn")
        ):
            if (total := total + size) > MOST_BYTES:
                path.unlink()
