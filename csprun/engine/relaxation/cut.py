"""A sum of rows, in integers: functions of single variables that add up to at least a constant."""

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.domains import Domains, State
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, Word, absolute, ctz, lowest
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.relaxation.cut import Part


@final
@cclass
class Cut:
    """`position` is where its changes begin among the snapshots."""

    def __init__(self, domains: Domains, room: Int, least: Int) -> None:
        self.domains, self.arena = domains, Arena()
        self.parts = cast(pointer(Part), self.arena.raw(room * sizeof(Part)))
        self.count, self.least, self.position = 0, least, domains.saved

    @cfunc
    def add(self, x: Int, factors: Ints, columns: Int) -> void:
        part = self.parts + self.count
        part.x, part.factor, part.worths = x, factors[0], self.arena.ints(columns) if columns > 1 else NULL
        if columns > 1:
            for a in range(columns):
                part.worths[a] = factors[a]
        self.count += 1

    @cfunc
    @exceptval(check=False)
    def _most(self, part: pointer[Part], state: pointer[State], why: Reason | None, at_root: bint) -> Int:
        domains, x = self.domains, part.x
        if part.worths == NULL and domains.capacity(x) <= 2:
            return part.factor * (state.last if part.factor > 0 else state.first)
        if part.worths == NULL:
            return part.factor * (state.max if part.factor > 0 else state.min)
        most: Int = -HUGE
        for w in range(domains.words(x)):
            rest: Word = domains.bits(x)[w] if why is None else why.root_word(x, w) if at_root else why.word(x, w)
            while rest:
                most = max(most, part.worths[64 * w + ctz(rest)])
                rest &= rest - 1
        return most

    @cfunc
    @exceptval(-1, check=False)
    def filter(self) -> bint:
        """No part may fall further below its most than all of them together are above the constant."""
        domains, slack = self.domains, -self.least
        for k in range(self.count):
            slack += self._most(self.parts + k, domains.now + self.parts[k].x, None, False)
        if slack < 0:
            return False
        for k in range(self.count):
            part = self.parts + k
            x, state = part.x, domains.now + part.x
            if part.worths != NULL:
                low, a = self._most(part, state, None, False) - slack, state.first
                while a >= 0:
                    if part.worths[a] < low:
                        domains.remove(x, a)
                    a = domains.next(x, a)
                continue
            step: Int = min(slack // absolute(part.factor), state.max - state.min)
            if domains.capacity(x) <= 2 and step:
                continue
            if part.factor > 0:
                domains.at_least(x, state.max - step)
            else:
                domains.at_most(x, state.min + step)
        return True

    @cfunc
    @exceptval(-1, check=False)
    def explain(self, why: Reason) -> bint:
        spare: Int = self.least - 1
        for k in range(self.count):
            spare -= self._most(self.parts + k, why.state(self.parts[k].x), why, False)
        if spare >= 0:
            for k in range(self.count):
                part = self.parts + k
                x, most = part.x, self._most(part, why.state(part.x), why, False)
                loss = self._most(part, why.log.root(x), why, True) - most
                if loss <= spare:
                    spare -= loss
                elif part.worths == NULL and part.factor > 0:
                    why.at_most(x, why.max(x))
                elif part.worths == NULL:
                    why.at_least(x, why.min(x))
                else:
                    for w in range(self.domains.words(x)):
                        rest: Word = why.root_word(x, w)
                        better: Word = 0
                        while rest:
                            better |= lowest(rest) * (part.worths[64 * w + ctz(rest)] > most)
                            rest &= rest - 1
                        why.lacks_word(x, w, better)
        return spare >= 0
