cimport cython
from csprun.engine.domains cimport Level, Literal
from csprun.engine.heuristics.variable_order cimport VariableOrder
from csprun.engine.native cimport Int
from csprun.engine.propagators.nogoods cimport Move, Nogoods
from csprun.engine.search.lns cimport Lns
from csprun.engine.state cimport Engine

cdef class Policy:
    cdef object cutoffs
    cdef Int cutoff(self)
    cdef bint agrees(self)

cdef class Turns:
    cdef Engine engine
    cdef void choose(self, bint dived)
    cdef Int cutoff(self)
    cdef Int mark(self)
    cdef void forget(self, Int mark)

@cython.final
cdef class Restarting:
    cdef Engine engine
    cdef Policy policy
    cdef bint on_failures, freezes
    cdef Int restart_at, probes
    cdef Level root, origin
    cdef public Lns lns
    cdef public Turns turns
    cdef Int origin_mark, root_mark
    cdef bint own_cutoff
    cdef public bint retreats
    cdef VariableOrder probing
    cdef Nogoods nogoods
    cdef Move* branch
    cdef Int length, room
    cdef void _grow(self)
    cdef void begin(self)
    cdef void _mark_root(self)
    cdef void start_run(self)
    cdef void start_over(self)
    cdef bint restart(self, bint exhausted)

    cdef inline bint is_diving(self) noexcept:
        return self.lns is not None and self.lns.diving

    cdef inline Int effort(self) noexcept:
        return self.engine.failures if self.on_failures else self.engine.backtracks

    cdef inline bint is_due(self) except -1:
        return self.effort() >= self.restart_at and (not self.own_cutoff or self.policy.agrees())

    cdef inline int extend_branch(self, Literal literal, bint refuted) except -1:
        if self.nogoods is not None:
            if self.length == self.room:
                self._grow()
            self.branch[self.length] = Move(literal, refuted)
            self.length += 1
        return 0
