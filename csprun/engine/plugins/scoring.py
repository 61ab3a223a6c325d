"""A plugin's `score` as a variable order."""

from typing import Any

from cython import NULL, address, bint, cclass, cfunc, declare, double, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words, ctz
from cython.cimports.csprun.engine.plugins.bridge import ANYTHING, DEGREE, MOST_KEYS, UNSTEADY, Scores
from cython.cimports.csprun.engine.plugins.calling import Dependence, Method, Plugin
from cython.cimports.csprun.engine.plugins.fixings import report_fixings
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading
from cython.cimports.libc.float import DBL_MAX
from cython.cimports.libc.math import INFINITY, NAN, isnan

SETTLED = declare(Int, 2)  # choices without a change of all scores, after which a ranking pays again


@final
@cclass
class UserScores(VariableOrder):
    """The interpreter scores every future variable for each choice. Compiled scores give the same choice, but on a
    large network they are kept in a ranking, for as long as what they read shows which of them can have changed.
    """

    state: Reading
    method: Method
    known: Scores
    exact: dict  # the tuples that doubles cannot hold
    listed: Ints
    dependence: Dependence
    disturbances: Int
    effort: Int
    unchanged: Int  # choices since all the scores last changed

    def __init__(self, plugin: Plugin, weighted: bint) -> None:
        VariableOrder.__init__(self, plugin.state.engine)
        self.state, self.method, self.exact = plugin.state, Method(plugin, "score"), {}
        self.known.first = self.domains.arena.doubles(self.domains.originals)
        self.listed = self.domains.arena.ints(self.domains.originals)
        self.weights = self.engine.weights if weighted else None
        if self.method.function != NULL:
            self.is_local(self.weights)
        if self.outdated is not None:
            attributes = plugin.compiled.translation.scored_attributes
            self.dependence = Dependence(self.outdated, self.domains.originals, attributes)
            self.state.orders.append(self.dependence)

    @cfunc
    def score(self, x: Int) -> double:
        return self.known.first[x]

    @cfunc
    def compare(self, x: Int, y: Int) -> double:
        """The rest of two tuples."""
        if self.known.rest == NULL:
            return 0
        if self.known.more[x] < 0 or self.known.more[y] < 0:
            mine, other = self._tuple(x), self._tuple(y)
            self.state.disturb()
            try:
                return bool(mine > other) - bool(mine < other)
            except Exception:
                raise self.method.fault(f"returned {mine!r} and {other!r}, which cannot be compared") from None
        for k in range(min(self.known.more[x], self.known.more[y])):
            if self.known.rest[MOST_KEYS * x + k] != self.known.rest[MOST_KEYS * y + k]:
                return 1 if self.known.rest[MOST_KEYS * x + k] > self.known.rest[MOST_KEYS * y + k] else -1
        return self.known.more[x] - self.known.more[y]

    @cfunc
    def _tuple(self, x: Int) -> Any:
        if self.known.more[x] < 0:
            return self.exact[x]
        return (self.known.first[x], *[self.known.rest[MOST_KEYS * x + k] for k in range(self.known.more[x])])

    @cfunc
    def _interpret(self, x: Int) -> void:
        answer = self.method.interpret(Phase.TRYING, x, 0, 0)
        several: bint = isinstance(answer, tuple) and len(answer) > 0
        try:
            first: double = answer[0] if several else answer
        except (TypeError, OverflowError):
            first = NAN
        if isnan(first) or (several and any([isinstance(key, float) and key != key for key in answer])):
            raise self.method.fault(f"returned {answer!r}, which is not a number or a tuple of numbers")
        if several and self.known.rest == NULL:
            self.known.rest = self.domains.arena.doubles(MOST_KEYS * self.domains.originals)
            self.known.more, self.breaks_ties = self.domains.arena.ints(self.domains.originals), True
        self.known.first[x] = first
        if several and (len(answer) > MOST_KEYS or not all([_is_a_double(key) for key in answer])):
            self.known.more[x], self.exact[x] = -1, answer
        elif self.known.rest != NULL:
            self.known.more[x] = len(answer) - 1 if several else 0
            for k in range(self.known.more[x]):
                self.known.rest[MOST_KEYS * x + k] = answer[k + 1]

    @cfunc
    def _list(self, among: Words) -> Int:
        count: Int = 0
        for w in range(self.future.words):
            rest = self.future.members[w] if among == NULL else self.future.members[w] & among[w]
            while rest:
                self.listed[count], count = 64 * w + ctz(rest), count + 1
                rest &= rest - 1
        return count

    @cfunc
    def _score_all(self, count: Int) -> void:
        k: Int = 0
        while k < count:
            k += self._compiled(k, count - k)
            if k < count:
                self._interpret(self.listed[k])
                k += 1

    @cfunc
    def _compiled(self, start: Int, count: Int) -> Int:
        self.state.bridge.reads = 0 if self.dependence is None else self.dependence.reads
        done = self.method.score_all(self.listed + start, count, address(self.known))
        if self.dependence is not None:
            self.dependence.reads = self.state.bridge.reads
        return done

    @cfunc
    def select(self, among: Words) -> Int:
        """The work is that of a scan, so that it does not depend on a compiler."""
        if self.state.fixings:
            report_fixings(self.state)
        self.prepare()
        if self.dependence is not None and self.ranks(among) and self._has_settled():
            best = self._from_ranking()
            if best >= 0:
                self.domains.pulse.spend(4 * self.future.count)
                return best
            self.unchanged = 0
        self._score_all(self._list(among))
        return self._scan(among)

    # The ranking

    @cfunc
    def _is_local(self) -> bint:
        return not self.dependence.reads & (ANYTHING | (DEGREE if self.weights is None else 0))

    @cfunc
    def _only_fades(self) -> bint:
        return not self.dependence.reads & UNSTEADY and self.sign > 0 and not self.breaks_ties

    @cfunc
    def _effort(self) -> Int:
        """The sum of the counters that the scores read."""
        total: Int = 0
        for k in range(4):
            total += self.state.bridge.counters[k][0] * (self.dependence.reads >> k & 1)
        return total

    @cfunc
    def _has_settled(self) -> bint:
        upset: bint = self.dependence.all_outdated or self.disturbances != self.state.disturbances
        upset = upset or not self._is_local() or (self.effort != self._effort() and not self._only_fades())
        self.dependence.all_outdated, self.disturbances, self.effort = False, self.state.disturbances, self._effort()
        self.unchanged = 0 if upset else self.unchanged + 1
        if self.unchanged == SETTLED:
            self.forget_ranking()
        return self.unchanged >= SETTLED

    @cfunc
    def _from_ranking(self) -> Int:
        """-1 if a score needs the interpreter, has an effect, or reads something new."""
        count: Int = 0
        while not self.outdated.empty():
            x = self.outdated.pop()
            if self.is_ranked(x):
                self.listed[count], count = x, count + 1
            else:
                self._refresh(x)
        if not self._rescore(count):
            return -1
        # A score that has faded is lower than its key, so a winner whose key is still right is the best.
        while self.dependence.reads & 15 and self._only_fades() and self.keys[self.winners[1]] > -INFINITY:
            x = self.listed[0] = self.winners[1]
            key = self.keys[x]
            if not self._rescore(1):
                return -1
            if self.keys[x] == key:
                break
        return self.winners[1] if self.keys[self.winners[1]] > -INFINITY else -1

    @cfunc
    def _rescore(self, count: Int) -> bint:
        """Ties between tuples are settled from the scores themselves, so those change one at a time."""
        reads = self.dependence.reads
        step: Int = 1 if self.breaks_ties else count
        for k in range(count):
            if k == 0 or step == 1:
                self.state.bridge.effects = False
                done = self._compiled(k, step)
                self.state.bridge.effects = True
                if done < step or self.dependence.reads != reads:
                    return False
            if abs(self.known.first[self.listed[k]]) == DBL_MAX:  # the ranking's key for an infinite score
                self.dependence.reads |= ANYTHING
                return False
            self._refresh(self.listed[k])
        return True

    def scores(self) -> dict[int, float]:
        self.future.update()
        self._score_all(self._list(NULL))
        return VariableOrder.scores(self)


@cfunc
def _is_a_double(key: Any) -> bint:
    return type(key) is float or (type(key) in (int, bool) and abs(key) <= 2**53)
