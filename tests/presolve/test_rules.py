"""The rules of presolve: against brute force with no engine, and then with the engine and the checker."""

from collections import Counter

import pytest

import csprun
from csprun.model.checker import Assignment
from csprun.model.constraints import FALSE
from csprun.presolve import RULES, presolve
from tests.support import proving
from tests.support.drawing import KINDS, Draw, element
from tests.support.entangling import entangled, flat, tied
from tests.support.helpers import ROUNDS, brute_force, intensions, network, pigeons, run, xml
from tests.support.optimising import optimum

REDUCING = [rule for rule in RULES if rule.reduces]


def assert_same_solutions(net, rules):
    """Return the presolved network."""
    smaller, mapping, _ = presolve(net, rules)
    solutions = brute_force(smaller)
    assert sorted(tuple(mapping.restore(each)) for each in solutions) == brute_force(net)
    assert all(Assignment(each).satisfies(implied) for each in solutions for implied, _ in smaller.implied)
    return smaller


def size(net):
    return len(net.variables), len(net.constraints)


@pytest.mark.parametrize("rule", REDUCING, ids=lambda rule: rule.name)
def test_each_rule_keeps_the_solutions_and_does_what_no_other_does(rule):
    others, needed = [each for each in REDUCING if each != rule], 0
    for seed in range(ROUNDS * 31):
        for net in entangled(seed), tied(seed, KINDS[seed % len(KINDS)]):
            assert_same_solutions(net, [rule])
            needed += size(assert_same_solutions(net, REDUCING)) < size(assert_same_solutions(net, others))
    assert needed > 5


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_presolved_and_counted_exactly(kind):
    for seed in range(ROUNDS * 8):
        smaller = assert_same_solutions(net := tied(seed, kind), RULES)
        assert smaller.constraints == [FALSE] or all(x.domain.size > 1 for x in smaller.variables)
        result = csprun.solve(net, "default", all=True, substitution=True, shuffle=seed % 2 == 1)
        assert result.solutions == len(brute_force(net)), seed


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_certified_after_substitution(kind):
    for seed in range(ROUNDS * 8):
        net = tied(seed, kind, objective=True)
        options = {"learning": ["none", "clauses"][seed % 2], "rewriting": seed % 3 > 0, "shuffle": seed % 4 == 3}
        result, lines = proving.proved(net, "plain", substitution=True, **options)
        assert result.objective == optimum(net), seed
        assert not proving.fault_in_proof(net, result, lines), seed


def test_sums_and_clauses_are_counted_and_certified_after_substitution():
    steps = Counter()
    for seed in range(ROUNDS * 200):
        solutions = brute_force(net := entangled(seed))
        assert csprun.solve(net, all=True, substitution=True).solutions == len(solutions), seed
        result, lines = proving.proved(net, substitution=True)
        assert not proving.fault_in_proof(net, result, lines), seed
        steps.update(line.split()[0] for line in lines or ())
    assert steps["substitute"] > 20


def test_a_chain_of_equations_leaves_one_variable():
    net = network(dict.fromkeys("wxyz", "-20..20"), intensions("eq(x,add(w,1))", "eq(y,mul(2,x))", "eq(add(y,z),3)"))
    smaller, mapping, _ = presolve(net)
    assert size(smaller) == (1, 0)
    assert mapping.restore([4]) == [4, 5, 10, -7]


def test_two_truths_of_one_test_become_one():
    domains = {"x": range(4), "y": range(4), "a": range(2), "b": range(2)}
    net = flat(domains, ["int_lin_le_reif([1,1],[x,y],2,a)", "int_lin_le_reif([1,1],[x,y],2,b)"])
    assert size(assert_same_solutions(net, RULES)) == (3, 1)


def test_a_clique_implies_an_all_different():
    net = csprun.parse(pigeons(4).replace("1..3", "1..4"))
    ((implied, _),) = assert_same_solutions(net, RULES).implied
    assert len(implied.terms) == 4


def test_a_proof_has_format_2_only_if_it_substitutes(tmp_path):
    net = network(dict.fromkeys("xyz", "0..9"), intensions("eq(x,add(y,1))", "lt(mul(x,z),mul(y,z))"))
    for substitution, header in (False, "csprun-proof 1"), (True, "csprun-proof 2"):
        csprun.solve(net, substitution=substitution, proof=(path := tmp_path / f"{substitution}.proof"))
        assert path.read_text().startswith(header) and csprun.verify(net, path).conclusion == "UNSAT"


@pytest.mark.parametrize("step", ["substitute x0 1*x1 2 : c0", "substitute x0 1*x1 1 :", "substitute x0 3 : c0"])
def test_a_false_substitution_is_rejected(step):
    net = network(dict.fromkeys("xy", "0..9"), intensions("eq(x,add(y,1))"))
    assert proving.checked(net, [step, "conclude UNSAT"]).line == 3
    assert proving.checked(net, ["substitute x0 1*x1 1 : c0", "conclude UNSAT"]).line == 4


def test_a_plugin_sees_every_variable():
    class Last(csprun.VariableOrder):
        def score(self, x):
            seen.update(self.state.names)
            return x

    seen = set()
    net = network({"x": "3", "y": "0..3", "z": "0..3"}, intensions("eq(y,z)"))
    assert csprun.solve(net, var=Last, substitution=True, interpret=True, all=True).solutions == 4
    assert seen == {"x", "y", "z"}


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_written_has_as_many_solutions(kind, write):
    for seed in range(ROUNDS * 8):
        draw = Draw(f"written {kind} {seed}", 5)
        text = draw.text(getattr(draw, kind)() + intensions("eq({},{})".format(*draw.sample(draw.names, 2))))
        written = csprun.parse(csprun.api.convert(write("in.xml", text), presolve=True).decode())
        assert len(brute_force(written)) == len(brute_force(csprun.parse(text))), text


def test_flatzinc_is_written_too(write):
    text = """var 0..5: x; var 0..5: y; var 0..5: z; var bool: a; var bool: b;
    constraint int_lin_eq([1,-2],[x,y],1); constraint int_lin_le_reif([1,1],[x,z],4,a);
    constraint bool_clause([b],[a]); solve maximize z;"""
    written = csprun.parse(run("convert", write("in.fzn", text), "--presolve").stdout)
    assert len(written.variables) == 4
    assert len(brute_force(written)) == len(brute_force(csprun.parse(text))) and optimum(written) == 5


def test_a_solution_is_printed_in_the_users_variables(write):
    goal = element("maximize", 'type="sum"', list="z")
    path = write("in.xml", xml(dict.fromkeys("xyz", "0..9"), intensions("eq(x,4)", "eq(add(y,z),x)"), goal))
    assert "4 0 4" in run("solve", path, "--substitution").stdout
