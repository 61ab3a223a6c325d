"""The learnt clauses: a bounded store, propagated through two watched atoms each."""

import cython
from cython import (
    NULL,
    address,
    bint,
    cast,
    cclass,
    cfunc,
    declare,
    exceptval,
    final,
    inline,
    nogil,
    pointer,
    sizeof,
    void,
)
from cython.cimports.csprun.engine.kernel.atoms import (
    AMONG,
    AT_LEAST,
    AT_MOST,
    Atom,
    can_hold,
    first_of,
    holds,
    last_of,
)
from cython.cimports.csprun.engine.kernel.events import Events
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Pointer, ctz, has_several, span
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.learning.clauses import Buckets, Learnt, Watch, Watches, atoms_of
from cython.cimports.libc.stdlib import calloc, free, qsort, realloc
from cython.cimports.libc.string import memcpy

FIRST_SIZE, GROWTH = 4000, 300  # of the store, in clauses; it grows each time that it is halved
BUCKETS = declare(Int, 32)  # for each bound of a variable
OVERHEAD = declare(Int, 256)  # bytes for a clause beside its atoms, with room for its watches to move


@cfunc
@nogil
@exceptval(check=False)
def worth(clause: pointer[Learnt]) -> Int:
    """When it was last used, with a lead for one that spans few levels."""
    return clause.used + (1_000_000 if clause.lbd <= 2 else 20_000 if clause.lbd <= 6 else 16_000 // clause.lbd)


@cfunc
@nogil
@exceptval(check=False)
def by_worth(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    p, q = cast(pointer(pointer(Learnt)), left)[0], cast(pointer(pointer(Learnt)), right)[0]
    return -1 if worth(p) < worth(q) or (worth(p) == worth(q) and p.serial < q.serial) else 1


@cfunc
@inline
@exceptval(check=False)
def bucket_of(buckets: pointer[Buckets], a: Int) -> Int:
    return min(max(a - buckets.origin, 0) >> buckets.shift, BUCKETS - 1)


@final
@cclass
class Clauses(Propagator):
    """Called for each variable that changes. `learnt` counts all clauses so far, and `atoms` adds up their sizes.

    Each variable has a list of watches, and some more from `own[x]` on. In a domain of one word, an atom x = a has its
    own, which is read only once x is fixed. In any other, the atoms x ≥ a and x ≤ a lie in buckets by a, and a bound
    that moves reads only those that it passes.
    """

    def __init__(self, log: Log, events: Events, most_bytes: Int) -> None:
        domains = log.domains
        self.watch(domains, (), Cost.CHEAP)
        self.log, self.events, self.most_bytes = log, events, most_bytes
        self.most, self.growth = FIRST_SIZE, GROWTH
        self.own, lists = domains.arena.ints(domains.count), domains.count
        self.buckets = cast(pointer(pointer(Buckets)), domains.arena.words(domains.count))
        for x in range(domains.count):
            self.own[x] = lists
            lists += domains.capacity(x) if domains.words(x) == 1 else 2 * BUCKETS
        self.lists = cast(pointer(Watches), calloc(lists + 1, sizeof(Watches)))
        if self.lists == NULL:
            raise MemoryError
        self.list_count = lists
        self.mask = domains.arena.words(domains.widest)
        self.count = self.room = self.bytes = self.learnt = self.atoms = self.most_held = self.reductions = 0

    def __dealloc__(self) -> None:
        for k in range(self.count):
            free(self.store[k])
        free(self.store)
        for k in range(self.list_count):
            if self.lists[k].room:
                free(self.lists[k].items)
        free(self.lists)

    # Propagation

    @cfunc
    @exceptval(check=False)
    def _list(self, atom: Atom) -> pointer[Watches]:
        if atom.kind == AMONG and not has_several(atom.data):
            return self.lists + self.own[atom.x] + ctz(atom.data)
        if atom.kind == AT_LEAST or atom.kind == AT_MOST:
            side: Int = BUCKETS * (atom.kind == AT_MOST)
            return self.lists + self.own[atom.x] + side + bucket_of(self.buckets[atom.x], atom.data)
        return self.lists + atom.x

    @cfunc
    def _spread(self, x: Int) -> void:
        """Over the domain that x has at the root when a clause first watches it."""
        root, buckets = self.log.root(x), cast(pointer(Buckets), self.domains.arena.raw(sizeof(Buckets)))
        buckets[0], self.buckets[x] = Buckets(root.first, 0, 0, self.domains.capacity(x)), buckets
        while (root.last - root.first) >> buckets.shift >= BUCKETS:
            buckets.shift += 1

    @cfunc
    @exceptval(-1, check=False)
    def _watch(self, clause: pointer[Learnt], side: Int) -> bint:
        atoms = atoms_of(clause)
        if self.buckets[atoms[side].x] == NULL and self.domains.words(atoms[side].x) != 1:
            self._spread(atoms[side].x)
        watches = self._list(atoms[side])
        if watches.count == watches.room:
            watches.items = cast(pointer(Watch), resized(watches.items, (2 * watches.room + 2) * sizeof(Watch)))
            watches.room = 2 * watches.room + 2
        watches.items[watches.count] = Watch(atoms[side], atoms[1 - side], clause)
        watches.count += 1
        return True

    @cfunc
    def propagate(self, y: Int) -> bint:
        state = self.domains.now + y
        if self.lists[y].count and not self._visit(self.lists + y):
            return False
        if self.buckets[y] != NULL:
            return self._visit_bounds(y)
        return state.size > 1 or not state.word or self._visit(self.lists + self.own[y] + state.first)

    @cfunc
    @exceptval(-1, check=False)
    def _visit_bounds(self, y: Int) -> bint:
        domains, buckets, lists = self.domains, self.buckets[y], self.lists + self.own[y]
        was, first, last = buckets[0], domains.first(y), domains.last(y)
        if first != was.first:
            domains.trail.set(address(buckets.first), first)
            for k in range(bucket_of(buckets, was.first + 1), bucket_of(buckets, first) + 1):
                if lists[k].count and not self._visit(lists + k):
                    return False
        if last != was.last:
            domains.trail.set(address(buckets.last), last)
            for k in range(BUCKETS + bucket_of(buckets, last), BUCKETS + bucket_of(buckets, was.last - 1) + 1):
                if lists[k].count and not self._visit(lists + k):
                    return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _visit(self, watches: pointer[Watches]) -> bint:
        domains = self.domains
        work: Int = 3 * watches.count
        k: Int = 0
        consistent: bint = True
        while k < watches.count:
            watch = watches.items + k
            k += 1
            if not holds(domains, watch.atom) or not can_hold(domains, watch.other):
                continue
            clause, atoms = watch.clause, atoms_of(watch.clause)
            if atoms[0].x == watch.atom.x and atoms[0].kind == watch.atom.kind:
                atoms[0], atoms[1] = atoms[1], atoms[0]
            watch.other, work = atoms[0], work + 24
            if not can_hold(domains, atoms[0]):
                continue
            j: Int = clause.resume
            left: Int = clause.size - 2
            while left and holds(domains, atoms[j]):
                j, left = j + 1 if j + 1 < clause.size else 2, left - 1
            work += 2 * (clause.size - left)
            if left:
                atoms[1], atoms[j], clause.resume = atoms[j], atoms[1], j
                k, watches.count = k - 1, watches.count - 1
                watch[0] = watches.items[watches.count]
                self._watch(clause, 1)
            elif not self._enforce(clause):
                consistent = False
                break
        domains.pulse.count(work)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _enforce(self, clause: pointer[Learnt]) -> bint:
        """All its atoms but the first hold."""
        start = self.domains.saved
        consistent = self._forbid(atoms_of(clause)[0])
        if not consistent:
            self.constraint, self.domains.wiped = clause.constraint, -1
        return self.events.narrowed(cast(Pointer, self), clause, start, consistent)

    @cfunc
    @exceptval(-1, check=False)
    def _forbid(self, atom: Atom) -> bint:
        domains, x = self.domains, cast(Int, atom.x)
        if atom.kind == AMONG:
            return domains.keep_word(x, ~atom.data)
        if atom.kind < 0 and first_of(atom) <= domains.first(x):
            return domains.keep_range(x, last_of(atom) + 1, domains.last(x))
        if atom.kind < 0 and last_of(atom) >= domains.last(x):
            return domains.keep_range(x, domains.first(x), first_of(atom) - 1)
        for w in range(domains.words(x)):
            self.mask[w] = ~span(first_of(atom), last_of(atom), w) if atom.kind < 0 else ~atom.data * (w == atom.kind)
        return domains.keep(x, self.mask)

    @cfunc
    def explain(self, why: Reason) -> bint:
        clause = cast(pointer(Learnt), why.detail)
        atoms, first = atoms_of(clause), atoms_of(clause)[0]
        clause.used = self.learnt
        if why.subject >= 0 and first.kind >= AMONG:
            why.lacks_word(first.x, max(first.kind, 0), ~first.data)
        elif why.subject >= 0:
            why.between(first.x, first_of(first), last_of(first))
        subject, why.subject = why.subject, -1  # any other atom of its variable is an ordinary fact
        k: Int
        for k in range(subject >= 0, clause.size):
            if atoms[k].kind >= AMONG:
                why.add(atoms[k])
            else:
                why.between(atoms[k].x, first_of(atoms[k]), last_of(atoms[k]))
        why.subject = subject
        return True

    # The store

    @cfunc
    @exceptval(-1, check=False)
    def learn(self, atoms: pointer[Atom], size: Int, lbd: Int, constraint: Int, is_global: bint) -> bint:
        """Add a clause of which all atoms but the first hold, and forbid that one."""
        return self._enforce(self.add(atoms, size, lbd, constraint, is_global))

    @cfunc
    def add(self, atoms: pointer[Atom], size: Int, lbd: Int, constraint: Int, is_global: bint) -> pointer[Learnt]:
        if self.count >= self.most or self.bytes > self.most_bytes:
            self._reduce()
        if self.count == self.room:
            self.store = cast(pointer(pointer(Learnt)), resized(self.store, 16 * self.room + 512))
            self.room = 2 * self.room + 64
        clause = self.store[self.count] = cast(pointer(Learnt), resized(NULL, sizeof(Learnt) + size * sizeof(Atom)))
        clause[0] = Learnt(size, lbd, constraint, 2, False, is_global, self.learnt, self.learnt)
        memcpy(atoms_of(clause), atoms, size * sizeof(Atom))
        self.count, self.learnt, self.atoms = self.count + 1, self.learnt + 1, self.atoms + size
        self.bytes += OVERHEAD + size * sizeof(Atom)
        self.most_held = max(self.most_held, self.bytes)
        if size > 1:
            for side in range(2):
                self._watch(clause, side)
        return clause

    @cfunc
    def _reduce(self) -> void:
        """Drop the half that is worth less, but for the causes of the current branch. The store stays in order."""
        ranked = cast(pointer(pointer(Learnt)), resized(NULL, 8 * self.count + 8))
        memcpy(ranked, self.store, 8 * self.count)
        qsort(ranked, self.count, 8, by_worth)
        for k in range(self.count // 2):
            ranked[k].dropped = True
        free(ranked)
        for i in range(self.log.start, self.log.count):
            if self.log.changes[i].propagator == cast(Pointer, self):
                reason = cast(pointer(Learnt), self.log.changes[i].detail)
                reason.dropped, reason.used = False, self.learnt
        self.sweeps += 1
        for x in range(self.domains.count):
            self._sweep(self.lists + x)
            for k in range(self.own[x], self.own[x] + self._lists_of(x)):
                if self.lists[k].room:
                    self._sweep(self.lists + k)
        self.domains.pulse.count(8 * self.domains.count + 200 * self.count + self.log.count - self.log.start)
        self._release(0)
        self.most, self.reductions = self.most + self.growth, self.reductions + 1

    @cfunc
    @exceptval(check=False)
    def _lists_of(self, x: Int) -> Int:
        """How many of its own may be in use."""
        return self.domains.capacity(x) if self.domains.words(x) == 1 else 2 * BUCKETS * (self.buckets[x] != NULL)

    @cfunc
    def forget(self, first: Int, end: Int) -> void:
        """Drop the clauses with these serial numbers, none of which is the cause of a change."""
        start = self.count
        while start and self.store[start - 1].serial >= first:
            start -= 1
            self.store[start].dropped = self.store[start].serial < end
        self.sweeps += 1
        for k in range(start, self.count):
            if self.store[k].size > 1:
                self._sweep(self._list(atoms_of(self.store[k])[0]))
                self._sweep(self._list(atoms_of(self.store[k])[1]))
        self._release(start)

    @cfunc
    @exceptval(check=False)
    def _sweep(self, watches: pointer[Watches]) -> void:
        """Take out the watches of dropped clauses, unless this sweep has done so already."""
        if watches.swept_in == self.sweeps:
            return
        watches.swept_in = self.sweeps
        self.domains.pulse.count(2 * watches.count)
        kept: Int = 0
        for k in range(watches.count):
            watches.items[kept] = watches.items[k]
            kept += not watches.items[k].clause.dropped
        watches.count = kept
        if watches.room > 2 * kept + 8:  # shrinking a block cannot fail
            watches.room = kept + 4
            watches.items = cast(pointer(Watch), realloc(watches.items, watches.room * sizeof(Watch)))

    @cfunc
    @exceptval(check=False)
    def _release(self, start: Int) -> void:
        end, self.count = self.count, start
        for k in range(start, end):
            clause = self.store[self.count] = self.store[k]
            self.count += not clause.dropped
            if clause.dropped:
                self.bytes -= OVERHEAD + clause.size * sizeof(Atom)
                free(clause)
