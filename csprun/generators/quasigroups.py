"""Latin squares to be completed, as binary disequalities. A given cell is a variable with one value."""

from itertools import combinations, product

from csprun.errors import InputError
from csprun.generators.building import add_disequalities, network_of, refuse_huge
from csprun.generators.stream import Stream
from csprun.model.domain import Domain
from csprun.model.network import Network

Cell = tuple[int, int]


def latin_square(stream: Stream, order: int) -> dict[Cell, int]:
    """Nearly uniform: Jacobson and Matthews' chain from the cyclic square, for order³ visits to proper squares.

    The square is a cube of zeros and ones, with at most one -1. For any two coordinates, a list has the places of the
    ones along the third.
    """
    span = range(order)
    rows, columns = ([[[(s - p) % order] for s in span] for p in span] for _ in range(2))
    symbols = [[[(r + c) % order] for c in span] for r in span]
    negative: tuple[int, int, int] | None = None
    visits = 0 if order > 1 else 1
    # The moves of order 2 only swap its two squares, so their number must not be fixed.
    wanted = order**3 + stream.below(2) * (order > 1)
    while visits < wanted:
        if negative:
            r, c, s = negative
        else:
            r, c = stream.below(order), stream.below(order)
            s = (symbols[r][c][0] + 1 + stream.below(order - 1)) % order
        r2, c2, s2 = stream.choice(rows[c][s]), stream.choice(columns[r][s]), stream.choice(symbols[r][c])
        for i, j, k in ((r, c, s), (r, c2, s2), (r2, c, s2), (r2, c2, s))[bool(negative) :]:
            rows[j][k].append(i)
            columns[i][k].append(j)
            symbols[i][j].append(k)
        negative = None if s2 in symbols[r2][c2] else (r2, c2, s2)
        for i, j, k in ((r2, c, s), (r, c2, s), (r, c, s2), (r2, c2, s2))[: 3 if negative else 4]:
            rows[j][k].remove(i)
            columns[i][k].remove(j)
            symbols[i][j].remove(k)
        visits += negative is None
    return {(r, c): symbols[r][c][0] for r in span for c in span}


def _check(order: int, holes: int) -> None:
    refuse_huge(order**3)
    if holes > order**2:
        raise InputError(f"a square of order {order} has only {order**2} cells")


def _completion(order: int, given: dict[Cell, int]) -> Network:
    anything = Domain.between(0, order - 1)
    domains = [Domain.of([given[cell]]) if cell in given else anything for cell in product(range(order), repeat=2)]
    network, x = network_of(domains, (order, order))
    for line in (*(x[r * order : (r + 1) * order] for r in range(order)), *(x[c::order] for c in range(order))):
        add_disequalities(network, combinations(line, 2))
    return network


def _balanced_holes(stream: Stream, order: int, holes: int) -> set[Cell]:
    """Each is drawn among the cells whose row and column have the fewest. A draw that ends uneven is repeated."""
    while True:
        rows, columns, emptied = [0] * order, [0] * order, set[Cell]()
        for _ in range(holes):
            loads = {(r, c): rows[r] + columns[c] for r, c in product(range(order), repeat=2) if (r, c) not in emptied}
            least = min(loads.values())
            r, c = stream.choice([cell for cell, load in loads.items() if load == least])
            emptied.add((r, c))
            rows[r] += 1
            columns[c] += 1
        if max(rows + columns) - min(rows + columns) <= 1:
            return emptied


def with_holes(stream: Stream, order: int, holes: int, balanced: bool) -> Network:
    """Quasigroup with holes: a random Latin square with cells emptied, so it is satisfiable."""
    _check(order, holes)
    square = latin_square(stream, order)
    emptied = (
        _balanced_holes(stream, order, holes)
        if balanced
        else {divmod(k, order) for k in stream.sample(order**2, holes)}
    )
    return _completion(order, {cell: symbol for cell, symbol in square.items() if cell not in emptied})


def completion(stream: Stream, order: int, holes: int) -> Network:
    """Quasigroup completion: random cells get a symbol that their row and column lack. It may be unsatisfiable."""
    _check(order, holes)
    for _ in range(100):
        rows, columns = ([set(range(order)) for _ in range(order)] for _ in range(2))
        empty, given = list(product(range(order), repeat=2)), dict[Cell, int]()
        while empty and len(given) < order**2 - holes:
            r, c = empty.pop(stream.below(len(empty)))
            if free := sorted(rows[r] & columns[c]):
                given[r, c] = stream.choice(free)
                rows[r].remove(given[r, c])
                columns[c].remove(given[r, c])
        if len(given) == order**2 - holes:
            return _completion(order, given)
    raise InputError("random filling gets stuck before so few holes are left; qwh can make such instances")
