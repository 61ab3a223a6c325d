"""The `bounds` column: the moments at which a run improved its objective."""

from collections.abc import Sequence
from typing import NamedTuple

from csprun.errors import InputError

MOST_STEPS = 256


class Step(NamedTuple):
    time: float
    work: int | None
    objective: int


class Steps:
    """Of a long series it keeps the last, and every second, fourth or eighth before it, and so on."""

    def __init__(self) -> None:
        self._kept: list[Step] = []
        self._count, self._stride = 0, 1
        self.last: Step | None = None

    def add(self, step: Step) -> None:
        if self._count % self._stride == 0:
            self._kept.append(step)
        if len(self._kept) >= MOST_STEPS:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._count, self.last = self._count + 1, step

    def listed(self) -> list[Step]:
        return self._kept if self.last is None or self._kept[-1] is self.last else [*self._kept, self.last]


def written(steps: Sequence[Step]) -> str:
    """A spreadsheet leaves this alone, where it would take colons for a time of day."""
    return " ".join(f"{time:.6f}|{'' if work is None else work}|{objective}" for time, work, objective in steps)


def steps_in(cell: str) -> list[Step]:
    try:
        parts = (step.split("|") for step in cell.split())
        return [Step(float(time), int(work) if work else None, int(objective)) for time, work, objective in parts]
    except ValueError:
        raise InputError(f"the column bounds holds {cell[:40]!r}, which is not steps of time|work|objective") from None


def primal_gap(value: int, best: int) -> float:
    """Berthold 2013. It lies from 0 to 1."""
    return 0.0 if value == best else 1.0 if value * best < 0 else abs(value - best) / max(abs(value), abs(best))
