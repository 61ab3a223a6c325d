"""Runs a campaign on more cores than the machine has, by a simulated clock.

    python benchmarks/eight_cores.py CAMPAIGN.toml ROWS.csv

A run's rounds do not depend on its load. So each takes the CPU time of its longest worker, and that becomes the row's
`wall_time`. The campaign needs a `wall_limit` that the real runs do not reach.
"""

import sys
from pathlib import Path
from unittest.mock import patch

import csprun
from csprun.solving.metering import Meter
from csprun.solving.parallel import hub
from csprun.solving.parallel.link import Link

REAL_WALL = Meter.wall


class SimulatedHub(hub.Hub):
    seconds: float | None = None  # of this process's run, once its workers have begun

    def _fork(self) -> None:
        SimulatedHub.seconds = self._meter.cpu
        super()._fork()

    def _round(self, links: list[Link]) -> None:
        before = [link.cpu for link in links]
        super()._round(links)
        assert SimulatedHub.seconds is not None
        SimulatedHub.seconds += max(link.cpu - cpu for link, cpu in zip(links, before))


def wall(meter: Meter) -> float:
    return REAL_WALL.__get__(meter) if SimulatedHub.seconds is None else SimulatedHub.seconds


if __name__ == "__main__":
    with patch.object(hub, "Hub", SimulatedHub), patch.object(Meter, "wall", property(wall)):
        csprun.batch([], Path(sys.argv[1]), out=sys.argv[2])
