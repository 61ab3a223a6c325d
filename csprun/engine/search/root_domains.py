"""The domains of the root as plain data, for the other workers of a run."""

from collections.abc import Iterable
from typing import NamedTuple

from cython import cclass, declare, final
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words

WORK_OF_CHANGE = declare(Int, 1000)


class Narrowed(NamedTuple):
    """A domain, by its indexes. It has `words` only if it has holes."""

    x: int
    first: int
    last: int
    words: list[int]


@final
@cclass
class RootDomains:
    """Of the first `count` variables. The engine must be at a root that rests on no assumption."""

    domains: Domains
    count: Int
    told: Ints  # the size of each that the other workers know of
    mask: Words

    def __init__(self, domains: Domains, count: Int) -> None:
        self.domains = domains
        self.count = count
        self.told = domains.arena.ints(count)
        self.mask = domains.arena.words(domains.widest)
        for x in range(count):
            self.told[x] = domains.size(x)

    def changes(self) -> list[Narrowed]:
        """Since it was last asked."""
        domains, changes = self.domains, []
        for x in range(self.count):
            if domains.size(x) < self.told[x]:
                self.told[x] = domains.size(x)
                has_holes = domains.size(x) <= domains.last(x) - domains.first(x)
                words = [domains.bits(x)[w] for w in range(domains.words(x))] if has_holes else []
                changes.append(Narrowed(x, domains.first(x), domains.last(x), words))
        domains.pulse.count(2 * self.count + WORK_OF_CHANGE * len(changes))
        return changes

    def narrow(self, changes: Iterable[Narrowed]) -> bool:
        """Return whether each variable has a value left."""
        domains = self.domains
        x: Int
        for x, first, last, words in changes:
            domains.pulse.count(WORK_OF_CHANGE)
            for w, word in enumerate(words):
                self.mask[w] = word
            if not (domains.keep(x, self.mask) if words else domains.keep_range(x, first, last)):
                return False
            self.told[x] = min(self.told[x], domains.size(x))
        return True
