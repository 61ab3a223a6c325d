"""Nogoods from restarts (Lecoutre et al. 2007), each propagated through two watched decisions."""

from cython import address, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.domains import Domains, Literal
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Ints
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.search.nogoods import Move, Nogood
from cython.cimports.libc.stdlib import free

BUCKETS = declare(Int, 1 << 16)  # lists of watches, among which the values of the interval variables are hashed


@final
@cclass
class Nogoods(Propagator):
    """Called for each variable that becomes fixed. The nogoods of one branch share its decisions.

    A watch is named 2 * nogood + side + 1, so that 0 ends a list.
    """

    def __init__(self, domains: Domains) -> None:
        self.watch(domains, (), Cost.CHEAP)
        self.wakes_at = 1
        self.literal_count = self.count = 0
        wide = any([domains.is_interval(x) for x in range(domains.originals)])
        self.lists = domains.slots + domains.count + BUCKETS * wide
        self.first_watch = domains.arena.ints(self.lists)

    def __dealloc__(self) -> None:
        free(self.literals)
        free(self.store)

    @cfunc
    @exceptval(check=False)
    def _watches(self, literal: Literal) -> Ints:
        """A variable's ranges share one list."""
        if literal.first != literal.last:
            return self.first_watch + self.domains.slots + literal.x
        if self.domains.is_interval(literal.x):
            bucket = (literal.first + 40_503 * literal.x) & (BUCKETS - 1)
            return self.first_watch + self.domains.slots + self.domains.count + bucket
        return self.first_watch + self.domains.slot(literal.x, literal.first)

    @cfunc
    @exceptval(check=False)
    def _literal(self, nogood: pointer[Nogood], position: Int) -> Literal:
        return nogood.refuted if position == nogood.length else self.literals[nogood.start + position]

    @cfunc
    @exceptval(check=False)
    def _holds(self, literal: Literal) -> bint:
        """Even a range counts only once its variable is fixed, since nothing else wakes a nogood."""
        return self.domains.fixed(literal.x) and literal.first <= self.domains.first(literal.x) <= literal.last

    @cfunc
    def _forbid(self, literal: Literal) -> bint:
        """An interval variable is only checked: whether it could lose the value would depend on the order."""
        if self.domains.is_interval(literal.x):
            return not self._holds(literal)
        return self.domains.refute(literal)

    @cfunc
    def forget(self) -> void:
        self.literal_count = self.count = 0
        for slot in range(self.lists):
            self.first_watch[slot] = 0
        self.domains.pulse.count(self.lists // 4)

    @cfunc
    def learn(self, branch: pointer[Move], length: Int) -> bint:
        """At the root, record one for each refutation of a branch."""
        self.literals = cast(
            pointer(Literal), resized(self.literals, (self.literal_count + length + 1) * sizeof(Literal))
        )
        self.store = cast(pointer(Nogood), resized(self.store, (self.count + length + 1) * sizeof(Nogood)))
        start = self.literal_count
        self.domains.pulse.count(8 * length)
        for k in range(length):
            literal = branch[k].literal
            if not branch[k].refuted:
                if not self._holds(literal):
                    self.literals[self.literal_count] = literal
                    self.literal_count += 1
                continue
            if self.literal_count == start:
                if not self.domains.refute(literal):
                    return False
                continue
            nogood = self.store + self.count
            nogood.start, nogood.length, nogood.refuted = start, self.literal_count - start, literal
            for side in range(2):
                nogood.watched[side] = nogood.length - side
                head = self._watches(self._literal(nogood, nogood.length - side))
                nogood.next[side], head[0] = head[0], 2 * self.count + side + 1
            self.count += 1
            if self._holds(literal):
                self.domains.announce(literal.x)
        return True

    @cfunc
    def propagate(self, y: Int) -> bint:
        if y >= self.domains.originals:  # a nogood holds no helper
            return True
        a, ranges = self.domains.first(y), self.first_watch + self.domains.slots + y
        return (not ranges[0] or self._wake(y, ranges)) and self._wake(y, self._watches(Literal(y, a, a)))

    @cfunc
    def _wake(self, y: Int, link: Ints) -> bint:
        while link[0]:
            self.domains.pulse.spend(6)
            watch = link[0]
            nogood, side = self.store + (watch - 1) // 2, (watch - 1) % 2
            mine, other = self._literal(nogood, nogood.watched[side]), self._literal(nogood, nogood.watched[1 - side])
            possible: bint = other.first != other.last or self.domains.has(other.x, other.first)
            if possible and mine.x == y and self._holds(mine):
                self.domains.pulse.spend(8 + nogood.length)
                for position in range(nogood.length, -1, -1):
                    if position != nogood.watched[1 - side] and not self._holds(self._literal(nogood, position)):
                        head = self._watches(self._literal(nogood, position))
                        nogood.watched[side], link[0] = position, nogood.next[side]
                        nogood.next[side], head[0] = head[0], watch
                        break
                else:
                    if not self._forbid(other):
                        return False
            if link[0] == watch:
                link = address(nogood.next[side])
        return True
