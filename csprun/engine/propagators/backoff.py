"""What the propagators that back off share."""

from cython import address, bint, cclass, cfunc, exceptval
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.propagators.backoff import is_due, report


@cclass
class BackingOff(Propagator):
    """Its filtering stands beside a cheaper one that is enough for the constraint. A subclass sets `backoff.most`."""

    def never_back_off(self) -> None:
        self.backoff.most = 0

    @cfunc
    def propagate(self, y: Int) -> bint:
        if not is_due(address(self.backoff)) or not self.may_prune():
            return True
        clock = self.domains.clock
        consistent = self.prune()
        report(address(self.backoff), not consistent or clock != self.domains.clock)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def may_prune(self) -> bint:
        """A quick test. A call that it ends does not count as idle."""
        return True

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        raise NotImplementedError
