from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.events cimport Observer
from csprun.engine.kernel.native cimport Int, Words
from csprun.engine.kernel.state cimport Engine

cdef Int random_index(Domains domains, Int x, Words stream)

cdef class ValueOrder(Observer):
    cdef Engine engine
    cdef Domains domains
    cdef double score(self, Int x, Int a)
    cdef Int select(self, Int x)
    cdef Int select_end(self, Int x)
    cdef Int shortlist(self, Int x, Words tied)
