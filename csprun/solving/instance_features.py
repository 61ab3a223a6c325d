"""Numbers that describe an instance. None depends on the machine."""

import math
import random
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import get_args

import networkx

from csprun.config.resolution import resolve
from csprun.engine.stages import worker_for
from csprun.errors import Stopped, Unsupported
from csprun.model.checker import Assignment, DividesByZero
from csprun.model.constraints import Constraint
from csprun.model.expressions import variables_in
from csprun.model.network import Network

KINDS = {
    kind: "share_of_" + "".join(f"_{c.lower()}" if c.isupper() else c for c in kind.__name__)[1:]
    for kind in get_args(Constraint)
}
SAMPLED, TUPLES, LONGEST = 60, 25, 300  # constraints or variables; tuples of each; the longest scope that is sampled
PROBE_NODES, PROBE_WORK = 200, 30_000_000
Features = dict[str, float | None]


def features_of(network: Network) -> Features:
    scopes, draw = [sorted({x.index for x in variables_in(each)}) for each in network.constraints], random.Random(0)
    sizes, kinds = [x.domain.size for x in network.variables], Counter(map(type, network.constraints))
    found: Features = {
        "variables": len(sizes),
        "constraints": len(scopes),
        "constraints_per_variable": _ratio(len(scopes), len(sizes)),
        "has_objective": int(bool(network.objective)),
        "log_search_space": sum(math.log10(max(size, 1)) for size in sizes),
        **_spread("domain", sizes),
        "share_boolean": _ratio(sum(size == 2 for size in sizes), len(sizes)),
        **_spread("arity", list(map(len, scopes))),
        "share_binary": _ratio(sum(len(scope) == 2 for scope in scopes), len(scopes)),
        **{name: _ratio(kinds[kind], len(scopes)) for kind, name in KINDS.items()},
        **_spread("tightness", list(_tightnesses(network, scopes, draw))),
        **_shape(len(sizes), scopes, draw),
        **_probe(network),
    }
    return {name: float(f"{value:.6g}") if isinstance(value, float) else value for name, value in found.items()}


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def _spread(name: str, values: Sequence[float]) -> Features:
    """`variation` is the standard deviation over the mean."""
    mean = statistics.fmean(values) if values else None
    deviation = math.sqrt(statistics.fmean([(value - mean) ** 2 for value in values])) if mean else 0
    variation = _ratio(deviation, mean or 0)
    return {f"{name}_mean": mean, f"{name}_max": max(values, default=None), f"{name}_variation": variation}


def _tightnesses(network: Network, scopes: list[list[int]], draw: random.Random) -> Iterator[float]:
    """Of some constraints: the share of random tuples that each forbids."""
    assignment = Assignment(values := [x.domain.min for x in network.variables])
    short = [c for c, scope in enumerate(scopes) if len(scope) <= LONGEST]
    for c in draw.sample(short, min(SAMPLED, len(short))):
        forbidden = 0
        for _ in range(tuples := max(TUPLES * 10 // max(len(scopes[c]), 10), 3)):
            for x in scopes[c]:
                intervals = network.variables[x].domain.intervals or [(0, 0)]
                (ends,) = draw.choices(intervals, [high - low + 1 for low, high in intervals])
                values[x] = draw.randint(*ends)
            try:
                forbidden += not assignment.satisfies(network.constraints[c])
            except (DividesByZero, OverflowError):
                forbidden += 1
        yield forbidden / tuples


def _shape(count: int, scopes: list[list[int]], draw: random.Random) -> Features:
    """Density and clustering are of the graph that joins variables with a common constraint, from a sample."""
    on: list[list[int]] = [[] for _ in range(count)]
    parts = networkx.utils.UnionFind(range(count))
    for c, scope in enumerate(scopes):
        parts.union(*scope[:1], *(x for x in scope[1:] if parts[x] != parts[scope[0]]))
        for x in scope:
            on[x].append(c)
    sample = draw.sample(range(count), min(SAMPLED, count))
    around = [sorted({y for c in on[x] for y in scopes[c]} - {x}) for x in sample]
    pairs = [draw.sample(each, 2) for each in around if len(each) > 1 for _ in range(5)]
    return {
        **_spread("degree", list(map(len, on))),
        "density": _ratio(sum(map(len, around)), len(sample) * (count - 1)),
        "clustering": _ratio(sum(not set(on[x]).isdisjoint(on[y]) for x, y in pairs), len(pairs)),
        "components": len({parts[x] for x in range(count)}),
    }


def _probe(network: Network) -> Features:
    """A short search under the preset plain."""
    found: Features = dict.fromkeys(["probe_solved", "probe_failures_per_node", "probe_work_per_node", "probe_depth"])
    with suppress(Unsupported):
        worker = worker_for(network, resolve("plain", node_limit=PROBE_NODES, work_limit=PROBE_WORK))
        engine, solved = worker.engine, False
        with suppress(Stopped):
            worker.portfolio.run()
            solved = True
        nodes, depth = max(engine.nodes, 1), _ratio(engine.domains.depth, len(network.variables))
        found = dict(zip(found, (int(solved), engine.failures / nodes, engine.pulse.work / nodes, depth)))
    return found
