"""The official solution checker, which shares nothing with csprun. It needs a JDK."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

from csprun.runs.peers.known import jar

needs_java = pytest.mark.skipif(not shutil.which("javac"), reason="needs a JDK")


def instantiation(solution, cost=None):
    stated = "" if cost is None else f' cost="{cost}"'
    names, values = " ".join(solution), " ".join(map(str, solution.values()))
    return f"<instantiation{stated}><list> {names} </list><values> {values} </values></instantiation>"


def remarks(cases):
    """What it says of each (instance, instantiation). Where it ends the JVM, another takes over."""
    said = []
    while len(said) < len(cases):
        with tempfile.NamedTemporaryFile("w") as listing:
            listing.write("".join(f"{path}\t{text}\n" for path, text in cases[len(said) :]))
            listing.flush()
            source = Path(__file__).with_name("OfficialChecker.java")
            command = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", jar("ace"), source, listing.name]
            done = subprocess.run(command, capture_output=True, text=True)
        said += done.stdout.splitlines()
        said += [f"it exited: {done.stderr[-300:]}"] * (len(said) < len(cases))
    return said


def verdict(remark):
    """None where it cannot judge. An index outside its list is how it finds some constraints violated."""
    if "INVALID Solution" in remark or "ArrayIndexOutOfBounds" in remark:
        return False
    return True if re.search(r"(^| )OK( -?\d+)?$", remark) else None
