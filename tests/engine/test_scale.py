"""Huge domains, 64-bit arithmetic, and large networks."""

from itertools import product

import pytest

import csprun
from tests.support.helpers import intensions, network, solved, table

HUGE = dict.fromkeys("xyz", "0..1000000000")


def total(coefficients, condition):
    return f"<sum><list> x y z </list><coeffs> {coefficients} </coeffs><condition> {condition} </condition></sum>"


@pytest.mark.parametrize("preset", ["plain", "default"])
@pytest.mark.parametrize(
    ("constraints", "objective", "status", "value"),
    [
        (total("1 1 1", "(eq,2500000000)"), "", "SAT", None),
        (total("3 5 7", "(eq,1000000001)") + "<allDifferent> x y z </allDifferent>", "", "SAT", None),
        (total("2 4 6", "(eq,1000000001)"), "", "UNSAT", None),
        (intensions("eq(mul(x,x),152415787501905210)"), "", "UNSAT", None),
        (intensions("eq(mul(x,y),999999937)", "gt(x,1)", "lt(x,y)", "lt(x,50)"), "", "UNSAT", None),
        (
            intensions("eq(pow(x,2),15241578750190521)", "eq(y,div(x,1000))"),
            "<minimize> y </minimize>",
            "OPTIMUM",
            123456,
        ),
        (
            table("x y", [(5, 999999999), (7, 3)]) + intensions("lt(x,y)"),
            "<maximize> y </maximize>",
            "OPTIMUM",
            999999999,
        ),
        (table("x y", [(0, "*"), (1, 0)], "conflicts"), "<minimize> add(x,x,y) </minimize>", "OPTIMUM", 3),
        (total("1 1 1", "(le,1000000000)"), "<maximize> add(mul(2,x),mul(3,y),z) </maximize>", "OPTIMUM", 3 * 10**9),
        (total("2 3 -1", "(eq,0)") + intensions("le(x,y)"), "<maximize> z </maximize>", "OPTIMUM", 10**9),
        (
            total("1 1 1", "(ge,1500000000)"),
            '<minimize type="sum"><list> x y z </list><coeffs> 1 2 3 </coeffs></minimize>',
            "OPTIMUM",
            2 * 10**9,
        ),
        (total("1 1 1", "(ge,1500000000)"), '<minimize type="maximum"> x y z </minimize>', "OPTIMUM", 5 * 10**8),
    ],
)
def test_huge_domains_take_few_nodes(constraints, objective, status, value, preset):
    result = csprun.solve(network(HUGE, constraints, objective), preset, node_limit=20_000)
    assert (result.status, result.objective) == (status, value)


def test_holes_in_a_huge_domain_are_kept():
    net = network({"x": "0..100000 2000000..3000000", "y": "100000..2000001"}, intensions("eq(x,y)"))
    assert csprun.solve(net, all=True).solutions == 3


@pytest.mark.parametrize(
    ("constraints", "objective"),
    [
        (intensions("eq(mul(x,y,z),1)"), ""),
        (intensions("gt(pow(x,y),5)"), ""),
        (total("4000000000 4000000001 4000000003", "(eq,5)"), ""),
        ("", '<minimize type="product"> x y z </minimize>'),
    ],
)
def test_a_possible_overflow_is_refused(constraints, objective):
    result = csprun.solve(network(HUGE, constraints, objective))
    assert result.status == "UNSUPPORTED" and "overflow" in result.message


def test_arithmetic_past_32_bits_is_exact():
    net = network(
        {"x": "2000000000..2000000009", "y": "2000000000..2000000009"}, intensions("eq(mul(x,y),4000000020000000021)")
    )
    assert csprun.solve(net, all=True).solutions == 2


@pytest.mark.parametrize("options", [{"preset": "plain", "singletons": "assign"}, {"preset": "default"}])
def test_a_hundred_thousand_variables(options):
    net = network(
        '<array id="x" size="[100000]"> 0..2 </array>', f"<slide><list> x[] </list>{intensions('ne(%0,%1)')}</slide>"
    )
    result = solved(net, **options)
    assert result.status == "SAT" and result.nodes >= 50_000


def test_a_table_read_in_several_slices():
    rows = [row for row in product(range(50), repeat=3) if sum(row) % 2]
    net = network(dict.fromkeys("abc", "0..49"), table("a b c", rows))
    assert csprun.solve(net, all=True).solutions == len(rows)
