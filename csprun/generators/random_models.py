"""Random networks: Model B, Model RB, geometric and composed. Tightness is the share of tuples forbidden."""

import math
from collections.abc import Sequence
from itertools import combinations

from csprun.errors import InputError
from csprun.generators.building import add_conflicts, nearest, network_of, refuse_huge, uniform_network
from csprun.generators.stream import Stream
from csprun.model.domain import Domain
from csprun.model.expressions import Variable
from csprun.model.network import Network


def _add_model_b(
    network: Network, variables: Sequence[Variable], density: float, tightness: float, stream: Stream
) -> None:
    pairs = math.comb(len(variables), 2)
    count, conflicts = nearest(density * pairs), nearest(tightness * variables[0].domain.size ** 2)
    refuse_huge(count * (conflicts + 1))
    for rank in stream.sample(pairs, count):
        j = (1 + math.isqrt(1 + 8 * rank)) // 2
        add_conflicts(network, [variables[rank - math.comb(j, 2)], variables[j]], conflicts, stream)


def model_b(stream: Stream, variables: int, values: int, density: float, tightness: float) -> Network:
    """Exactly density × n(n-1)/2 binary constraints, each with exactly tightness × d² conflicts."""
    network, x = uniform_network(variables, values)
    _add_model_b(network, x, density, tightness, stream)
    return network


def model_rb(
    stream: Stream, variables: int, arity: int, alpha: float, r: float, tightness: float, forced: bool
) -> Network:
    """Xu and Li's model. n^alpha values, and r·n·ln n constraints on random scopes; the defaults give frb."""
    if arity > variables:
        raise InputError("the arity cannot pass the number of variables")
    values, count = nearest(variables**alpha), nearest(r * variables * math.log(variables))
    refuse_huge(count * tightness * min(values**arity, 10**30))
    network, x = uniform_network(variables, values)
    hidden = [stream.below(values) for _ in x]
    for _ in range(count):
        scope = stream.sample(variables, arity)
        add_conflicts(
            network,
            [x[i] for i in scope],
            nearest(tightness * values**arity),
            stream,
            [hidden[i] for i in scope] if forced else None,
        )
    return network


def geometric(stream: Stream, variables: int, values: int, distance: float, tightness: float) -> Network:
    """Variables are random points of the unit square, and those within a distance are constrained."""
    refuse_huge(variables**2 / 2 * (1 + min(math.pi * distance**2, 1) * tightness * values**2))
    network, x = uniform_network(variables, values)
    points = [(stream.uniform(), stream.uniform()) for _ in x]
    for (i, p), (j, q) in combinations(enumerate(points), 2):
        if (p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1]) <= distance * distance:
            add_conflicts(network, [x[i], x[j]], nearest(tightness * values**2), stream)
    return network


def composed(
    stream: Stream,
    variables: int,
    values: int,
    density: float,
    tightness: float,
    satellites: int,
    satellite_variables: int,
    satellite_values: int,
    satellite_density: float,
    satellite_tightness: float,
    link_density: float,
    link_tightness: float,
) -> Network:
    """A central Model B network, and Model B satellites that are each linked to it."""
    links, conflicts = (
        nearest(link_density * variables * satellite_variables),
        nearest(link_tightness * values * satellite_values),
    )
    refuse_huge(10 * variables + satellites * (10 * satellite_variables + links * (conflicts + 1)))
    outer = [Domain.between(0, satellite_values - 1)] * (satellites * satellite_variables)
    network, x = network_of([Domain.between(0, values - 1)] * variables + outer)
    _add_model_b(network, x[:variables], density, tightness, stream)
    for start in range(variables, len(x), satellite_variables):
        _add_model_b(network, x[start : start + satellite_variables], satellite_density, satellite_tightness, stream)
        for rank in stream.sample(variables * satellite_variables, links):
            add_conflicts(
                network, [x[rank // satellite_variables], x[start + rank % satellite_variables]], conflicts, stream
            )
    return network
