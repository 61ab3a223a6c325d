"""The variables spell a path through a layered graph: an unrolled automaton, or an MDD. Arc consistent."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, final, pointer, sizeof
from cython.cimports.csprun.engine.domains import Domains
from cython.cimports.csprun.engine.learning.reason import Reason
from cython.cimports.csprun.engine.native import Int, Ints, Words, clear, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.propagators.base import Cost, Propagator
from cython.cimports.csprun.engine.propagators.layered import Edge


@final
@cclass
class Layered(Propagator):
    """Node 0 is the root, and every node after the last layer accepts."""

    edges: pointer[Edge]
    layer_start: Ints
    live: Ints  # for each layer, how many of its edges remain; they come first
    marks: Ints  # for each node, the pass that last reached it
    passes: Int
    nodes: Int
    supported: Words

    def __init__(self, domains: Domains, scope: Sequence[int], layers: Sequence[Sequence[tuple]], nodes: Int) -> None:
        """An edge is given as its source, its target, its word and its mask."""
        self.watch(domains, scope, Cost.COSTLY)
        self.live = domains.arena.copy_of([len(layer) for layer in layers])
        self.layer_start = domains.arena.ints(self.arity + 1)
        edge = self.edges = cast(pointer(Edge), domains.arena.raw(sum(map(len, layers)) * sizeof(Edge)))
        for i in range(self.arity):
            for edge.ends[0], edge.ends[1], edge.word, edge.mask in layers[i]:
                edge += 1
            self.layer_start[i + 1] = edge - self.edges
        self.marks, self.passes, self.nodes = domains.arena.ints(nodes), 0, nodes
        self.supported = domains.arena.words(domains.widest)

    @cfunc
    def _sweep(self, i: Int, forward: bint) -> bint:
        """Keep the edges of layer i whose near end has been reached, and mark their far end."""
        edges, live, bits = self.edges + self.layer_start[i], self.live[i], self.domains.bits(self.scope[i])
        self.domains.pulse.count(4 * live)
        for e in range(live - 1, -1, -1):
            edge = edges + e
            if self.marks[edge.ends[not forward]] == self.passes and bits[edge.word] & edge.mask:
                self.marks[edge.ends[forward]] = self.passes
                self.supported[edge.word] |= edge.mask
            else:
                live -= 1
                edges[e], edges[live] = edges[live], edges[e]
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
            self.marks[self.edges[self.layer_start[last] + e].ends[1]] = self.passes
        for i in range(last, -1, -1):
            clear(self.supported, self.domains.words(self.scope[i]))
            if not (self._sweep(i, False) and self.domains.keep(self.scope[i], self.supported)):
                return False
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """From the end backward: the missing values that lead from a reached node to one that can still accept."""
        domains, edges, last = self.domains, self.edges, self.arity - 1
        domains.pulse.count(6 * self.layer_start[self.arity])
        reached = why.scratch(2 * words_for(self.nodes) + domains.widest)
        accepting = reached + words_for(self.nodes)
        values = accepting + words_for(self.nodes)
        set_bit(reached, 0)
        for i in range(self.arity):
            for w in range(domains.words(self.scope[i])):
                values[w] = why.word(self.scope[i], w)
            for e in range(self.layer_start[i], self.layer_start[i + 1]):
                if has_bit(reached, edges[e].ends[0]) and values[edges[e].word] & edges[e].mask:
                    set_bit(reached, edges[e].ends[1])
                    if i == last:
                        return False
        for i in range(last, -1, -1):
            x = self.scope[i]
            clear(values, domains.words(x))
            for e in range(self.layer_start[i], self.layer_start[i + 1]):
                if has_bit(reached, edges[e].ends[0]) and (i == last or has_bit(accepting, edges[e].ends[1])):
                    values[edges[e].word] |= edges[e].mask
            for w in range(domains.words(x)):
                why.lacks_word(x, w, values[w])
                values[w] = why.root_word(x, w) & ~values[w]
            for e in range(self.layer_start[i], self.layer_start[i + 1]):
                if values[edges[e].word] & edges[e].mask and (i == last or has_bit(accepting, edges[e].ends[1])):
                    set_bit(accepting, edges[e].ends[0])
        return True
