"""Cuts and envelopes: against brute force, known bounds and the checker."""

import random
from itertools import combinations, product

import pytest

import csprun
from csprun.engine.relaxation.cliques import ConflictGraph
from csprun.engine.relaxation.rounding import Slack, rounded, tightened
from tests.support import proving
from tests.support.drawing import KINDS, Draw, element, words
from tests.support.helpers import ROUNDS, intensions, network
from tests.support.optimising import knapsacks, optimum

CUTTING = {"relaxation": "lp", "cuts": True}


def root_bound(net, **options):
    return csprun.solve(net, "plain", relaxation="lp", node_limit=0, **options).proved_bound


def test_a_rounding_keeps_every_whole_point():
    draw = random.Random(0)
    for _ in range(ROUNDS * 200):
        factors, limit = [draw.randint(-9, 9) for _ in range(3)], draw.randint(0, 12)
        row = Slack({j: -factor for j, factor in enumerate(factors)}, limit, None)
        ends = [draw.choice([(1, 0), (-1, 3)]) for _ in factors]
        bounds = [
            (sign * factor, Slack({j: sign}, end, None)) for j, (factor, (sign, end)) in enumerate(zip(factors, ends))
        ]
        cut = rounded([(1, row), *bounds], draw.randint(2, 9))
        assert all(cut.at(point) >= 0 for point in product(range(4), repeat=3) if cut and row.at(point) >= 0)


def test_cuts_close_the_gap_of_odd_cycles():
    names = [f"x{i}" for i in range(15)]
    edges = [(names[i], names[i - i % 5 + (i + 1) % 5]) for i in range(15)]
    rows = "".join(element("sum", list=words(edge), condition="(le,1)") for edge in edges)
    net = network(dict.fromkeys(names, "0 1"), rows, element("maximize", 'type="sum"', list=words(names)))
    assert (root_bound(net), root_bound(net, cuts=True)) == (7, 6)


def test_a_tightened_row_has_the_same_whole_points():
    draw, changed, bounds = random.Random(0), 0, [(0, 1), (-1, 2), (3, 4)]
    for _ in range(ROUNDS * 300):
        row = Slack({j: draw.choice([-1, 1]) * draw.randint(1, 20) for j in range(3)}, draw.randint(-40, 40), None)
        if tight := tightened(row, bounds):
            points = product(*(range(low, high + 1) for low, high in bounds))
            assert all((row.at(point) >= 0) == (tight.at(point) >= 0) for point in points)
            changed += 1
    assert changed > 20
    assert tightened(Slack({0: 100, 1: -1}, 0, None), [(0, 1), (0, 7)])[:2] == ({0: 7, 1: -1}, 0)


def test_clique_cuts_keep_every_whole_point():
    """The rows allow one of two or three literals, of either sign."""
    draw, cuts = random.Random(0), 0
    for _ in range(ROUNDS * 40):
        signs = [draw.choice([1, 1, -1]) for _ in range(7)]
        groups = [draw.sample(range(7), draw.choice([2, 2, 3])) for _ in range(12)]
        rows = [Slack({j: -signs[j] for j in each}, 1 - sum(signs[j] < 0 for j in each), None) for each in groups]
        points = [point for point in product(range(2), repeat=7) if all(row.at(point) >= 0 for row in rows)]
        for cut in ConflictGraph(rows, [(0, 1)] * 7, lambda _: None).cuts(shares := [0.5 - sign / 6 for sign in signs]):
            assert cut.at(shares) < 0 <= min(map(cut.at, points))
            cuts += 1
    assert cuts > 20


def test_a_clique_cut_finds_the_at_most_one_among_clauses():
    names = [f"x{i}" for i in range(20)]
    clauses = intensions(*(f"or(not({x}),not({y}))" for x, y in combinations(names, 2)))
    net = network(dict.fromkeys(names, "0 1"), clauses, element("maximize", 'type="sum"', list=words(names)))
    assert (root_bound(net), root_bound(net, cuts=True)) == (10, 1)
    assert not proving.fault_in_proof(net, *proving.proved(net, "plain", **CUTTING))


def test_completion_cuts_reach_the_order_of_smiths_rule():
    """On one machine, the least sum of starts has the shortest task first."""
    lengths = dict(zip("abcdef", [7, 3, 9, 4, 6, 5]))
    machine = element("noOverlap", origins=words(lengths), lengths=words(lengths.values()))
    net = network(dict.fromkeys(lengths, "0..40"), machine, element("minimize", 'type="sum"', list=words(lengths)))
    assert (root_bound(net), root_bound(net, cuts=True)) == (0, 3 + 7 + 12 + 18 + 25)


def test_completion_cuts_are_right_and_certified(rewriting):
    """Lengths, heights and the limit may vary, and an origin may be an expression."""
    raised = 0
    for seed in range(ROUNDS * 15):
        draw, starts = random.Random(seed), list("abcde")
        domains = {x: f"{draw.randint(-2, 2)}..16" for x in starts} | {"p": "2..4", "h": "1..2", "k": "2..3"}
        sizes = {
            "lengths": words(draw.choice([0, 2, 3, 5, "p"]) for _ in starts),
            "heights": words(draw.choice([1, 2, 2, "h"]) for _ in starts),
        }
        origins = words(draw.choice([x, x, f"add({x},1)"]) for x in starts)
        resource = element("cumulative", origins=origins, **sizes, condition=f"(le,{draw.choice([2, 3, 'k'])})")
        weights = [draw.randint(1, 5) for _ in starts] + [-2, -2, 4]
        net = network(domains, resource, element("minimize", 'type="sum"', list=words(domains), coeffs=words(weights)))
        result, lines = proving.proved(net, "plain", **CUTTING, learning="clauses", rewriting=rewriting)
        assert result.objective == csprun.solve(net, "plain").objective, seed
        assert not proving.fault_in_proof(net, result, lines), seed
        raised += root_bound(net, cuts=True) > root_bound(net)
    assert raised >= 5


def test_a_subtour_cut_joins_two_clusters():
    names = [f"s{i}" for i in range(8)]
    domains = {x: words(j for j in range(8) if j != i) for i, x in enumerate(names)}
    far = [f"{'ge' if i < 4 else 'lt'}({x},4)" for i, x in enumerate(names)]
    net = network(domains, f"<circuit> {words(names)} </circuit>", element("minimize", 'type="sum"', list=words(far)))
    assert (root_bound(net, rewriting=True), root_bound(net, rewriting=True, cuts=True)) == (0, 2)


@pytest.mark.parametrize("width", [30, 3000])
@pytest.mark.parametrize("formula", ["mul(x,y)", "dist(x,y)"])
def test_products_and_distances_are_enclosed(formula, width):
    """(w - x)(w - y) ≥ 0, and a distance is at least each difference."""
    domains = {"x": f"0..{width}", "y": f"0..{width}", "z": f"0..{width * width}"}
    factors = f"1 {-width} {-width}" if "mul" in formula else "1 -1 1"
    goal = element("minimize", 'type="sum"', list="z x y", coeffs=factors)
    net = network(domains, intensions(f"eq(z,{formula})"), goal)
    assert root_bound(net) == (-width * width if "mul" in formula else 0)
    assert not proving.fault_in_proof(net, *proving.proved(net, "plain", relaxation="lp", val="lp"))


def lot_sizing(seed, periods=5):
    """The set-up costs test the amounts against 0, so their other values share a column."""
    draw = random.Random(seed)
    made, kept = [f"x{t}" for t in range(periods)], [f"y{t}" for t in range(periods)]
    balance = [f"eq(add({before},{x}),add({y},{draw.randint(1, 6)}))" for before, x, y in zip([0, *kept], made, kept)]
    costs = [draw.randint(5, 20) for _ in made] + [draw.randint(1, 3) for _ in kept]
    goal = element("minimize", 'type="sum"', list=words([*(f"gt({x},0)" for x in made), *kept]), coeffs=words(costs))
    return network(dict.fromkeys(made + kept, "0..20"), intensions(*balance), goal)


@pytest.mark.parametrize("learning", ["none", "clauses"])
def test_optima_with_cuts_are_right_and_certified(learning):
    rounds = 0
    for seed in range(ROUNDS * 20):
        net = lot_sizing(seed) if seed % 2 else knapsacks(seed, [1, 10, 10**9][seed % 3])
        options = CUTTING | {"learning": learning, "var": "fractional", "rewriting": True}
        result, lines = proving.proved(net, "plain", **options)
        assert result.objective == (csprun.solve(net, "plain").objective if seed % 2 else optimum(net))
        assert not proving.fault_in_proof(net, result, lines)
        rounds += any(line.startswith("round") for line in lines)
    assert rounds >= 5


@pytest.mark.parametrize("kind", KINDS)
def test_cuts_on_the_rows_of_each_kind_are_certified(kind, rewriting):
    for seed in range(ROUNDS * 3):
        draw = Draw(f"cut {kind} {seed}")
        constraints = getattr(draw, kind)() + element(
            "sum", list=words(draw.names), coeffs=draw.numbers(4, 2, 5), condition="(ge,7)"
        )
        net = draw.network(
            constraints, element("minimize", 'type="sum"', list=words(draw.names), coeffs=draw.numbers(4, 1, 5))
        )
        result, lines = proving.proved(
            net, "plain", **CUTTING, rewriting=rewriting, var="fractional", learning="clauses"
        )
        assert result.objective == optimum(net), draw.text(constraints)
        assert not proving.fault_in_proof(net, result, lines), draw.text(constraints)


@pytest.mark.parametrize(
    ("step", "valid"),
    [("2 : 1*r1 2*r2 2*r3", True), ("1 : 1*r1 2*r2 2*r3", False), ("2 : 1*r1", False), ("0 : 1*r1", False)],
)
def test_the_checker_rounds_no_further_than_it_may(step, valid):
    goal = element("maximize", 'type="sum"', list="x y")
    net = network({"x": "0..3", "y": "0..3"}, element("sum", list="x y", coeffs="2 2", condition="(le,7)"), goal)
    rows = ["row r1 -2*x0 -2*x1 7 : c0", "row r2 1*x0 :", "row r3 1*x1 :", "row r4 1*cost 1*x0 1*x1 : cost"]
    lines = [*rows, f"round r5 {step}", "sum r6 : 1*r4 1*r5", "infer r6 cost=-3..", "conclude BOUND 3"]
    assert bool(proving.checked(net, lines)) == valid
