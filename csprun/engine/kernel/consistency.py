"""Maintained arc consistency, and the interface of the other consistencies."""

from cython import bint, cclass, cfunc
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagation import Propagation


@cclass
class ArcConsistency:
    """A weaker consistency overrides `propagate`, and a stronger one `strengthen`."""

    def __init__(self, propagation: Propagation) -> None:
        self.propagation = propagation
        self.domains, self.graph, self.events = propagation.domains, propagation.graph, propagation.events
        self.maintained = True  # whether every node is at least arc consistent

    @cfunc
    def root(self) -> bint:
        for x in range(self.domains.count):
            self.domains.announce(x)
        return self.enforce(-1)

    @cfunc
    def propagate(self, x: Int) -> bint:
        """x has just been assigned, or is -1 after any other change."""
        return self.propagation.run()

    @cfunc
    def strengthen(self) -> bint:
        """Called muted, on an arc consistent network."""
        return True

    @cfunc
    def enforce(self, x: Int) -> bint:
        if not self.propagate(x):
            return False
        self.events.mute()
        consistent = self.strengthen()
        self.events.unmute()
        return consistent

    @cfunc
    def test(self, x: Int, first: Int, last: Int) -> bint:
        """Look ahead, unheard, with x kept to a range that holds one of its values.

        This opens a level. The caller inspects the domains, and then pops it.
        """
        self.domains.push()
        self.events.mute()
        if first == last:
            self.domains.decide(x, first)
        else:
            self.domains.keep_range(x, first, last)
        consistent = self.propagate(x if first == last else -1)
        self.events.unmute()
        return consistent
