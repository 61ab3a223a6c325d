"""How fast the page of 100,000 rows is in Chromium, and how much memory the pictures of a long search need."""

import sys
import tempfile
import time
from pathlib import Path

from measuring import CSPRUN, ROOT, generate, measure, show

sys.path.append(str(ROOT))
from tests.support.browsing import browsing, settled
from tests.support.campaigns import campaign


def page(folder: Path) -> list[list[object]]:
    (folder / "rows.csv").write_text(campaign(12_500))
    written = measure(*CSPRUN, "report", folder / "rows.csv", "--html", folder / "page.html")
    lines: list[list[object]] = [["writing the page of 100,000 rows", f"{written.cpu:.1f} s"]]
    with browsing(folder / "page.html") as tab:
        readable, whole = tab.evaluate("[performance.getEntriesByName('readable')[0].startTime, performance.now()]")
        lines.append(["opening it: verdicts and tables, then all", f"{readable / 1000:.1f} and {whole / 1000:.1f} s"])
        for name, value in ("family", "langford"), ("family", ""), ("metric", "nodes"), ("status", "unsolved"):
            started = time.monotonic()
            tab.select_option(f"[name={name}]", value)
            settled(tab)
            lines.append([f"choosing the {name} {value or 'any'}", f"{time.monotonic() - started:.2f} s"])
    return lines


def tree(folder: Path) -> list[list[object]]:
    command = *CSPRUN, "solve", generate(str(folder), "dubois --degree 26"), "--preset", "plain", "--var", "dom"
    alone, drawn = (measure(*command, "--node-limit", 10**7, *more) for more in ([], ["--tree", folder / "tree.html"]))
    return [["ten million nodes, without and with --tree", f"{alone.megabytes:.0f} and {drawn.megabytes:.0f} MB"]]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show(["task", "cost"], [*page(Path(scratch)), *tree(Path(scratch))])
