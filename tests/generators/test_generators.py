"""Each family has the properties that it states."""

import hashlib
from collections import Counter
from itertools import product
from math import log

import pytest

import csprun
from csprun.errors import InputError
from csprun.formats import read
from csprun.generators.quasigroups import latin_square
from csprun.generators.stream import Stream
from tests.support.generating import COMPOSED, EXAMPLES, text_of
from tests.support.helpers import ROOT, generate

COMPOSED |= {"satellite_density": 0.8, "satellite_tightness": 0.5, "link_density": 0.05, "link_tightness": 0.15}


def made(name, seed=0, **given):
    return read(text_of(name, seed, **given).encode())


def shapes(net):
    """Each table's scope, and how many distinct tuples it forbids."""
    assert not any(c.relation.allowed for c in net.constraints)
    return [
        (tuple(x.index for x in c.terms), len(set(zip(*[iter(c.relation.cells)] * c.relation.arity))))
        for c in net.constraints
    ]


def test_model_b_has_exact_counts():
    scopes, conflicts = zip(*shapes(made("model-b")))
    assert len(scopes) == len(set(scopes)) == 74 and all(i < j for i, j in scopes)  # 73.5, rounded up
    assert set(conflicts) == {35}


def test_model_rb_has_exact_counts():
    net = made("model-rb", variables=30, forced=False)
    assert {x.domain.size for x in net.variables} == {15}
    assert [count for _, count in shapes(net)] == [56] * round(0.8 / log(4 / 3) * 30 * log(30))
    assert {len(set(scope)) for scope, _ in shapes(made("model-rb", arity=3))} == {3}


@pytest.mark.parametrize("seed", range(5))
def test_a_forced_instance_has_a_solution_far_beyond_the_threshold(seed):
    assert [csprun.solve(made("model-rb", seed, tightness=0.6, forced=forced)).status for forced in (True, False)] == [
        "SAT",
        "UNSAT",
    ]


def test_geometric_constrains_more_pairs_with_distance():
    assert [len(made("geometric", distance=distance).constraints) for distance in (0, 1.5)] == [0, 190]
    mean = sum(len(made("geometric", seed).constraints) for seed in range(40)) / 40
    assert mean == pytest.approx(190 * (3.14159 * 0.4**2 - 8 / 3 * 0.4**3 + 0.4**4 / 2), rel=0.08)


def test_composed_has_exact_counts_in_each_part():
    def part(x):
        return 0 if x < 20 else 1 + (x - 20) // 6

    counts = Counter((part(i), part(j), conflicts) for (i, j), conflicts in shapes(made("composed")))
    assert counts == {(0, 0, 2): 38, (1, 1, 8): 12, (2, 2, 8): 12, (0, 1, 3): 6, (0, 2, 3): 6}


def holes_of(net, order):
    return [divmod(x.index, order) for x in net.variables if x.domain.size > 1]


@pytest.mark.parametrize(("order", "holes"), [(10, 67), (10, 74), (5, 25), (2, 3)])
def test_balanced_holes(order, holes):
    for seed in range(4):
        net = made("qwh", seed, order=order, holes=holes)
        for line in zip(*holes_of(net, order)):
            assert len(line) == holes and set(Counter(line).values()) <= {holes // order, holes // order + 1}
        assert csprun.solve(net).status == "SAT"


@pytest.mark.parametrize(("name", "more"), [("qwh", {"balanced": False}), ("qcp", {})])
def test_given_cells_never_clash(name, more):
    net = made(name, **more)
    assert len(holes_of(net, 6)) == 20 and len(net.constraints) == 2 * 6 * 15
    assert not any(x.domain.size == 1 and x.domain == y.domain for x, y in (c.arguments for c in net.constraints))


def test_latin_squares_are_drawn_evenly():
    drawn = Counter(tuple(latin_square(Stream(str(seed)), 3).values()) for seed in range(600))
    assert len(drawn) == 12 and 25 < min(drawn.values()) <= max(drawn.values()) < 80
    square = latin_square(Stream("7"), 7)
    assert (
        {(r, square[r, c]) for r, c in square}
        == {(c, square[r, c]) for r, c in square}
        == set(product(range(7), repeat=2))
    )


@pytest.mark.parametrize(
    ("name", "given", "solutions"),
    [
        ("langford", {"numbers": 7}, 52),
        ("langford", {"numbers": 5}, 0),
        ("langford", {"copies": 3, "numbers": 9}, 6),
        ("queens", {"size": 8}, 92),
        ("dubois", {}, 0),
        ("mycielski", {"order": 2, "colours": 3}, 30),
        ("mycielski", {"colours": 3}, 0),
        ("mycielski", {}, 12480),
    ],
)
def test_known_numbers_of_solutions(name, given, solutions):
    assert csprun.solve(made(name, **given), all=True).solutions == solutions


def test_dimacs_graphs(write):
    triangle = write("k3.col", "c a triangle\r\np edge 4 4\r\ne 1 2\r\ne 2 1\r\ne 2 3\r\n\r\ne 3 1\r\n")
    net = made("colouring", graph=triangle, colours=3)
    assert (len(net.constraints), csprun.solve(net, all=True).solutions) == (3, 18)
    with pytest.raises(InputError, match="line 2: expected `e U V` with vertices from 1 to 2"):
        made("colouring", graph=write("bad.col", "p edge 2 1\ne 1 3"), colours=3)


def test_only_satisfiable_instances_are_kept(tmp_path):
    generate("model-b --variables 8 --values 3 --density 0.7 --tightness 0.33 --count 6 --satisfiable", tmp_path)
    files = list(tmp_path.iterdir())
    assert [csprun.solve(csprun.load(path), "plain").status for path in files] == ["SAT"] * 6
    assert max(int(path.stem.rpartition("-")[2]) for path in files) > 5


def test_a_seed_always_gives_the_same_bytes():
    digest = hashlib.sha256("".join(text_of(name, 1) for name in EXAMPLES).encode()).hexdigest()
    assert digest[:16] == "6ad690748e62fa8e"
    assert text_of("model-b", 1) != text_of("model-b", 2)


def test_the_shipped_instances_are_what_the_generators_write():
    assert (ROOT / "instances/langford/langford-2-9.xml").read_text() == text_of("langford", numbers=9)


def test_a_job_shop_has_its_routes_and_its_machines():
    net = made("job-shop", jobs=5, machines=1)
    assert csprun.solve(net).objective == net.variables[0].domain.max
    net = made("job-shop", jobs=3, machines=4)
    assert Counter(type(c).__name__ for c in net.constraints) == {"Intension": 9, "NoOverlap": 4}
    assert csprun.solve(net).objective >= max(sum(length for (length,) in c.lengths) for c in net.constraints[-4:])


def test_a_knapsack_holds_its_share():
    nothing, everything = (made("knapsack", items=9, dimensions=2, capacity=share) for share in (0, 1))
    assert csprun.solve(nothing).objective == 0
    assert csprun.solve(everything).objective == sum(everything.objective.coefficients)
