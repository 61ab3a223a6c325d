"""The part of a plugin's `state` that tells how the domains came to be. `csprun.plugins.State` documents it."""

from collections.abc import Sequence
from typing import Any

from cython import cast, cclass, cfunc, pointer
from cython.cimports.csprun.engine.kernel.domains import State
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Word, ctz, popcount
from cython.cimports.csprun.engine.learning.analysis import Analysis
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading


@cclass
class History(Reading):
    levels: Ints
    noted_in: Ints  # for each variable, the revision for which its level is right; in any other it is 0
    noted: Int
    space: Any

    @property
    def cause(self) -> int | None:
        return self.bridge.cause if self.bridge.cause >= 0 else None

    @property
    def propagations(self) -> int:
        return self.engine.events.propagations

    def removed(self) -> Sequence[int]:
        domains, x = self.domains, self.pruning
        if x < 0:
            raise RuntimeError("only `pruned` can ask which values were removed")
        if domains.words(x) == 1:
            return self._values_in(x, 0, self._before(x).word & ~domains.now[x].word)
        if domains.is_interval(x):
            before = self._before(x)
            below, above = range(before.min, domains.min(x)), range(domains.max(x) + 1, before.max + 1)
            return [*below, *above] if below and above else below or above
        lost: dict[int, int] = {}
        entry, found, bits = domains.trail.entries + domains.trail.top, cast(Int, 0), domains.bits(x)
        while found < self.pruned_count:
            entry -= 1
            if bits <= entry.cell < bits + domains.words(x):
                gone: Word = entry.old & ~entry.cell[0]
                found += popcount(gone) - popcount(lost.get(entry.cell - bits, 0))
                lost[entry.cell - bits] = gone
        return [value for w in sorted(lost) for value in self._values_in(x, w, lost[w])]

    @cfunc
    def _before(self, x: Int) -> pointer[State]:
        """A change always copies the state to the top of the snapshots, even where the copy is not kept."""
        domains, size = self.domains, self.domains.size(x) + self.pruned_count
        for i in range(domains.saved - 1, -1, -1):
            if domains.snapshots[i].x == x and domains.snapshots[i].size >= size:
                return domains.snapshots + (i if domains.snapshots[i].size == size else domains.saved)
        return domains.snapshots + domains.saved

    @cfunc
    def _values_in(self, x: Int, w: Int, word: Word) -> list:
        found = []
        while word:
            found.append(self.domains.value(x, 64 * w + ctz(word)))
            word &= word - 1
        return found

    def changed(self) -> list[int]:
        if self.phase != Phase.NARROWING:
            raise RuntimeError("only a propagator's `propagate` can ask which variables have changed")
        graph = self.engine.graph
        scope = graph.scope(self.constraint)
        return [scope[i] for i in range(graph.arity(self.constraint)) if self.changed_before[i]]

    def level(self, x: Int, /) -> int:
        domains = self.domains
        if not self.noted:
            self.levels, self.noted_in = domains.arena.ints(domains.count), domains.arena.ints(domains.count)
        if self.noted != self.catch_up():
            self.noted = self.revision
            for level in range(1, domains.depth + 1):
                end = domains.levels[level].snapshots if level < domains.depth else domains.saved
                for i in range(domains.levels[level - 1].snapshots, end):
                    self.levels[domains.snapshots[i].x], self.noted_in[domains.snapshots[i].x] = level, self.noted
        return self.levels[x] if self.noted_in[self._variable(x)] == self.noted else 0

    @property
    def lbd(self) -> int | None:
        return None if self.engine.analysis is None else cast(Analysis, self.engine.analysis).lbd or None

    def analysed(self) -> list[int]:
        if self.engine.analysis is None:
            return []
        premises = cast(Analysis, self.engine.analysis).premises
        met = [
            premises.members[k].atom.x
            for k in range(premises.count)
            if premises.members[k].atom.x < self.domains.originals
        ]
        return list(dict.fromkeys(met))

    def search_space(self) -> float:
        if self.space is None:
            from csprun.engine.heuristics.search_space import SearchSpace

            self.space = SearchSpace(self.engine.future)
        return float(self.space.logarithm())
