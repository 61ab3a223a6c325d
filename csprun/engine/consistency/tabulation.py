"""Turns any constraint into a table, as the relational consistencies need."""

from collections.abc import Sequence

from cython import cfunc
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.matrix import Matrix
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.propagation import Propagation
from cython.cimports.csprun.engine.kernel.tuples import Tuples
from cython.cimports.csprun.engine.propagators.table.base import Table

from csprun.errors import Unsupported

MOST_TUPLES = 1_000_000  # in one table
MOST_STEPS = 4_000_000  # of the search that lists them, each counted once for every four variables
MOST_BYTES = 600 << 20  # of all the tables together


def as_tables(propagation: Propagation, filters: Sequence, labels: Sequence[str], objective: int) -> dict[int, Tuples]:
    """The tuples of each constraint over several variables, except the one that defines the objective."""
    graph = propagation.graph
    tables: dict[int, Tuples] = {}
    of_matrix: dict[Matrix, Tuples] = {}
    counted: set[Tuples] = set()
    memory = 0
    for c in range(graph.constraints):
        if graph.arity(c) < 2 or c == objective:
            continue
        tuples: Tuples = listed(filters[c], graph.scopes[c])
        if tuples is None and isinstance(filters[c], Matrix):
            tuples = of_matrix.get(filters[c])
        if tuples is None:
            tuples = enumerated(propagation, c, labels[c])
        if isinstance(filters[c], Matrix):
            of_matrix[filters[c]] = tuples
        memory += 5 * tuples.count + 4 * tuples.column_start[tuples.arity]
        if tuples not in counted:
            counted.add(tuples)
            memory += tuples.index_bytes() + 4 * tuples.arity * tuples.room
        if memory > MOST_BYTES:
            raise Unsupported(f"{labels[c]} brings the tables of a relational consistency past {MOST_BYTES >> 20} MB")
        tables[c] = tuples
    return tables


@cfunc
def listed(given: "Matrix | Sequence[object]", scope: Sequence[int]) -> Tuples:
    """The constraint's own tuples, if it already is a table without stars."""
    if isinstance(given, Matrix) or len(given) != 1 or not isinstance(given[0], Table):
        return None
    table: Table = given[0]
    same_scope = [table.scope[i] for i in range(table.arity)] == list(scope)
    return table.tuples if same_scope and not table.tuples.starred else None


@cfunc
def enumerated(propagation: Propagation, c: Int, label: str) -> Tuples:
    """Search the constraint's scope, with that constraint alone."""
    domains: Domains = propagation.domains
    scope, arity = propagation.graph.scope(c), propagation.graph.arity(c)
    for i in range(arity):
        if domains.is_interval(scope[i]):
            raise Unsupported(f"{label} has a domain too wide for the table that a relational consistency needs")
    tuples: Tuples = Tuples([domains.capacity(scope[i]) for i in range(arity)])
    most_tuples: Int = MOST_TUPLES
    steps: Int = MOST_STEPS
    scratch = Arena()
    chosen = scratch.ints(arity)
    base = domains.depth
    domains.push()
    consistent = propagation.alone(c)
    while consistent or domains.depth > base + 1:
        depth = domains.depth - base - 1  # as many variables have been given a value
        if consistent and depth < arity:
            a = domains.first(scope[depth])
        else:
            if consistent:
                row = tuples.append()
                for i in range(arity):
                    row[i] = domains.first(scope[i])
            depth -= 1
            domains.pop()
            a = domains.next(scope[depth], chosen[depth])
        consistent = a >= 0
        if consistent:
            chosen[depth] = a
            domains.push()
            domains.keep_range(scope[depth], a, a)
            consistent = propagation.alone(c)
        steps -= 1 + arity // 4
        domains.pulse.spend(16)
        if tuples.count > most_tuples or steps < 0:
            raise Unsupported(
                f"{label} is too large for a relational consistency, whose tables hold at most {MOST_TUPLES:,} tuples"
            )
    domains.pop()
    return tuples
