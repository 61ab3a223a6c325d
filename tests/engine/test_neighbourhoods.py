"""Large neighbourhood search."""

import random
from itertools import pairwise

import pytest

import csprun
from csprun.config import registry
from csprun.engine.neighbourhoods.schedules import chained
from csprun.engine.neighbourhoods.structure import Resource, Task
from csprun.model.network import Objective
from tests.support.drawing import element, tables, words
from tests.support.helpers import ROUNDS, intensions, network, solved
from tests.support.proving import fault_in_proof, proved
from tests.support.searching import draw_options

KINDS = list(registry.NEIGHBOURHOODS)[1:]


def weighted_tables(seed):
    net, _ = tables(seed, 18, 4, 30, 0.2, (2, 2, 3))
    net.objective = Objective(seed % 2 == 0, "sum", net.variables, random.Random(seed).choices(range(-9, 9), k=18))
    return net


def job_shop(seed, jobs=4, machines=4):
    draw = random.Random(seed)
    lengths = {f"s[{j}][{k}]": draw.randint(1, 30) for j in range(jobs) for k in range(machines)}
    routes = [[f"s[{j}][{k}]" for k in draw.sample(range(machines), machines)] for j in range(jobs)]
    orders = [f"le(add({a},{lengths[a]}),{b})" for route in routes for a, b in pairwise([*route, "end"])]
    columns = [[f"s[{j}][{k}]" for j in range(jobs)] for k in range(machines)]
    apart = [element("noOverlap", origins=words(tasks), lengths=words(map(lengths.get, tasks))) for tasks in columns]
    horizon = f"0..{sum(lengths.values())}"
    variables = f'<array id="s" size="[{jobs}][{machines}]"> {horizon} </array><var id="end"> {horizon} </var>'
    return network(variables, intensions(*orders) + "".join(apart), "<minimize> end </minimize>")


def tour(seed, nodes=8):
    draw = random.Random(seed)
    legs = [
        element("element", list=words(draw.choices(range(1, 50), k=nodes)), index=f"next[{i}]", value=f"leg[{i}]")
        for i in range(nodes)
    ]
    variables = (
        f'<array id="next" size="[{nodes}]"> 0..{nodes - 1} </array><array id="leg" size="[{nodes}]"> 0..50 </array>'
    )
    circuit = element("circuit", list="next[]", size=nodes)
    return network(variables, circuit + "".join(legs), '<minimize type="sum"> leg[] </minimize>')


@pytest.mark.parametrize("engine", ["shared", "own"])
@pytest.mark.parametrize("kind", KINDS)
def test_it_loses_no_optimum(kind, engine):
    """On networks that are too large for one neighbourhood, against the search without it."""
    turns = 0
    for seed in range(ROUNDS * 6):
        net = [weighted_tables, job_shop, tour][seed % 3](seed)
        expected = csprun.solve(net, "plain", restarts="luby:50")
        fixed = {"restarts": "geometric:2,1.2", "consistency": "ac", "preprocess": "none", "branching": "2way"}
        fixed |= {"relaxation": "none", "learning": ["none", "clauses"][seed % 2]}
        listed = [f"lns:engine={engine}", "tree:share=0.01"]
        options = draw_options((kind, seed), lns=f"{kind}:cutoff=3", var="dom/wdeg", strategy=listed, **fixed)
        result = solved(net, **options, profile=True)
        assert (result.status, result.objective) == (expected.status, expected.objective), options
        turns += result.strategy_profile[listed[0]]["nodes"] > 0
    assert turns >= 2 * ROUNDS


@pytest.mark.parametrize("drawn", [weighted_tables, job_shop, tour])
def test_an_optimum_that_it_helps_to_find_has_a_proof(drawn, no_delay):
    for seed in range(ROUNDS * 4):
        options = {"strategy": [f"lns:engine={['own', 'shared'][seed % 2]}", "vsids"], "learning": "adaptive:cutoff=2"}
        result, lines = proved(net := drawn(seed), **options)
        assert not fault_in_proof(net, result, lines)


def test_tasks_that_keep_their_order_overload_no_resource():
    for seed in range(100):
        draw = random.Random(seed)
        tasks = [Task(x, draw.randint(1, 5), draw.randint(1, 3)) for x in range(8)]
        starts = [draw.randrange(12) for _ in tasks]

        def peak(times, tasks=tasks):
            return max(sum(h for x, length, h in tasks if times[x] <= t < times[x] + length) for t in times)

        orders = list(chained(Resource(tasks, peak(starts)), starts))
        assert all(starts[x] + gap <= starts[y] for x, gap, y in orders)
        moved = [draw.randrange(6) for _ in tasks]
        for _ in tasks:
            for x, gap, y in orders:
                moved[y] = max(moved[y], moved[x] + gap)
        assert peak(moved) <= peak(starts)
