# The revision orders other than first in, first out: which variable leaves the queue next.
from libc.math cimport INFINITY
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport HUGE, Int, Ints
from csprun.engine.kernel.weights cimport Weights

cdef enum:
    WINDOW = 32  # how far into the queue the greedy order looks

cdef inline void bring_smallest_forward(Domains domains) noexcept:
    cdef Ints items = domains.queue.items + domains.queue.head
    cdef Int i, least = HUGE  # a size, with its place in the window as the low bits
    if domains.now[items[0]].size > 1:
        for i in range(min(domains.queue.tail - domains.queue.head, WINDOW)):
            least = min(least, domains.now[items[i]].size * WINDOW + i)  # an overflow only makes a worse choice
        items[0], items[least & (WINDOW - 1)] = items[least & (WINDOW - 1)], items[0]

cdef inline Int take_lowest(Domains domains, Weights weights) except -1:
    """Take the smallest domain; or, with weights, the smallest domain over weighted degree."""
    cdef Ints items = domains.queue.items
    cdef Int i, y, head = domains.queue.head, tail = domains.queue.tail, best = head
    cdef double score, lowest = INFINITY
    if weights is not None:
        weights.future.update()
        weights.update()
    for i in range(head, tail):
        y = items[i]
        score = domains.now[y].size
        if weights is not None and y < domains.originals:
            score /= weights.degree(y)
        if score < lowest:
            best, lowest = i, score
    domains.pulse.spend(tail - head)
    return domains.queue.take(best)
