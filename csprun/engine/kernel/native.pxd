# The engine's C types, and the few operations that must be inlined everywhere.

from libc.stdint cimport int32_t, int64_t, uint64_t

ctypedef int64_t Int    # a variable, a constraint, an index, a value or a count
ctypedef uint64_t Word  # 64 members of a bit set
ctypedef int32_t Cell   # a value's index inside a table
ctypedef Int* Ints
ctypedef Word* Words
ctypedef Cell* Cells
ctypedef double* Doubles
ctypedef void* Pointer


cdef extern from *:
    """
    #define CSPRUN_HUGE INT64_MAX
    #define CSPRUN_ALL (~(uint64_t)0)
    """
    const Int HUGE "CSPRUN_HUGE"
    const Word ALL "CSPRUN_ALL"
    int popcount "__builtin_popcountll" (Word) noexcept
    int ctz "__builtin_ctzll" (Word) noexcept
    int clz "__builtin_clzll" (Word) noexcept


cdef inline Word bit(Int a) noexcept:
    return (<Word>1) << (a & 63)

# A loop over the members of a word reads the lowest with `ctz(rest)`, and drops it with `rest &= rest - 1`. That works
# because subtracting 1 clears the lowest bit and sets all those below it. Multiplying a word by a truth value keeps it
# or clears it, with no branch to mispredict.

cdef inline Word lowest(Word word) noexcept:
    """The set of just its lowest member, which is the only bit that a word shares with its negative."""
    return word & -word

cdef inline bint has_several(Word word) noexcept:
    return word & (word - 1) != 0

cdef inline Int words_for(Int bits) noexcept:
    return (bits + 63) >> 6

cdef inline bint has_bit(Words bits, Int a) noexcept:
    return (bits[a >> 6] >> (a & 63)) & 1

cdef inline void set_bit(Words bits, Int a) noexcept:
    bits[a >> 6] |= bit(a)

cdef inline void clear_bit(Words bits, Int a) noexcept:
    bits[a >> 6] &= ~bit(a)

cdef inline void clear(Words bits, Int words) noexcept:
    cdef Int w
    if words == 1:
        bits[0] = 0
    else:
        for w in range(words):
            bits[w] = 0

cdef inline void fill(Words bits, Int count) noexcept:
    """Make the set {0, ..., count - 1}."""
    cdef Int w
    for w in range(count >> 6):
        bits[w] = ALL
    if count & 63:
        bits[count >> 6] = bit(count) - 1

cdef inline void copy(Words target, Words source, Int words) noexcept:
    cdef Int w
    for w in range(words):
        target[w] = source[w]

cdef inline void unite(Words target, Words source, Int words) noexcept:
    cdef Int w
    for w in range(words):
        target[w] |= source[w]

cdef inline bint meet(Words left, Words right, Int words) noexcept:
    cdef Int w
    for w in range(words):
        if left[w] & right[w]:
            return True
    return False

cdef inline Int count_bits(Words bits, Int words) noexcept:
    cdef Int w, total = 0
    for w in range(words):
        total += popcount(bits[w])
    return total

cdef inline Int next_bit(Words bits, Int words, Int a) noexcept:
    """The smallest member that is at least a, or -1."""
    cdef Int w = a >> 6
    if w >= words:
        return -1
    cdef Word rest = bits[w] & (ALL << (a & 63))
    while not rest:
        w += 1
        if w == words:
            return -1
        rest = bits[w]
    return (w << 6) + ctz(rest)

cdef inline Int lower_bound(Ints ascending, Int count, Int value) noexcept:
    """The first position that holds at least `value`, or `count`."""
    cdef Int low = 0, middle
    while low < count:
        middle = (low + count) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            count = middle
    return low

cdef inline Word span(Int first, Int last, Int w) noexcept:
    """Word w of the set {first, ..., last}."""
    if first >> 6 > w or last >> 6 < w:
        return 0
    return (ALL << (first & 63) if first >> 6 == w else ALL) & (ALL >> (63 - (last & 63)) if last >> 6 == w else ALL)

cdef inline Int absolute(Int a) noexcept:
    return a if a >= 0 else -a

# The engine is compiled with C division: `//` and `%` round toward zero, as XCSP3's div and mod do.

cdef inline Int floor_div(Int a, Int b) noexcept:
    return a // b - (a % b != 0 and (a < 0) != (b < 0))

cdef inline Int ceil_div(Int a, Int b) noexcept:
    return a // b + (a % b != 0 and (a < 0) == (b < 0))

# By default Cython asks Python for an exception after every call. The hottest methods opt out with
# `@exceptval`: either they cannot raise, or they name the result that may mean an exception.
