"""Steps that the engine would never write: none loses a solution, and none runs without bound."""

import random
from collections import Counter

import pytest

from csprun.checker.inequalities import Inequality
from csprun.checker.rejection import Unsettled
from csprun.checker.steps import Checker
from tests.support.drawing import KINDS, Draw, words
from tests.support.forging import STEPS, forge
from tests.support.helpers import ROOT, ROUNDS, intensions, network
from tests.support.proving import checked, fault_in_proof, proved

FAR = 2**62


def test_no_accepted_step_loses_a_solution(record_property):
    tally = sum((forge(seed)[0] for seed in range(150)), Counter())
    record_property("forged steps judged by brute force", tally["steps"])
    assert [step for step in STEPS if not tally[step]] == ["conclude"]


@pytest.mark.parametrize(
    "lines",
    [
        ["define h1 -5000000000000000000", "resource r1 h1+1 :", "infer r1"],
        ["define h1 5000000000000000000", "resource r1 h1+1 :", "infer r1"],
        [  # the product is in range only under the assumption
            *["assume x0=0", f"define h1 mul(x0,{FAR})", "infer c0", "end", f"define h2 mul(x0,{FAR})"],
            *[f"row r1 -1*h2 {2**63 - 1} :", f"row r2 1*h2 -{FAR}*x0 :", "sum r3 : 1*r1 1*r2", "infer r3 x0=..1 c0"],
        ],
    ],
)
def test_no_value_passes_for_an_infinity(lines):
    assert not checked(network({"x": "0..5"}, intensions("ge(x,2)")), [*lines, "conclude UNSAT"])


def test_every_compiled_module_checks_its_arithmetic():
    texts = [path.read_text() for path in (ROOT / "csprun/checker").glob("*.py")]
    compiled = [text for text in texts if "\nfrom cython" in text]
    assert compiled and all(text.startswith("# cython: overflowcheck=True") for text in compiled)


def doubling(operator):
    """Each definition uses the one before it twice."""
    return ["define h0 lt(x0,x1)", *(f"define h{k + 1} {operator}(h{k},h{k})" for k in range(80))]


@pytest.mark.parametrize(
    "lines",
    [
        [*doubling("or"), "infer c0 x0=5..9", "infer c1 x1=0..4", "infer h80 h80=0"],
        ["define h1 mod(mul(x2,x3),7)", "define h2 mod(mul(x3,x2),7)", "row r1 1*h1 -1*h2 : h1 h2"],
        ["define h1 ne(" + "x0," * 3000 + "x1)"],
    ],
    ids=["shared operands", "cases of a row", "pairs"],
)
def test_a_costly_step_is_given_up(lines):
    domains = {"a": "0..9", "b": "0..9", "c": "0..999999999", "d": "0..999999999"}
    checker = Checker(network(domains, intensions("ge(a,5)", "lt(b,5)")))
    with pytest.raises(Unsettled, match="limit"):
        for line in lines:
            checker.step(line)


@pytest.mark.parametrize("opening", ["{", "result("])
def test_an_expression_that_never_closes_is_refused(opening):
    assert "no" in checked(network({"x": "0 1"}), [f"define h1 {opening * 500_000}", "conclude UNSAT"]).reason


MATRIX = "<element><matrix> (a,b)(c,d) </matrix><index> i j </index><condition> (ne,-2) </condition></element>"
WIDE = dict.fromkeys("abcd", "0..99") | dict.fromkeys("ij", "-100..100")
HUGE = dict.fromkeys("ab", "0 1 2147483647") | {"c": "0..2", "d": "-2147483647..2147483647"}


@pytest.mark.parametrize("preset", ["plain", "default"])
@pytest.mark.parametrize(
    ("domains", "constraints", "objective"),
    [
        (WIDE, MATRIX + intensions("ge(add(i,j),3)"), ""),
        (WIDE | {"j": "0 1"}, MATRIX + intensions("ge(add(i,j),3)"), ""),
        (WIDE, "<allDifferent> i a b c i </allDifferent>", ""),
        (WIDE, "<channel><list> a b c </list><list> d i j </list></channel>" + intensions("ge(add(i,j),4)"), ""),
        (HUGE, intensions("lt(a,2)", "ge(c,1)"), '<minimize type="lex"> a b c </minimize>'),
        (HUGE, intensions("lt(c,2)"), '<minimize type="minimum"><list> d c </list><coeffs> d -2 </coeffs></minimize>'),
        (HUGE, "<extension><list> d c </list><supports/></extension>", ""),
    ],
)
def test_right_proofs_over_wide_domains_verify(domains, constraints, objective, preset):
    result, lines = proved(net := network(domains, constraints, objective), preset)
    assert result.status == ("OPTIMUM" if objective else "UNSAT") and fault_in_proof(net, result, lines) is None


def test_no_drawn_proof_over_wide_domains_is_called_false():
    """Over such domains a split into cases seldom ends, so the checker must have a rule for what the engine does."""
    spans = ["-100..100", "0..99", "-3..1000", "0 1 2147483647", "-2147483647..2147483647", "0..1000000"]
    verifications = []
    for seed in range(ROUNDS * 300):
        draw = Draw(f"wide proofs {seed}", 6)
        constraints = getattr(draw, draw.choice(KINDS[:-1]))() + intensions(
            f"gt({','.join(draw.sample(draw.names, 2))})"
        )
        domains = {x: draw.choice([words(values), draw.choice(spans)]) for x, values in draw.domains.items()}
        if "<precedence> v" not in constraints and "reified" not in constraints:
            net = network(domains, constraints, draw.objective())
            if lines := proved(net, draw.choice(["plain", "default"]), work_limit=1_000_000)[1]:
                verifications.append(checked(net, lines))
    refused = [each for each in verifications if not each]
    assert all(each.unsettled for each in refused) and len(refused) < len(verifications) / 100


def test_the_greatest_sum_of_a_row_is_found_without_trying_every_value():
    """To try them all in each case of a split would take minutes that no limit on work saw."""
    for seed in range(ROUNDS * 100):
        draw = random.Random(seed)
        values = sorted(draw.sample(range(-4, 5), draw.randint(1, 6)))
        checker = Checker(network({"x": " ".join(map(str, values))}))
        x, factor = checker.instance.variables["x0"], draw.randint(-2, 2)
        worths = {value: draw.randint(-9, 9) for value in draw.sample(range(-4, 5), draw.randint(1, 8))}
        row = Inequality(checker.state, {(x, None): factor} | {(x, value): worth for value, worth in worths.items()})
        assert row.greatest() == max(factor * value + worths.get(value, 0) for value in values)
