"""What the propagators of a cumulative resource share. tasks.pxd names each task's variables."""

from collections.abc import Iterable, Sequence

from cython import cclass
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.propagators.backoff import BackingOff


@cclass
class Tasks(BackingOff):
    def __init__(
        self,
        domains: Domains,
        origins: Sequence[int],
        lengths: Sequence[int],
        heights: Sequence[int],
        capacity: Int,
        others: Iterable[int] = (),
    ) -> None:
        self.watch(domains, [*origins, *lengths, *heights, capacity, *others], Cost.COSTLY)
        self.tasks = len(origins)
