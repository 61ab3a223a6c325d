# The few operations on vectors that C has no operator for.

cdef extern from *:
    """
    /* 32 bytes that `|` acts on at once: one AVX2 register, or two of SSE2 or NEON. */
    typedef unsigned long long csprun_vector __attribute__((vector_size(32), aligned(8), may_alias));
    typedef unsigned csprun_cells __attribute__((vector_size(32)));
    typedef float csprun_floats __attribute__((vector_size(32)));
    static inline int csprun_has_avx2(void) {
    #if defined(__x86_64__)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    #else
        return 0;
    #endif
    }
    static inline csprun_vector csprun_in_cells(unsigned cells, unsigned value) {
        const csprun_cells bits = {1, 2, 4, 8, 16, 32, 64, 128};
        return (csprun_vector)((csprun_cells)((bits & cells) != 0) & value);
    }
    static inline unsigned csprun_filled_cells(csprun_vector vector) {
    #if defined(__AVX2__)
        return 255 ^ __builtin_ia32_movmskps256((csprun_floats)((csprun_cells)vector == 0));
    #else
        unsigned filled = 0;
        for (int i = 0; i < 8; i++) filled |= (((csprun_cells)vector)[i] != 0) << i;
        return filled;
    #endif
    }
    static inline int csprun_is_filled(csprun_vector vector) {
    #if defined(__AVX2__)
        return csprun_filled_cells(vector) != 0;
    #else
        return (vector[0] | vector[1] | vector[2] | vector[3]) != 0;
    #endif
    }
    static inline unsigned csprun_union_of_cells(csprun_vector vector) {
        unsigned long long word = vector[0] | vector[1] | vector[2] | vector[3];
        return word | word >> 32;
    }
    """
    ctypedef unsigned long long Vector "csprun_vector"
    bint has_avx2 "csprun_has_avx2" () noexcept
    # A vector is also eight *cells* of 32 bits, and a set of cells is the low byte of a number.
    Vector in_cells "csprun_in_cells" (unsigned cells, unsigned value) noexcept
    unsigned filled_cells "csprun_filled_cells" (Vector vector) noexcept
    bint is_filled "csprun_is_filled" (Vector vector) noexcept
    unsigned union_of_cells "csprun_union_of_cells" (Vector vector) noexcept

cdef enum:
    VECTOR_BYTES = 32
