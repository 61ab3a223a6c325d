"""The table of claims: the paper's figure, the one measured, the verdict, and what would decide it."""

import math
from collections.abc import Sequence

import pandas as pd

from csprun.experiments.claims import Claim
from csprun.experiments.measures import Estimate
from csprun.report.table import Cell, Table, from_columns, names
from csprun.verdicts.judge import NO_VERDICT
from csprun.verdicts.rule import PLURALS

Judged = Sequence[tuple[Claim, Estimate | None]]
_TWO_QUESTIONS = (
    "On this benchmark, only ties and seeds are random. For the other column, what was run is a sample too. "
    "In brackets: the 95% interval."
)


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


def _end(claim: Claim, end: float) -> str:
    """With more digits if it would look like the threshold that it is held against."""
    show = claim.measure.show
    is_close = any(show(end) == show(threshold) and end != threshold for threshold in (claim.low, claim.high))
    return f"{end:#.5g}{claim.measure.suffix}" if is_close and abs(end) < 100 else show(end)


def _interval(claim: Claim, found: Estimate | None) -> str:
    if found is None or math.isnan(found.low):
        return "-"
    return f"{_end(claim, found.low)} to {_end(claim, found.high)}"


def _note(claim: Claim, found: Estimate | None) -> str:
    """What was tried is told for each claim that was run and did not reproduce."""
    if found is None:
        return ""
    tried = claim.tried if _verdict(claim, found.on_benchmark or found) != "reproduced" else ""
    return " ".join(filter(None, [*(found.on_benchmark.notes if found.on_benchmark else ()), *found.notes, tried]))


def _with_interval(claim: Claim, found: Estimate | None) -> str:
    return f"{_verdict(claim, found)} ({_interval(claim, found)})".removesuffix(" (-)")


def _figures(claim: Claim, found: Estimate | None) -> dict[str, object]:
    _, low, high = found[:3] if found else (math.nan,) * 3
    return {"low": low, "high": high, "verdict": _verdict(claim, found)}


def _record(claim: Claim, found: Estimate | None) -> dict[str, object]:
    record: dict[str, object] = {"claim": claim.says, "holds_if": claim.condition, "paper": claim.paper}
    record |= {"value": found.value if found else math.nan, **_figures(claim, found)}
    record["units_needed"] = _sample_needed(claim, found).value
    if found and found.on_benchmark:
        record |= {f"benchmark_{name}": value for name, value in _figures(claim, found.on_benchmark).items()}
    return record


def _verdicts(judged: Judged, marks: Sequence[str]) -> dict[str, list[Cell]]:
    """The columns that follow the measured value. `marks` refer to the notes."""
    if not any(claim.fixed_benchmark for claim, _ in judged):
        return {
            "95% interval": [Cell(_interval(*each), each[1].high if each[1] else math.nan) for each in judged],
            "verdict": names([_verdict(*each) + mark for each, mark in zip(judged, marks)]),
        }
    fixed = [
        _with_interval(claim, found.on_benchmark) if found and found.on_benchmark else "-" for claim, found in judged
    ]
    sampled = "models" if all(claim.unit == "family" for claim, _ in judged) else "instances"
    return {
        "on this benchmark": names(fixed),
        f"on other {sampled}": names([_with_interval(*each) + mark for each, mark in zip(judged, marks)]),
    }


def claims_table(judged: Judged) -> Table:
    claims = [claim for claim, _ in judged]
    data = pd.DataFrame([_record(*each) for each in judged])
    said = [_note(*each) for each in judged]
    numbers = {note: number for number, note in enumerate(dict.fromkeys(filter(None, said)), 1)}
    values = ["-" if math.isnan(value) else claim.measure.show(value) for claim, value in zip(claims, data.value)]
    columns = {
        "claim": names(data.claim),
        "holds if": names(data.holds_if),
        "paper": names([claim.paper or "-" for claim in claims]),
        "csprun": list(map(Cell, values, data.value)),
        **_verdicts(judged, [f" ({numbers[note]})" if note else "" for note in said]),
    }
    if data.units_needed.notna().any():
        columns["would decide it"] = [_sample_needed(*each) for each in judged]
    table = from_columns("Claims", data, columns)
    table.notes = [_TWO_QUESTIONS] if "on this benchmark" in columns else []
    table.notes += [f"({number}) {note}" for note, number in numbers.items()]
    return table
