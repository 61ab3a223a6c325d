"""The explanation that the propagators of equalities share."""

from cython import bint, cfunc, declare, exceptval
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.reason import Reason

MOST_NAMES = declare(Int, 256)  # more values than that are taken for quantities, of which bounds say the most


@cfunc
@exceptval(-1, check=False)
def disjoint(why: Reason, x: Int, y: Int, offset: Int) -> bint:
    """Whether x cannot equal y + offset. The subject, or else the narrower one, is taken as it is."""
    narrower: bint = why.max(x) - why.min(x) < why.max(y) - why.min(y)
    if x == why.subject or (narrower and y != why.subject):
        x, y, offset = y, x, -offset
    domains, low, high = why.domains, why.min(y), why.max(y)
    if low < high or domains.capacity(x) > MOST_NAMES:
        if why.min(x) > high + offset:
            return why.at_least(x, high + offset + 1) and why.at_most(y, high)
        if why.max(x) < low + offset:
            return why.at_most(x, low + offset - 1) and why.at_least(y, low)
    if domains.is_interval(y):
        return low == high and not why.contains(x, low + offset) and why.lacks(x, low + offset) and why.bounds(y)
    a = why.first(y)
    while a >= 0:
        if why.contains(x, domains.value(y, a) + offset):
            return False
        why.lacks(x, domains.value(y, a) + offset)
        domains.pulse.count(16)
        a = why.next(y, a)
    return why.as_it_is(y)
