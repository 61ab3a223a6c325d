"""Guards wake a propagator of a few short inequalities only when one of them can prune, and one that asks whether
x = a only when a is removed or is all that is left.

Why it is fast: a flattened model has such propagators by the thousand on one variable, and nearly all their calls are
idle. Their guards lie side by side, and a test has no branch and never touches the propagator.
"""

from operator import itemgetter

from cython import NULL, address, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof
from cython.cimports.csprun.engine.kernel.domains import Domains, State
from cython.cimports.csprun.engine.kernel.guards import Equalities, Guard, Guards, can_prune
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import (
    HUGE,
    Int,
    Pointer,
    Words,
    absolute,
    bit,
    ctz,
    lower_bound,
    set_bit,
)
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.libc.stdlib import free


@cclass
class Caller:
    """Whatever runs the propagators that guards wake."""

    @cfunc
    @exceptval(-1, check=False)
    def call_for(self, propagator: Pointer, y: Int) -> bint:
        """Run it, because y has changed."""
        raise NotImplementedError


@cfunc
@exceptval(-1, check=False)
def wake_guarded(guards: pointer[Guards], y: Int, caller: Caller) -> bint:
    """Read the guards on the bounds of y that have moved since the last time."""
    if guards.equalities != NULL and not _wake_equalities(guards.equalities, y, caller):
        return False
    low, high = caller.domains.min(y), caller.domains.max(y)
    guard = guards.first if low != guards.low else guards.falling
    end = guards.end if high != guards.high else guards.falling
    if guard == end:
        return True
    caller.domains.trail.update_word(cast(Words, address(guards.low)), low)
    caller.domains.trail.update_word(cast(Words, address(guards.high)), high)
    caller.domains.pulse.count(3 * (end - guard))
    while guard != end:
        if can_prune(guard, low if guard.own > 0 else high) and not caller.call_for(guard.propagator, y):
            return False
        guard += 1
    return True


@cfunc
@exceptval(-1, check=False)
def _wake_equalities(equalities: pointer[Equalities], y: Int, caller: Caller) -> bint:
    """Wake those whose value y has lost since the last time, and those that ask for its only one."""
    domains, bits, left = caller.domains, caller.domains.bits(y), equalities.left
    for w in range(equalities.indexes[0] >> 6, (equalities.indexes[equalities.count - 1] >> 6) + 1):
        domains.pulse.count(2)
        settled = left[w] if domains.fixed(y) else left[w] & ~bits[w]
        if settled:
            domains.trail.set_word(left + w, left[w] & ~settled)
        while settled:
            a: Int = 64 * w + ctz(settled)
            settled &= settled - 1
            k = lower_bound(equalities.indexes, equalities.count, a)
            while k < equalities.count and equalities.indexes[k] == a:
                if not caller.call_for(equalities.propagators[k], y):
                    return False
                k += 1
    return True


@final
@cclass
class GuardMaker:
    """It makes those of one variable after another, before the search."""

    def __init__(self, domains: Domains) -> None:
        self.domains, self.nothing = domains, cast(pointer(State), domains.arena.raw(sizeof(State)))
        self.made, self.count, self.room = NULL, 0, 0
        self.equalities: list[tuple[int, Propagator]] = []
        self.nothing.word = self.nothing.size = 1  # as a condition it holds, and as a term it is 0

    def __dealloc__(self) -> None:
        free(self.made)

    @cfunc
    @exceptval(-1, check=False)
    def take(self, propagator: Propagator, x: Int) -> bint:
        """Return whether guards can stand for its step on x."""
        if propagator.arity == 2 and (a := cast(object, propagator).asked_index(x)) is not None:
            self.equalities.append((a, propagator))
            return True
        if propagator.arity > 13 or (inequalities := cast(object, propagator).inequalities()) is None:
            return False
        count = self.count
        for inequality in inequalities:
            if not self._add(propagator, x, inequality):
                self.count = count
                return False
        return True

    @cfunc
    @exceptval(-1, check=False)
    def _add(self, propagator: Propagator, x: Int, inequality: tuple) -> bint:
        truth: Int
        value: Int
        constant: Int
        truth, value, terms, constant = inequality
        if self.count == self.room:
            self.made = cast(pointer(Guard), resized(self.made, (2 * self.room + 64) * sizeof(Guard)))
            self.room = 2 * self.room + 64
        domains, guard = self.domains, self.made + self.count
        guard[0] = Guard(self.nothing, self.nothing, self.nothing, cast(Pointer, propagator), constant, 1, 0, 0, 0)
        if truth >= 0:
            if truth == x or domains.capacity(truth) > 16 or domains.is_interval(truth):
                return False
            guard.truth, guard.mask = (
                domains.now + truth,
                bit(domains.index(truth, value)) * domains.contains(truth, value),
            )
        most: Int = 0
        factor: Int
        y: Int
        for factor, y in terms:
            most += max(factor * domains.min(y), factor * domains.max(y))
            if domains.fixed(y):
                guard.constant -= factor * domains.min(y)
            elif absolute(factor) >> 31 or (guard.own if y == x else guard.of_z):
                return False
            elif y == x:
                guard.own = factor
            elif guard.of_y:
                guard.z, guard.of_z = domains.now + y, factor
            else:
                guard.y, guard.of_y = domains.now + y, factor
        self.count += guard.own != 0 and guard.mask != 0 and most > constant
        return True

    @cfunc
    def finish(self, x: Int) -> pointer[Guards]:
        """All that it has taken since the last call, or NULL."""
        if not (self.count or self.equalities):
            return NULL
        arena = self.domains.arena
        guards = cast(pointer(Guards), arena.raw(sizeof(Guards)))
        first = cast(pointer(Guard), arena.raw(self.count * sizeof(Guard)))
        guards[0] = Guards(-HUGE, HUGE, first, first, first, self._finish_equalities(x))
        for rising in range(1, -1, -1):
            guards.falling = guards.end
            for k in range(self.count):
                if (self.made[k].own > 0) == rising:
                    guards.end[0] = self.made[k]
                    guards.end += 1
        self.count = 0
        return guards

    @cfunc
    def _finish_equalities(self, x: Int) -> pointer[Equalities]:
        if not self.equalities:
            return NULL
        arena, taken, self.equalities = self.domains.arena, sorted(self.equalities, key=itemgetter(0)), []
        made = cast(pointer(Equalities), arena.raw(sizeof(Equalities)))
        made.left, made.count = arena.words(self.domains.words(x)), len(taken)
        made.indexes, made.propagators = arena.ints(made.count), cast(pointer(Pointer), arena.words(made.count))
        for k in range(made.count):
            made.indexes[k], made.propagators[k] = taken[k][0], cast(Pointer, taken[k][1])
            set_bit(made.left, made.indexes[k])
        return made
