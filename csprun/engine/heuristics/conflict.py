"""Variable orders that keep weights of their own, learnt from wipe-outs."""

from cython import cast, cclass, cfunc, double, final, void
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.events import Event
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.weights import Weights, on_grid


@final
@cclass
class ConflictHistory(VariableOrder):
    """CHS (Habet, Terrioux 2019): each constraint's recency-weighted average of rewards.

    Choco dates a conflict one earlier (`lag`), so that two in a row earn 1/2 where the paper gives 1.
    """

    q: Doubles
    last: Ints
    conflicts: Int
    alpha: double
    first_alpha: double
    least_alpha: double
    step: double
    delta: double
    decay: double
    lag: Int

    def __init__(
        self,
        engine: Engine,
        alpha: double,
        least_alpha: double,
        step: double,
        delta: double,
        decay: double,
        lag: Int = 0,
    ) -> None:
        VariableOrder.__init__(self, engine)
        self.lag = lag
        self.alpha = self.first_alpha = alpha
        self.least_alpha, self.step, self.delta, self.decay = least_alpha, step, on_grid(delta), decay
        self.q = self.domains.arena.doubles(engine.graph.constraints)
        self.last, self.conflicts = self.domains.arena.ints(engine.graph.constraints), 0
        self.is_local(Weights(engine.graph, engine.future, self.delta, True))
        engine.events.listen(self, Event.WIPED_OUT)
        engine.events.listen(self, Event.RESTARTED)

    @cfunc
    def _set(self, c: Int, q: double) -> void:
        self.weights.add(c, on_grid(q) - self.q[c])
        self.q[c] = on_grid(q)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self._set(c, (1 - self.alpha) * self.q[c] + self.alpha / (self.conflicts - self.last[c] + 1))
        self.conflicts += 1
        self.last[c] = self.conflicts - self.lag
        self.alpha = max(self.least_alpha, self.alpha - self.step)

    @cfunc
    def restarted(self) -> void:
        self.alpha = self.first_alpha
        for c in range(self.engine.graph.constraints):
            if self.q[c]:
                self._set(c, self.q[c] * self.decay ** (self.conflicts - self.last[c]))

    @cfunc
    def score(self, x: Int) -> double:
        return self.weights.degree(x) / self.domains.size(x)


@cclass
class RefinedWeights(VariableOrder):
    """dom/wdeg ca.cd (Wattez et al. 2019): a share for each variable, by current arity and current domain."""

    offset: double
    smoothing: double

    def __init__(self, engine: Engine, offset: double, smoothing: double) -> None:
        VariableOrder.__init__(self, engine)
        self.offset, self.smoothing = offset, smoothing
        self.is_local(Weights(engine.graph, engine.future, 0, True))
        engine.events.listen(self, Event.WIPED_OUT)

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        scope, arity = self.engine.graph.scope(c), self.engine.graph.arity(c)
        unassigned: Int = 0
        for i in range(arity):
            unassigned += not self.domains.assigned(scope[i])
        for i in range(arity):
            if not self.domains.assigned(scope[i]):
                size = self.smoothing + (0 if scope[i] == x else self.domains.size(scope[i]))
                self.weights.add_share(c, i, on_grid(1 / (unassigned * (size if size else 0.5))))

    @cfunc
    def score(self, x: Int) -> double:
        return (self.offset + self.weights.degree(x)) / self.domains.size(x)


@final
@cclass
class ChocoRefinedWeights(RefinedWeights):
    """Choco's ca.cd: only the variables with several values gain, the wiped-out one by the size that it had."""

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        scope, arity = self.engine.graph.scope(c), self.engine.graph.arity(c)
        unfixed: Int = 0
        for i in range(arity):
            unfixed += not self.domains.fixed(scope[i])
        for i in range(arity):
            if not self.domains.fixed(scope[i]):
                self.weights.add_share(c, i, on_grid(1 / (unfixed * (self.smoothing + self.domains.size(scope[i])))))


@final
@cclass
class Picks(VariableOrder):
    """pick/dom (Audemard, Lecoutre, Prud'homme 2023): credits the variables whose turn in the queue removed
    values, in the propagations that fail.
    """

    variant: Int
    credit: Doubles
    picks: Doubles  # in this propagation, each variable's fruitful turns
    removed: Doubles
    picked: Queue
    propagation: Int
    current: Int

    def __init__(self, engine: Engine, variant: Int) -> None:
        VariableOrder.__init__(self, engine)
        arena, n = self.domains.arena, self.domains.originals
        self.variant, self.propagation = variant, -1
        self.credit, self.picks, self.removed = arena.doubles(n), arena.doubles(n), arena.doubles(n)
        self.picked = Queue(arena, n)
        self.is_local(None)
        engine.events.listen(self, Event.PRUNED)
        engine.events.listen(self, Event.WIPED_OUT)

    @cfunc
    def pruned(self, x: Int, c: Int, count: Int, y: Int) -> void:
        if self.propagation != self.engine.events.propagations:
            self.propagation, self.current = self.engine.events.propagations, -1
            self.picked.clear()
        if 0 <= y < self.domains.originals:
            if not self.picked.waiting[y]:
                self.picks[y] = self.removed[y] = 0
                self.picked.push(y)
            self.picks[y] += y != self.current
            self.removed[y] += count
        self.current = y

    @cfunc
    def wiped_out(self, x: Int, c: Int, y: Int) -> void:
        self.pruned(x, c, self.domains.size(x), y)
        total: double = 0
        for k in range(self.picked.head, self.picked.tail):
            total += self.removed[self.picked.items[k]]
        scale = 100 / total if self.variant >= 2 else 1.0
        if self.variant == 3:
            scale *= max(self.domains.originals - self.domains.depth, 0) / cast(double, self.domains.originals)
        while not self.picked.empty():
            z = self.picked.pop()
            self.credit[z] += scale * self.removed[z] if self.variant else self.picks[z]
            self.rescore(z)

    @cfunc
    def score(self, x: Int) -> double:
        return self.credit[x] / self.domains.size(x)
