"""The table of claims: the paper's figure, the one measured, the verdict, and what would decide it."""

import math

import pandas as pd

from csprun.experiments.claims import Claim
from csprun.experiments.measures import Estimate
from csprun.report.table import Cell, Table, names
from csprun.verdicts.judge import NO_VERDICT
from csprun.verdicts.rule import PLURALS

HEADER = ["claim", "holds if", "paper", "csprun", "95% interval", "verdict"]


def _verdict(claim: Claim, found: Estimate | None) -> str:
    if found is None:
        return "not run"
    if found.is_refused:
        return NO_VERDICT
    return "undecided" if found.doubtful else claim.verdict(found.low, found.high)


def _sample_needed(claim: Claim, found: Estimate | None) -> Cell:
    if found is None or found.doubtful or not (needed := claim.units_needed(*found[:3], found.units)):
        return Cell("", math.nan)
    return Cell(f"{needed:,} {PLURALS[claim.unit]}, not {found.units:,}", needed)


def claims_table(judged: list[tuple[Claim, Estimate | None]]) -> Table:
    """What was tried is told for each claim that was run and did not reproduce."""
    rows, records, notes = [], [], list[str]()
    for claim, found in judged:
        show, verdict = claim.measure.show, _verdict(claim, found)
        value, low, high = found[:3] if found else (math.nan,) * 3
        interval = "-" if math.isnan(low) else f"{show(low)} to {show(high)}"
        said = [
            *(found.notes if found else ()),
            *[claim.tried] * bool(found and claim.tried and verdict != "reproduced"),
        ]
        if said and (note := " ".join(said)) not in notes:
            notes.append(note)
        mark = f" ({notes.index(note) + 1})" if said else ""
        figures = [Cell("-" if math.isnan(value) else show(value), value), Cell(interval, high)]
        rows.append([*names([claim.says, claim.condition, claim.paper or "-"]), *figures, Cell(verdict + mark)])
        records.append((claim.says, claim.condition, claim.paper, value, low, high, verdict))
    data = pd.DataFrame(records, columns=["claim", "holds_if", "paper", "value", "low", "high", "verdict"])
    header, needed = HEADER, [_sample_needed(claim, found) for claim, found in judged]
    data["units_needed"] = pd.Series([cell.value for cell in needed], dtype=object)
    if any(cell.text for cell in needed):
        header, rows = [*HEADER, "would decide it"], [[*row, cell] for row, cell in zip(rows, needed)]
    return Table("Claims", data, header, rows, 0, [f"({number}) {note}" for number, note in enumerate(notes, 1)])
