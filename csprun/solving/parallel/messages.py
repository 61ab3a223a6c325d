"""What a worker sends to the hub. It receives a list of `News`, or `STOP`."""

from typing import NamedTuple

from csprun.engine.exchange import News
from csprun.solving.result import Result

STOP = "stop"


class Ending(NamedTuple):
    """A `result` with the status LIMIT and no message has reached its part of a limit, or has been told to stop."""

    is_settled: bool
    result: Result
    warnings: list[str]
    inputs: dict[str, str]  # the files that its plugins have read

    @property
    def ends_the_run(self) -> bool:
        return self.is_settled or self.result.status != "LIMIT" or bool(self.result.message)


class Report(NamedTuple):
    """Only a worker's last has an `ending`."""

    news: News
    work: int
    cpu: float
    ending: Ending | None = None
