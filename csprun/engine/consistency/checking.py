"""The consistencies below arc consistency: backward checking (BT) and forward checking (FC)."""

from cython import NULL, bint, cclass, cfunc, final
from cython.cimports.csprun.engine.kernel.consistency import ArcConsistency
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Int, Words, clear_bit, copy
from cython.cimports.csprun.engine.kernel.propagation import Propagation


@final
@cclass
class Checking(ArcConsistency):
    """An interval variable is never filtered, so its constraints are checked when it is assigned."""

    forward: bint
    kept: Words
    unary: dict
    by_blocks: bint  # whether forward checking is no more than a revision of all the neighbours

    def __init__(self, propagation: Propagation, forward: bint) -> None:
        ArcConsistency.__init__(self, propagation)
        self.maintained, self.forward = False, forward
        self.kept = self.domains.arena.words(self.domains.widest)
        self.unary = {}
        for c in range(self.graph.constraints):
            if self.graph.arity(c) == 1:
                self.unary.setdefault(self.graph.scope(c)[0], []).append(c)
        self.by_blocks = forward and propagation.future.singletons_count and propagation.binary.tally == NULL
        for c in range(self.graph.constraints):
            self.by_blocks &= self.graph.arity(c) < 2 or propagation.steps.arcs_of[2 * c] != NULL
        for x in range(self.domains.count):  # a block passes over a variable that has only ever had one value
            self.by_blocks &= (
                x < self.domains.originals and self.domains.capacity(x) > 1 and not self.domains.is_interval(x)
            )

    @cfunc
    def root(self) -> bint:
        for c in range(self.graph.constraints):
            if self.graph.arity(c) == 0 and not self._check(c, -1):
                return False
            if self.graph.arity(c) == 1 and not self._filter(c, self.graph.scope(c)[0], -1):
                return False
        self.propagation.forget()
        return True

    @cfunc
    def propagate(self, x: Int) -> bint:
        consistent: bint = x < 0 or self._follow(x)
        self.propagation.forget()
        return consistent

    @cfunc
    def _follow(self, y: Int) -> bint:
        propagation, links = self.propagation, self.graph.links_of(y)
        self.events.propagations += 1
        self.domains.pulse.spend(16 * self.graph.degree(y))
        if propagation.nogoods is not None and not propagation.nogoods.propagate(y):
            return False
        if self.by_blocks and not (propagation.counting or self.events.hears(Event.REVISING)):
            return self._follow_blocks(y)
        checking = not self.forward or self.domains.is_interval(y)
        if self.domains.is_interval(y):
            for c in self.unary.get(y, ()):
                if not self._check(c, y):
                    return False
        for i in range(self.graph.degree(y)):
            constraint = links[i].constraint
            scope, unassigned, last = self.graph.scope(constraint), 0, 0
            for k in range(self.graph.arity(constraint)):
                if not self.domains.assigned(scope[k]) and (
                    propagation.future.singletons_count or propagation.future.has(scope[k])
                ):
                    unassigned, last = unassigned + 1, k
            if propagation.steps.arcs_of[2 * constraint] == NULL:
                if unassigned == 0 and checking and not self._check(constraint, y):
                    return False
                if unassigned == 1 and self.forward and not self._filter(constraint, scope[last], y):
                    return False
            elif unassigned == self.forward:
                side: Int = last if self.forward else scope[1] == y
                if not propagation.revise(propagation.steps.arcs_of[2 * constraint + side], scope[1 - side]):
                    return False
        return True

    @cfunc
    def _follow_blocks(self, y: Int) -> bint:
        """The past variables lose nothing, since they have filtered y."""
        propagation, steps = self.propagation, self.propagation.steps.first(y)
        for s in range(propagation.steps.count(y)):
            if steps[s].block != NULL and steps[s].limit and not propagation.binary.revise_block(steps[s].block, y):
                return propagation.blame(propagation.binary.culprit, y)
        return True

    @cfunc
    def _check(self, c: Int, y: Int) -> bint:
        self.domains.push()
        satisfied = self.propagation.alone(c)
        self.domains.pop()
        self.domains.wiped = y
        return satisfied or self.propagation.blame(c, y)

    @cfunc
    def _filter(self, c: Int, x: Int, y: Int) -> bint:
        """Try each value of x, the only variable of c that is left."""
        domains = self.domains
        if domains.is_interval(x):
            return True
        if y >= 0:
            self.events.revising(x, y)
        copy(self.kept, domains.bits(x), domains.words(x))
        a = domains.first(x)
        while a >= 0:
            domains.push()
            domains.keep_range(x, a, a)
            if not self.propagation.alone(c):
                clear_bit(self.kept, a)
            domains.pop()
            a = domains.next(x, a)
        before = domains.size(x)
        if not domains.keep(x, self.kept):
            return self.propagation.blame(c, y)
        if self.events.hears(Event.PRUNED) and domains.size(x) < before:
            self.events.pruned(x, c, before - domains.size(x), y)
        return True
