"""Sets one table of each paper above ours, from the rows in results/, and judges the second paper's own Table 3.

The figures in published/ are the papers'. Which of them the papers print in bold is not recorded.
"""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from csprun.experiments.measures import bootstrap
from csprun.report.formats import render
from csprun.report.keywords import report_of
from csprun.report.papers.stacking import stacked
from csprun.report.table import Cell, Table, names

PUBLISHED = Path(__file__).parent / "published"
RESULTS = Path(__file__).parent.parent / "results"


class Pair(NamedTuple):
    """`flags` are those of `csprun report`. Of its table, we show the `lines`."""

    file: str
    title: str
    flags: dict[str, Any]
    lines: slice = slice(None)


PAIRS = {
    "paper-1": Pair(
        "table-1",
        "Table 1, with one run of each instance",
        {"family": "rlfap", "config": ["dom/wdeg", "h?", "aged *", "fully-assigned"], "metric": "search_time"},
    ),
    "paper-2": Pair("table-1", "Table 1, on 1,876 instances at 1,200 s", {"config": "f*"}),
    "paper-3": Pair(
        "table-2",
        "Table 2, on 100 quasigroups of each class. Its dom/wdeg is our dom/wdeg-all",
        {"family": "quasigroup-*", "config": ["* lex", "* *vo"], "metric": "search_time"},
    ),
    "paper-4": Pair("table-2", "Table 2, at an hour a run", {"config": "POAC *", "metric": "search_time"}, slice(3)),
    "paper-5": Pair("figure-4", "Figure 4, as its text describes it. It has no table", {}, slice(-12, None)),
}


def published(paper: str) -> Table:
    """A line with one cell is a caption."""
    with open(PUBLISHED / f"{paper}-{PAIRS[paper].file}.csv", newline="", encoding="utf-8") as file:
        header, *lines = csv.reader(file)
    rows: list[list[Cell]] = []
    captions = {}
    for line in lines:
        if len(line) == 1:
            captions[len(rows)] = line[0]
        else:
            rows.append([Cell(text, 0 if text.lstrip(">")[:1].isdigit() else None) for text in line])
    return Table(f"The paper's {PAIRS[paper].title}", pd.DataFrame(), header, rows, captions=captions)


def ours(paper: str) -> Table:
    pair = PAIRS[paper]
    with report_of(RESULTS / paper / "rows.csv.xz", pair.flags) as report:
        (table,) = stacked(paper, report.table(paper))
    shown = range(len(table.rows))[pair.lines]
    return replace(
        table,
        title=f"csprun's, by report --table {paper}",
        rows=table.rows[pair.lines],
        breaks=[row - shown.start for row in table.breaks if row in shown],
        captions={row - shown.start: words for row, words in table.captions.items() if row in shown},
    )


def claims_on_table_3() -> Table:
    """Our interval over models, on the paper's own counts of solved instances."""
    solved = pd.read_csv(PUBLISHED / "paper-2-table-3.csv", index_col="model")
    rows = []
    for rival in solved.columns.drop("FRBA"):
        sides = [solved[["FRBA"]], solved[[rival]]]
        ratio, low, high, *_ = bootstrap(lambda a, b: a.sum() / b.sum(), sides, solved.index.to_series(), "family")
        verdict = "decided" if low > 1 or high < 1 else "undecided"
        rows.append(
            [*names([rival]), Cell(f"{ratio:.2f}", ratio), Cell(f"{low:.3f} to {high:.2f}", high), Cell(verdict)]
        )
    header = ["FRBA against", "ratio of instances solved", "95% interval", "on other models"]
    return Table("The paper's own Table 3: 46 models, with restarts and LC-5", pd.DataFrame(), header, rows)


def main() -> None:
    for paper in PAIRS:
        tables = [published(paper), ours(paper)]
        for form, suffix in ("markdown", "md"), ("latex", "tex"):
            (RESULTS / paper / f"beside-the-paper.{suffix}").write_text(render(tables, form, [], points=500), "utf-8")
    (RESULTS / "paper-2/claims-on-table-3.md").write_text(render([claims_on_table_3()], "markdown", []), "utf-8")


if __name__ == "__main__":
    main()
