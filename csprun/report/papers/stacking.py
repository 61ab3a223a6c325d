"""Names the papers' tables, and sets the blocks of each one above another, as one table."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from csprun.config.presets import OF_PAPERS, PRESETS
from csprun.report.comparison import Comparison
from csprun.report.method import Method
from csprun.report.papers import layouts
from csprun.report.papers.vocabulary import PAPERS, names_in
from csprun.report.table import Cell, Table, names


class Layout(NamedTuple):
    """Unless the user groups the runs, they are grouped by each of the `groupings` in turn."""

    paper: str
    lay_out: Callable[[Comparison, layouts.Names, Method], Table]
    groupings: Sequence[Sequence[str]] = ((),)
    told: Sequence[str] = ()  # the keys of a block that its own lines tell

    def table(self, block: Comparison, method: Method) -> Table:
        return self.lay_out(block, names_in(block, PAPERS[self.paper]), method)


_SETTINGS = (("restarts", "last_conflict"),)
LAYOUTS = {
    "paper-1": Layout("paper-1", layouts.times_and_nodes),
    "paper-2": Layout("paper-2", layouts.solved_ast_tt, _SETTINGS),
    "paper-2-problems": Layout("paper-2", layouts.problems, _SETTINGS),
    "paper-2-pairs": Layout("paper-2", layouts.pairs, _SETTINGS),
    "paper-3": Layout("paper-3", layouts.reductions, (("family", "var"),), ("family", "var")),
    "paper-4": Layout("paper-4", layouts.completions, (("consistency",),)),
    "paper-4-ranking": Layout("paper-4", layouts.rankings, (("consistency",), ("consistency", "family")), ("family",)),
    "paper-5": Layout("paper-5", layouts.promise_by_tightness),
}
_RESTARTS = {"none": "no restart", PRESETS["failure-based"].options["restarts"]: "restart"}


def table_of(paper: str) -> str:
    """What a report says of rows that have this paper's preset."""
    tables = " or ".join(name for name, layout in LAYOUTS.items() if layout.paper == paper)
    rows = ", on rows of `csprun promise --out`" if paper == "paper-5" else ""
    authors = PRESETS[OF_PAPERS[paper]].source
    return f"These runs have the preset of {authors}. For that paper's layout, add --table {tables}{rows}."


def _word(key: str, value: str) -> str:
    return f"LC-{value}" if key == "last_conflict" else _RESTARTS.get(value, value) if key == "restarts" else value


def _headings(blocks: Sequence[Mapping[str, str]], keys: Sequence[str]) -> list[list[str]]:
    """Of each block, the values of the keys. Those with which the block above it begins too are left blank."""
    headings, above = [], list[str]()
    for block in blocks:
        words = [_word(key, block.get(key, "")) for key in keys]
        headings.append([word if words[:end] != above[:end] else "" for end, word in enumerate(words, 1)])
        above = words
    return headings


def stacked(name: str, parts: Sequence[Table]) -> list[Table]:
    """One table if it is a paper's, and else the parts as they are."""
    if name not in LAYOUTS:
        return list(parts)
    blocks = [part.block for part in parts]
    keys = [key for key in blocks[-1] if key not in LAYOUTS[name].told]
    varying = [key for key in keys if len({block.get(key) for block in blocks}) > 1]
    header = list(dict.fromkeys(heading for part in reversed(parts) for heading in part.header))
    rows: list[list[Cell]] = []
    for part, heading in zip(parts, _headings(blocks, varying)):
        for number, row in enumerate(part.rows):
            own = dict(zip(part.header, row))
            margin = heading if number == 0 else [""] * len(heading)
            rows.append([*names(margin), *(own.get(column, Cell("-")) for column in header)])
    starts = [0, *accumulate(len(part.rows) for part in parts)]
    placed = list(zip(starts, parts))
    return [
        replace(
            parts[0],
            header=[*[""] * len(varying), *header],
            rows=rows,
            notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
            block={key: blocks[0][key] for key in keys if key not in varying},
            groups={heading: group for part in parts for heading, group in part.groups.items()},
            totals=0,
            breaks=[start + rule for start, part in placed for rule in (*[0] * (len(part.rows) > 1), *part.rules)],
            captions={start + row: words for start, part in placed for row, words in part.captions.items()},
        )
    ]
