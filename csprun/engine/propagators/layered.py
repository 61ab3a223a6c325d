"""The variables spell a path through a layered graph: an unrolled automaton, or an MDD. Arc consistent."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, final
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import Int, Ints, Words, clear, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator


@final
@cclass
class Layered(Propagator):
    """An edge is (source, value index, target). Node 0 is the root, and every node after the last layer accepts."""

    edges: Ints
    layer_start: Ints
    live: Ints  # for each layer, how many of its edges remain; they come first
    marks: Ints  # for each node, the pass that last reached it
    passes: Int
    nodes: Int
    supported: Words

    def __init__(self, domains: Domains, scope: Sequence[int], layers: Sequence[Sequence[int]], nodes: Int) -> None:
        self.watch(domains, scope, Cost.COSTLY)
        self.edges = domains.arena.copy_of([number for layer in layers for number in layer])
        self.live = domains.arena.copy_of([len(layer) // 3 for layer in layers])
        self.layer_start = domains.arena.ints(self.arity + 1)
        for i in range(self.arity):
            self.layer_start[i + 1] = self.layer_start[i] + 3 * self.live[i]
        self.marks, self.passes, self.nodes = domains.arena.ints(nodes), 0, nodes
        self.supported = domains.arena.words(domains.widest)
        self.work += self.layer_start[self.arity]

    @cfunc
    def _sweep(self, i: Int, forward: bint) -> bint:
        """Keep the edges of layer i whose near end has been reached, and mark their far end."""
        edges, live, bits = self.edges + self.layer_start[i], self.live[i], self.domains.bits(self.scope[i])
        near: Int = 0 if forward else 2
        for e in range(live - 1, -1, -1):
            edge = edges + 3 * e
            if self.marks[edge[near]] == self.passes and has_bit(bits, edge[1]):
                self.marks[edge[2 - near]] = self.passes
                set_bit(self.supported, edge[1])
            else:
                live -= 1
                for k in range(3):
                    edge[k], edges[3 * live + k] = edges[3 * live + k], edge[k]
        if live != self.live[i]:
            self.domains.trail.set(self.live + i, live)
        return live > 0 or self.domains.fail(self.scope[i])

    @cfunc
    def propagate(self, y: Int) -> bint:
        self.passes += 1
        self.marks[0] = self.passes
        for i in range(self.arity):
            if not self._sweep(i, True):
                return False
        self.passes += 1
        last = self.arity - 1
        for e in range(self.live[last]):
            self.marks[self.edges[self.layer_start[last] + 3 * e + 2]] = self.passes
        for i in range(last, -1, -1):
            clear(self.supported, self.domains.words(self.scope[i]))
            if not (self._sweep(i, False) and self.domains.keep(self.scope[i], self.supported)):
                return False
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """From the end backward: the missing values that lead from a reached node to one that can still accept."""
        domains, last = self.domains, self.arity - 1
        domains.pulse.count(self.layer_start[self.arity])
        reached = why.scratch(2 * words_for(self.nodes) + domains.widest)
        accepting = reached + words_for(self.nodes)
        values = accepting + words_for(self.nodes)
        set_bit(reached, 0)
        for i in range(self.arity):
            for w in range(domains.words(self.scope[i])):
                values[w] = why.word(self.scope[i], w)
            for e in range(self.layer_start[i], self.layer_start[i + 1], 3):
                if has_bit(reached, self.edges[e]) and has_bit(values, self.edges[e + 1]):
                    set_bit(reached, self.edges[e + 2])
                    if i == last:
                        return False
        for i in range(last, -1, -1):
            x = self.scope[i]
            clear(values, domains.words(x))
            for e in range(self.layer_start[i], self.layer_start[i + 1], 3):
                if has_bit(reached, self.edges[e]) and (i == last or has_bit(accepting, self.edges[e + 2])):
                    set_bit(values, self.edges[e + 1])
            for w in range(domains.words(x)):
                why.lacks_word(x, w, values[w])
                values[w] = why.root_word(x, w) & ~values[w]
            for e in range(self.layer_start[i], self.layer_start[i + 1], 3):
                if has_bit(values, self.edges[e + 1]) and (i == last or has_bit(accepting, self.edges[e + 2])):
                    set_bit(accepting, self.edges[e])
        return True
