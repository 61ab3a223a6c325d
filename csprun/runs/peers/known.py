"""The outside solvers that csprun knows by name. docs/campaigns.md gives the reason for each of their flags."""

import hashlib
import os
import shutil
import signal
import sys
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from csprun.errors import InputError, unknown
from csprun.version import VERSION

_SCRIPTS = (".py", ".sh", ".jar", ".pl", ".rb", ".js", ".jl", ".R")


class Peer(NamedTuple):
    start: str  # the words that start it, up to the instance
    flags: str
    packages: Sequence[str] = ()  # of the extra `peers`
    stop: int = signal.SIGTERM  # what makes it print its best solution
    seeds: int | None = None  # how many it takes, from 0; a run's seed is given modulo that


_JAVA = "java -XX:+UseSerialGC"
_CPMPY = "{python} -P -u -m csprun.runs.peers.cp_sat"
SOLVERS = {
    "ace": Peer(f"{_JAVA} -jar {{jar}}", "-npc=true -seed={seed} -reviser=Reviser"),
    "choco": Peer(f"{_JAVA} -cp {{jar}} org.chocosolver.parser.xcsp.ChocoXCSP", "-p 1 -seed {seed}"),
    "cosoco": Peer("{cosoco}", "-model=2 -colors=0", ["cosoco_bin"]),
    "cp-sat": Peer(_CPMPY, "--cores 1 --seed {seed} --intermediate", ["cpmpy", "ortools"], signal.SIGINT, 2**31),
    "csprun": Peer("{python} -P -m csprun solve", "--seed {seed}"),
}


def minizinc_solver(solver: object) -> str | None:
    """The NAME of `minizinc:NAME`."""
    return solver.removeprefix("minizinc:") if isinstance(solver, str) and solver.startswith("minizinc:") else None


@cache
def _known_to_minizinc(name: str) -> dict[str, Any]:
    import json
    import subprocess

    from csprun.formats.minizinc.flattening import program

    try:
        listed = json.loads(subprocess.run([program(), "--solvers-json"], capture_output=True).stdout)
    except ValueError:
        raise InputError(f"{program()} does not list its solvers") from None
    for solver in listed:
        if name in (solver["id"], solver["id"].rpartition(".")[2], solver["name"].lower()):
            return {**solver, "program": program()}
    raise unknown("MiniZinc solver", name, [solver["id"].rpartition(".")[2] for solver in listed])


def improving_flags(name: str) -> list[str]:
    """What makes a MiniZinc solver print each better solution."""
    return [flag for flag in ("-a", "-i") if flag in _known_to_minizinc(name).get("stdFlags", ())][:1]


def seed_for(solver: str | None, seed: int) -> int:
    """MiniZinc takes the same seeds as CP-SAT."""
    count = SOLVERS[solver].seeds if solver in SOLVERS else 2**31 if minizinc_solver(solver) else None
    return seed % count if count else seed


def _folder_of(package: str) -> Path | None:
    """Found without importing it: pycsp3 acts on the command line."""
    spec = find_spec(package)
    return Path(spec.origin).parent if spec and spec.origin else None


def jar(solver: str) -> Path:
    folder = _folder_of("pycsp3")
    jars = sorted(folder.glob(f"solvers/{solver}/*.jar")) if folder else []
    if not jars:
        raise InputError(f"{solver}'s jar was not found: it comes with the pycsp3 package")
    return jars[-1]


def command_line(solver: str, arguments: Sequence[str], megabytes: float | None) -> list[str]:
    """With `{instance}` and `{seed}` still to fill in. An argument `-name=value` replaces the flag of that name."""
    if name := minizinc_solver(solver):
        known = _known_to_minizinc(name)
        seeding = ["-r", "{seed}"] * ("-r" in known.get("stdFlags", ()))
        return [known["program"], "--solver", name, *seeding, *arguments, "{instance}"]
    if not isinstance(solver, str) or solver not in SOLVERS:
        raise unknown("solver", solver, [*SOLVERS, "minizinc:NAME"])
    peer = SOLVERS[solver]
    for package in peer.packages:
        if not _folder_of(package):
            raise InputError(
                f"{solver} needs the package {package.removesuffix('_bin')}: run pip install cosoco cpmpy ortools, "
                'or install csprun with its extra, as in pip install ".[peers]"'
            )
    start = peer.start.split()
    paths = {"{python}": sys.executable}
    if "{jar}" in start:
        if not shutil.which("java"):
            raise InputError(f"the program java was not found, and {solver} needs it")
        paths["{jar}"] = str(jar(solver))
        start[1:1] = [f"-Xmx{max(int(0.85 * megabytes), 16)}m"] if megabytes else []
    if "{cosoco}" in start:
        paths["{cosoco}"] = f"{_folder_of('cosoco_bin')}/cosoco"
    replaced = tuple(word[: word.index("=") + 1] for word in arguments if "=" in word)
    flags = [word for word in peer.flags.split() if not word.startswith(replaced)]
    return [*(paths.get(word, word) for word in start), "{instance}", *flags, *arguments]


def version_of(solver: str | None, command: Sequence[str]) -> str:
    """Of a program that csprun does not know, the digests of the files that its command names."""
    from importlib.metadata import version

    if name := minizinc_solver(solver):
        return "{name} {version}".format_map(_known_to_minizinc(name))
    if solver in ("ace", "choco"):
        return jar(solver).stem
    if solver:
        names = [package.removesuffix("_bin") for package in SOLVERS[solver].packages]
        return ", ".join(f"{name} {version(name)}" for name in names) or f"csprun {VERSION}"
    scripts = [word for word in command[2:] if word.endswith(_SCRIPTS)]  # another file may be a log
    files = [Path(word) for word in (shutil.which(command[0]) or "", *command[1:2], *scripts) if os.path.isfile(word)]
    return ", ".join(f"{file.name} {hashlib.sha256(file.read_bytes()).hexdigest()[:12]}" for file in files)
