from csprun.engine.kernel.domains cimport Domains, Level, State
from csprun.engine.kernel.reason cimport Reason
from csprun.engine.kernel.native cimport Int, Ints
from csprun.engine.kernel.state cimport Engine
from csprun.engine.plugins.bridge cimport Bridge
from csprun.engine.kernel.weights cimport Weights

# What the plugin's method that is running may do beside reading.
cpdef enum Phase:
    STARTING, READING, TRYING, NARROWING

cdef class Reading:
    cdef readonly Engine engine
    cdef Domains domains
    cdef Bridge bridge
    cdef public Phase phase
    cdef public bint ended
    cdef readonly Int trials, compiled_calls, interpreted_calls
    cdef public object fallbacks
    cdef Int interpreting, disturbances
    cdef list orders, fixings, journal
    cdef readonly double interpreted_seconds
    cdef Int pruning, pruned_count
    cdef Ints changed_before
    cdef Reason why
    cdef State* shown
    cdef Int seen[4]
    cdef Int revision, constraint, tail
    cdef bint wiped, compiled
    cdef Ints in_scope
    cdef Level level
    cdef Int _variable(self, Int x)
    cdef Int list_values(self, Int x, Ints out) noexcept
    cdef bint has(self, Int x, Int value) noexcept
    cdef object recalled(self, object answer)
    cpdef bint open_trial(self, Int x, object low, object high)
    cpdef void close_trial(self)
    cdef Int _constraint(self, Int c)
    cdef Weights _weights(self)
    cdef Int catch_up(self) noexcept
    cdef double degree(self, Int x) noexcept
    cdef void gain(self, Int c, double amount) noexcept
    cdef bint narrow(self, Int x, Int low, Int high, bint keep) except -1
    cpdef void disturb(self)
