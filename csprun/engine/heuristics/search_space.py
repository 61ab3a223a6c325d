"""The size of the search space, which is the product of the domains' sizes."""

from cython import ccall, cclass, double, final
from cython.cimports.csprun.engine.kernel.future import Future
from cython.cimports.csprun.engine.kernel.weights import on_grid
from cython.cimports.libc.math import log


@final
@cclass
class SearchSpace:
    """`logs` has each variable's part of the latest `logarithm`."""

    def __init__(self, future: Future) -> None:
        self.future, self.changed = future, future.changes()
        self.logs, self.total = future.domains.arena.doubles(future.domains.originals), 0
        for size in range(1, 65):
            self.small_logs[size] = on_grid(log(size))
        for x in range(future.domains.originals):
            self.changed.push(x)

    @ccall
    def logarithm(self) -> double:
        self.future.update()
        while not self.changed.empty():
            x = self.changed.pop()
            size = self.future.domains.size(x)
            own = self.small_logs[size] if size <= 64 else on_grid(log(size))
            self.total += own - self.logs[x]
            self.logs[x] = own
        return self.total
