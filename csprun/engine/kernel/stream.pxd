# A stream of random numbers is one word of state (SplitMix64). `Engine.stream` seeds one.

from csprun.engine.kernel.native cimport Int, Word, Words

cdef inline Word next_word(Words stream) noexcept:
    stream[0] += 0x9E3779B97F4A7C15ULL
    cdef Word z = (stream[0] ^ (stream[0] >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)

cdef inline double uniform(Words stream) noexcept:
    return (next_word(stream) >> 11) / 9007199254740992.0

cdef inline Int below(Words stream, Int count) noexcept:
    return <Int>(uniform(stream) * count)
