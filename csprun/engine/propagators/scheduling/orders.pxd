# One task before another: origin + length ≤ following, on bounds.
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int
from csprun.engine.kernel.reason cimport Reason

cdef inline bint can_precede(Domains domains, Int origin, Int length, Int following) noexcept:
    return domains.min(origin) + domains.min(length) <= domains.max(following)

cdef inline bint precede(Domains domains, Int origin, Int length, Int following) except -1:
    return (
        domains.at_least(following, domains.min(origin) + domains.min(length))
        and domains.at_most(origin, domains.max(following) - domains.min(length))
        and domains.at_most(length, domains.max(following) - domains.min(origin))
    )

cdef inline bint state_too_late(Reason why, Int origin, Int length, Int following) except -1:
    """If the task ends too late for that, state why. Return whether it does."""
    cdef Int end = why.min(origin) + why.min(length), latest = why.max(following)
    if end <= latest:
        return False
    cdef Int edge = end - 1 if origin == why.subject else latest
    why.at_least(length, why.min(length))
    why.at_least(origin, edge + 1 - why.min(length))
    return why.at_most(following, edge)
