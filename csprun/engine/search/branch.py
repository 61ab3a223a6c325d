"""The decisions from the root to the current node, and the limits on how far a run may go."""

from collections.abc import Iterator

from cython import bint, cast, cclass, cfunc, exceptval, final, inline, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.domains import Literal
from cython.cimports.csprun.engine.kernel.events import Cause, Event
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import HUGE, Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.search.assumptions import Assumptions
from cython.cimports.csprun.engine.search.branch import Decision, named
from cython.cimports.csprun.engine.search.brancher import Brancher
from cython.cimports.csprun.engine.search.nogoods import Move
from cython.cimports.libc.stdlib import free

from csprun.config.settings import Options
from csprun.engine.heuristics.restarts import NEVER
from csprun.errors import Stopped


@final
@cclass
class Branch:
    """There is a decision for each level. For nogoods, `moves[:length]` has the refutations too."""

    def __init__(self, engine: Engine, options: Options) -> None:
        self.engine, self.domains = engine, engine.domains
        self.assumptions = Assumptions(engine)
        self.keeps_moves = options.nogoods
        self.on_failures = options.restart_on == "failures"
        self.node_limit = HUGE if options.node_limit is None else options.node_limit
        self.backtrack_limit = HUGE if options.backtrack_limit is None else options.backtrack_limit

    def limit_run(self, cutoffs: Iterator[int], budget: Int) -> None:
        """A run with no cutoff gets the budget, and no other may add more than half to the work.

        A plugin's policy may have `agrees`, which is asked at each backtrack from the cutoff on.
        """
        cutoff, work = next(cutoffs), self.domains.pulse.done()
        self.cutoff = cutoff + (self.engine.failures if self.on_failures else self.engine.backtracks)
        self.deadline = HUGE if budget == NEVER else work + (budget if cutoff == NEVER else max(budget, work // 2))
        self.consent = getattr(cutoffs, "agrees", None)

    def end_by(self, work: Int) -> None:
        """This run is cut off once the work has reached that, if not sooner."""
        self.deadline = min(self.deadline, work)

    def __dealloc__(self) -> None:
        free(self.decisions)
        free(self.moves)

    @cfunc
    @exceptval(-1, check=False)
    def decide(self, brancher: Brancher, x: Int) -> bint:
        """Make the brancher's decision on x, and propagate it."""
        return self._make_room() and self._open_level(brancher.choose(x))

    @cfunc
    @exceptval(-1, check=False)
    def assume(self, literal: Literal) -> bint:
        """The same for a decision that is an assumption."""
        return self._make_room() and self._open_level(literal)

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _make_room(self) -> bint:
        """For one more node, unless that would pass a limit."""
        engine, domains = self.engine, self.domains
        if engine.nodes >= self.node_limit or (engine.backtracks >= self.backtrack_limit > 0):
            raise Stopped("LIMIT")
        domains.pulse.spend(128)
        if domains.depth == self.room:
            domains.reserve(2 * self.room + 64)
            self.decisions = cast(pointer(Decision), resized(self.decisions, (2 * self.room + 64) * sizeof(Decision)))
            self.room = 2 * self.room + 64
        return True

    @cfunc
    @inline
    @exceptval(-1, check=False)
    def _open_level(self, literal: Literal) -> bint:
        """No heuristic hears of a decision on a helper."""
        engine, domains, x = self.engine, self.domains, literal.x
        engine.decision = literal
        heard: bint = x < domains.originals
        assigns: bint = heard and literal.first == literal.last
        if heard:
            engine.events.tell(Event.DECIDING, x, named(literal), 0)
        self.decisions[domains.depth] = Decision(literal, engine.solutions, self.length)
        if self.keeps_moves and not engine.learns:
            self.extend(literal, False)
        engine.nodes += 1
        domains.push()
        if assigns:
            domains.decide(x, literal.first)
        else:
            domains.keep_range(x, literal.first, literal.last)
        engine.events.imposed(Cause.DECISION)
        consistent = engine.enforce(x if assigns else -1)
        if heard:
            engine.events.tell(Event.ASSIGNED, x, named(literal), consistent)
        return consistent

    @cfunc
    def extend(self, literal: Literal, refuted: bint) -> void:
        if self.length == self.move_room:
            self.moves = cast(pointer(Move), resized(self.moves, (2 * self.move_room + 64) * sizeof(Move)))
            self.move_room = 2 * self.move_room + 64
        self.moves[self.length] = Move(literal, refuted)
        self.length += 1
