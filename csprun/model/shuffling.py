"""The same network in another order."""

from collections.abc import Sequence
from copy import copy
from random import Random

from csprun.model.expressions import Replacing, Variable
from csprun.model.network import Network


def _permutation(count: int, name: str) -> list[int]:
    """By `random()`, the one method whose results Python promises never to change."""
    draw = Random(name).random
    return sorted(range(count), key=[draw() for _ in range(count)].__getitem__)


def shuffled(network: Network, seed: int) -> tuple[Network, Sequence[int]]:
    """The network in the order of that seed, and each variable's new number."""
    numbers = _permutation(len(network.variables), f"variables {seed}")
    twins = [Variable(x.name, number, x.domain, x.symbolic) for x, number in zip(network.variables, numbers)]
    moved = Replacing(lambda x: twins[x.index])
    order = _permutation(len(network.constraints), f"constraints {seed}")
    other = copy(network)
    other.variables = sorted(twins, key=lambda x: x.index)
    other.constraints = [moved(network.constraints[c]) for c in order]
    other.origins = [network.origins[c] for c in order]
    other.places = [network.place(c) for c in order]
    other.implied = moved(network.implied)
    other.objective = moved(network.objective)
    other.decision = moved(network.decision)
    other.own = moved(network.own)
    other.strategy = moved(network.strategy)
    other.hint = moved(network.hint)
    other.arrays = {name: moved(array) for name, array in network.arrays.items()}
    return other, numbers
