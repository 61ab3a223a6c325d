"""What the benchmarks share: running a process and reading its own CPU time and peak memory."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from csprun.runs.peers.known import jar

CSPRUN = [sys.executable, "-m", "csprun"]
ROOT = Path(__file__).parent.parent
Round = TypeVar("Round")


class Measured(NamedTuple):
    output: str
    cpu: float
    megabytes: float


def corpus() -> Path:
    """The directory of published instances, which is the script's first argument."""
    if len(sys.argv) < 2 or not Path(sys.argv[1], "classic").is_dir():
        sys.exit(f"usage: {sys.argv[0]} CORPUS, a directory with classic/ and xcsp3/ (see docs/performance.md)")
    return Path(sys.argv[1])


def measure(*command: object) -> Measured:
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        output.seek(0)
        return Measured(output.read(), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def ace(instance: Path, *flags: str) -> Measured:
    return measure("java", "-jar", jar("ace"), instance, "-npc=true", *flags)


def solve(instance: Path, flags: str = "") -> dict[str, Any]:
    row: dict[str, Any] = json.loads(measure(*CSPRUN, "solve", instance, "--json", *flags.split()).output)
    return row


def instructions(instance: Path, flags: str, inclusive: bool) -> list[tuple[str, int]]:
    """Of a search under `plain`: first the PROGRAM TOTALS, and then by function, with or without what it calls."""
    with tempfile.NamedTemporaryFile() as file:
        counting = ["--tool=callgrind", f"--callgrind-out-file={file.name}", "--toggle-collect=*Loop_*explore"]
        command = [*CSPRUN, "solve", instance, "--preset", "plain", *flags.split()]
        subprocess.run(["valgrind", *counting, *command], capture_output=True, check=True)
        listing = ["callgrind_annotate", "--threshold=100", f"--inclusive={'yes' if inclusive else 'no'}", file.name]
        lines = re.findall(r"(?m)^ *([\d,]+) +\(.*?\) +(.*)", subprocess.check_output(listing, text=True))
    return [(function, int(count.replace(",", ""))) for count, function in lines]


def generate(folder: str, arguments: str) -> Path:
    return Path(measure(*CSPRUN, "generate", *arguments.split(), "--out", folder).output.strip())


def median_round(rounds: Sequence[Round], ratio: Callable[[Round], float]) -> Round:
    """A whole round, so that both sides of its ratio have shared the machine's noise."""
    return sorted(rounds, key=ratio)[len(rounds) // 2]


def show(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, each row as soon as it is measured."""
    print(f"\n| {' | '.join(header)} |\n| --- |{' ---: |' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
