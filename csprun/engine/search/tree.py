"""Decisions and backtracking."""

from collections.abc import Iterable

from cython import NULL, bint, cast, cclass, cfunc, exceptval, final, pointer, sizeof, void
from cython.cimports.csprun.engine.domains import Literal
from cython.cimports.csprun.engine.events import Cause, Event
from cython.cimports.csprun.engine.heuristics.value_order import ValueOrder
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.memory import resized
from cython.cimports.csprun.engine.native import HUGE, Int, Words, ctz, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.search.restarting import Restarting
from cython.cimports.csprun.engine.search.splitting import Splitting
from cython.cimports.csprun.engine.search.tree import Decision, named
from cython.cimports.csprun.engine.search.wide import cheaper_end, shave
from cython.cimports.csprun.engine.state import Engine
from cython.cimports.libc.stdlib import free

from csprun.errors import Stopped


@cclass
class Search:
    """`assemble` sets the public attributes before the search begins. A limit raises `Stopped`."""

    def __init__(self, engine: Engine, variables: VariableOrder, values: ValueOrder, restarting: Restarting) -> None:
        self.engine, self.domains, self.events = engine, engine.domains, engine.events
        self.variables, self.values, self.restarting = variables, values, restarting
        self.node_limit = self.backtrack_limit = HUGE
        self.splitting: Splitting = None
        self.d_way = self.counts_all = self.begun = False
        self.preferred, self.own, self.decisions = NULL, NULL, NULL
        self.room = 0
        self.best = self.domains.arena.ints(self.domains.originals)

    def __dealloc__(self) -> None:
        free(self.decisions)

    def prefer(self, variables: Iterable[int]) -> None:
        """Ask the variable order about these before any other."""
        self.preferred = self._set_of(variables)

    def distinguish(self, variables: Iterable[int]) -> None:
        """Branch on no other while one of these is future. Solutions that agree on them are one solution."""
        self.own = self._set_of(variables)

    @cfunc
    def _set_of(self, variables: Iterable[int]) -> Words:
        members = self.domains.arena.words(words_for(self.domains.originals))
        for x in variables:
            set_bit(members, x)
        return members

    def solution(self) -> list[int] | None:
        """The first solution found, or the best."""
        return [self.best[x] for x in range(self.domains.originals)] if self.engine.solutions else None

    def current(self) -> list[int]:
        """The solution at which `advance` has stopped."""
        return [self.domains.min(x) for x in range(self.domains.originals)]

    def run(self) -> None:
        """Return when the question is settled."""
        while self._advance():
            pass

    def advance(self) -> bool:
        """Go on to the next solution that is wanted. After False, the question is settled."""
        return self._advance()

    @cfunc
    def _advance(self) -> bint:
        engine, bound = self.engine, self.engine.bound
        if self.begun and bound is None and not self.counts_all:
            return False
        while self.own != NULL and bound is None and self.domains.depth:
            if has_bit(self.own, self.decisions[self.domains.depth - 1].literal.x):
                break
            self.domains.pop()
        consistent: bint = not self.begun and self._begin()
        while True:
            while not consistent:
                if self.domains.depth:
                    consistent = self._backtrack()
                elif self.restarting.is_diving():
                    consistent = self.restarting.restart(True)
                elif bound is not None and bound.was_too_low():
                    bound.aim_higher()
                    self.restarting.start_over()
                    consistent = engine.enforce(-1)
                else:
                    return False
            x = self._select()
            if x < 0:
                self._record_solution()
                return True
            consistent = self._decide(x)

    @cfunc
    def _begin(self) -> bint:
        self.begun, self.engine.enumerates = True, self.counts_all
        if not self.engine.root():
            return False
        self.restarting.begin()
        return True

    @cfunc
    def _select(self) -> Int:
        self.engine.future.update()
        if self.engine.future.count == 0:
            return -1
        order: VariableOrder = self.restarting.probing if self.restarting.probes else self.variables
        x = order.select(self.preferred) if self.preferred != NULL else -1
        if x < 0 and self.own != NULL:
            x = order.select(self.own)
        if x < 0:
            x = order.select(NULL)
        return x if self.own == NULL or has_bit(self.own, x) else self._own_or(x)

    @cfunc
    def _own_or(self, x: Int) -> Int:
        """Last conflict, or a plugin, may choose outside the set that it is asked about."""
        members = self.engine.future.members
        for w in range(self.engine.future.words):
            if members[w] & self.own[w]:
                return 64 * w + ctz(members[w] & self.own[w])
        return x

    @cfunc
    @final
    def _choose(self, x: Int) -> Literal:
        domains = self.domains
        if domains.fixed(x):
            return Literal(x, domains.first(x), domains.first(x))
        if domains.is_interval(x):
            a = self.values.select_end(x)
            if domains.first(x) < a < domains.last(x):
                return Literal(x, a, domains.capacity(x) - 1)
            a = cheaper_end(self.engine, x, a)
        else:
            a = self.values.select(x)
        return Literal(x, a, a) if self.splitting is None else self.splitting.first_part(x, a)

    @cfunc
    @final
    @exceptval(-1, check=False)
    def _prepare(self) -> bint:
        """For one more node."""
        if self.engine.nodes >= self.node_limit or (self.engine.backtracks >= self.backtrack_limit > 0):
            raise Stopped("LIMIT")
        self.domains.pulse.spend(128)
        if self.domains.depth == self.room:
            self._deepen()
        return True

    @cfunc
    def _decide(self, x: Int) -> bint:
        engine, domains = self.engine, self.domains
        self._prepare()
        literal = engine.decision = self._choose(x)
        a = named(literal)
        self.events.tell(Event.DECIDING, x, a, 0)
        self.decisions[domains.depth] = Decision(literal, engine.solutions, self.restarting.length)
        self.restarting.extend_branch(literal, False)
        engine.nodes += 1
        domains.push()
        if literal.first == literal.last:
            domains.decide(x, a)
        else:
            domains.keep_range(x, literal.first, literal.last)
        self.events.imposed(Cause.DECISION)
        consistent = engine.enforce(x if literal.first == literal.last else -1)
        self.events.tell(Event.ASSIGNED, x, a, consistent)
        return consistent

    @cfunc
    def _deepen(self) -> void:
        room = 2 * self.room + 64
        self.domains.reserve(room)
        self.decisions = cast(pointer(Decision), resized(self.decisions, room * sizeof(Decision)))
        self.room = room

    @cfunc
    def _backtrack(self) -> bint:
        """Undo the latest decision and take its alternative. False means that this level has failed too."""
        engine, domains, restarting = self.engine, self.domains, self.restarting
        decision = self.decisions[domains.depth - 1]
        literal = engine.decision = decision.literal
        x, a = literal.x, named(literal)
        failed: bint = decision.solutions == engine.solutions
        if failed and engine.backtracks >= self.backtrack_limit:
            raise Stopped("LIMIT")
        domains.pop()
        restarting.length = decision.branch_length
        restarting.extend_branch(literal, True)
        if failed:
            engine.backtracks += 1
            self.events.tell(Event.BACKTRACKED, x, 0, 0)
        if domains.fixed(x):
            return False
        domains.refute(literal)
        if restarting.is_due():
            return restarting.restart(False)
        if self.d_way:
            domains.queue.clear()
            self.events.tell(Event.REFUTED, x, a, True)
            return self._decide(x)
        consistent = engine.enforce(-1)
        if consistent and domains.is_interval(x) and engine.consistency.maintained and literal.first == literal.last:
            consistent = shave(engine, x, a < domains.first(x))
        self.events.tell(Event.REFUTED, x, a, consistent)
        return consistent

    @cfunc
    def _record_solution(self) -> void:
        engine = self.engine
        if engine.bound is not None or engine.solutions == 0:
            for x in range(self.domains.originals):
                self.best[x] = self.domains.min(x)
        engine.solutions += 1
        if self.counts_all:
            self.restarting.restart_at = HUGE  # a new run would count this solution again
        if engine.bound is not None:
            engine.bound.improve(self.domains.min(engine.bound.cost))
        self.events.tell(Event.SOLVED, 0, 0, 0)
