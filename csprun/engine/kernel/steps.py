"""For each variable, the steps of the work that follows its change."""

from collections.abc import Sequence

from cython import NULL, bint, cast, cclass, cfunc, declare, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.binary import Arc, Binary, Block
from cython.cimports.csprun.engine.kernel.graph import Graph
from cython.cimports.csprun.engine.kernel.guards import GuardMaker
from cython.cimports.csprun.engine.kernel.matrix import Matrix
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Pointer
from cython.cimports.csprun.engine.kernel.pair import Pair
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.steps import Step

FEWEST_GUARDED = declare(Int, 3)


@final
@cclass
class Steps:
    """They are in file order, unless `arcs_first`. `arcs_of` has the two arcs of each constraint that is a matrix."""

    def __init__(self, binary: Binary, graph: Graph, filters: Sequence, propagators: list, arcs_first: bint) -> None:
        domains = self.domains = binary.domains
        self.binary = binary
        self.arcs_of = cast(pointer(pointer(Arc)), domains.arena.words(2 * graph.constraints))
        # For each variable: a propagator's number and position in one integer, or an arc that revises the *other*.
        entries: list[list] = [[] for _ in range(domains.count)]
        for c in range(graph.constraints):
            if isinstance(filters[c], Matrix):
                for side in range(2):
                    entries[graph.scope(c)[side]].append((c, filters[c], 1 - side, graph.scope(c)[1 - side], True))
            else:
                for propagator in filters[c]:
                    _enter(propagator, entries)
        self.items = cast(pointer(Step), domains.arena.raw(sum(map(len, entries)) * sizeof(Step)))
        self.start = domains.arena.ints(domains.count + 1)
        for y in range(domains.count):
            self._plan(y, sorted(entries[y], key=_is_propagator) if arcs_first else entries[y], propagators)

    @cfunc
    def _plan(self, y: Int, entries: list, propagators: list) -> void:
        """Each run of consecutive arcs is gathered into blocks."""
        arena, step = self.domains.arena, self.items + self.start[y]
        i: Int = 0
        while i < len(entries):
            end = i
            while end < len(entries) and isinstance(entries[end], tuple):
                end += 1
            if end == i:
                entry: Int = entries[i]
                step[0] = Step(HUGE, cast(Pointer, propagators[entry >> 32]), (entry & ((1 << 31) - 1)) - 1, NULL, NULL)
                step, i = step + 1, i + 1
                continue
            arcs = cast(pointer(Arc), arena.raw((end - i) * sizeof(Arc)))
            for j in range(end - i):
                c: Int
                side: Int
                c, matrix, side, x, whole = entries[i + j]
                arcs[j] = self.binary.arc(matrix, side, x, y, c)
                if whole:
                    self.arcs_of[2 * c + side] = arcs + j
            while i < end:
                step.block = cast(pointer(Block), arena.raw(sizeof(Block)))
                taken = self.binary.gather(step.block, y, arcs, end - i)
                step.limit = step.block.limit
                step, arcs, i = step + 1, arcs + taken, i + taken
        self.start[y + 1] = step - self.items

    @cfunc
    def add(self, propagators: list, dropped: Propagator) -> void:
        arena, size = Arena(), self.start[self.domains.count]
        entries: dict = {}
        propagator: Propagator
        for propagator in propagators:
            size += propagator.arity
            for i in range(propagator.arity):
                entries.setdefault(propagator.scope[i], []).append((propagator, i))
        items = cast(pointer(Step), arena.raw(size * sizeof(Step)))
        count: Int = 0
        for y in range(self.domains.count):
            begin, self.start[y] = self.start[y], count
            for s in range(begin, self.start[y + 1]):
                items[count] = self.items[s]
                count += self.items[s].propagator != cast(Pointer, dropped)
            for propagator, position in entries.get(y, ()):
                items[count], count = Step(HUGE, cast(Pointer, propagator), position, NULL, NULL), count + 1
        self.items, self.start[self.domains.count], self.growing = items, count, arena
        self.domains.pulse.count(8 * size + 40 * self.domains.count)

    @cfunc
    def wake_as_declared(self) -> void:
        for s in range(self.start[self.domains.count]):
            if self.items[s].propagator != NULL:
                propagator: Propagator = cast(Propagator, self.items[s].propagator)
                self.items[s].limit = propagator.wakes_at
                propagator.listens |= propagator.can_listen

    @cfunc
    def guard(self) -> void:
        """Where a variable has many steps, guards take the place of all that they can."""
        maker, items = GuardMaker(self.domains), self.items
        count: Int = 0
        for y in range(self.domains.count):
            begin, end, self.start[y] = self.start[y], self.start[y + 1], count
            busy: bint = end - begin >= FEWEST_GUARDED and not self.domains.fixed(y)
            for s in range(begin, end):
                items[count] = items[s]
                count += not (
                    busy and items[s].propagator != NULL and maker.take(cast(Propagator, items[s].propagator), y)
                )
            if (guards := maker.finish(y)) != NULL:
                items[count], count = Step(HUGE, NULL, -1, NULL, guards), count + 1
        self.start[self.domains.count] = count

    @cfunc
    def list_revised(self) -> void:
        domains = self.domains
        for s in range(self.start[domains.count]):
            if (block := self.items[s].block) != NULL:
                revised = [block.arcs[i].x for i in range(block.count)]
                if len({x for x in revised if x < domains.originals and domains.words(x) == 1}) == block.count:
                    block.variables = domains.arena.copy_of(revised)


@cfunc
def _enter(propagator: Propagator, entries: list) -> void:
    scope, entry = propagator.scope, propagator.number << 32
    if isinstance(propagator, Pair):
        for side in range(2):
            arc = propagator.constraint, cast(Pair, propagator).matrix, 1 - side, scope[1 - side], False
            entries[scope[side]].append(arc)
        return
    for i in range(propagator.arity):
        mine: list = entries[scope[i]]
        if mine and type(mine[len(mine) - 1]) is int and cast(Int, mine[len(mine) - 1]) >= entry:
            mine[len(mine) - 1] = entry  # a variable that repeats has no position
        else:
            mine.append(entry + i + 1)


def _is_propagator(entry: object) -> bool:
    return type(entry) is int
