cimport cython
from csprun.engine.domains cimport Domains, Literal
from csprun.engine.events cimport Events
from csprun.engine.heuristics.value_order cimport ValueOrder
from csprun.engine.heuristics.variable_order cimport VariableOrder
from csprun.engine.native cimport Int, Ints, Words
from csprun.engine.search.restarting cimport Restarting
from csprun.engine.search.splitting cimport Splitting
from csprun.engine.state cimport Engine

cdef struct Decision:
    Literal literal
    Int solutions, branch_length  # as they were before it

cdef inline Int named(Literal literal) noexcept:
    """The index that events give for a decision: that of its value, or of the bound that it sets."""
    return literal.first if literal.first else literal.last

cdef class Search:
    cdef Engine engine
    cdef Domains domains
    cdef Events events
    cdef Restarting restarting
    cdef readonly VariableOrder variables
    cdef readonly ValueOrder values
    cdef public Splitting splitting
    cdef public bint d_way, counts_all
    cdef public Int node_limit, backtrack_limit
    cdef Words preferred, own
    cdef Decision* decisions
    cdef Int room
    cdef bint begun
    cdef Ints best
    cdef Words _set_of(self, object variables)
    cdef bint _advance(self)
    cdef bint _begin(self)
    cdef Int _select(self)
    cdef Int _own_or(self, Int x)
    @cython.final
    cdef Literal _choose(self, Int x)
    @cython.final
    cdef bint _prepare(self) except -1
    cdef bint _decide(self, Int x)
    cdef void _deepen(self)
    cdef bint _backtrack(self)
    cdef void _record_solution(self)
