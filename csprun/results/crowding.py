"""Tells the runs that had to wait for a processor, whose times and timeouts cannot be taken at face value."""

from typing import Any

AT_THE_WALL = "stopped at the wall limit"  # how the message of such a run begins
MARK = "CROWDED"
CUT_SHORT = f"{AT_THE_WALL}, {MARK}"


def waited(cpu: Any, wall: Any) -> Any:
    """Whether a run spent over a third of its time off the processor. It takes numbers, or columns of them."""
    return wall > 1.5 * cpu + 0.5


def wall_message(cpu: float, wall: float) -> str:
    if wall <= 1.5 * cpu:
        return AT_THE_WALL
    return f"{CUT_SHORT}: only {cpu:.2f} s of CPU in {wall:.2f} s, so the machine was under load or the run was waiting"


def is_crowded(cpu: float | None, wall: float | None, message: str) -> bool:
    return message.startswith(CUT_SHORT) or (cpu is not None and wall is not None and waited(cpu, wall))


def caution(crowded: int, cut_short: int, total: int) -> str:
    cut = f", and {cut_short} of them hit the wall limit before using up their CPU time" if cut_short else ""
    return (
        f"times may be distorted by load: {crowded} of {total} runs spent over a third of their wall time waiting{cut}."
        f" If the machine was crowded, run them again with fewer --jobs and `batch --retry {MARK}`"
    )
