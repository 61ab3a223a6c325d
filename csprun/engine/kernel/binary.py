"""Revises binary constraints held as bit matrices.

Three ways remove the same values in the same order: a block of arcs by lanes, one arc a word at a
time, and one arc a value at a time, which is AC-3 and counts its checks.
"""

from cython import NULL, address, bint, cast, cclass, cfunc, declare, exceptval, final, p_uchar, pointer, size_t, void
from cython.cimports.csprun.engine.kernel.binary import Arc, Block
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Events
from cython.cimports.csprun.engine.kernel.lanes import MOST_LANES, Narrow, Support
from cython.cimports.csprun.engine.kernel.matrix import Matrix
from cython.cimports.csprun.engine.kernel.native import (
    Cells,
    Int,
    Pointer,
    Word,
    Words,
    bit,
    clear,
    clear_bit,
    ctz,
    lowest,
    popcount,
    span,
    unite,
)
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.vectors import VECTOR_BYTES, Vector
from cython.cimports.libc.string import memcpy

from csprun.engine.kernel.processor import best_build

LANE_MEMORY = declare(Int, 48 << 20)


@final
@cclass
class Binary(Propagator):
    """After a failure, `culprit` is the constraint. It is a propagator only as the cause of changes."""

    def __init__(self, domains: Domains, events: Events) -> None:
        self.watch(domains, (), Cost.CHEAP)
        self.events = events
        self.checks = 0
        self.culprit = -1
        self.lane_budget = LANE_MEMORY
        self.matrices: list[Matrix] = []
        self.scratch = domains.arena.words(max(domains.widest, MOST_LANES + 1))
        support, narrow = best_build("csprun.engine.kernel.lanes").kernels()
        self.support, self.narrow = cast(Support, cast(size_t, support)), cast(Narrow, cast(size_t, narrow))
        self.nothing = domains.arena.words(1)

    @cfunc
    def arc(self, matrix: Matrix, side: Int, x: Int, y: Int, constraint: Int) -> Arc:
        """The arc that revises x, which is on the given side of the matrix."""
        self.matrices.append(matrix)
        mine, other = matrix.sides[side], matrix.sides[1 - side]
        return Arc(x, y, constraint, mine.most_conflicts, other.rows, mine.rows, NULL)

    @cfunc
    def gather(self, block: pointer[Block], y: Int, arcs: pointer[Arc], available: Int) -> Int:
        """Make a block of as many of the arcs as fit, and return how many."""
        domains, lanes = self.domains, address(block.lanes)
        block.arcs, lanes.lane_bytes = arcs, 1
        while block.count < available:
            arc = arcs + block.count
            if block.count == MOST_LANES or (block.count and lanes.count + domains.words(arc.x) > MOST_LANES):
                break
            while lanes.lane_bytes < 8 and 8 * lanes.lane_bytes < domains.capacity(arc.x):
                lanes.lane_bytes *= 2
            lanes.count += self._lanes_of(arc)
            block.limit = max(block.limit, arc.limit)
            block.count += 1
        lanes.vectors = (lanes.count * lanes.lane_bytes + VECTOR_BYTES - 1) // VECTOR_BYTES

        block.active = domains.arena.words(min(block.limit, 64) + 1)
        block.work = domains.arena.ints(min(block.limit, 64) + 1)
        for size in range(1, min(block.limit, 64) + 1):
            by_arcs: Int = 0
            for i in range(block.count):
                if size <= arcs[i].limit:
                    block.active[size] |= bit(i)
                    by_arcs += (12 + 2 * min(size, domains.capacity(arcs[i].x))) * domains.words(arcs[i].x)
            by_lanes = 16 + 2 * lanes.count + size * (2 + lanes.vectors)  # rough counts of cycles
            if by_lanes < by_arcs and block.dense == size - 1 and 0 < lanes.count <= MOST_LANES:
                block.dense = size if size < 64 else block.limit
            block.work[size] = (by_lanes if size <= block.dense else by_arcs) // 2
        return block.count

    @cfunc
    @exceptval(check=False)
    def _lanes_of(self, arc: pointer[Arc]) -> Int:
        """A variable that never had a second value can fail only where its own arc back does."""
        return self.domains.words(arc.x) * (self.domains.capacity(arc.x) > 1 or self.domains.capacity(arc.y) == 1)

    @cfunc
    def _lay_lanes(self, block: pointer[Block], y: Int) -> void:
        """Copy the block's rows side by side. Done at first use, while the memory set aside lasts."""
        domains, lanes = self.domains, address(block.lanes)
        row_bytes = lanes.vectors * VECTOR_BYTES
        needed = domains.capacity(y) * row_bytes + 3 * VECTOR_BYTES
        if needed > self.lane_budget:
            block.dense = 0
            return
        self.lane_budget -= needed
        rows = cast(p_uchar, domains.arena.raw(needed))
        lanes.targets = cast(pointer(Words), domains.arena.words(lanes.count + 3))
        for spare in range(3):
            lanes.targets[lanes.count + spare] = self.nothing
        constraints = cast(Cells, domains.arena.raw(4 * lanes.count))
        lanes.constraints = constraints
        block.arc_of_lane = cast(p_uchar, domains.arena.raw(lanes.count))
        lane: Int = 0
        for i in range(block.count):
            arc = block.arcs + i
            words = self._lanes_of(arc)
            if words > 1:
                lanes.constraints = NULL
            for w in range(words):
                lanes.targets[lane], block.arc_of_lane[lane] = domains.bits(arc.x) + w, i
                constraints[lane] = arc.constraint
                for b in range(domains.capacity(y)):
                    # Little-endian. The zeros beyond a narrow lane are overwritten by the lanes after it.
                    at = lane * lanes.lane_bytes
                    memcpy(rows + b * row_bytes + at, arc.of_y + b * words + w, min(8, row_bytes - at))
                lane += 1
        lanes.rows = cast(pointer(Vector), rows)

    @cfunc
    @exceptval(-1, check=False)
    def _revise_block(self, block: pointer[Block], y: Int) -> bint:
        """Where the kernel cannot do it all."""
        size = self.domains.size(y)
        if size <= block.dense and block.lanes.rows == NULL:
            self._lay_lanes(block, y)
        if size <= block.dense:
            return self._by_lanes(block, y)
        active = block.active[min(size, 64)]
        while active:
            if not self.revise(block.arcs + ctz(active), y):
                return False
            active &= active - 1
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _by_lanes(self, block: pointer[Block], y: Int) -> bint:
        supported, width = cast(p_uchar, self.scratch), block.lanes.lane_bytes
        losing = self.support(
            address(block.lanes), self.domains.bits(y), self.domains.words(y), cast(pointer(Vector), supported)
        )
        while losing:
            lane = ctz(losing)
            arc = block.arcs + block.arc_of_lane[lane]
            x = arc.x
            before, words = self.domains.size(x), self.domains.words(x)
            if words == 1:
                losing &= losing - 1
                mask = declare(Word)
                memcpy(address(mask), supported + lane * width, 8)  # the lanes after it go beyond the domain
                consistent = self.domains.keep_word(x, mask)
            else:
                first: Int = lane - (block.lanes.targets[lane] - self.domains.bits(x))
                losing &= ~span(first, first + words - 1, 0)
                consistent = self.domains.keep(x, self.scratch + first)
            if consistent and not self.events.hears_of_changes():
                continue
            if not consistent or self.events.hears(Event.NARROWED):
                if not self._revised(arc, y, before, consistent):
                    return False
            elif x < self.domains.originals and self.domains.size(x) < before:
                self.events.pruned(x, arc.constraint, before - self.domains.size(x), y)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _revised(self, arc: pointer[Arc], y: Int, before: Int, consistent: bint) -> bint:
        if not consistent:
            self.culprit = arc.constraint
            return self.events.narrowed(cast(Pointer, self), arc, self.domains.saved, False)
        if self.events.hears_of_changes() and self.domains.size(arc.x) < before:
            self.events.narrowed(cast(Pointer, self), arc, self.domains.saved - 1, True)
            if self.events.hears(Event.PRUNED) and arc.x < self.domains.originals:
                self.events.pruned(arc.x, arc.constraint, before - self.domains.size(arc.x), y)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def revise(self, arc: pointer[Arc], y: Int) -> bint:
        """Walk the smaller of the two domains."""
        mine, other = self.domains.now + arc.x, self.domains.now + y
        before = mine.size
        if other.size > arc.limit:
            return True
        if not (mine.word and other.word):
            return self._revised(arc, y, before, self._revise_wide(arc, y))
        supported: Word = 0
        if other.size <= mine.size:
            rest = other.word
            while rest:
                supported |= arc.of_y[ctz(rest)]
                rest &= rest - 1
        else:
            rest = mine.word
            while rest:
                supported |= lowest(rest) * (arc.of_x[ctz(rest)] & other.word != 0)
                rest &= rest - 1
        if not mine.word & ~supported:
            return True
        return self._revised(arc, y, before, self.domains.keep_word(arc.x, supported))

    @cfunc
    @exceptval(-1, check=False)
    def _revise_wide(self, arc: pointer[Arc], y: Int) -> bint:
        domains, x, supported = self.domains, arc.x, self.scratch
        mine, other, others = domains.words(x), domains.words(y), domains.bits(y)
        if domains.size(y) * mine <= 2 * domains.size(x):
            clear(supported, mine)
            b = domains.first(y)
            while b >= 0:
                unite(supported, arc.of_y + b * mine, mine)
                b = domains.next(y, b)
            return domains.keep(x, supported)

        if arc.residues == NULL:
            arc.residues = cast(Cells, domains.arena.raw(4 * domains.capacity(x)))
        domains.pulse.spend(domains.size(x))
        begin, end = domains.first(y) >> 6, (domains.last(y) >> 6) + 1
        for v in range(mine):
            rest = supported[v] = domains.bits(x)[v]
            while rest:
                a = 64 * v + ctz(rest)
                rest &= rest - 1
                row = arc.of_x + a * other
                if not row[arc.residues[a]] & others[arc.residues[a]]:
                    for w in range(begin, end):
                        if row[w] & others[w]:
                            arc.residues[a] = w
                            break
                    else:
                        clear_bit(supported, a)
        return domains.keep(x, supported)

    @cfunc
    @exceptval(-1, check=False)
    def revise_counting(self, arc: pointer[Arc], y: Int) -> bint:
        """AC-3 tests the values of y in order up to the first support, so those are what is counted."""
        domains, x, supported = self.domains, arc.x, self.scratch
        others, other_words, before = domains.bits(y), domains.words(y), domains.size(x)
        checks: Int = 0
        for v in range(domains.words(x)):
            kept: Word = domains.bits(x)[v]
            rest: Word = kept
            while rest:
                row = arc.of_x + (64 * v + ctz(rest)) * other_words
                w: Int = 0
                while w + 1 < other_words and not row[w] & others[w]:
                    checks, w = checks + popcount(others[w]), w + 1
                supports: Word = row[w] & others[w]
                checks += popcount(others[w] & (supports ^ (supports - 1)))  # the bits up to the lowest, or all
                kept ^= lowest(rest) * (supports == 0)
                rest &= rest - 1
            supported[v] = kept
        self.checks += checks
        domains.pulse.spend(2 * before)
        return self._revised(arc, y, before, domains.keep(x, supported))

    @cfunc
    def explain(self, why: Reason) -> bint:
        """y has lost every support of these values of x. Other values with no further support go with them."""
        arc, domains = cast(pointer(Arc), why.detail), self.domains
        if why.subject < 0:
            return False
        x, words = arc.x, domains.words(arc.y)
        supports = why.scratch(words)
        for w in range(why.supposed.first >> 6, (why.supposed.last >> 6) + 1):
            rest = why.word(x, w)
            domains.pulse.count(popcount(rest) * words)
            while rest:
                unite(supports, arc.of_x + (64 * w + ctz(rest)) * words, words)
                rest &= rest - 1
        for w in range(words):
            why.lacks_word(arc.y, w, supports[w])
        if domains.words(x) > 1 or words > 1:
            return why.as_it_is(x)
        supported: Word = 0
        rest = why.root_word(arc.y, 0) & ~supports[0]
        while rest:
            supported |= arc.of_y[ctz(rest)]
            rest &= rest - 1
        return why.lacks_word(x, 0, supported)
