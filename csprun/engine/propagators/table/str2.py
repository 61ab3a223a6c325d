"""STR2+ (Lecoutre 2011): one pass over the live tuples drops the invalid ones and collects supports."""

from collections.abc import Sequence

from cython import address, bint, cast, cclass, cfunc, declare, final, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Cells, Int, Ints, Words, clear, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import ANY, Tuples
from cython.cimports.csprun.engine.propagators.table.base import Table
from cython.cimports.csprun.engine.propagators.table.box import holds_no_tuple

MOST_INDEX_BYTES = declare(Int, 32 << 20)  # that an explanation may ask for


@final
@cclass
class Str2(Table):
    order: Cells  # the first `live` are the live tuples
    supported: Words  # for each position, `stride` words apart
    stride: Int
    missing: Ints  # how many values of each position have no support yet
    seeking: Ints  # the positions that still miss some

    def __init__(self, domains: Domains, scope: Sequence[int], tuples: Tuples) -> None:
        Table.__init__(self, domains, scope, tuples)
        self.order = cast(Cells, domains.arena.raw(4 * tuples.count))
        for t in range(tuples.count):
            self.order[t] = t
        self.stride = max([domains.words(x) for x in scope])
        self.supported = domains.arena.words(self.stride * self.arity)
        self.missing, self.seeking = domains.arena.ints(self.arity), domains.arena.ints(self.arity)

    @cfunc
    def shrink(self) -> bint:
        domains, order, live = self.domains, self.order, self.live
        domains.pulse.spend(4 * live)
        sought: Int = 0
        for i in range(self.arity):
            self.missing[i] = domains.size(self.scope[i])
            if self.missing[i] > 1:
                clear(self.supported + i * self.stride, self.stride)
                self.seeking[sought] = i
                sought += 1
        for rank in range(live - 1, -1, -1):
            row = self.tuples.row(order[rank])
            for k in range(self.changes):
                i = self.changed[k]
                if row[i] != ANY and not has_bit(domains.bits(self.scope[i]), row[i]):
                    live -= 1
                    order[rank], order[live] = order[live], order[rank]
                    break
            else:
                for k in range(sought - 1, -1, -1):
                    i = self.seeking[k]
                    if row[i] == ANY:
                        self.missing[i] = 0
                    elif not has_bit(self.supported + i * self.stride, row[i]):
                        set_bit(self.supported + i * self.stride, row[i])
                        self.missing[i] -= 1
                    if self.missing[i] == 0:
                        sought -= 1
                        self.seeking[k] = self.seeking[sought]
        if live == self.live:
            return False
        domains.trail.set(address(self.live), live)
        return True

    @cfunc
    def revise(self, i: Int) -> void:
        if self.missing[i]:
            self.domains.keep(self.scope[i], self.supported + i * self.stride)

    @cfunc
    def copy_live(self, target: Words) -> void:
        clear(target, words_for(self.tuples.count))
        for rank in range(self.live):
            set_bit(target, self.order[rank])

    @cfunc
    def keep_live(self, kept: Words) -> void:
        order, live = self.order, self.live
        for rank in range(live - 1, -1, -1):
            if not has_bit(kept, order[rank]):
                live -= 1
                order[rank], order[live] = order[live], order[rank]
        self.domains.trail.set(address(self.live), live)

    @cfunc
    def explain(self, why: Reason) -> bint:
        if words_for(self.tuples.count) * 8 * self.tuples.column_start[self.arity] > MOST_INDEX_BYTES:
            return False
        self.tuples.index()
        return holds_no_tuple(why, self.scope, self.tuples)
