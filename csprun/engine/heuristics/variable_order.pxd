from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.events cimport Observer
from csprun.engine.kernel.future cimport Future
from csprun.engine.kernel.native cimport Doubles, Int, Ints, Words, has_bit
from csprun.engine.kernel.queue cimport Queue
from csprun.engine.kernel.state cimport Engine
from csprun.engine.kernel.weights cimport Weights

cdef class VariableOrder(Observer):
    cdef Engine engine
    cdef Domains domains
    cdef Future future
    cdef Weights weights
    cdef double sign
    cdef bint random_ties, breaks_ties, fades, has_ceiling, asked
    cdef Words stream, ranked
    cdef Queue outdated
    cdef Doubles keys
    cdef Ints winners
    cdef Int leaves
    cdef void is_local(self, Weights weights)
    cdef void forget_ranking(self)
    cdef void rescore(self, Int x)
    cpdef void reverse(self)
    cdef double score(self, Int x)
    cdef double ceiling(self, Int x)
    cdef double compare(self, Int x, Int y)
    cdef bint chooses_helpers(self)
    cdef Int split_point(self, Int x) noexcept
    cdef void prepare(self)
    cdef Int select(self, Words among)
    cdef Int _scan(self, Words among)
    cdef bint _refresh(self, Int x)
    cdef inline bint _place(self, Int x, double key)
    cdef Int _ranked(self)
    cdef Int equals(self, Ints chosen)
    cdef bint ranks(self, Words among)

    cdef inline bint is_ranked(self, Int x) noexcept:
        return self.future.has(x) and (self.ranked == NULL or has_bit(self.ranked, x))
