"""What a run can be measured by."""

from typing import NamedTuple

TIMES = ("time", "search_time", "wall_time", "load_time")
QUALITIES = ("objective", "primal_integral")  # of solutions, as primal gaps
_SHIFTS = {
    **dict.fromkeys(TIMES, 0.01),
    **dict.fromkeys(("nodes", "backtracks", "failures", "checks"), 10.0),
    "work": 1e4,
    **dict.fromkeys(QUALITIES, 0.01),
}
USUAL = ("time", "search_time", "nodes", "backtracks", "failures", "checks", "work")
BUILT_IN = (*USUAL, *TIMES, *QUALITIES, "restarts", "memory_mb")
MOSTLY = 0.75  # of a time. If loading takes more than this, the time does not measure the search


class Metric(NamedTuple):
    """Less is better. A name that csprun does not know is a column of the user's."""

    name: str = "time"

    @property
    def is_time(self) -> bool:
        return self.name in TIMES

    @property
    def is_quality(self) -> bool:
        return self.name in QUALITIES

    @property
    def includes_loading(self) -> bool:
        return self.name in ("time", "wall_time")

    @property
    def words(self) -> str:
        return "primal gap" if self.name == "objective" else self.name.replace("_", " ")

    @property
    def unit(self) -> str:
        return "seconds" if self.is_time else self.words

    def shift(self, least: float) -> float:
        """It is added to every cost, so that 0 nodes or 1 ms decides nothing. A user's column gets one only for a 0."""
        return _SHIFTS.get(self.name, 0.0 if least > 0 else 1.0)
