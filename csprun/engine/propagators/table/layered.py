"""The variables spell a path through a layered graph: an unrolled automaton, or an MDD. Arc consistent."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, declare, exceptval, final, pointer, sizeof
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words, clear, has_bit, set_bit, words_for
from cython.cimports.csprun.engine.kernel.propagator import Cost, Propagator
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.propagators.table.layered import Edge

FIRST_REACH = declare(Int, 8)  # layers to each side, in an explanation


@final
@cclass
class Layered(Propagator):
    """Node 0 is the root, and every node after the last layer accepts.

    A layer is swept only if its variable has changed, or if the layer that the sweep comes from has lost an edge.
    """

    edges: pointer[Edge]
    layer_start: Ints
    live: Ints  # for each layer, how many of its edges remain; they come first
    sizes: Ints  # of each domain, as its layer knows it; 0 before the first call
    owed_in: Ints  # for each layer, the latest forward pass that it must answer on the way back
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
        self.sizes, self.owed_in = domains.arena.ints(self.arity), domains.arena.ints(self.arity)
        self.marks, self.passes, self.nodes = domains.arena.ints(nodes), 0, nodes
        self.supported = domains.arena.words(domains.widest)

    @cfunc
    @exceptval(-1, check=False)
    def _sweep(self, i: Int, forward: bint, all_reached: bint) -> bint:
        """Keep the edges of layer i whose near end has been reached, and mark their far end. Tell if any went."""
        edges, live, bits = self.edges + self.layer_start[i], self.live[i], self.domains.bits(self.scope[i])
        self.domains.pulse.count(4 * live)
        for e in range(live - 1, -1, -1):
            edge = edges + e
            if (all_reached or self.marks[edge.ends[not forward]] == self.passes) and bits[edge.word] & edge.mask:
                self.marks[edge.ends[forward]] = self.passes
                self.supported[edge.word] |= edge.mask
            else:
                live -= 1
                edges[e], edges[live] = edges[live], edges[e]
        if live == self.live[i]:
            return False
        self.domains.trail.set(self.live + i, live)
        return True

    @cfunc
    def propagate(self, y: Int) -> bint:
        domains = self.domains
        shrunk: bint = False
        self.passes += 1
        for i in range(self.arity):
            if shrunk or domains.size(self.scope[i]) != self.sizes[i]:
                shrunk = self._sweep(i, True, not shrunk)
                if not self.live[i]:
                    return domains.fail(self.scope[i])
                self.owed_in[i] = self.passes * (shrunk or not self.sizes[i])
                domains.trail.set(self.sizes + i, domains.size(self.scope[i]))
        self.passes, shrunk = self.passes + 1, False
        for i in range(self.arity - 1, -1, -1):
            x = self.scope[i]
            owed: bint = self.owed_in[i] == self.passes - 1
            if shrunk or owed:
                is_known: bint = domains.size(x) == self.sizes[i]  # unless x has another layer too
                clear(self.supported, domains.words(x))
                shrunk = self._sweep(i, False, not shrunk) or owed
                if not (self.live[i] and domains.keep(x, self.supported)):
                    return domains.fail(x)
                if is_known:
                    domains.trail.set(self.sizes + i, domains.size(x))
        return True

    @cfunc
    def explain(self, why: Reason) -> bint:
        """From as short a stretch of layers around the failure as no path gets through."""
        centre, x = 0, why.subject if why.subject >= 0 else why.log.wiped
        while centre < self.arity - 1 and self.scope[centre] != x:
            centre += 1
        reach: Int = FIRST_REACH
        while True:
            first, end = max(centre - reach, 0), min(centre + reach + 1, self.arity)
            reached = why.scratch(2 * words_for(self.nodes) + self.domains.widest)
            if (last := self._dead_end(why, first, end, reached)) >= 0:
                return self._name_cut(why, first, last, reached)
            if end - first == self.arity:
                return False
            reach *= 4

    @cfunc
    @exceptval(-2, check=False)
    def _dead_end(self, why: Reason, first: Int, end: Int, reached: Words) -> Int:
        """Mark the nodes that are reached from any of the first layer. Return the layer that reaches none, or -1."""
        edges, values = self.edges, reached + 2 * words_for(self.nodes)
        for i in range(first, end):
            self.domains.pulse.count(16 + 3 * (self.layer_start[i + 1] - self.layer_start[i]))
            for w in range(self.domains.words(self.scope[i])):
                values[w] = why.word(self.scope[i], w)
            is_open: bint = False
            for e in range(self.layer_start[i], self.layer_start[i + 1]):
                if (i == first or has_bit(reached, edges[e].ends[0])) and values[edges[e].word] & edges[e].mask:
                    set_bit(reached, edges[e].ends[1])
                    is_open = True
            if not is_open:
                return i
        return -1

    @cfunc
    @exceptval(-1, check=False)
    def _name_cut(self, why: Reason, first: Int, last: Int, reached: Words) -> bint:
        """From the last layer back: the missing values that lead from a reached node to one that can get through."""
        domains, edges, through = self.domains, self.edges, reached + words_for(self.nodes)
        values = through + words_for(self.nodes)
        for i in range(last, first - 1, -1):
            x = self.scope[i]
            domains.pulse.count(16 + 6 * (self.layer_start[i + 1] - self.layer_start[i]))
            clear(values, domains.words(x))
            for e in range(self.layer_start[i], self.layer_start[i + 1]):
                source, target = edges[e].ends[0], edges[e].ends[1]
                if (i == first or has_bit(reached, source)) and (i == last or has_bit(through, target)):
                    values[edges[e].word] |= edges[e].mask
            for w in range(domains.words(x)):
                why.lacks_word(x, w, values[w])
                values[w] = why.root_word(x, w) & ~values[w]
            is_open: bint = False
            for e in range(self.layer_start[i], self.layer_start[i + 1]):
                if values[edges[e].word] & edges[e].mask and (i == last or has_bit(through, edges[e].ends[1])):
                    set_bit(through, edges[e].ends[0])
                    is_open = True
            if not is_open:
                break
        return True
