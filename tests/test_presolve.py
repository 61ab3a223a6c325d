"""What is recovered, substituted and probed before the search: against brute force and the checker."""

import os
import random
from collections import Counter
from itertools import combinations

import pytest

import csprun
from csprun.engine.translate.substitution import substituted
from tests import proving
from tests.drawing import KINDS, Draw, element, words
from tests.helpers import brute_force, intensions, network, root_domains
from tests.test_learning import audited
from tests.test_relaxation import optimum

ROUNDS = int(os.environ.get("CSPRUN_ROUNDS", 1))
ON = {"presolve": True, "rewriting": True}


def flat(domains, constraints, goal="satisfy"):
    declared = [f"var {{{','.join(map(str, values))}}}: {x} :: output_var;" for x, values in domains.items()]
    text = [*declared, *(f"constraint {each};".replace("'", "") for each in constraints), f"solve {goal};"]
    return csprun.parse("\n".join(text))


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


def entangled(seed):
    """Affine pairs, negations and repeated definitions, among sums and clauses."""
    draw = random.Random(seed)
    numbers, booleans, constraints, tests = list("wxyz"), list("abcde"), [], []

    def test():
        scope = draw.choices(numbers + booleans[:1], k=draw.randint(1, 3))
        return draw.choice(["le", "eq", "ne"]), [draw.choice([-2, -1, 1, 1]) for _ in scope], scope, draw.randint(-2, 2)

    for _ in range(draw.randint(1, 2)):
        factors = [draw.choice([1, -1]), draw.choice([1, -1, -1, 2])]
        constraints.append(f"int_lin_eq({factors},{draw.sample(numbers + booleans[:1], 2)},{draw.randint(-1, 1)})")
    constraints += [f"{draw.choice(['bool_not', 'bool_eq'])}({','.join(draw.sample(booleans, 2))})"] * (seed % 2)
    for _ in range(3):
        name, factors, scope, constant = draw.choice(tests) if tests and draw.random() < 0.6 else test()
        if draw.random() < 0.4:
            factors, constant = [-factor for factor in factors], -constant - (name == "le")
        tests.append(({"le": "le"}.get(name) or draw.choice(["eq", "ne"]), factors, scope, constant))
        truth = draw.choice([*booleans, "true", "false"])
        constraints.append("int_lin_{}_reif({},{},{},{})".format(*tests[-1], truth))
    clause = draw.sample(booleans, 2), draw.sample(booleans, 1)
    constraints += [f"bool_clause_reif({clause[0]},{clause[1]},{draw.choice([*booleans, 'true'])})" for _ in range(2)]
    draw.shuffle(constraints)
    return flat(dict.fromkeys(numbers, range(-1, 2)) | dict.fromkeys(booleans, range(2)), constraints)


def test_substitution_keeps_exactly_the_solutions():
    seen = Counter()
    for seed in range(ROUNDS * 80):
        solutions = brute_force(net := entangled(seed))
        found = csprun.solutions(net, "plain", substitution=True, rewriting=seed % 3 > 0)
        assert sorted(tuple(each.values()) for each in found) == sorted(solutions), seed
        after = substituted(dict(enumerate(net.constraints)), lambda: None)
        seen.update(solved=bool(solutions), merged=len(net.constraints) - len(after))
        seen.update(rewritten=sum(after[c] is not net.constraints[c] for c in after))
    assert min(seen.values()) > 10


def test_substitution_sees_through_an_equality():
    """x = y + 1, so x - y + z ≤ 1 leaves z only 0."""
    sums = ["int_lin_eq([1,-1],[x,y],1)", "int_lin_le([1,-1,1],[x,y,z],1)"]
    net = flat(dict.fromkeys("xyz", range(5)), sums)
    assert (root_domains(net)[2], root_domains(net, substitution=True)[2]) == ({0, 1, 2, 3}, {0})


def test_substitution_is_off_in_a_proof():
    for seed in range(ROUNDS * 20):
        result, lines = proving.proved(net := entangled(seed), "plain", substitution=True)
        assert result.nodes == csprun.solve(net, "plain").nodes and not proving.fault_in_proof(net, result, lines)


def test_shaving_removes_what_fails_at_once():
    """Where a is 0, b and c must both be 1, which they cannot."""
    clauses = intensions("or(a,b)", "or(a,c)", "or(a,not(b),not(c))", "ge(x,mul(5,a))")
    net = network(dict.fromkeys("abc", "0 1") | {"x": "0..9"}, clauses, "<minimize> x </minimize>")
    limited = {"strategy": ["shaving:delay=0", "tree:delay=1e15"], "work_limit": 100_000}
    result = csprun.solve(net, "plain", **limited)
    assert (result.status, result.proved_bound, csprun.solve(net, "plain", node_limit=0).proved_bound) == (
        "LIMIT",
        5,
        0,
    )


@pytest.mark.parametrize("strategy", ["shaving", "jump"])
@pytest.mark.parametrize("kind", KINDS)
def test_optima_are_right_and_certified_after(strategy, kind):
    for seed in range(ROUNDS * 3):
        draw = Draw(f"{strategy} {kind} {seed}")
        constraints = getattr(draw, kind)() + draw.sum()
        goal = element("minimize", 'type="sum"', list=words(draw.names), coeffs=draw.numbers(4, -5, 5))
        net, options = draw.network(constraints, goal), {"strategy": [f"{strategy}:delay=0", "vsids"]}
        result, lines = proving.proved(net, "plain", **options, presolve=True, rewriting=seed % 2 > 0)
        assert result.objective == optimum(net), draw.text(constraints)
        assert not proving.fault_in_proof(net, result, lines), draw.text(constraints)
