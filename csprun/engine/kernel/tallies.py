"""What each kind of propagator has done, for --profile."""

from cython import NULL, bint, cast, cclass, cfunc, final, pointer, size_t, sizeof
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.tallies import Tally


@final
@cclass
class Tallies:
    def __init__(self, domains: Domains, is_on: bint) -> None:
        self.domains = domains
        self.addresses = {} if is_on else None

    @cfunc
    def of(self, kind: str) -> pointer[Tally]:
        """NULL if there is to be no profile."""
        if self.addresses is None:
            return NULL
        if kind not in self.addresses:
            self.addresses[kind] = cast(size_t, self.domains.arena.raw(sizeof(Tally)))
        return cast(pointer(Tally), cast(size_t, self.addresses[kind]))

    def profile(self) -> dict[str, dict[str, int]]:
        """The counts of each kind that was called."""
        found = {}
        for kind in self.addresses or ():
            each = self.of(kind)
            if each.calls:
                found[kind] = {
                    "calls": each.calls,
                    "removals": each.removals,
                    "failures": each.failures,
                    "work": each.work,
                }
        return found
