"""How the `default` preset is chosen: candidates compete on half of the families, and are reported on the other half.

A family is a folder of classic/, or in xcsp3/ the first word of a file's name. In alphabetical order they go to
the two halves in turn. Instances with no known answer are left out, since no candidate settles them in time.
"""

import csv
import re
import subprocess
import sys
from pathlib import Path

from measuring import CSPRUN, ROOT, corpus

OUT = ROOT / "out/presets"


def family(name: str) -> str:
    return name.split("/")[1] if name.startswith("classic/") else re.split(r"[-_\d]", name.split("/")[2])[0].lower()


def split_in_halves() -> None:
    with (corpus() / "answers.csv").open() as file:
        names = [
            row["instance"]
            for row in csv.DictReader(file)
            if row["status"] and row["instance"].startswith(("classic/", "xcsp3/"))
        ]
    families = sorted(set(map(family, names)))
    for name in names:
        link = OUT / ("tuning", "held-out")[families.index(family(name)) % 2] / f"{name}.xml.lzma"
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to((corpus() / f"{name}.xml.lzma").resolve())


if __name__ == "__main__":
    split_in_halves()
    for half in sys.argv[2:] or ["tuning", "held-out"]:
        rows, campaign = OUT / f"{half}.csv", Path(__file__).with_suffix(".toml")
        subprocess.run(
            [
                *CSPRUN,
                "batch",
                OUT / half,
                "--config",
                campaign,
                "--out",
                rows,
                "--jobs",
                "2",
                "--expect",
                corpus() / "answers.csv",
            ],
            check=True,
        )
        print(f"\n## {half}\n", flush=True)
        subprocess.run([*CSPRUN, "report", rows, "--format", "markdown"], check=True)
