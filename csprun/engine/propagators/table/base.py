"""The scope takes one of the listed tuples. What Compact-Table and STR2+ share."""

from collections.abc import Sequence

from cython import address, bint, cclass, cfunc, declare, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Words, has_bit, words_for
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.tuples import Tuples

NONE = declare(Int, -1)
EVERY = declare(Int, -2)


@cclass
class Table(Propagator):
    """A change of y revises the other variables, as the definition of the search has it.

    So y itself may still be `owed` a revision, which it gets when the variable that calls for it
    comes out of the queue. `live` counts the tuples that remain.
    """

    def __init__(self, domains: Domains, scope: Sequence[int], tuples: Tuples) -> None:
        self.watch(domains, scope, Cost.CHEAP if tuples.count <= 256 else Cost.LINEAR)
        self.tuples = tuples
        self.live = tuples.count
        self.owed = EVERY
        self.changes = 0
        self.changed = domains.arena.ints(self.arity)
        self.known_size = domains.arena.copy_of([domains.capacity(x) for x in scope])

    @cfunc
    def propagate(self, y: Int) -> bint:
        self.changes = 0
        for i in range(self.arity):
            self.changed[self.changes] = i
            self.changes += self.domains.size(self.scope[i]) != self.known_size[i]
        if not self.changes and self.owed == NONE:
            return self.settle()
        shrunk = self.shrink()
        if self.live == 0:
            return self.fail_beside(y)

        owed = NONE
        sole_cause = self.changed[0] if self.changes == 1 else NONE
        for i in range(self.arity):
            x = self.scope[i]
            if self.domains.size(x) > 1 and (self.owed == EVERY or self.owed == i or (shrunk and i != sole_cause)):
                if x == y:
                    owed = i
                else:
                    self.revise(i)
            if self.known_size[i] != self.domains.size(x):
                self.domains.trail.set(self.known_size + i, self.domains.size(x))
        if owed != self.owed:
            self.domains.trail.set(address(self.owed), owed)
        self.seen = self.domains.clock if owed == NONE else -1
        return True

    @cfunc
    def retain(self, kept: Words) -> bint:
        """For the relational consistencies: drop the tuples outside `kept`, and filter the domains."""
        self.keep_live(kept)
        self.domains.trail.set(address(self.owed), EVERY)
        return self.propagate(-1)

    @cfunc
    def shrink(self) -> bint:
        """Drop the tuples that the `changed` positions rule out, and tell whether there were any."""
        raise NotImplementedError

    @cfunc
    def revise(self, i: Int) -> void:
        """Remove the values of position i that no live tuple has."""
        raise NotImplementedError

    @cfunc
    def copy_live(self, target: Words) -> void:
        raise NotImplementedError

    @cfunc
    def keep_live(self, kept: Words) -> void:
        raise NotImplementedError

    def live_tuples(self) -> list[tuple[int, ...]]:
        """As indexes of values."""
        live = self.domains.arena.words(words_for(self.tuples.count))
        self.copy_live(live)
        rows = zip(*[self.tuples.column(i) for i in range(self.arity)])
        return [row for t, row in enumerate(rows) if has_bit(live, t)]
