"""Cardinality by flow, knapsacks and the loads of bins: against brute force and the checker."""

import random
from collections import Counter
from itertools import product

import pytest

import csprun
from csprun.checker.flows import can_serve
from csprun.checker.packings import may_fit
from csprun.checker.subset_sums import can_add_up
from tests.support import proving
from tests.support.auditing import audited
from tests.support.drawing import Draw, element, words
from tests.support.helpers import ROUNDS, brute_force, lower_thresholds, network, root_domains

ON = {"flows": True, "knapsacks": True, "packing": True}


def goal(draw, names):
    return element("minimize", 'type="sum"', list=words(names), coeffs=words(draw.randint(-9, 9) for _ in names))


def cardinality(seed, count, objective=False):
    """A variable may have several words of values that are not counted."""
    draw = random.Random(seed)
    domains = {f"x{i}": sorted(draw.sample(range(5), draw.randint(2, 3))) for i in range(count)}
    planted = [draw.choice(values) for values in domains.values()]
    if seed % 7 == 0:
        domains["x0"] += range(-66, 0)
    values = draw.sample(range(5), draw.randint(3, 5))
    counts = [planted.count(value) + (draw.random() < 0.1) for value in values]
    occurs = [f"{max(k - draw.randint(0, 1), 0)}..{k + draw.randint(0, 1)}" for k in counts]
    constraint = element("cardinality", list=words(domains), values=words(values), occurs=words(occurs))
    return network({x: words(sorted(each)) for x, each in domains.items()}, constraint, goal(draw, domains) * objective)


def equation(seed, count, objective=False):
    """The weights are of either sign, and some sums take several words."""
    draw = random.Random(seed)
    domains = {f"x{i}": draw.choice([[0, 1], [0, 1], [-1, 0, 2]]) for i in range(count)}
    factors = [draw.choice([-1, 1, 1]) * weight for weight in draw.sample(range(2, draw.choice([15, 150])), count)]
    near = sum(factor * draw.choice(values) for factor, values in zip(factors, domains.values())) + draw.randint(0, 1)
    domains["t"] = sorted({near, *draw.sample(range(near - 90, near + 90), draw.choice([3, 3, 70]))})
    constraint = element("sum", list=words(domains), coeffs=words([*factors, -1]), condition="(eq,0)")
    return network({x: words(values) for x, values in domains.items()}, constraint, goal(draw, domains) * objective)


def bins(seed, count, objective=False):
    draw = random.Random(seed)
    domains, sizes = {f"x{i}": "0..2" for i in range(count)}, [draw.randint(3, 25) for _ in range(count)]
    room = -(-sum(sizes) // 3) + draw.randint(0, 3)
    form = {"condition": f"(le,{room})"} if seed % 2 else {"limits": words([room + 2, room, room - 2])}
    constraint = element("binPacking", list=words(domains), sizes=words(sizes), **form)
    return network(domains, constraint, goal(draw, domains) * objective)


@pytest.mark.parametrize("drawn", [cardinality, equation])
def test_exactly_the_supported_values_are_left(drawn):
    stronger = 0
    for seed in range(ROUNDS * 90):
        net = drawn(seed, 6)
        supported = [set(column) for column in zip(*brute_force(net))] or None
        assert root_domains(net, **ON) == supported, seed
        stronger += root_domains(net) != supported
    assert stronger > 5


def test_bins_that_cannot_be_filled_fail_at_the_root():
    """No bin can hold more than 8 of its 10, and there are 27 to pack."""
    items = dict.fromkeys("abcdef", "0..2")
    net = network(items, element("binPacking", list=words(items), sizes="4 4 4 4 4 7", condition="(le,10)"))
    assert not brute_force(net)
    assert csprun.solve(net, "plain").nodes > csprun.solve(net, "plain", knapsacks=True).nodes == 0


@pytest.mark.parametrize(("drawn", "kind"), [(cardinality, "Flow"), (equation, "Knapsack"), (bins, "Knapsack")])
def test_filtering_and_its_explanations_keep_every_solution(drawn, kind):
    seen = Counter()
    for seed in range(ROUNDS * 15):
        solutions = brute_force(net := drawn(seed, 6))
        options = ON | {"rewriting": seed % 3 > 0, "backoff": seed % 2 == 0}
        assert csprun.solve(net, "plain", all=True, var="random", **options).solutions == len(solutions)
        seen += sum((audited(net, solutions, seed + turn, **options) for turn in range(4)), Counter())
    assert seen[kind]


@pytest.mark.parametrize("learning", ["none", "clauses"])
@pytest.mark.parametrize(("drawn", "count"), [(cardinality, 12), (equation, 12), (bins, 9)])
def test_larger_ones_are_certified(drawn, count, learning):
    for seed in range(ROUNDS * 8):
        net, options = drawn(seed, count, objective=True), ON | {"learning": learning, "rewriting": seed % 3 > 0}
        result, lines = proving.proved(net, "plain", **options)
        assert result.objective == csprun.solve(net, "plain").objective
        assert not proving.fault_in_proof(net, result, lines)
        assert not proving.audit(net, "plain", **options)[1]


@pytest.mark.parametrize("kind", ["cardinality", "bin_packing", "knapsack", "sum", "reified"])
def test_every_form_is_counted_and_certified(kind, rewriting):
    """With repeated variables, expressions and negative sizes."""
    for seed in range(ROUNDS * 25):
        draw = Draw(f"packing {kind} {seed}", 5)
        constraint = getattr(draw, kind)()
        net, options = draw.network(constraint), ON | {"rewriting": rewriting, "var": "random", "seed": seed}
        assert csprun.solve(net, "plain", all=True, **options).solutions == len(brute_force(net)), draw.text(constraint)
        net = draw.network(constraint, goal(draw, draw.names))
        result, lines = proving.proved(net, "plain", learning="clauses", **options)
        assert not proving.fault_in_proof(net, result, lines), draw.text(constraint)


def large_items(seed, count, objective=False):
    """They would fit if they could be cut. The objective is the last bin that is used."""
    draw = random.Random(seed)
    sizes = [draw.choice([draw.randint(26, 36), draw.randint(15, 24), draw.randint(0, 9)]) for _ in range(count)]
    last = sum(sizes) // 50 + objective * 2 + 1
    domains = {f"x{i}": f"1..{last}" for i in range(count)}
    form = {"condition": "(le,50)"} if seed % 2 else {"limits": words(draw.choice([44, 50]) for _ in range(last + 1))}
    constraint = element("binPacking", list=words(domains), sizes=words(sizes), **form)
    return network(domains, constraint, element("minimize", 'type="maximum"', list=words(domains)) * objective)


def test_the_bound_l2_sees_the_room_that_large_items_waste():
    """The example of Martello and Toth, whose sizes add up to three bins."""
    domains = {f"x{i}": "0..2" for i in range(9)}
    sizes = words([70, 60, 50, 33, 33, 33, 11, 7, 3])
    net = network(domains, element("binPacking", list=words(domains), sizes=sizes, condition="(le,100)"))
    result, lines = proving.proved(net, "plain", packing=True)
    assert (result.status, result.nodes) == ("UNSAT", 0) and csprun.solve(net, "plain").nodes
    assert not proving.fault_in_proof(net, result, lines)


@pytest.mark.parametrize("learning", ["none", "clauses"])
def test_the_bound_l2_keeps_every_packing_and_is_certified(learning):
    failures = 0
    for seed in range(ROUNDS * 12):
        options = {"packing": True, "learning": learning, "var": "random", "seed": seed, "profile": True}
        result = csprun.solve(net := large_items(seed, 6), "plain", all=True, **options)
        assert result.solutions == len(brute_force(net))
        failures += result.propagator_profile.get("Packing", {}).get("failures", 0)
        result, lines = proving.proved(net := large_items(seed, 8, objective=True), "plain", **options)
        assert result.objective == csprun.solve(net, "plain").objective
        assert not (proving.fault_in_proof(net, result, lines) or proving.audit(net, "plain", **options)[1])
    assert failures


def test_a_packing_that_need_not_hold_is_explained_too():
    for seed in range(ROUNDS * 6):
        draw = random.Random(seed)
        items, sizes = [f"x{i}" for i in range(5)], [draw.randint(3, 8) for _ in range(5)]
        lines = ["var bool: b;", "var 1..3: last;", *(f"var 1..3: {x};" for x in items)]
        lines += [f"constraint int_le({x},last);" for x in items]
        lines += [f"constraint fzn_bin_packing_imp(11,[{','.join(items)}],{sizes},b);", "solve satisfy;"]
        net = csprun.parse("\n".join(lines))
        assert sum((audited(net, brute_force(net), turn, packing=True) for turn in range(3)), Counter())


def test_the_checkers_rule_for_packings_refuses_none_that_fits():
    refused = 0
    for seed in range(ROUNDS * 200):
        draw = random.Random(seed)
        sizes, rooms = [draw.randint(0, 9) for _ in range(5)], [draw.randint(0, 12) for _ in range(draw.randint(1, 3))]
        fits = any(
            all(sum(size for size, bin_ in zip(sizes, bins) if bin_ == b) <= room for b, room in enumerate(rooms))
            for bins in product(range(len(rooms)), repeat=5)
        )
        assert may_fit(sizes, rooms) or not fits
        refused += sum(sizes) <= sum(rooms) and not may_fit(sizes, rooms)
    assert refused


def boxes(seed, count, objective=False):
    draw = random.Random(seed)
    domains = {f"{axis}{i}": "0..2" for i in range(count // 2) for axis in "xy"}
    origins = "".join(f"(x{i},y{i})" for i in range(count // 2))
    lengths = "".join(f"({draw.randint(1, 2)},{draw.randint(1, 2)})" for _ in range(count // 2))
    return network(domains, element("noOverlap", origins=origins, lengths=lengths), goal(draw, domains) * objective)


@pytest.mark.parametrize(("drawn", "kind"), [(bins, "Load"), (boxes, "AllApart")])
def test_what_is_too_large_to_decompose_is_counted_explained_and_certified(drawn, kind, monkeypatch):
    lower_thresholds(monkeypatch, decomposed_packing=0, paired_boxes=0)
    seen = Counter()
    for seed in range(ROUNDS * 10):
        solutions = brute_force(net := drawn(seed, 6))
        assert csprun.solve(net, "plain", all=True, var="random", rewriting=True).solutions == len(solutions)
        seen += audited(net, solutions, seed, rewriting=True)
        net = drawn(seed, 8, objective=True)
        result, lines = proving.proved(net, "plain", rewriting=True, learning=["none", "clauses"][seed % 2])
        assert result.objective == csprun.solve(net, "plain").objective
        assert not proving.fault_in_proof(net, result, lines)
    assert seen[kind]


def test_the_checkers_subset_sums_and_matchings_equal_an_enumeration():
    draw, outcomes = random.Random(0), Counter()
    for _ in range(ROUNDS * 400):
        ends = [sorted(draw.sample(range(-6, 7), 4)) for _ in range(3)]
        terms = [(draw.randint(-40, 40), [(a, b - 1), (c, d - 1)][: draw.randint(1, 2)]) for a, b, c, d in ends]
        values = [[k * v for low, high in intervals for v in range(low, high + 1)] for k, intervals in terms]
        choices = [draw.sample(range(4), draw.randint(1, 2)) for _ in range(6)]
        room = {choice: draw.randint(0, 3) for choice in range(4)}
        found, fits = can_add_up(terms), can_serve(choices, room)
        assert found == (0 in map(sum, product(*values))), terms
        assert fits == any(Counter(each) <= Counter(room) for each in product(*choices))
        outcomes.update([("sum", found), ("matching", fits)])
    assert len(outcomes) == 4 and min(outcomes.values()) > 20
