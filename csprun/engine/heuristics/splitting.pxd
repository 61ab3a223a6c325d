from csprun.engine.kernel.domains cimport Domains, Literal
from csprun.engine.kernel.native cimport Int

cdef class Splitting:
    cdef Domains domains
    cdef Literal first_part(self, Int x, Int a)
    cdef Literal part(self, Int x, Int threshold, bint upper)
