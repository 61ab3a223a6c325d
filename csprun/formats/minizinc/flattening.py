"""Flattens a model with its data, once: the result is kept in the user's cache folder."""

import hashlib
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
from csprun.base.text import decode, read_bytes
from csprun.errors import InputError, warn
from csprun.formats.flatzinc.set_outputs import sets_comment
from csprun.formats.minizinc import files, library
from csprun.formats.minizinc.naming import restore_names

MOST_BYTES = 4 << 30  # in the cache; beyond, the files that were used least recently go
LAYOUT = 2  # of the flat files; those of another are not used
PROGRAM = "CSPRUN_MINIZINC"  # the environment variable that names another program


class Flat(NamedTuple):
    path: Path
    seconds: float


def program() -> str:
    if found := shutil.which(os.environ.get(PROGRAM) or "minizinc"):
        return found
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
            library.write_configuration(
                folder / "csprun.msc", library.write_library(folder / "library", executable=sys.executable)
            )
        command = [program(), *(solver or ["--solver", str(folder / "csprun.msc")]), "--compile"]
        command += ["--output-mode", "dzn", "--output-objective", "-I", str(model.absolute().parent)]
        command += ["--fzn", str(folder / "flat.fzn"), "--ozn", str(folder / "flat.ozn")]
        copies = {
            item: _readable(Path(item), folder / str(k))
            for k, item in enumerate([str(model), *data])
            if not k or not files.is_assignment(item)
        }
        command += [*copies.values(), *(word for item in data if item not in copies for word in ("-D", item))]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        said = done.stdout.decode(errors="replace")
        for original, copy in copies.items():
            said = said.replace(copy, original)
        if done.returncode or not (folder / "flat.fzn").exists():
            if "bad_alloc" in said or "out of memory" in said.lower():
                raise MemoryError
            raise InputError(
                f"MiniZinc could not flatten it: {_complaint(said) or f'it ended with status {done.returncode}'}", model
            )
        restore_names(flat_file := folder / "flat.fzn", output_model := (folder / "flat.ozn").read_bytes())
        if b"reverse_map" in output_model:
            flat_file.write_bytes(sets_comment(output_model.decode(errors="replace")) + flat_file.read_bytes())
        remarks = dict.fromkeys(
            f"{model}: {' '.join(text.split())}"
            for text in re.findall(r"(?mi)^\s*warning: (?!.*shadows|.*overrides a global)(.*)", said)
        )
        (folder / "flat.txt").write_text(
            "\n".join([str(round(sum(os.times()[2:4]) - before, 3)), *list(remarks)[:5]]), "utf-8", "replace"
        )
        for suffix in ".fzn", ".txt":
            (folder / f"flat{suffix}").replace(place.with_suffix(suffix))
    flat = kept(place)
    assert flat
    return flat


def _readable(path: Path, folder: Path) -> str:
    """MiniZinc takes only UTF-8 with no byte-order mark, and tells a file's kind by a suffix in lower case."""
    content = read_bytes(path)
    if content.isascii() and b"\0" not in content and path.suffix.islower():
        return str(path.absolute())
    folder.mkdir()
    (copy := folder / f"{path.stem}{path.suffix.lower() or '.dzn'}").write_text(decode(content, path), "utf-8")
    return str(copy)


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
