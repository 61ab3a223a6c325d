cimport cython
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.atoms cimport AMONG, AT_LEAST, AT_MOST, Atom
from csprun.engine.kernel.log cimport Log
from csprun.engine.kernel.native cimport Int, Ints, Word

# The strongest atom of one variable and one kind.
cdef struct Premise:
    Atom atom
    Int at          # the change that made it hold, or -1 if there is no such premise
    Int listed      # the analysis in which it last joined `members`
    Word derived    # for minimising: an atom that the premises up to `derived_at` imply
    Int derived_at, derived_in

@cython.final
cdef class Premises:
    cdef Domains domains
    cdef Log log
    cdef Premise* all
    cdef Ints start
    cdef Ints met_in  # for each variable, the analysis that last looked at its places; 0 until they are set up
    cdef Premise** members
    cdef Int count, analysis, recent_from, recent
    cdef void clear(self) noexcept
    cdef void add(self, Atom atom) noexcept
    cdef void drop(self, Premise* premise) noexcept
    cdef void count_from(self, Int position) noexcept
    cdef Premise* made_by(self, Int i) noexcept

    cdef inline Premise* of(self, Atom atom) noexcept:
        cdef Int part = 0 if atom.kind == AMONG or atom.kind == AT_LEAST else 1 if atom.kind == AT_MOST else 2 + atom.kind
        cdef Int place
        if not self.met_in[atom.x]:
            for place in range(self.start[atom.x], self.start[atom.x + 1]):
                self.all[place].at = -1
        self.met_in[atom.x] = self.analysis
        return self.all + self.start[atom.x] + part
