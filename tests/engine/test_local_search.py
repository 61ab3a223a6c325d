"""Local search, which is the strategy `jump`."""

import random
import re
from itertools import product

import pytest

import csprun
from csprun.config.resolution import resolve
from csprun.engine.local.landscape import Landscape
from csprun.engine.stages import worker_for
from csprun.model.checker import Assignment
from tests.support.drawing import KINDS, Draw, element, words
from tests.support.helpers import ROUNDS, brute_force, intensions, network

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
    results = [csprun.solve(net := drawn(random.Random(seed)), "plain", **ALONE, seed=seed) for seed in range(5)]
    assert {each.status for each in results} == {"SAT"} and sum(each.failures == 0 for each in results) >= 2
    assert csprun.solve(net, "plain", strategy=["vsids"], work_limit=10**7).failures > 0


def landscape_of(net):
    landscape = Landscape(worker_for(net, resolve("plain")).engine, net, [])
    list(landscape.building())
    return landscape


@pytest.mark.parametrize("kind", KINDS)
def test_it_sees_no_violation_in_just_the_solutions(kind):
    """The walk moves from each assignment to the next, so this also tests that its values are kept up to date."""
    for seed in range(ROUNDS * 12):
        draw = Draw(f"local {kind} {seed}")
        constraint, objective = getattr(draw, kind)(), draw.objective()
        if re.search(r"(div|mod|pow)\(", constraint + objective):  # where those have no value, the walk gives them one
            continue
        net = draw.network(constraint, objective)
        solutions, landscape = set(brute_force(draw.network(constraint))), landscape_of(net)
        assignments = list(product(*(x.domain.values() for x in net.variables)))
        draw.shuffle(assignments)
        for values in assignments[:150] if landscape.walk else ():
            landscape.move_to(values)
            seen, violated = landscape.best(), landscape.walk.fewest
            assert not violated or values not in solutions, (values, draw.text(constraint))
            if not violated:
                assert tuple(seen) in solutions, (seen, draw.text(constraint))
                value = Assignment(seen).objective(net.objective)
                assert landscape.walk.least == (value if net.objective.minimise else -value), objective


def test_it_improves_on_the_best_solution():
    draw = random.Random(0)
    rows = [draw.choices(range(1, 100), k=60) for _ in range(6)]
    sums = [element("sum", list="x[]", coeffs=words(row), condition=f"(le,{sum(row) // 2})") for row in rows[1:]]
    profit = element("maximize", 'type="sum"', list="x[]", coeffs=words(rows[0]))
    net = network('<array id="x" size="[60]"> 0 1 </array>', "".join(sums), profit)
    options = {"strategy": ["tree:restarts=luby:5,share=0.01", "jump:delay=0"], "work_limit": 10**8, "profile": True}
    result = csprun.solve(net, "plain", **options)
    assert result.strategy_profile["jump:delay=0"]["objective_gain"] > 0
    assert result.objective > 0.98 * csprun.solve(net).objective


def test_it_is_left_out_of_a_count():
    net = network(dict.fromkeys("xy", "0..3"), intensions("lt(x,y)"))
    assert csprun.solve(net, "plain", strategy=["jump:delay=0", "shaving:delay=0"], all=True).solutions == 6
