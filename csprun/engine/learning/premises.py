"""The atoms that cannot hold together, while the analysis rewrites them."""

from cython import NULL, cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.atoms import AMONG, Atom, implies
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.learning.premises import Premise


@final
@cclass
class Premises:
    """A domain of one word has one place here. Any other has two for its bounds, and one for each word.

    `members` lists the places that this analysis has used, and `recent` counts the premises from `recent_from` on.
    """

    def __init__(self, log: Log) -> None:
        domains, arena = log.domains, log.domains.arena
        self.log, self.domains, self.start = log, domains, arena.ints(domains.count + 1)
        for x in range(domains.count):
            self.start[x + 1] = self.start[x] + (1 if domains.words(x) == 1 else 2 + domains.words(x))
        places = self.start[domains.count]
        self.all = cast(pointer(Premise), arena.raw(places * sizeof(Premise)))
        self.members = cast(pointer(pointer(Premise)), arena.words(places))
        self.met_in = arena.ints(domains.count)
        self.count = self.analysis = self.recent_from = self.recent = 0

    @cfunc
    @exceptval(check=False)
    def clear(self) -> void:
        for k in range(self.count):
            self.members[k].at = -1
        self.count, self.analysis = 0, self.analysis + 1

    @cfunc
    @exceptval(check=False)
    def add(self, atom: Atom) -> void:
        premise = self.of(atom)
        if premise.at >= 0 and implies(premise.atom, atom.data):
            return
        at = self.log.when(atom)
        if at < 0:
            return
        if premise.at >= 0 and atom.kind >= AMONG:
            atom.data &= premise.atom.data
        self.recent += premise.at < self.recent_from <= at
        premise.atom, premise.at = atom, max(premise.at, at)
        if premise.listed != self.analysis:
            premise.listed, self.members[self.count] = self.analysis, premise
            self.count += 1

    @cfunc
    @exceptval(check=False)
    def drop(self, premise: pointer[Premise]) -> void:
        self.recent -= premise.at >= self.recent_from
        premise.at = -1

    @cfunc
    @exceptval(check=False)
    def count_from(self, position: Int) -> void:
        self.recent_from, self.recent = position, 0
        for k in range(self.count):
            self.recent += self.members[k].at >= position
        self.domains.pulse.count(self.count)

    @cfunc
    @exceptval(check=False)
    def made_by(self, i: Int) -> pointer[Premise]:
        """One that change i made hold, or NULL."""
        x = self.log.changes[i].x
        if self.met_in[x] == self.analysis:
            for place in range(self.start[x], self.start[x + 1]):
                if self.all[place].at == i:
                    return self.all + place
        return NULL
