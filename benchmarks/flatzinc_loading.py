"""Loading large FlatZinc files, beside Gecode. The argument is a copy of MiniZinc/minizinc-benchmarks."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measuring import CSPRUN, measure, show

CASES = [("nmseq", "150"), ("nmseq", "300"), ("nmseq", "500"), ("slow_convergence", "1000")]
CASES += [("prop_stress", "0500"), ("prop_stress", "1000")]
FLATTEN = ["minizinc", "--solver", "gecode", "-G", "std", "--compile", "--no-output-ozn", "--fzn"]


def rows(suite: Path, flat: Path) -> Iterator[list[str]]:
    """Both read one file, with a false constraint at its end, so that neither searches."""
    for name, data in CASES:
        subprocess.run([*FLATTEN, flat, suite / name / f"{name}.mzn", suite / name / f"{data}.dzn"], check=True)
        flat.write_bytes(flat.read_bytes().replace(b"\nsolve", b"\nconstraint bool_eq(true,false);\nsolve"))
        mine, theirs = measure(*CSPRUN, "solve", flat), measure("fzn-gecode", flat)
        assert "UNSAT" in mine.output and "UNSAT" in theirs.output
        times = [f"{figure:.1f}" for figure in (mine.cpu, theirs.cpu, mine.cpu / theirs.cpu)]
        yield [
            f"{name} {data}",
            f"{flat.stat().st_size / 1e6:.0f}",
            *times,
            f"{mine.megabytes:.0f}",
            f"{theirs.megabytes:.0f}",
        ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        header = ["instance", "file (MB)", "csprun", "Gecode", "ratio", "csprun's memory", "Gecode's"]
        show(header, rows(Path(sys.argv[1]), Path(scratch, "flat.fzn")))
