"""Feasibility jump, on networks whose rows say everything."""

import random

import pytest

import csprun
from tests.support.drawing import element, words
from tests.support.helpers import intensions, network

ALONE = {"strategy": ["jump:delay=0", "tree:delay=1e15"], "work_limit": 300_000_000}


def clauses(draw):
    planted = {f"x{i}": draw.randint(0, 1) for i in range(250)}
    drawn = ({x: draw.randint(0, 1) for x in draw.sample(list(planted), 3)} for _ in range(1100))
    kept = [clause for clause in drawn if not clause.items().isdisjoint(planted.items())]
    formulas = [f"or({','.join(f'eq({x},{sign})' for x, sign in clause.items())})" for clause in kept]
    return network(dict.fromkeys(planted, "0 1"), intensions(*formulas))


def sums(draw, width=10**6):
    planted, constraints = {f"x{i}": draw.randint(-width, width) for i in range(30)}, ""
    for _ in range(90):
        factors = {x: draw.choice([-3, -2, -1, 1, 2, 3]) for x in draw.sample(list(planted), 4)}
        most = sum(factor * planted[x] for x, factor in factors.items()) + width // 2
        constraints += element("sum", list=words(factors), coeffs=words(factors.values()), condition=f"(le,{most})")
    return network(dict.fromkeys(planted, f"{-width}..{width}"), constraints)


def differences(draw):
    planted = {f"x{i}": i % 6 for i in range(90)}
    groups = [[f"x{6 * draw.randrange(15) + value}" for value in draw.sample(range(6), 4)] for _ in range(110)]
    return network(dict.fromkeys(planted, "0..5"), "".join(element("allDifferent", list=words(g)) for g in groups))


@pytest.mark.parametrize("drawn", [clauses, sums, differences])
def test_its_values_lead_to_a_solution_with_no_failure(drawn):
    for seed in range(3):
        result = csprun.solve(net := drawn(random.Random(seed)), "plain", **ALONE, seed=seed)
        assert (result.status, result.failures) == ("SAT", 0)
    assert csprun.solve(net, "plain", strategy=["vsids"], work_limit=10**7).failures > 0


def test_it_plays_only_until_there_is_a_solution():
    net = network(dict.fromkeys("xy", "0..9"), intensions("ge(add(x,y),7)"), "<maximize> x </maximize>")
    result = csprun.solve(net, "plain", strategy=["jump:delay=0", "vsids"], profile=True)
    assert (result.status, result.objective, result.strategy_profile["jump:delay=0"]["turns"]) == ("OPTIMUM", 9, 1)


def test_it_is_left_out_of_a_count():
    net = network(dict.fromkeys("xy", "0..3"), intensions("lt(x,y)"))
    assert csprun.solve(net, "plain", strategy=["jump:delay=0", "shaving:delay=0"], all=True).solutions == 6
