from csprun.engine.native cimport Int, Word, Words

cdef extern from *:
    """
    /* 32 bytes that `|` acts on at once: one AVX2 register, or two of SSE2 or NEON. */
    typedef unsigned long long csprun_vector __attribute__((vector_size(32), aligned(8), may_alias));
    static inline int csprun_has_avx2(void) {
    #if defined(__x86_64__)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    #else
        return 0;
    #endif
    }
    """
    ctypedef unsigned long long Vector "csprun_vector"
    bint has_avx2 "csprun_has_avx2" () noexcept

cdef enum:
    MOST_LANES = 64
    VECTOR_BYTES = 32

# For each value of a variable, one row with its supports in up to 64 words of its neighbours.
cdef struct Lanes:
    Vector* rows
    Int vectors      # in a row
    Int count        # of lanes
    Int lane_bytes   # 1, 2, 4 or 8
    Words* targets   # the word of a domain that each lane stands for

ctypedef Word (*Kernel)(Lanes* lanes, Words values, Int words, Words supported) noexcept
