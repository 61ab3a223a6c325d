"""What rules a verdict out, whatever the costs are."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from typing import Any

from csprun.base.text import counted
from csprun.config.records import change_among, is_same_program, record_in, without_limits
from csprun.config.settings import COUNTED_LIMITS, flag
from csprun.results.contradictions import answer_of, contradiction, counts_all
from csprun.results.row import CERTIFICATION, FAILED, PLUGIN_FILES, SOLVED, Row

Limits = Mapping[str, Any]
_RECORDED_LIMITS = ("memory_limit", *COUNTED_LIMITS)


def limits_of(row: Row) -> Limits:
    """Another tool's row tells only its time limit."""
    record = record_in(row.options)
    return {"time_limit": row.time_limit} | {name: record.get(name) for name in _RECORDED_LIMITS if record}


def unequal_limits(sides: Iterable[tuple[str, Limits]]) -> str | None:
    seen: dict[str, tuple[str, Any]] = {}
    for side, limits in sides:
        for name, value in limits.items():
            other, its = seen.setdefault(name, (side, value))
            if its != value:
                shown = ["none" if each is None else f"{each:,.12g}" for each in (its, value)]
                return f"the limits differ: {flag(name)} is {shown[0]} for {other}, and {shown[1]} for {side}"
    return None


def cannot_be_run(runs: Sequence[Row]) -> bool:
    """Whether some side does not support the instance, or no side got as far as searching it."""
    statuses = {row.status for row in runs}
    return "UNSUPPORTED" in statuses or (statuses == {"ERROR"} and all(row.nodes is None for row in runs))


def wrong_answers(runs: Sequence[Row]) -> str | None:
    """On one instance, or on its copies."""
    for row in runs:
        if row.status == "WRONG" or row.extra.get(CERTIFICATION) == FAILED:
            return f"{row.config} has a wrong answer on {row.instance}{row.message and f': {row.message}'}"
    if all(row.status == runs[0].status and row.objective is None and not counts_all(row.options) for row in runs):
        return None  # a short cut for the commonest case
    if fault := contradiction(map(answer_of, runs)):
        return f"the answers on {runs[0].instance} are contradictory: {fault}"
    return None


def _crashes(instances: Iterable[Sequence[Row]]) -> str | None:
    crashed = [row for runs in instances if not cannot_be_run(runs) for row in runs if row.status == "ERROR"]
    if not crashed:
        return None
    first = crashed[0]
    runs = counted(sum(row.config == first.config for row in crashed), "run")
    return f"{runs} of {first.config} ended in an error, as on {first.instance}{first.message and f': {first.message}'}"


def _unequal_footing(runs: Sequence[Row]) -> str | None:
    """A limit that stopped no run has changed nothing."""
    if len({row.instance_sha256 for row in runs} - {""}) > 1:
        return f"the runs on {runs[0].instance} were made on different files"
    if cannot_be_run(runs) or all(row.status in SOLVED for row in runs):
        return None
    fault = unequal_limits((row.config, limits_of(row)) for row in runs)
    return fault and f"on {runs[0].instance}, {fault}"


def _changed_input(texts: Iterable[str]) -> str | None:
    """A file that a plugin has read with two different contents."""
    digests: dict[str, str] = {}
    for text in texts:
        with suppress(ValueError, TypeError):
            for name, digest in dict(json.loads(text)).items():
                if digests.setdefault(name, digest) != digest:
                    return f"another {name}"
    return None


def _mixed_side(config: str, rows: Sequence[Row]) -> str | None:
    records = {row.options for row in rows} - {"", "{}"}
    change = change_among(sorted(set(map(without_limits, records))))
    if change and change.startswith("command"):  # whose words may be private
        change = "another command"
    for one, other in combinations(sorted({row.solver_version or "" for row in rows}), 2):
        if not is_same_program(one, other):
            change = f"{one}, not {other}"
    change = change or _changed_input(sorted({row.extra.get(PLUGIN_FILES) or "{}" for row in rows}))
    return change and f"{config} is not one configuration: some of its runs were made with {change}"


def _grouped(rows: Iterable[Row], key: Callable[[Row], str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def objection_to(rows: Sequence[Row]) -> str | None:
    """The first reason why the configurations of these runs cannot be compared, the gravest first."""
    instances = _grouped(rows, lambda row: row.instance).values()
    files = _grouped(rows, lambda row: row.instance_sha256 or row.instance).values()
    objections = (
        *map(wrong_answers, instances),
        *(wrong_answers(runs) for runs in files if len(files) < len(instances)),
        *(_mixed_side(config, own) for config, own in _grouped(rows, lambda row: row.config).items()),
        _crashes(instances),
        *map(_unequal_footing, instances),
    )
    return next(filter(None, objections), None)
