"""The propagators that `--rewriting` and `--backoff` bring in, against brute force."""

import random
from itertools import product

import pytest

import csprun
from csprun.config.resolution import resolve
from csprun.engine.stages import worker_for
from tests.support.auditing import audited
from tests.support.drawing import KINDS, Draw, element, words
from tests.support.helpers import ROUNDS, brute_force, intensions, network, root_domains, solved, table
from tests.support.searching import SEARCHES

pytestmark = pytest.mark.parametrize("rewriting", [True], indirect=True, ids=[""])


def kinds_in(net):
    plan = worker_for(net, resolve("plain", rewriting=True)).plan
    return [kind.__name__ for each in plan.filters if isinstance(each, list) for kind, _ in each]


def is_exact(net, kind, seed):
    """Whether that propagator is there. If so, it must leave just the supported values, and explain soundly."""
    if kind not in kinds_in(net):
        return False
    solutions = brute_force(net)
    assert root_domains(net, rewriting=True) == ([set(column) for column in zip(*solutions)] or None)
    assert csprun.solve(net, "plain", rewriting=True, all=True, var="random", seed=seed).solutions == len(solutions)
    audited(net, random.Random(seed).sample(solutions, min(len(solutions), 300)), seed, rewriting=True)
    return True


@pytest.mark.parametrize("kind", KINDS)
def test_counts_equal_brute_force_when_constraints_share_helpers(kind, lowering, rewriting):
    for seed in range(ROUNDS * {"intension": 50}.get(kind, 6)):
        draw = Draw(f"shared {kind} {seed} {lowering}")
        constraints = getattr(draw, kind)() * 2 + getattr(draw, kind)() * (seed % 2)
        net = draw.network(constraints)
        expected = len(brute_force(net))
        for options in SEARCHES:
            result = solved(net, all=True, seed=seed, rewriting=True, backoff=True, **options)
            assert (result.solutions, result.message) == (expected, ""), draw.text(constraints)


def test_reified_equalities_are_arc_consistent_across_words(rewriting):
    found = 0
    for seed in range(ROUNDS * 25):
        draw = random.Random(seed)
        low, other = draw.randint(-70, 5), draw.randint(-70, 5)
        domains = {"x": f"{low}..{low + draw.choice([9, 70])}", "y": f"{other}..{other + 66}", "b": draw.choice("01")}
        domains["b"] = draw.choice([domains["b"], "0 1"])
        test = f"{draw.choice(['eq', 'ne'])}(x,add(y,{draw.randint(-70, 70)}))"
        found += is_exact(network(domains, intensions(f"eq(b,{test})")), "ReifiedEqual", seed)
    assert found


def test_tables_over_classes_are_arc_consistent(rewriting):
    found = 0
    for seed in range(ROUNDS * 25):
        draw = random.Random(seed)
        sizes = {"x": draw.choice([9, 70, 140]), "y": 6, "z": 4}
        classes = {name: [draw.randrange(3) for _ in range(size)] for name, size in sizes.items()}
        rows = [
            row
            for chosen in draw.sample(list(product(["*", 0, 1, 2], repeat=3)), 4)
            for row in product(
                *(["*"] if k == "*" else [a for a, c in enumerate(classes[x]) if c == k] for x, k in zip(sizes, chosen))
            )
        ]
        net = network({name: f"0..{size - 1}" for name, size in sizes.items()}, table("x y z", rows))
        found += is_exact(net, "ClassTable", seed)
    assert found


def test_a_rising_function_shares_its_variables_indexes(rewriting):
    net = network({"x": "1..90", "y": "1..90"}, element("sum", list="mul(x,x) mul(y,y)", condition="(eq,5525)"))
    assert kinds_in(net).count("SameIndex") == 2
    assert csprun.solve(net, "plain", rewriting=True, all=True).solutions == 12  # 5525 is a sum of squares in six ways
    audited(net, brute_force(net), 0, rewriting=True)


def test_a_table_is_shared_by_unlike_domains(rewriting):
    rows = [(a, "*", (a * a) % 7) for a in range(9)] + [(1, 2, "*")]
    scopes = "".join(f"<args> v{i} v{i + 1} v{i + 2} </args>" for i in range(3))
    net = network({f"v{i}": f"{i}..{i + 4}" for i in range(5)}, f"<group>{table('%...', rows)}{scopes}</group>")
    assert "Pair" in kinds_in(net)
    assert csprun.solve(net, "plain", rewriting=True, all=True).solutions == len(brute_force(net)) > 0


def test_a_large_sparse_all_different_has_the_values_of_the_plain_one(rewriting):
    for seed in range(ROUNDS * 10):
        draw = random.Random(seed)
        values = draw.sample(range(-50, 200), 90)
        domains = {f"t{i}": words(sorted({values[i], *draw.sample(values[: i + 4], 2)})) for i in range(86)}
        net = network(domains, element("allDifferent", list=words(domains)))
        assert root_domains(net, rewriting=True, backoff=True) == root_domains(net)
        assert solved(net, learning="clauses", val="random", seed=seed).status == "SAT"


def test_a_formula_on_one_wide_variable_is_split(rewriting):
    net = network({"x": "0..99999", "b": "0 1"}, intensions("eq(b,or(lt(x,2),gt(x,99997)))", "eq(b,1)"))
    assert csprun.solve(net, all=True).solutions == 4
