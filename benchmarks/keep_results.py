"""Keeps the full experiments and the runs beside other solvers in results/."""

import csv
import lzma
import re
import shutil
import sys
from pathlib import Path

from csprun.experiments.running import RERUNS, files_of_rows

ROOT = Path(__file__).parent.parent
LOCAL = ("path", "plugin_paths", "host")  # columns that mean nothing on another machine
FOLDERS = re.compile(r"(?<!\S)/\S+/")


def keep_rows(sources: list[Path], target: Path) -> None:
    """Of one file, or of the shards of one experiment."""
    rows: list[dict[str, str]] = []
    for source in sources:
        with open(source, newline="", encoding="utf-8") as file:
            rows += csv.DictReader(file)
    with lzma.open(target, "wt", newline="", encoding="utf-8") as kept:
        writer = csv.DictWriter(kept, dict.fromkeys(name for row in rows for name in row), lineterminator="\n")
        writer.writeheader()
        writer.writerows(row | dict.fromkeys(LOCAL, "") | {"message": FOLDERS.sub("", row["message"])} for row in rows)


def keep_paper(folder: Path) -> None:
    kept = ROOT / "results" / folder.name
    shutil.rmtree(kept, ignore_errors=True)
    kept.mkdir()
    keep_rows(files_of_rows(folder), kept / "rows.csv.xz")
    if (folder / RERUNS).exists():
        keep_rows([folder / RERUNS], kept / f"{RERUNS}.xz")
    for file in (*folder.glob("*.md"), *folder.glob("*.png")):
        shutil.copy(file, kept)


def main(out: Path) -> None:
    for size in "full", "long", "wide":  # the larger size takes the place of the smaller
        for page in sorted(out.glob(f"{size}/paper-?/report.html")):
            keep_paper(page.parent)
    if (out / "field.png").exists():
        shutil.copy(out / "field.png", ROOT / "results/field/cactus.png")
        keep_rows([out / "field.csv"], ROOT / "results/field/rows.csv.xz")
    for rows in out.glob("challenge-*.csv"):
        keep_rows([rows], ROOT / f"results/field/{rows.name}.xz")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
