"""Reification, meta-constraints and hybrid tables, against what their parts mean alone."""

from itertools import product

import pytest

import csprun
from csprun.errors import InputError
from tests.support.drawing import KINDS, Draw
from tests.support.helpers import brute_force, intensions, network, root_domains, solved, table

META = {
    "and": lambda a, b, c: a and b and c,
    "or": lambda a, b, c: a or b or c,
    "xor": lambda a, b, c: (a + b + c) % 2 == 1,
    "iff": lambda a, b, c: a == b == c,
    "not": lambda a: not a,
    "ifThen": lambda a, b: b or not a,
    "ifThenElse": lambda a, b, c: b if a else c,
}
REIFYING = {"reifiedBy": lambda b, c: b == c, "hreifiedFrom": lambda b, c: b <= c, "hreifiedTo": lambda b, c: c <= b}
TRIPLE = '<array id="x" size="[3]"> 0..3 </array><array id="b" size="[2]"> 0 1 </array>'
SUM = "<sum{}><list> x[] </list><condition> (ge,8) </condition></sum>"


@pytest.mark.parametrize("tag", META)
def test_a_meta_constraint_combines_the_truth_of_its_operands(tag):
    for seed in range(25):
        draw = Draw(f"{tag} {seed}")
        parts = [getattr(draw, draw.choice(KINDS[:-1]))() for _ in range(META[tag].__code__.co_argcount)]
        alone = [set(brute_force(draw.network(part))) for part in parts]
        expected = [row for row in brute_force(draw.network("")) if META[tag](*(row in rows for rows in alone))]
        net = draw.network(f"<{tag}>{''.join(parts)}</{tag}>")
        assert (brute_force(net), csprun.solve(net, all=True).solutions) == (expected, len(expected)), parts


@pytest.mark.parametrize("kind", KINDS[:-1])
def test_every_kind_can_be_reified_in_each_way(kind):
    for seed, attribute in product(range(4), REIFYING):
        draw = Draw(f"{kind} {seed}")
        constraint = getattr(draw, kind)()
        draw.domains["b"] = [0, 1]
        holding = set(brute_force(draw.network(constraint)))
        expected = sum(REIFYING[attribute](row[-1], row in holding) for row in brute_force(draw.network("")))
        net = draw.network(constraint.replace(">", f' {attribute}="b">', 1))
        for options in {}, {"preset": "plain", "consistency": "poac"}, {"preset": "plain", "consistency": "rnic"}:
            assert solved(net, all=True, **options).solutions == expected, (attribute, constraint, options)


@pytest.mark.parametrize(
    ("constraints", "holds"),
    [
        (
            '<group><allDifferent reifiedBy="%0"> %... </allDifferent><args> b[0] x[] </args><args> b[1] x[0..1] </args></group>',
            lambda x, y, z, p, q: p == (len({x, y, z}) == 3) and q == (x != y),
        ),
        (
            "<group><or><intension> eq(%0,0) </intension><sum><list> %... </list><condition> (in,%1) </condition></sum></or>"
            "<args> b[0] 2..3 x[] </args><args> b[1] {0,6} x[1..2] </args></group>",
            lambda x, y, z, p, q: (not p or x + y + z in (2, 3)) and (not q or y + z in (0, 6)),
        ),
        (
            '<slide reifiedBy="b[0]"><list> x[] </list><intension> lt(%0,%1) </intension></slide>',
            lambda x, y, z, p, q: p == (x < y < z),
        ),
        (
            "<not><and><group><intension> ne(%0,1) </intension><args> x[0] </args><args> x[1] </args></group></and></not>",
            lambda x, y, z, p, q: 1 in (x, y),
        ),
        (f"<not>{intensions('eq(div(x[0],x[1]),1)')}</not>", lambda x, y, z, p, q: y == 0 or x // y != 1),
        ('<intension reifiedBy="b[0]"> add(b[0],b[1]) </intension>', lambda x, y, z, p, q: not q),
        (table("x[]", [("≠1", "∁1..2", "{0,3}")]), lambda x, y, z, p, q: x != 1 and y in (0, 3) and z in (0, 3)),
        (
            table("x[]", [("﹤c2", "c0+1", "*"), (0, 0, "≥2")]),
            lambda x, y, z, p, q: (x < z and y == x + 1) or (x == y == 0 and z >= 2),
        ),
        (
            table("x[]", [("c1+c2", "*", "﹥0"), ("≤3-c1", 3, "*")], "conflicts"),
            lambda x, y, z, p, q: not ((x == y + z and z) or (x, y) == (0, 3)),
        ),
        (
            "<regular><list> x[] </list><transitions> (s,≠1,s)(s,{1,2},f)(f,2..3,f) </transitions><start> s </start><final> f </final></regular>",
            lambda *row: any(
                row[i] in (1, 2) and 1 not in row[:i] and min(row[i + 1 : 3], default=2) >= 2 for i in range(3)
            ),
        ),
    ],
    ids=range(10),
)
def test_forms(constraints, holds, lowering):
    net = network(TRIPLE, constraints)
    expected = [row for row in brute_force(network(TRIPLE)) if holds(*row)]
    assert (brute_force(net), csprun.solve(net, all=True).solutions) == (expected, len(expected))


def test_a_reified_constraint_filters_both_ways():
    def after(*expressions):
        return root_domains(network(TRIPLE, SUM.format(' reifiedBy="b[0]"') + intensions(*expressions)))

    assert after("eq(b[0],1)")[0] == {2, 3}
    assert after("eq(b[0],0)", "eq(x[1],3)", "eq(x[2],3)")[0] == {0, 1}
    assert after("le(x[0],1)")[3] == {0}
    assert after("eq(x[0],3)", "eq(x[1],3)", "ge(x[2],2)")[3] == {1}


def test_a_hybrid_table_too_large_to_list_is_solved():
    rows = [["≠0"] * 29 + ["c0+c1"], ["≥c29"] * 29 + [99]]
    solution = csprun.solve(network('<array id="x" size="[30]"> 0..99 </array>', table("x[]", rows)), "plain").solution
    assert list(solution.values()) == [1] * 29 + [2]


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (SUM.format(' reifiedBy="x[0]"'), "values 0 and 1"),
        (SUM.format(' reifiedBy="b[0]" hreifiedTo="b[1]"'), "cannot have both"),
        (f"<not>{SUM.format('') * 2}</not>", "cannot hold 2"),
        (f"<ifThenElse>{SUM.format('') * 2}</ifThenElse>", "cannot hold 2"),
        ("<not>" * 300 + SUM.format("") + "</not>" * 300, "deeper than the limit"),
        (table("x[]", [("≠c3", 1, 1)]), "column that is not there"),
        (table("x[]", [("≈1", 1, 1)]), "neither a value nor a restriction"),
        (table("x[]", [("≠1", 1)]), "does not have 3 values"),
    ],
    ids=range(8),
)
def test_bad_input(constraint, cause):
    with pytest.raises(InputError, match=cause):
        network(TRIPLE, constraint)
