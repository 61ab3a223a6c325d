"""Turns a change's cause into facts that imply an atom."""

from cython import bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.engine.kernel.atoms import AMONG, AT_LEAST, AT_MOST, Atom, atom_of
from cython.cimports.csprun.engine.kernel.events import Cause
from cython.cimports.csprun.engine.kernel.log import Log
from cython.cimports.csprun.engine.kernel.native import ALL, Int, Word, bit, clz, ctz, has_several, span
from cython.cimports.csprun.engine.kernel.propagator import Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason

MOST_PIECES = declare(Int, 80)  # in which one change is explained, before the general explanation takes the rest


@final
@cclass
class Causes:
    """The facts go on the stack of `why`. `explained` and `described` count the tight and the general explanations."""

    def __init__(self, log: Log) -> None:
        self.log, self.domains, self.why = log, log.domains, Reason(log)
        self.last_asked = self.asked = self.explained = self.described = 0

    @cfunc
    @exceptval(-1, check=False)
    def _ask(self, first: Int, last: Int, mask: Word) -> bint:
        why, count = self.why, self.why.count
        cause: Propagator = cast(Propagator, self.log.changes[why.moment].propagator)
        why.suppose(first, last, mask)
        self.domains.pulse.spend(32 + 4 * cause.arity)
        if cause.explain(why):
            self.explained += 1
            return True
        why.count = count
        return False

    @cfunc
    @exceptval(-1, check=False)
    def explain(self, i: Int, atom: Atom, insisting: bint) -> bint:
        """Change i made the atom hold. Unless `insisting`, give up where one tight explanation does not cover it.

        The removed values are tried all together, then those at one end, and then the one nearest to what is left.
        """
        why, change, before = self.why, self.log.changes + i, self.domains.snapshots + i
        if change.cause == Cause.OBJECTIVE_BOUND:
            return True
        assert change.cause == Cause.PROPAGATION, "a decision has no reason"
        why.look_at(i)
        why.detail = change.detail
        lost: Word = ALL
        end: Word = ALL
        w: Int = max(atom.kind, 0)
        if atom.kind == AT_LEAST:
            first, last = before.first, min(cast(Int, atom.data) - 1, before.last)
        elif atom.kind == AT_MOST:
            first, last = max(cast(Int, atom.data) + 1, before.first), before.last
        else:
            had = why.word(atom.x, w)
            lost, kept = had & ~atom.data, had & atom.data
            first, last = 64 * w + ctz(lost), 64 * w + 63 - clz(lost)
            # The lost values below all the kept ones; or, if there are none, those above them all.
            end = lost & (bit(ctz(kept)) - 1) or lost & ~span(0, 63 - clz(kept), 0) if kept else 0
        self.asked, self.last_asked = self.asked + 1 if self.last_asked == i else 0, i

        if self._ask(first, last, lost):
            return self._state_the_rest(atom)
        if not insisting:
            return False
        if end and end != lost and has_several(end) and self._ask(64 * w + ctz(end), 64 * w + 63 - clz(end), end):
            return self._state_the_rest(atom)
        nearest: Int = why.supposed.last if atom.kind == AT_LEAST else why.supposed.first
        if first != last and self.asked < MOST_PIECES and self._ask(nearest, nearest, bit(nearest)):
            return self._state_the_rest(atom)
        self.described += 1
        why.suppose(first, last, lost)
        return cast(Propagator, change.propagator).describe(why) and self._state_the_rest(atom)

    @cfunc
    @exceptval(-1, check=False)
    def _state_the_rest(self, atom: Atom) -> bint:
        """Those values that the atom excludes, and that the facts do not refute, are missing too."""
        why, x, bound = self.why, cast(Int, atom.x), cast(Int, atom.data)
        first, last, end = why.first_refuted, why.last_refuted, self.domains.capacity(x) - 1
        why.subject = -1
        if atom.kind >= AMONG:
            w: Int = max(atom.kind, 0)
            rest = why.root_word(x, w) & ~atom.data & (why.spared[w] | ~span(first, last, w))
            return not rest or why.add(atom_of(x, atom.kind, ~rest & (why.root_word(x, 0) if atom.kind < 0 else ALL)))
        why.between(x, first if atom.kind == AT_LEAST else 0, last if atom.kind == AT_MOST else end)
        low, high = (first, bound - 1) if atom.kind == AT_LEAST else (bound + 1, last)
        if not self.domains.is_interval(x):
            for w in range(low >> 6, (min(high, end) >> 6) + 1):
                rest = span(low, high, w) & (why.spared[w] | ~span(first, last, w))
                if rest and rest & why.root_word(x, w):
                    why.add(atom_of(x, w, ~(rest & why.root_word(x, w))))
        return True

    @cfunc
    @exceptval(-1, check=False)
    def explain_failure(self) -> bint:
        """State facts that cannot hold together. Return False if it takes the removal of a whole domain to show that.

        That removal is then logged as a last change, and the facts say that its variable has no value.
        """
        why, log, domains = self.why, self.log, self.domains
        cause: Propagator = cast(Propagator, log.failed)
        why.look_at(log.count)
        why.detail, count = log.failed_detail, why.count
        domains.pulse.spend(32 + 4 * cause.arity)
        explained: bint = cause.explain(why)
        if log.logger is not None and (explained or log.wiped < 0):
            log.logger.cite_failure(log.failed, log.failed_detail, log.count)
        if explained:
            self.explained += 1
            return True
        why.count, x = count, log.wiped
        if x < 0:
            self.described += 1
            return cause.describe(why)
        domains._save(x)
        log.append(Cause.PROPAGATION, log.failed, log.failed_detail)
        if domains.words(x) == 1:
            why.add(atom_of(x, AMONG, 0))
        else:
            why.add(atom_of(x, AT_LEAST, domains.last(x) + 1))
            why.between(x, 0, domains.last(x))
        return False
