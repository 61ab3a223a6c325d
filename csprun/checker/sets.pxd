cimport cython
from libc.limits cimport LLONG_MIN

ctypedef long long Int

cdef inline void in_range(Int value) except *:
    """The one 64-bit integer that is out of range is the one that has no negation."""
    if value == LLONG_MIN:
        raise OverflowError

cdef inline unsigned long long width(Int low, Int high) noexcept:
    return <unsigned long long>high - <unsigned long long>low

@cython.final
@cython.freelist(64)
cdef class Set:
    cdef Int* ends   # of each interval, its least and its greatest value
    cdef Int few[16]  # room for them, where that is enough
    cdef Int count
    cdef readonly Int low, high
    cdef void _append(self, Int low, Int high)
    cdef bint meets(self, Set other) noexcept
    cdef bint lies_in(self, Set other) noexcept
    cpdef Set both(self, Set other)
    cpdef Set complement(self)
    cdef Set mapped(self, Int sign, Int offset)
    cpdef double size(self) noexcept

    cdef inline Int find(self, Int value) noexcept:
        """The first interval that ends at the value or beyond, or else `count`."""
        cdef Int begin = 0, end = self.count, middle
        while begin < end:
            middle = (begin + end) >> 1
            if self.ends[2 * middle + 1] < value:
                begin = middle + 1
            else:
                end = middle
        return begin

    cdef inline bint meets_range(self, Int low, Int high) noexcept:
        cdef Int k = self.find(low)
        return low <= high and k < self.count and self.ends[2 * k] <= high

    cdef inline bint has(self, Int value) noexcept:
        return self.meets_range(value, value)

cpdef Set between(Int low, Int high)
cpdef Set read(str text, Int start)
