"""The tables and the resources that presolve recovers: against brute force and the checker."""

import random
from collections import Counter
from itertools import combinations

import pytest

import csprun
from tests.support import proving
from tests.support.auditing import audited
from tests.support.entangling import flat
from tests.support.helpers import ROUNDS, brute_force, intensions, network, root_domains
from tests.support.optimising import optimum

ON = {"presolve": True, "rewriting": True}


def lookup(seed, goal="satisfy"):
    """y = a[i, j] or a[i, j, k], as MiniZinc flattens it. A stride may be too short to tell the cells apart."""
    draw = random.Random(seed)
    domains = {x: sorted(draw.sample(range(1, 4), draw.randint(2, 3))) for x in "ijk"[: draw.choice([2, 2, 3])]}
    strides, sign = [draw.choice([3, 3, 3, 2]) ** k for k in range(len(domains))], draw.choice([1, -1])
    factors, size = [sign * stride for stride in strides] + [-sign], 3 ** len(domains)
    index = f"int_lin_eq({factors},{[*domains, 'z']},{sign * (sum(strides) - 1)})"
    domains |= {"z": range(1, size + 1), "y": draw.sample(range(9), 3)}
    return flat(domains, [index, f"array_int_element(z,{[draw.randrange(9) for _ in range(size)]},y)"], goal)


def test_subscripts_keep_only_the_cells_that_are_left():
    """The 5 is at [1, 1] and [3, 3]."""
    domains = {"i": range(1, 4), "j": range(1, 4), "z": range(1, 10)}
    net = flat(domains, ["int_lin_eq([3,1,-1],[i,j,z],3)", "array_int_element(z,[5,0,0,0,0,0,0,0,5],5)"])
    assert root_domains(net) == [{1, 2, 3}, {1, 2, 3}, {1, 9}]
    assert root_domains(net, presolve=True) == [{1, 3}, {1, 3}, {1, 9}]


def test_subscripts_keep_every_solution_and_are_certified(rewriting):
    for seed in range(ROUNDS * 25):
        solutions, options = brute_force(net := lookup(seed)), {"presolve": True, "rewriting": rewriting}
        assert csprun.solve(net, "plain", all=True, var="random", **options).solutions == len(solutions), seed
        audited(net, solutions, seed, **options)
        net = lookup(seed, "maximize j")
        for more in {"learning": "clauses"}, {"relaxation": "lp"}:
            result, lines = proving.proved(net, "plain", **options, **more)
            assert result.objective == optimum(net) and not proving.fault_in_proof(net, result, lines), seed


def machine(seed, tasks, slack, unit=1):
    """Each pair of tasks has an order, in one of the ways to say so. The gaps may pass the lengths."""
    draw = random.Random(seed)
    lengths = {f"s{i}": unit * draw.randint(1, 2) for i in range(tasks)}
    last = sum(lengths.values()) + slack
    gaps = {(x, y): lengths[x] + (draw.random() < 0.15) for x in lengths for y in lengths}
    if seed % 2:
        forms = ["le(add({0},{2}),{1})", "gt({1},sub(add({0},{2}),1))", "ge(sub({1},{0}),{2})"]
        orders = [
            f"or({draw.choice(forms).format(x, y, gaps[x, y])},{draw.choice(forms).format(y, x, gaps[y, x])})"
            for x, y in combinations(lengths, 2)
        ]
        return network({x: f"0..{last - length}" for x, length in lengths.items()}, intensions(*orders))
    lines = [f"var 0..{last - length}: {x} :: output_var;" for x, length in lengths.items()]
    orders = []
    for x, y in combinations(lengths, 2):
        lines += [f"var bool: {x}{y} :: var_is_introduced;", f"var bool: {y}{x} :: var_is_introduced;"]
        orders.append(f"int_lin_le_reif([1,-1],[{x},{y}],{-gaps[x, y]},{x}{y})")
        if draw.random() < 0.5:
            orders += [f"int_lin_le_reif([-1,1],[{x},{y}],{-gaps[y, x]},{y}{x})", f"bool_clause([{x}{y},{y}{x}],[])"]
        else:
            orders += [f"int_lin_le_reif([1,-1],[{x},{y}],{gaps[y, x] - 1},{y}{x})", f"bool_clause([{x}{y}],[{y}{x}])"]
    return csprun.parse("\n".join([*lines, *(f"constraint {each};" for each in orders), "solve satisfy;"]))


@pytest.mark.parametrize("unit", [1, 10**6])
@pytest.mark.parametrize("seed", range(4))
def test_a_recovered_machine_is_overloaded_at_the_root(seed, unit):
    result, lines = proving.proved(net := machine(seed, 9, -1, unit), "plain", **ON)
    assert (result.status, result.nodes) == ("UNSAT", 0)
    assert any(line.startswith("resource") for line in lines) and not proving.fault_in_proof(net, result, lines)


def test_a_recovered_machine_keeps_every_schedule():
    seen = Counter()
    for seed in range(ROUNDS * 16):
        net = machine(seed, 4 + seed % 3 // 2, seed % 5 // 2)
        count = csprun.solve(net, "plain", all=True).solutions
        result = csprun.solve(net, "plain", all=True, var="random", learning="clauses", profile=True, **ON)
        assert result.solutions == count and (seed % 2 == 0 or count == len(brute_force(net))), seed
        seen.update(removals=result.propagator_profile["Disjunctive"]["removals"], solutions=count)
    assert seen["removals"] and seen["solutions"]


@pytest.mark.parametrize(
    ("step", "valid"),
    [("x0+2 x1+3 : c0", True), ("x0+3 x1+3 : c0", False), ("x0+2 x1+4 : c0", False), ("x0+2 x1+3 :", False)],
)
def test_the_checker_takes_no_task_for_longer_than_it_is(step, valid):
    net = network({"x": "0..9", "y": "0..9"}, intensions("or(le(add(x,2),y),le(add(y,3),x))", "eq(x,10)"))
    assert bool(proving.checked(net, [f"resource a1 {step}", "infer c1", "conclude UNSAT"])) == valid
