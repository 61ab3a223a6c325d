from csprun.engine.kernel.native cimport Doubles, Int, Ints, Pointer, Words

cdef extern from *:
    """
    #ifdef CSPRUN_SANITIZE
    #define CSPRUN_POOLED 0
    #else
    #define CSPRUN_POOLED 1
    #endif
    """
    const bint POOLED "CSPRUN_POOLED"

cdef Pointer resized(Pointer block, Int size)

cdef class Arena:
    cdef Pointer* blocks
    cdef Int count, room
    cdef char* spare
    cdef Pointer _block(self, Int size)
    cdef Pointer raw(self, Int size)
    cdef Ints ints(self, Int count)
    cdef Words words(self, Int count)
    cdef Doubles doubles(self, Int count)
    cdef Ints copy_of(self, object values)
