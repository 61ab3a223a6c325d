"""The families with nothing random in them: Langford, queens, Dubois and graph colouring."""

from array import array
from collections.abc import Iterable
from itertools import combinations, product
from pathlib import Path

from csprun.base.text import ESCAPED, read_text
from csprun.errors import InputError
from csprun.generators.building import add_disequalities, refuse_huge, uniform_network
from csprun.model.constraints import Extension, Intension, Relation
from csprun.model.expressions import Slot, call
from csprun.model.network import Network


def langford(copies: int, numbers: int) -> Network:
    """Place several copies of each of 1..n in a row, with m others between one copy of m and the next."""
    refuse_huge((copies * numbers) ** 2 / 2)
    network, x = uniform_network(copies * numbers, copies * numbers)
    follows = call("eq", call("add", Slot(0), Slot(2)), Slot(1))
    linked = {(i, i + 1) for i in range(len(x)) if (i + 1) % copies}
    for i, j in sorted(linked):
        network.add(Intension(follows, [x[i], x[j], i // copies + 2]))
    add_disequalities(network, ((x[i], x[j]) for i, j in combinations(range(len(x)), 2) if (i, j) not in linked))
    return network


def queens(size: int) -> Network:
    """Place n queens on an n × n board, none attacking another."""
    refuse_huge(size**2 / 2)
    network, x = uniform_network(size, size)
    safe = call("and", call("ne", Slot(0), Slot(1)), call("ne", call("dist", Slot(0), Slot(1)), Slot(2)))
    for i, j in combinations(range(size), 2):
        network.add(Intension(safe, [x[i], x[j], j - i]))
    return network


def dubois(degree: int) -> Network:
    """Dubois' unsatisfiable parity constraints: 2n of them in a ring, with a rung between each opposite pair."""
    network, x = uniform_network(3 * degree, 2)
    ring = 2 * degree
    even, odd = (
        Relation(
            3,
            array("q", [bit for bits in product((0, 1), repeat=3) if sum(bits) % 2 == parity for bit in bits]),
            True,
            False,
        )
        for parity in (0, 1)
    )
    for i in range(ring):
        network.add(
            Extension(
                [x[i - 1 if i else ring - 1], x[ring + min(i, ring - 1 - i)], x[i]], odd if i < ring - 1 else even
            )
        )
    return network


def _colouring(vertices: int, edges: Iterable[tuple[int, int]], colours: int) -> Network:
    network, x = uniform_network(vertices, colours)
    add_disequalities(network, ((x[i], x[j]) for i, j in sorted({(min(edge), max(edge)) for edge in edges})))
    return network


def mycielski(order: int, colours: int) -> Network:
    """Colour the Mycielski graph that DIMACS calls mycielN, which needs N + 1 colours."""
    refuse_huge(3 ** min(order, 40))
    vertices, edges = 2, [(0, 1)]
    for _ in range(order - 1):
        edges += [(a, vertices + b) for i, j in edges for a, b in ((i, j), (j, i))]
        edges += [(vertices + i, 2 * vertices) for i in range(vertices)]
        vertices = 2 * vertices + 1
    return _colouring(vertices, edges, colours)


def colouring(graph: Path, colours: int) -> Network:
    """Colour the graph of a DIMACS .col file."""
    vertices, edges = 0, []
    for number, line in enumerate(read_text(graph, ESCAPED).split("\n"), 1):
        match line.lower().split():
            case ["p", "edge" | "edges" | "col", count, _] if count.isdecimal() and int(count) and not vertices:
                vertices = int(count)
            case ["e", a, b] if vertices and all(end.isdecimal() and 1 <= int(end) <= vertices for end in (a, b)):
                if int(a) == int(b):
                    raise InputError(f"vertex {a} is joined to itself, so the graph has no colouring", graph, number)
                edges.append((int(a) - 1, int(b) - 1))
            case [first, *_] if first[0] not in "c#%" and first != "n":
                expected = f"`e U V` with vertices from 1 to {vertices}" if vertices else "`p edge VERTICES EDGES`"
                raise InputError(f"expected {expected}, not {line.strip()[:40]!r}", graph, number)
    if not vertices:
        raise InputError("it has no line `p edge VERTICES EDGES`", graph)
    return _colouring(vertices, edges, colours)
