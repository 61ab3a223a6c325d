"""What the generators share."""

import math
from array import array
from collections.abc import Iterable, Sequence

from csprun.errors import InputError
from csprun.generators.stream import Stream
from csprun.model.constraints import Extension, Intension, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Slot, Variable, call
from csprun.model.network import Array, Network

DIFFERENT = call("ne", Slot(0), Slot(1))
MOST_ITEMS = 50_000_000


def nearest(value: float) -> int:
    """A half goes up, also when binary fractions leave it a hair short."""
    return math.floor(value + 0.5 + 1e-9)


def refuse_huge(items: float) -> None:
    if items > MOST_ITEMS:
        raise InputError(f"such an instance would have more than {MOST_ITEMS:,} constraints or tuples")


def network_of(domains: Sequence[Domain], shape: tuple[int, ...] | None = None) -> tuple[Network, list[Variable]]:
    """With one array, x."""
    network, shape = Network(), shape or (len(domains),)
    for position, domain in enumerate(domains):
        indexes = divmod(position, shape[1]) if len(shape) == 2 else (position,)
        network.add_variable("x" + "".join(f"[{i}]" for i in indexes), domain)
    network.arrays["x"] = Array(shape, network.variables)
    return network, network.variables


def uniform_network(variables: int, values: int) -> tuple[Network, list[Variable]]:
    refuse_huge(10 * variables)
    return network_of([Domain.between(0, values - 1)] * variables)


def add_disequalities(network: Network, pairs: Iterable[tuple[Variable, Variable]]) -> None:
    for pair in pairs:
        network.add(Intension(DIFFERENT, pair))


def add_conflicts(
    network: Network, scope: Sequence[Variable], count: int, stream: Stream, spared: Sequence[int] | None = None
) -> None:
    """Forbid `count` distinct tuples, drawn uniformly among all but the `spared` one."""
    sizes = [x.domain.size for x in scope]
    strides = [math.prod(sizes[i + 1 :]) for i in range(len(sizes))]
    population = math.prod(sizes) - (spared is not None)
    if count > population:
        raise InputError("the tightness leaves no room for the forced solution")
    gap = population if spared is None else sum(value * stride for value, stride in zip(spared, strides))
    ranks = [rank + (rank >= gap) for rank in stream.sample(population, count)]
    cells = array("q", [rank // stride % size for rank in ranks for stride, size in zip(strides, sizes)])
    network.add(Extension(scope, Relation(len(scope), cells, False, False)))
