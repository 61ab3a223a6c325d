# plugins/compiler/runtime/bridge.h explains these.

from cpython.object cimport PyObject, PyTypeObject
from csprun.engine.kernel.native cimport Doubles, Int, Ints

cdef extern from "bridge.h":
    enum:
        SCRATCH, MOST_KEYS, NODES, BACKTRACKS, FAILURES, RESTARTS, UNSTEADY, OTHER_ITEMS, DEGREE, ANYTHING, SOME_ITEMS, ALL_DATA

    ctypedef struct Bridge:
        PyObject* view
        PyObject* neighbours
        PyObject* value
        PyTypeObject* cell
        PyTypeObject* cells
        PyTypeObject* built_in
        PyTypeObject* built_in_values
        Int variables, constraints, singletons, weighted, narrowing, tracking, effects, cause, may_try, reenters
        Ints domains, link_start, links, depth, propagations
        Ints counters[4]
        Int (*values)(object, Int, Ints) noexcept
        bint (*contains)(object, Int, Int) noexcept
        double (*weight)(object, Int) noexcept
        double (*weighted_degree)(object, Int) noexcept
        void (*add_weight)(object, Int, double) noexcept
        double (*built_in_score)(object, Int) except? -1
        int (*narrow)(object, Int, Int, Int, bint) except -1
        void (*widen)(object) noexcept
        int (*allows_pair)(object, Int, Int, Int) noexcept
        int (*open_trial)(object, Int, Int, Int) except -1
        int (*close_trial)(object) except -1
        void (*undo_trials)(object, Int, Int, Int) noexcept
        Int (*work)(object, bint) noexcept
        void* cell_at
        void* put_cell
        int (*pulse)(object) except -1
        void (*changed_item)(object, Int) noexcept
        void (*changed_attribute)(object, object) noexcept
        Int epoch, reads, site, room, ticks
        const char* why
        const char* type
        void* scratch
        void* kept
        void* log

    ctypedef struct Memo:
        Int epoch
        PyObject* owned

    ctypedef struct Instance:
        PyObject* self
        PyObject** constants
        Memo* memos

    ctypedef struct Scores:
        Doubles first, rest
        Ints more

    ctypedef PyObject* (*Entry)(Bridge*, Instance*, Int, Int, Int) except? NULL
    ctypedef Int (*Scorer)(Bridge*, Instance*, Ints, Int, Scores*) except *
