"""Runs on several cores are compared by wall time, and so are all the runs beside them."""

from collections.abc import Sequence
from dataclasses import replace

from csprun.results.bounds import steps_in, written
from csprun.results.row import Row

NOTE = "some runs had several cores, so all times are wall times"


def uses_several_cores(rows: Sequence[Row]) -> bool:
    return any((row.cores or 1) > 1 for row in rows)


def on_the_clock(row: Row) -> Row:
    """With wall times in place of its CPU times. Loading has one core, and the search keeps an even pace."""
    if not row.time or row.wall_time is None:
        return row
    loading = min(row.load_time or 0, row.wall_time)
    pace = (row.wall_time - loading) / max(row.time - loading, 1e-6)

    def moment(cpu: float) -> float:
        return cpu if cpu <= loading else loading + pace * (cpu - loading)

    return replace(
        row,
        time=row.wall_time,
        search_time=None if row.search_time is None else row.wall_time - loading,
        time_to_best=None if row.time_to_best is None else moment(row.time_to_best),
        bounds=row.bounds and written([step._replace(time=moment(step.time)) for step in steps_in(row.bounds)]),
    )
