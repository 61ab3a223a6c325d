"""Knapsacks, and optima by brute force."""

import random

from csprun.model.checker import Assignment
from tests.support.drawing import element, words
from tests.support.helpers import brute_force, network


def optimum(net):
    values = [Assignment(solution).objective(net.objective) for solution in brute_force(net)]
    return (min if net.objective.minimise else max)(values, default=None)


def knapsacks(seed, scale, count=7):
    """Weights and profits near `scale`, so that they differ only in digits that a double barely holds."""
    draw = random.Random(seed)
    names = [f"x{i}" for i in range(count)]

    def factors():
        return [draw.choice([-1, 1, 1, 2, 3]) * scale + draw.randint(-3, 3) for _ in names]

    rows = [factors() for _ in range(3)]
    constraints = "".join(
        element("sum", list=words(names), coeffs=words(row), condition=f"(le,{sum(row) // 2})") for row in rows
    )
    domains = {name: draw.choice(["0 1", "0 1", "0..2", "-1 2", "0 1 3"]) for name in names}
    return network(domains, constraints, element("maximize", 'type="sum"', list=words(names), coeffs=words(factors())))
