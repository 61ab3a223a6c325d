"""The families with an objective."""

from itertools import pairwise

from csprun.generators.building import network_of, refuse_huge, uniform_network
from csprun.generators.stream import Stream
from csprun.model.constraints import Condition, Intension, NoOverlap, Sum
from csprun.model.domain import Domain
from csprun.model.expressions import Slot, call
from csprun.model.network import Network, Objective

FOLLOWS = call("le", call("add", Slot(0), Slot(2)), Slot(1))


def job_shop(stream: Stream, jobs: int, machines: int) -> Network:
    """Taillard's model. Each job visits every machine, in a random order, for 1 to 99. End the last job soonest."""
    refuse_huge(10 * jobs * machines)
    lengths = [1 + stream.below(99) for _ in range(jobs * machines)]
    horizon = Domain.between(0, sum(lengths))
    network, cells = network_of([horizon] * len(lengths), (jobs, machines))
    length_of = dict(zip(cells, lengths))
    ends = []
    for job in range(jobs):
        route = sorted(cells[job * machines : (job + 1) * machines], key=lambda _: stream.uniform())
        for task, following in pairwise(route):
            network.add(Intension(FOLLOWS, [task, following, length_of[task]]))
        ends.append(call("add", route[-1], length_of[route[-1]]))
    for machine in range(machines):
        tasks = cells[machine::machines]
        network.add(NoOverlap([[task] for task in tasks], [[length_of[task]] for task in tasks], True))
    network.objective = Objective(True, "maximum", ends, [1] * jobs)
    return network


def knapsack(stream: Stream, items: int, dimensions: int, capacity: float) -> Network:
    """Chu and Beasley's model. Weights are from 1 to 1,000, and a profit is its item's mean weight plus up to 500."""
    refuse_huge(items * dimensions)
    network, taken = uniform_network(items, 2)
    weights = [[1 + stream.below(1000) for _ in taken] for _ in range(dimensions)]
    for row in weights:
        network.add(Sum(taken, row, Condition("le", int(capacity * sum(row)))))
    profits = [sum(column) // dimensions + stream.below(501) for column in zip(*weights)]
    network.objective = Objective(False, "sum", taken, profits)
    return network
