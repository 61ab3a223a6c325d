"""No two variables take the same value, unless it is exempt. Arc consistent, by matching (Régin 1994)."""

from collections.abc import Sequence

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import (
    ALL,
    Int,
    Ints,
    Word,
    Words,
    bit,
    clear,
    clear_bit,
    copy,
    ctz,
    has_bit,
    lowest,
    meet,
    next_bit,
    set_bit,
    unite,
    words_for,
)
from cython.cimports.csprun.engine.kernel.propagator import Cost
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.backoff import BackingOff

from csprun.model.domain import Domain


@final
@cclass
class AllDifferent(BackingOff):
    """Posted beside `Different`, which deals with the fixed variables. Values are numbered by their rank in
    the union of the domains, and each variable's `row` is its domain in those numbers.

    A matched value leads to the other values of its owner. A value that leads to a free one may be taken
    by anyone. Any other may be taken only within its strongly connected component.
    """

    words: Int
    ranks: pointer[Ints]  # for each variable, the number of each index; NULL where they are equal
    rows: Words
    match: Ints  # for each variable its value, or -1. It outlives backtracking, as a first guess
    owner: Ints
    came_from: Ints
    pending: Ints
    members: Ints
    exempt: Words
    reached: Words
    inside: Words
    mask: Words
    explored: Int  # how many of `pending` the last exploration has reached
    levels: Words  # for `_split`: two sets for each node of its path

    def __init__(
        self, domains: Domains, scope: Sequence[int], initial: Sequence[Domain], exempt: Sequence[int], backs_off: bint
    ) -> None:
        self.watch(domains, scope, Cost.COSTLY)
        self.backoff.most = len(scope) * backs_off
        arena, n = domains.arena, self.arity
        first_with = {domain: i for i, domain in reversed(list(enumerate(initial)))}
        values = sorted({value for domain in first_with for value in domain.values()})
        rank = {value: number for number, value in enumerate(values)}
        self.words = words_for(len(values))
        self.ranks = cast(pointer(Ints), arena.words(n))
        for i in range(n):
            twin: Int = first_with[initial[i]]
            if twin < i:
                self.ranks[i] = self.ranks[twin]
            elif rank[initial[i].max] != initial[i].size - 1:
                self.ranks[i] = arena.copy_of([rank[value] for value in initial[i].values()])
        self.rows = arena.words(n * self.words)
        self.match, self.owner = arena.copy_of([-1] * n), arena.copy_of([-1] * len(values))
        self.came_from, self.pending, self.members = arena.ints(len(values)), arena.ints(n + 1), arena.ints(n)
        self.exempt, self.reached = arena.words(self.words), arena.words(self.words)
        self.inside, self.mask = arena.words(self.words), arena.words(self.words)
        self.levels = arena.words(2 * (n + 1) * self.words) if backs_off and n > 32 else NULL
        for value in rank.keys() & set(exempt):
            set_bit(self.exempt, rank[value])

    @cfunc
    @exceptval(check=False)
    def _row(self, i: Int) -> Words:
        return self.rows + i * self.words

    @cfunc
    @exceptval(check=False)
    def _has_tight_set(self) -> bint:
        """Only k unfixed variables with at most k values each can remove anything from another."""
        tally, unfixed = self.pending, 0
        for size in range(self.arity + 1):
            tally[size] = 0
        for i in range(self.arity):
            tally[min(self.domains.size(self.scope[i]), self.arity)] += 1
        for size in range(2, self.arity - tally[1]):
            unfixed += tally[size]
            if unfixed >= size:
                return True
        return False

    @cfunc
    @exceptval(check=False)
    def _read_rows(self, why: Reason | None) -> Int:
        """List in `members` the variables that need a value of their own, and return how many.

        Those are the unfixed ones, or all of them in the domains that `why` shows.
        """
        domains, count = self.domains, 0
        for i in range(self.arity):
            x, row = self.scope[i], self._row(i)
            needy: bint = why is not None or not domains.fixed(x)
            if needy:
                clear(row, self.words)
                for w in range(domains.words(x)):
                    rest = domains.bits(x)[w] if why is None else why.word(x, w)
                    if self.ranks[i] == NULL:
                        row[w], rest = rest, 0
                    while rest:
                        set_bit(row, self.ranks[i][64 * w + ctz(rest)])
                        rest &= rest - 1
            needy = needy and not meet(row, self.exempt, self.words)
            if self.match[i] >= 0 and not (needy and has_bit(row, self.match[i])):
                self.owner[self.match[i]] = -1
                self.match[i] = -1
            self.members[count] = i
            count += needy
        return count

    @cfunc
    @exceptval(check=False)
    def _explore(self, start: Int, until_free: bint) -> Int:
        """Put in `reached` the values that variable `start` leads to. Return a free one, if asked, or -1."""
        clear(self.reached, self.words)
        self.pending[0], head, tail = start, 0, 1
        while head < tail:
            i, head = self.pending[head], head + 1
            for w in range(self.words):
                fresh = self._row(i)[w] & ~self.reached[w]
                self.reached[w] |= fresh
                while fresh:
                    value = 64 * w + ctz(fresh)
                    fresh &= fresh - 1
                    self.came_from[value] = i
                    if until_free and self.owner[value] < 0:
                        return value
                    self.pending[tail], tail = self.owner[value], tail + 1
        self.explored = tail
        return -1

    @cfunc
    @exceptval(check=False)
    def _augment(self, start: Int) -> bint:
        value = self._explore(start, True)
        if value < 0:
            return self.domains.fail(self.scope[start])
        while value >= 0:
            i = self.came_from[value]
            self.owner[value] = i
            value, self.match[i] = self.match[i], value
        return True

    @cfunc
    def _absorb(self, count: Int) -> Int:
        """Grow `inside` by the values that lead into it, among those `reached`.

        Their owners move to the end of `members[:count]`. Return how many stay in front.
        """
        before = count + 1
        while count < before:
            before = count
            self.domains.pulse.spend(count * self.words)
            for k in range(count - 1, -1, -1):
                i = self.members[k]
                if has_bit(self.reached, self.match[i]) and meet(self._row(i), self.inside, self.words):
                    set_bit(self.inside, self.match[i])
                    count -= 1
                    self.members[k], self.members[count] = self.members[count], i
        return count

    @cfunc
    @exceptval(-1, check=False)
    def _confine(self, i: Int) -> bint:
        """Keep only the values `inside`."""
        x, row = self.scope[i], self._row(i)
        lost: Word = 0
        for w in range(self.words):
            lost |= row[w] & ~self.inside[w]
            row[w] &= self.inside[w]
        if lost and self.ranks[i] == NULL:
            self.domains.keep(x, row)
        elif lost:
            clear(self.mask, self.domains.words(x))
            a = self.domains.first(x)
            while a >= 0:
                self.mask[a >> 6] |= bit(a) * has_bit(row, self.ranks[i][a])
                a = self.domains.next(x, a)
            self.domains.keep(x, self.mask)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def may_prune(self) -> bint:
        return self._has_tight_set()

    @cfunc
    @exceptval(-1, check=False)
    def prune(self) -> bint:
        count = self._read_rows(None)
        self.domains.pulse.count(count * (24 + 4 * self.words))
        for k in range(count):
            if self.match[self.members[k]] < 0 and not self._augment(self.members[k]):
                return False

        for w in range(self.words):
            self.inside[w] = self.reached[w] = ALL
        for k in range(count):
            clear_bit(self.inside, self.match[self.members[k]])
        count = self._absorb(count)
        if count:
            for i in range(self.arity):
                if not self.domains.fixed(self.scope[i]) and (self.match[i] < 0 or has_bit(self.inside, self.match[i])):
                    self._confine(i)

        if self.levels != NULL:
            return self._split(count) and self.settle()
        # What is left falls into components: the values that one leads to, and that lead back to it.
        while count:
            self._explore(self.members[0], False)
            clear(self.inside, self.words)
            set_bit(self.inside, self.match[self.members[0]])
            before, count = count, self._absorb(count)
            for k in range(count, before):
                self._confine(self.members[k])
        return self.settle()

    @cfunc
    def _split(self, count: Int) -> bint:
        """The same components in another order, by one depth-first search (Tarjan 1972) on sets.

        A value roots one if nothing below it leads to a value that was `open` when it was met.
        """
        words, path, unseen = self.words, self.pending, self.reached
        clear(unseen, words)
        for k in range(count):
            set_bit(unseen, self.match[self.members[k]])
        still_open = self.levels + 2 * self.arity * words
        clear(still_open, words)
        depth: Int = 0
        while True:
            below = self.levels + 2 * (depth - 1) * words
            value: Int = -1
            for w in range(words):
                fresh = unseen[w] & (self._row(path[depth - 1])[w] if depth else ALL)
                if fresh:
                    value = 64 * w + ctz(fresh)
                    break
            if value >= 0:
                path[depth], below, depth = self.owner[value], below + 2 * words, depth + 1
                copy(below, self._row(self.owner[value]), words)
                copy(below + words, still_open, words)
                clear_bit(unseen, value)
                set_bit(still_open, value)
            elif not depth:
                return True
            elif meet(below, below + words, words):
                unite(below - 2 * words, below, words)
                depth -= 1
            else:
                for w in range(words):
                    self.inside[w], still_open[w] = still_open[w] & ~below[words + w], below[words + w]
                value, depth = next_bit(self.inside, words, 0), depth - 1
                while value >= 0:
                    self._confine(self.owner[value])
                    value = next_bit(self.inside, words, value + 1)

    @cfunc
    def explain(self, why: Reason) -> bint:
        """A Hall set: more variables than the values that they have between them."""
        count = self._read_rows(why)
        self.domains.pulse.count(count * (24 + 4 * self.words))
        for k in range(count):
            if self.match[self.members[k]] < 0 and not self._augment(self.members[k]):
                for j in range(self.explored):
                    self._state_within(why, self.pending[j])
                return True
        return False

    @cfunc
    def _state_within(self, why: Reason, i: Int) -> void:
        x = self.scope[i]
        for w in range(self.domains.words(x)):
            inside: Word = self.reached[w] if self.ranks[i] == NULL else 0
            rest: Word = 0 if self.ranks[i] == NULL else why.root_word(x, w)
            while rest:
                inside |= lowest(rest) * has_bit(self.reached, self.ranks[i][64 * w + ctz(rest)])
                rest &= rest - 1
            why.lacks_word(x, w, ~inside)
