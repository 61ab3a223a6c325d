"""What a campaign tells its user while it runs: a bar, the rows that went wrong, and warnings."""

import sys
from typing import Self

from csprun.base.bars import Bar
from csprun.errors import warn
from csprun.results import crowding
from csprun.results.row import Row
from csprun.runs.processes.supervisor import WARNING


class Progress:
    def __init__(self, total: int, done: int, shown: bool = True) -> None:
        pace = 0.1 if sys.stderr.isatty() else 0.5 if "ipykernel" in sys.modules else 30
        self._bar = Bar(total=total, initial=done, unit="run", mininterval=pace, miniters=1, disable=not shown)
        self._runs = self._crowded = self._cut_short = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.close()
        if self._crowded:
            warn(crowding.caution(self._crowded, self._cut_short, self._runs))

    def skip(self, runs: int) -> None:
        self._bar.update(runs)

    def extend(self, runs: int) -> None:
        self._bar.total += runs

    def tell(self, row: Row) -> None:
        cause = row.message.partition(WARNING)[0].removesuffix("; ")
        self._bar.write(f"{row.status}: {row.instance} under {row.config}: {cause}", sys.stderr)

    def note(self, row: Row) -> None:
        cause, *warnings = (part.removesuffix("; ") for part in row.message.split(WARNING))
        cut_short = cause.startswith(crowding.CUT_SHORT)
        self._runs += 1
        self._crowded += crowding.is_crowded(row.time, row.wall_time, cause)
        self._cut_short += cut_short
        if row.status in ("WRONG", "ERROR", "UNSUPPORTED") or (cut_short and self._cut_short == 1):
            self.tell(row)
        for text in warnings:
            with Bar.external_write_mode(sys.stderr):
                warn(text)
        self._bar.update()
