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

    The square is a cube of zeros and ones, with at most one -1. `lines[axis]` maps the other two
    coordinates to where along that axis the ones are.
    """
    lines: list[dict[Cell, list[int]]] = [{(p, q): [] for p, q in product(range(order), repeat=2)} for _ in range(3)]
    negative: tuple[int, int, int] | None = None

    def add(r: int, c: int, s: int, amount: int) -> None:
        nonlocal negative
        if amount > 0 and negative == (r, c, s):
            negative = None
        elif amount < 0 and s not in lines[2][r, c]:
            negative = r, c, s
        else:
            for line, position in (lines[0][c, s], r), (lines[1][r, s], c), (lines[2][r, c], s):
                (line.append if amount > 0 else line.remove)(position)

    for r, c in product(range(order), repeat=2):
        add(r, c, (r + c) % order, 1)
    visits = 0 if order > 1 else 1
    # The moves of order 2 only swap its two squares, so their number must not be fixed.
    wanted = order**3 + stream.below(2) * (order > 1)
    while visits < wanted:
        if negative:
            r, c, s = negative
        else:
            r, c = stream.below(order), stream.below(order)
            s = (lines[2][r, c][0] + 1 + stream.below(order - 1)) % order
        r2, c2, s2 = (stream.choice(lines[0][c, s]), stream.choice(lines[1][r, s]), stream.choice(lines[2][r, c]))
        for corner in (r, c, s), (r, c2, s2), (r2, c, s2), (r2, c2, s):
            add(*corner, 1)
        for corner in (r2, c, s), (r, c2, s), (r, c, s2), (r2, c2, s2):
            add(*corner, -1)
        visits += negative is None
    return {cell: symbols[0] for cell, symbols in lines[2].items()}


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
