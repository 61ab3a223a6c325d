"""Compiles a PyCSP3 model to XCSP3.

In a child process: importing pycsp3 reads the command line and registers an exit hook.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from csprun.errors import InputError
from csprun.text import read_bytes


def compile_model(model: Path, data: str | None, variant: str | None) -> bytes:
    """`data` is a file, or values as PyCSP3's -data option takes them."""
    read_bytes(model)
    if data is not None and Path(data).is_file():
        data = str(Path(data).resolve())
    elif data is not None and data.lower().endswith(".json"):
        raise InputError(f"the data file {data} does not exist")
    options = [f"-{name}={value}" for name, value in (("data", data), ("variant", variant)) if value is not None]
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "instance.xml")
        command = [sys.executable, str(model.resolve()), *options, f"-output={output}"]
        child = subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if child.returncode == 0 and output.exists():
            return output.read_bytes()
    said = re.sub(r"\x1b\[[0-9;]*m", "", child.stderr.strip() or child.stdout.strip()).strip().splitlines()
    lines = re.findall(rf'{re.escape(model.name)}", line (\d+)', child.stderr)
    cause = said[-1].strip() if said else "it wrote no instance"
    raise InputError(f"PyCSP3 could not compile the model: {cause}", line=int(lines[-1]) if lines else None)
