"""The nodes of a circuit lie in one strongly connected component (Tarjan 1972; Francis and Stuckey 2014)."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, exceptval, final, inline, pointer, sizeof, struct, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Word, ctz, lowest
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.backoff import BackingOff

# Of a node in a depth-first search: its `number` from 1, its `parent`, and the index of its next arc. Of its subtree:
# the `low`est number that an arc reaches, from which node, the lowest from any other, and whether a node is required.
Visit = struct(number=Int, parent=Int, arc=Int, low=Int, exit=Int, second=Int, required=bint)


@final
@cclass
class Connected(BackingOff):
    """A node is *required* if it cannot point to itself. A subtree with such a node must be left by some arc."""

    start: Int
    visits: pointer[Visit]
    visited: Int
    turn: Int

    def __init__(self, domains: Domains, successors: Sequence[int], start: Int, backs_off: bint) -> None:
        self.watch(domains, successors, Cost.COSTLY)
        self.start, self.backoff.most, self.work = start, 4 * self.arity * backs_off, 16
        self.visits = cast(pointer(Visit), domains.arena.raw(self.arity * sizeof(Visit)))

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        """Each call starts from another root, which shows other subtrees."""
        for _ in range(self.arity):
            self.turn = (self.turn + 1) % self.arity
            if not self.domains.contains(self.scope[self.turn], self.start + self.turn):
                return self._search(self.turn)
        return True

    @cfunc
    @exceptval(check=False)
    def _enter(self, node: Int, parent: Int) -> void:
        self.visited += 1
        x, required = self.scope[node], not self.domains.contains(self.scope[node], self.start + node)
        self.visits[node] = Visit(self.visited, parent, self.domains.first(x), HUGE, -1, HUGE, required)
        self.domains.pulse.count(24 + 5 * self.domains.size(x))

    @cfunc
    @exceptval(-1, check=False)
    def _search(self, root: Int) -> bint:
        domains, visits, node = self.domains, self.visits, root
        for i in range(self.arity):
            visits[i].number = self.visited = 0
        self._enter(root, -1)
        while node >= 0:
            visit = visits + node
            if visit.arc >= 0:
                following = domains.value(self.scope[node], visit.arc) - self.start
                visit.arc = domains.next(self.scope[node], visit.arc)
                if visits[following].number:
                    _reach(visit, visits[following].number, node)
                else:
                    self._enter(following, node)
                    node = following
                continue
            node = visit.parent
            if node >= 0:
                if visit.required and visit.second >= visit.number and not self._leave(visit):
                    return False
                _reach(visits + node, visit.low, visit.exit)
                visits[node].second = min(visits[node].second, visit.second)
                visits[node].required |= visit.required
        for i in range(self.arity):
            if not visits[i].number and not domains.confine(self.scope[i], self.start + i, self.start + i):
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _leave(self, subtree: pointer[Visit]) -> bint:
        """At most one node has an arc out of it, and so cannot stay within it."""
        if subtree.low >= subtree.number:
            return False
        x = self.scope[subtree.exit]
        a = self.domains.first(x) if not self.domains.fixed(x) else -1
        while a >= 0:
            if self.visits[self.domains.value(x, a) - self.start].number >= subtree.number:
                self.domains.remove(x, a)
            a = self.domains.next(x, a)
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """No arc leaves what some required node can reach, and another lies outside. The subject is tried first."""
        n = self.arity
        inside = cast(Ints, why.scratch(4 * n))
        reaching = inside + n  # the nodes that are known to reach every required one
        stack, required = inside + 2 * n, inside + 3 * n
        count: Int = 0
        for i in range(n):
            if not why.contains(self.scope[i], self.start + i):
                required[count], count = i, count + 1
                if self.scope[i] == why.subject:
                    required[count - 1], required[0] = required[0], i
        root: Int
        for root in required[:count]:
            if self._reaches(why, root, inside, reaching, stack):
                reaching[root] = True
                continue
            other: Int
            for other in required[:count]:
                if not inside[other]:
                    why.lacks(self.scope[root], self.start + root)
                    return why.lacks(self.scope[other], self.start + other) and self._state_closed(why, inside)
            reaching[root] = True
        return False

    @cfunc
    @exceptval(-1, check=False)
    def _reaches(self, why: Reason, root: Int, inside: Ints, goals: Ints, stack: Ints) -> bint:
        """Mark what the root can reach, until that is one of the goals."""
        for i in range(self.arity):
            inside[i] = i == root
        stack[0] = root
        size: Int = 1
        while size:
            size -= 1
            x = self.scope[stack[size]]
            for w in range(self.domains.words(x)):
                rest: Word = why.word(x, w)
                while rest:
                    node = self.domains.value(x, 64 * w + ctz(rest)) - self.start
                    rest &= rest - 1
                    self.domains.pulse.count(3)
                    if goals[node]:
                        return True
                    if not inside[node]:
                        inside[node], stack[size], size = True, node, size + 1
        return False

    @cfunc
    @exceptval(-1, check=False)
    def _state_closed(self, why: Reason, inside: Ints) -> bint:
        for i in range(self.arity):
            x = self.scope[i]
            for w in range(self.domains.words(x) if inside[i] else 0):
                rest: Word = why.root_word(x, w)
                leaving: Word = 0
                while rest:
                    leaving |= lowest(rest) * (not inside[self.domains.value(x, 64 * w + ctz(rest)) - self.start])
                    rest &= rest - 1
                why.lacks_word(x, w, leaving)
        return True


@cfunc
@inline
@exceptval(check=False)
def _reach(visit: pointer[Visit], number: Int, source: Int) -> void:
    """An arc from that node of its subtree reaches that number."""
    if source != visit.exit:
        visit.second = min(visit.second, max(visit.low, number))
    if number < visit.low:
        visit.low, visit.exit = number, source
