from csprun.engine.domains cimport Domains
from csprun.engine.events cimport Observer
from csprun.engine.native cimport Int, Words
from csprun.engine.state cimport Engine

cdef Int random_index(Domains domains, Int x, Words stream)

cdef class ValueOrder(Observer):
    cdef Engine engine
    cdef Domains domains
    cdef double score(self, Int x, Int a)
    cdef Int select(self, Int x)
    cdef Int select_end(self, Int x)
    cdef Int shortlist(self, Int x, Words tied)
