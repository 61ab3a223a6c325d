"""What a propagator reads and writes when it explains."""

from cython import NULL, address, bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Word, Words, bit, clear, clz, ctz, has_several, span
from cython.cimports.libc.stdlib import free

FEW_WORDS = declare(Int, 4)  # in a longer set, one bound stands for all the missing values beyond it


@final
@cclass
class Reason:
    """Shows the domains as they were at a `moment` of the log, and collects facts about them.

    To explain a removal, its variable, the `subject`, is shown with only the removed values, so that every
    explanation is that of a failure. A fact about the subject is not kept as one. It narrows the values that the other
    facts refute: those from `first_refuted` to `last_refuted` that are not `spared`.

    The methods that state a fact return True, so that they can be joined by `and`.
    """

    def __init__(self, log: Log) -> None:
        self.log, self.domains = log, log.domains
        self.spared, self.detail = self.domains.arena.words(self.domains.widest), NULL
        self.count = self.room = self.space_room = self.supposed_holes = 0
        self.first_refuted = self.last_refuted = self.moment = self.subject = -1

    def __dealloc__(self) -> None:
        free(self.facts)
        free(self.space)

    @cfunc
    @exceptval(check=False)
    def look_at(self, moment: Int) -> void:
        self.moment, self.subject = moment, -1

    @cfunc
    @exceptval(check=False)
    def suppose(self, first: Int, last: Int, mask: Word) -> void:
        """Keep the variable that changes at the moment to some of its values. A mask is for a range within one word."""
        domains, supposed, x = self.domains, address(self.supposed), self.log.changes[self.moment].x
        self.subject, self.supposed_holes = x, self.log.changes[self.moment].holes
        supposed.first, supposed.last, supposed.word = first, last, mask
        if not domains.is_interval(x):
            low, high = first >> 6, last >> 6
            while not self.word(x, low):
                low += 1
            while not self.word(x, high):
                high -= 1
            supposed.first = 64 * low + ctz(self.word(x, low))
            supposed.last = 64 * high + 63 - clz(self.word(x, high))
        supposed.min, supposed.max = domains.value(x, supposed.first), domains.value(x, supposed.last)
        self.first_refuted, self.last_refuted = 0, domains.capacity(x) - 1
        clear(self.spared, domains.words(x))

    # The domains

    @cfunc
    @exceptval(check=False)
    def word(self, x: Int, w: Int) -> Word:
        log = self.log
        if self.domains.words(x) == 1:
            return self.state(x).word
        if x == self.subject:
            return log.word(address(self.supposed), self.supposed_holes, w) & self.supposed.word
        if log.latest[x] < self.moment:
            return log.word(self.domains.now + x, log.holes[x], w)
        i = log.first_since(x, self.moment)
        return log.word(self.domains.snapshots + i, log.changes[i].holes, w)

    @cfunc
    @exceptval(check=False)
    def root_word(self, x: Int, w: Int) -> Word:
        root = self.log.root(x)
        return root.word if self.domains.words(x) == 1 else self.log.word(root, self.log.root_holes[x], w)

    @cfunc
    @exceptval(check=False)
    def has(self, x: Int, a: Int) -> bint:
        state = self.state(x)
        return state.first <= a <= state.last and (self.domains.is_interval(x) or self.word(x, a >> 6) & bit(a) != 0)

    @cfunc
    @exceptval(check=False)
    def next(self, x: Int, a: Int) -> Int:
        """In a bit set: the index after a, or -1."""
        last = self.state(x).last
        for w in range((a + 1) >> 6, (last >> 6) + 1):
            rest = self.word(x, w) & span(a + 1, last, w)
            if rest:
                return 64 * w + ctz(rest)
        return -1

    @cfunc
    @exceptval(check=False)
    def contains(self, x: Int, value: Int) -> bint:
        state = self.state(x)
        if not state.min <= value <= state.max:
            return False
        a = self.domains.ceiling(x, value)
        return self.domains.value(x, a) == value and self.has(x, a)

    @cfunc
    def scratch(self, words: Int) -> Words:
        """Zeroed, and the caller's until it asks again."""
        if words > self.space_room:
            self.space, self.space_room = cast(Words, resized(self.space, 16 * words)), 2 * words
        clear(self.space, words)
        return self.space

    # The facts

    @cfunc
    @exceptval(-1, check=False)
    def add(self, fact: Atom) -> bint:
        if self.count == self.room:
            self.facts = cast(pointer(Atom), resized(self.facts, (2 * self.room + 64) * sizeof(Atom)))
            self.room = 2 * self.room + 64
        self.facts[self.count] = fact
        self.count += 1
        return True

    @cfunc
    @exceptval(-1, check=False)
    def between(self, x: Int, first: Int, last: Int) -> bint:
        """By indexes."""
        if self.domains.words(x) == 1:
            return self.lacks_word(x, 0, ~span(first, last, 0))
        if x == self.subject:
            self.first_refuted, self.last_refuted = max(self.first_refuted, first), min(self.last_refuted, last)
            return True
        root = self.log.root(x)
        if first > root.first:
            self.add(atom_of(x, AT_LEAST, first))
        return last >= root.last or self.add(atom_of(x, AT_MOST, last))

    @cfunc
    @exceptval(-1, check=False)
    def at_least(self, x: Int, value: Int) -> bint:
        root = self.log.root(x)
        return value <= root.min or self.between(x, self.domains.ceiling(x, value), self.domains.capacity(x) - 1)

    @cfunc
    @exceptval(-1, check=False)
    def at_most(self, x: Int, value: Int) -> bint:
        return value >= self.log.root(x).max or self.between(x, 0, self.domains.ceiling(x, value + 1) - 1)

    @cfunc
    @exceptval(-1, check=False)
    def lacks_word(self, x: Int, w: Int, mask: Word) -> bint:
        """None of these indexes of word w is left."""
        if x == self.subject:
            self.spared[w] |= mask
            return True
        root = self.root_word(x, w)
        mask &= root
        if not mask:
            return True
        if self.domains.words(x) == 1:
            return self.add(atom_of(x, AMONG, root & ~mask))
        if self.domains.words(x) > FEW_WORDS and has_several(mask):
            state, end = self.state(x), self.domains.capacity(x)
            below, above = mask & span(0, state.first - 1, w), mask & span(state.last + 1, end, w)
            self.between(x, 64 * w + 64 - clz(below) if below else 0, 64 * w + ctz(above) - 1 if above else end)
            mask &= ~(below | above)
        return not mask or self.add(atom_of(x, w, ~mask))

    @cfunc
    @exceptval(-1, check=False)
    def lacks(self, x: Int, value: Int) -> bint:
        root = self.log.root(x)
        if not root.min <= value <= root.max:
            return True
        if self.domains.is_interval(x):
            return self.at_least(x, value + 1) if value < self.min(x) else self.at_most(x, value - 1)
        a = self.domains.ceiling(x, value)
        return self.domains.value(x, a) != value or self.lacks_word(x, a >> 6, bit(a))

    @cfunc
    @exceptval(-1, check=False)
    def as_it_is(self, x: Int) -> bint:
        """The whole domain."""
        state = self.state(x)
        if self.domains.words(x) == 1:
            return self.lacks_word(x, 0, ~state.word)
        if not self.domains.is_interval(x):
            for w in range(state.first >> 6, (state.last >> 6) + 1):
                self.lacks_word(x, w, span(state.first, state.last, w) & ~self.word(x, w))
        return self.bounds(x)
