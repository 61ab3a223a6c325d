# Constraints can take turns at shaving single values off a wide domain, for as long as it is wide. So after too many
# turns in one propagation, an interval variable wakes them only when it is halved or fixed.
from csprun.engine.kernel.domains cimport Domains
from csprun.engine.kernel.native cimport Int

cdef enum:
    PATIENCE = 100_000   # turns of one variable in one propagation
    LOST_PATIENCE = 200  # the same, once that has been too few, or where each turn takes memory
    SHORT_PROPAGATION = 32  # turns of all the variables, in which no cycle is sought

# How an interval variable has fared in one long propagation.
cdef struct Turns:
    Int propagation, count
    Int size  # when its constraints were last revised

cdef struct Convergence:
    Int patience
    Turns* turns  # of each variable, from the first long propagation on

cdef inline bint converges_slowly(Convergence* convergence, Domains domains, Int propagation, Int turn, Int y) except -1:
    if turn <= convergence.patience or not domains.is_interval(y) or domains.fixed(y):
        return False
    if convergence.turns == NULL:
        convergence.turns = <Turns*>domains.arena.raw(domains.count * sizeof(Turns))
    cdef Turns* turns = convergence.turns + y
    if turns.propagation != propagation:
        turns.propagation, turns.count = propagation, 0
    turns.count += 1
    if turns.count > (LOST_PATIENCE if domains.logging else convergence.patience) and domains.size(y) > turns.size // 2:
        convergence.patience = LOST_PATIENCE
        return True
    turns.size = domains.size(y)
    return False
