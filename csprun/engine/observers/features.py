"""The state of a search as NumPy arrays, for learned heuristics. `csprun.plugins.state.Features` documents them."""

from types import ModuleType
from typing import TYPE_CHECKING

from cython import bint, cast, cclass, cfunc, declare, double, exceptval, final, size_t, void
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Ints
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.weights import Weights
from cython.cimports.libc.math import log

if TYPE_CHECKING:
    from numpy import ndarray

OF_VARIABLES = (
    *("future", "size", "inverse_size", "min", "max", "degree", "decisions", "failure_rate"),
    *("future_degree", "weighted_degree", "weighted_degree_over_size"),
)
OF_VALUES = ("value", "place", "decisions", "failure_rate", "in_best")
OF_CONSTRAINTS = ("arity", "future_arity", "weight", "log_tuples")


@cfunc
def start_of(array: "ndarray") -> Doubles:
    return cast(Doubles, cast(size_t, array.ctypes.data))


@cfunc
@exceptval(check=False)
def rate(failures: Int, decisions: Int) -> double:
    """It is a half before any decision, as in FRB."""
    return (failures + 0.5) / (decisions + 1)


@final
@cclass
class Features(Observer):
    """The matrices lie column by column. Only a variable that has changed has its own columns written again."""

    of_variables, of_values, of_constraints = OF_VARIABLES, OF_VALUES, OF_CONSTRAINTS
    engine: Engine
    domains: Domains
    weights: Weights
    degrees: Weights
    changed: Queue
    decisions: Ints  # for each variable, and after those for each value
    failures: Ints
    numpy: ModuleType
    matrix: "ndarray"
    cells: Doubles
    edges = declare(object, visibility="readonly")

    def __init__(self, engine: Engine) -> None:
        import numpy

        self.engine, self.domains, self.numpy = engine, engine.domains, numpy
        self.weights, self.degrees = engine.learnt_weights(), Weights(engine.graph, engine.future, 1, True)
        n, arena = self.domains.originals, self.domains.arena
        self.decisions, self.failures = arena.ints(n + self.domains.slots), arena.ints(n + self.domains.slots)
        self.changed, self.matrix = engine.future.changes(), numpy.zeros((n, len(OF_VARIABLES)), order="F")
        self.cells, self.matrix.flags.writeable = start_of(self.matrix), False
        for x in range(n):
            self.changed.push(x)
        pairs = [(y, c) for c, scope in enumerate(engine.graph.scopes) for y in scope]
        self.edges = numpy.array(pairs, numpy.int64).reshape(-1, 2).T
        self.edges.flags.writeable = False
        engine.events.overhear(self, Event.ASSIGNED)

    @cfunc
    def assigned(self, x: Int, a: Int, consistent: bint) -> void:
        self.changed.push(x)
        self.decisions[x] += 1
        self.failures[x] += not consistent
        if not self.domains.is_interval(x):
            self.decisions[self.domains.originals + self.domains.slot(x, a)] += 1
            self.failures[self.domains.originals + self.domains.slot(x, a)] += not consistent

    def variables(self) -> "ndarray":
        domains, n, cells = self.domains, self.domains.originals, self.cells
        self.engine.future.update()
        self.weights.update()
        self.degrees.update()
        while not self.changed.empty():
            x = self.changed.pop()
            cells[x], cells[n + x], cells[2 * n + x] = self.engine.future.has(x), domains.size(x), 1.0 / domains.size(x)
            cells[3 * n + x], cells[4 * n + x] = domains.min(x), domains.max(x)
            cells[5 * n + x], cells[6 * n + x] = self.engine.graph.degree(x), self.decisions[x]
            cells[7 * n + x] = rate(self.failures[x], self.decisions[x])
        for x in range(n):
            degree = self.weights.degree(x)
            cells[8 * n + x], cells[9 * n + x] = self.degrees.degrees[x], degree
            cells[10 * n + x] = degree / cells[n + x]
        return self.matrix

    def values(self, x: Int, /) -> "ndarray":
        domains, incumbent = self.domains, self.engine.incumbent
        if not 0 <= x < domains.originals:
            raise IndexError(f"there is no variable {x}")
        if domains.is_interval(x):
            raise ValueError(f"variable {x} is too wide for its values to have features")
        n, a = domains.size(x), domains.first(x)
        matrix = self.numpy.empty((n, len(OF_VALUES)), order="F")
        cells = start_of(matrix)
        for k in range(n):
            slot = domains.originals + domains.slot(x, a)
            cells[k], cells[n + k] = domains.value(x, a), k / cast(double, max(n - 1, 1))
            cells[2 * n + k], cells[3 * n + k] = self.decisions[slot], rate(self.failures[slot], self.decisions[slot])
            cells[4 * n + k], a = incumbent.found and incumbent.indexes[x] == a, domains.next(x, a)
        return matrix

    def constraints(self) -> "ndarray":
        graph, n = self.engine.graph, self.engine.graph.constraints
        matrix = self.numpy.zeros((n, len(OF_CONSTRAINTS)), order="F")
        cells = start_of(matrix)
        for c in range(n):
            tuples: double = 1
            for i in range(graph.arity(c)):
                cells[n + c] += self.engine.future.holds_now(graph.scope(c)[i])
                tuples *= self.domains.size(graph.scope(c)[i])
                if tuples > 1e200 or i == graph.arity(c) - 1:
                    cells[3 * n + c], tuples = cells[3 * n + c] + log(tuples), 1
            cells[c], cells[2 * n + c] = graph.arity(c), self.weights.of(c)
        return matrix
