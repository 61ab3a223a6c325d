"""Core-guided search, against brute force and against optima that are known by counting."""

import random
from itertools import product

import pytest

import csprun
from csprun.engine.lower import cost_sum
from tests.support.drawing import element, words
from tests.support.helpers import ROUNDS, intensions, network
from tests.support.proving import fault_in_proof, proved

CORES = {"strategy": ["core"], "lns": "none", "relaxation": "none"}


def weighted(sense, weights):
    return element(sense, 'type="sum"', list=words(weights), coeffs=words(weights.values()))


def certified_optimum(net, **options):
    result, lines = proved(net, **CORES | options)
    assert result.status == "OPTIMUM" and fault_in_proof(net, result, lines) is None
    return result, lines


@pytest.mark.parametrize("spare", [20_000, 2], ids=["with room", "with too few new variables"])
def test_optima_equal_brute_force(spare, monkeypatch):
    monkeypatch.setattr(cost_sum, "MOST_SPARE", spare)
    reformulated = 0
    for seed in range(ROUNDS * 25):
        draw, names = random.Random(seed), "abcdefg"
        weights = {x: draw.choice([-7, -2, -1, 1, 1, 3, 40]) for x in names}
        domains = {x: draw.choice([[0, 1], [-1, 0, 2], [0, 5, 90]]) for x in names}
        sense, best = draw.choice([("minimize", min), ("maximize", max)])
        cheapest = {x: best(domains[x], key=lambda value, x=x: weights[x] * value) for x in names}
        groups = [draw.sample(names, draw.choice([2, 2, 3])) for _ in range(9)]
        clauses = intensions(*(f"or({','.join(f'ne({x},{cheapest[x]})' for x in group)})" for group in groups))
        rows = (dict(zip(names, values)) for values in product(*domains.values()))
        allowed = (row for row in rows if all(any(row[x] != cheapest[x] for x in group) for group in groups))
        net = network({x: words(domains[x]) for x in names}, clauses, weighted(sense, weights))
        result, lines = certified_optimum(net, seed=seed)
        assert result.objective == best(sum(weights[x] * row[x] for x in names) for row in allowed)
        reformulated += any(line.startswith("sum s") for line in lines)
    assert reformulated > 15 * ROUNDS


def test_it_proves_at_once_what_counting_makes_hard():
    """A vertex cover of 40 triangles takes 80 vertices. A clause over the vertices cannot count them."""
    names = [f"v{k}" for k in range(120)]
    edges = intensions(*(f"or(v{k},v{k - k % 3 + (k + 1) % 3})" for k in range(120)))
    net = network(dict.fromkeys(names, "0 1"), edges, weighted("minimize", dict.fromkeys(names, 1)))
    assert certified_optimum(net, backtrack_limit=1000)[0].objective == 80
    assert csprun.solve(net, **CORES | {"strategy": ["vsids"]}, backtrack_limit=1000).status == "FEASIBLE"


def test_a_wide_term_does_not_rise_by_ones():
    apart = intensions("or(ge(a,700000),ge(b,900000))", "or(ge(b,300000),ge(c,500000))", "ge(add(a,c),1000)")
    net = network(dict.fromkeys("abc", "0..1000000"), apart, weighted("minimize", dict.fromkeys("abc", 1)))
    assert certified_optimum(net, node_limit=5000)[0].objective == 901_000
