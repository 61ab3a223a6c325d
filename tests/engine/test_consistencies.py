"""The strong consistencies against naive closures, and the weights that each blame gives."""

import random
from itertools import combinations

import pytest

import csprun
from csprun.config.registry import RELATIONAL
from csprun.engine.consistency import dual_graph as dual
from tests.support import naive
from tests.support.drawing import tables
from tests.support.helpers import Inside, intensions, network, pigeons, read, root_domains, solved, table

SHAPES = {"binary": (8, 4, 14, 0.42, (2,)), "non-binary": (8, 3, 8, 0.52, (2, 3, 3))}


def nothing():
    pass


@pytest.mark.parametrize("shape", SHAPES)
def test_singleton_closures(shape):
    gains = set()
    for seed in range(50):
        net, problem = tables(seed, *SHAPES[shape])
        ac, sac, poac = (root_domains(net, consistency=name) for name in ("ac", "sac", "poac"))
        assert ac == naive.arc_closure(*problem)
        assert sac == naive.singleton_closure(*problem, partition=False) == root_domains(net, preprocess="sac")
        assert (
            poac
            == naive.singleton_closure(*problem, partition=True)
            == root_domains(net, consistency="poac", table_filter="str2")
        )
        for name, weaker, stronger in ("sac", ac, sac), ("poac", sac, poac):
            assert stronger is None or all(map(set.issubset, stronger, weaker))
            gains |= {name} if stronger != weaker else set()
    assert "sac" in gains


def test_poac_removes_what_sac_cannot():
    """Either value of x removes y=2, by a chain that testing y=2 does not run backwards."""
    net = network(
        {"x": "0..1", "y": "0..2", "a": "0..1", "b": "0..1"}, intensions("eq(x,a)", "eq(x,b)", "imp(eq(y,2),ne(a,b))")
    )
    assert root_domains(net, consistency="sac")[1] == {0, 1, 2}
    assert root_domains(net, consistency="poac")[1] == {0, 1}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", RELATIONAL)
def test_relational_closures(kind, shape):
    pruned = False
    for seed in range(40):
        net, (domains, constraints) = tables(seed, *SHAPES[shape])
        _, graph = dual.dual_graph(kind, [scope for scope, _ in constraints], nothing)
        expected = naive.relational_closure(domains, constraints, graph)
        for table_filter in "ct", "str2":
            inside = Inside(net, consistency=kind, table_filter=table_filter, node_limit=0)
            assert inside.domains == (expected and expected[0])
            assert not expected or [set(parts[0].live_tuples()) for parts in inside.worker.filters] == expected[1]
        pruned |= (expected and expected[0]) != naive.arc_closure(domains, constraints)
    assert pruned


def connected(graph, vertices):
    reached = [min(vertices)]
    for v in reached:
        reached += sorted(graph[v] & vertices - set(reached))
    return set(reached) == vertices


def naive_min_fill(graph):
    filled, left = [set(around) for around in graph], set(range(len(graph)))
    while left:
        missing = {
            v: [(p, q) for p, q in combinations(filled[v] & left, 2) if q not in filled[p]] for v in sorted(left)
        }
        v = min(missing, key=lambda u: len(missing[u]))
        for p, q in missing[v]:
            filled[p].add(q)
            filled[q].add(p)
        left.remove(v)
    return filled


@pytest.mark.parametrize("seed", range(60))
def test_the_dual_graphs_meet_their_definitions(seed):
    draw = random.Random(seed)
    variables = draw.choice([7, 15, 40])
    scopes = [draw.sample(range(variables), draw.choice([2, 3, 4])) for _ in range(draw.randint(2, 22))]
    graphs = {kind: dual.dual_graph(kind, scopes, nothing)[1] for kind in RELATIONAL}
    assert graphs["rnic"] == [
        {d for d, other in enumerate(scopes) if d != c and set(scope) & set(other)} for c, scope in enumerate(scopes)
    ]

    def joins(graph, c, d):
        shared = set(scopes[c]) & set(scopes[d])
        return connected(graph, {e for e, scope in enumerate(scopes) if shared <= set(scope)})

    weak = graphs["wrnic"]
    for c, d in ((c, d) for c, around in enumerate(graphs["rnic"]) for d in around):
        assert joins(weak, c, d)
        assert d not in weak[c] or not joins(
            [around - ({c, d} if v in (c, d) else set()) for v, around in enumerate(weak)], c, d
        )
    assert graphs["trirnic"] == naive_min_fill(graphs["rnic"])
    assert graphs["wtrirnic"] == naive_min_fill(weak)

    base = "wrnic" if dual.edges(graphs["rnic"]) >= 0.15 * len(scopes) * (len(scopes) - 1) / 2 else "rnic"
    chordal = base.replace("rnic", "trirnic")
    chosen = chordal if dual.edges(graphs[chordal]) <= 2 * dual.edges(graphs[base]) else base
    assert dual.dual_graph("selrnic", scopes, nothing) == (chosen, graphs[chosen])


# Both tests of x fail: x=0 on a≠b (constraint 4), x=1 on c≠d (constraint 5). Constraint 6 is a bystander.
SINGLETON_CASE = network(
    {"x": "0..1", **dict.fromkeys("abcdef", "0..2")},
    intensions(
        *(f"imp(eq(x,{v}),eq({y},0))" for v, pair in ((0, "ab"), (1, "cd")) for y in pair),
        "ne(a,b)",
        "ne(c,d)",
        "ne(e,f)",
    ),
)


@pytest.mark.parametrize("consistency", ["sac", "poac", "apoac"])
@pytest.mark.parametrize(
    ("blame", "weights", "degree_of_x"),
    [
        ("old", [1, 1, 1, 1, 1, 1, 1], 4),
        ("alls", [1, 1, 1, 1, 2, 2, 1], 4),
        ("lasts", [1, 1, 1, 1, 1, 2, 1], 4),
        ("var", [1, 1, 1, 1, 1, 1, 1], 5),
    ],
)
def test_singleton_blames(consistency, blame, weights, degree_of_x):
    inside = Inside(SINGLETON_CASE, consistency=consistency, blame=blame)
    assert (inside.domains, inside.weights, inside.state.weighted_degree(0)) == (None, weights, degree_of_x)


@pytest.mark.parametrize(("blame", "weights"), [("old", [1, 1, 1, 1]), ("head", [1, 2, 1, 1]), ("allc", [2, 2, 2, 1])])
def test_relational_blames(blame, weights):
    """An odd cycle over two colours. The neighbours of constraint 0 are queued first, so constraint 1 is emptied."""
    inside = Inside(
        network(dict.fromkeys("abcde", "0..1"), intensions("ne(a,b)", "ne(b,c)", "ne(c,a)", "ne(d,e)")),
        consistency="rnic",
        blame=blame,
    )
    assert (inside.domains, inside.weights) == (None, weights)


def test_apoac_stops_paying_for_tests_that_remove_nothing():
    """With no drop, maxK falls by a fifth at each of the ten learning nodes, and k = 0 is learnt."""
    net = network('<array id="x" size="[40]"> 0..3 </array>')
    assert [Inside(net, consistency="apoac", node_limit=nodes).engine.consistency.most for nodes in range(3)] == [
        32,
        25,
        20,
    ]
    learnt = Inside(net, consistency="apoac", node_limit=12).engine.consistency
    assert (learnt.learnt, learnt.most) == (0, 2)


def test_apoac_learns_from_a_wipe_out():
    consistency = Inside(SINGLETON_CASE, consistency="apoac:period=10").engine.consistency
    assert (consistency.learnt, consistency.most) == (1, 2)


def test_preprocessing_is_at_the_root_only():
    net = read(pigeons(6).encode())
    ac, once, always = (
        csprun.solve(net, "plain", var="lex", **more).nodes
        for more in ({}, {"preprocess": "sac"}, {"consistency": "sac"})
    )
    assert always < once == ac
    assert (
        csprun.solve(SINGLETON_CASE, "plain", preprocess="sac").nodes == 0 < csprun.solve(SINGLETON_CASE, "plain").nodes
    )


def test_the_conversion_is_timed_apart_and_selrnic_names_its_choice():
    result = csprun.solve(read(pigeons(5).encode()), "strong-consistency", consistency="selrnic")
    assert (result.status, result.dual_graph) == ("UNSAT", "wtrirnic")
    assert 0 < result.conversion_time < result.load_time


def test_a_table_that_would_be_too_large_is_refused_by_name():
    net = network(
        '<array id="x" size="[30]"> 0..29 </array>',
        table("x[0] x[1]", [(0, 1)]) + "\n<allDifferent> x[] </allDifferent>",
    )
    result = solved(net, consistency="rnic")
    assert result.status == "UNSUPPORTED"
    assert "constraint 2 (allDifferent, line 5)" in result.message and "1,000,000" in result.message
