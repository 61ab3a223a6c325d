"""The reader never guesses, shifts or drops anything: it reads a form as it is meant, or says what is wrong."""

import re

import pytest

import csprun
from csprun import CsprunWarning, InputError
from csprun.formats import read
from tests.support.helpers import brute_force, intensions, network, table, xml
from tests.support.xcsp2 import xcsp2

TRIPLE = '<array id="x" size="[3]"> 0..3 </array>'
HOLED = '<array id="h" size="[4]"><domain for="h[0] h[2..3]"> 0..3 </domain></array><var id="i"> 0..3 </var>'
COLOURS = '<var id="c" type="symbolic"> red green </var><var id="n"> 0 1 </var>'


def group(template, *uses):
    return f"<group>{template}{''.join(f'<args> {use} </args>' for use in uses)}</group>"


def summing(condition, items="%..."):
    return f"<sum><list> {items} </list><condition> {condition} </condition></sum>"


@pytest.mark.parametrize(
    ("constraints", "holds"),
    [
        (group(summing("(in,%0)"), "2..4 x[]", "1..1 x[1..2]"), lambda x, y, z: 2 <= x + y + z <= 4 and y + z == 1),
        (group(summing("(notin,%0)"), "{0, 4} x[]", "{} x[0]"), lambda x, y, z: x + y + z not in (0, 4)),
        (
            group(summing("(in,%2)", "%0 %1"), "x[0..1] -1..2", "x[1..2] {1,5}"),
            lambda x, y, z: x + y <= 2 and y + z in (1, 5),
        ),
        (group(summing("%0"), "(le,2) x[]", "(in,1..2) x[0]"), lambda x, y, z: x + y + z <= 2 and x in (1, 2)),
        (group(summing("%2", "%0 %1"), "x[0] x[1] (ge,5)"), lambda x, y, z: x + y >= 5),
        (
            group(intensions("in(%0,%1)"), "x[0] 1..2", "x[1] {0,3}", "x[2] set(2)"),
            lambda x, y, z: x in (1, 2) and y in (0, 3) and z == 2,
        ),
        (
            group(
                "<cardinality><list> %... </list><values> 0 1 </values><occurs> %0 %1 </occurs></cardinality>",
                "1..2 {0,2} x[]",
            ),
            lambda *row: row.count(0) in (1, 2) and row.count(1) in (0, 2),
        ),
        (
            group("<count><list> %... </list><values> %0 </values><condition> (eq,2) </condition></count>", "1..2 x[]"),
            lambda *row: sum(value in (1, 2) for value in row) == 2,
        ),
        (group(summing("(eq,%0)"), "3 1x2 x[0]"), lambda x, y, z: x == 1),
        (table("add(x[0], 1) x[1]", [(1, 1)]), lambda x, y, z: (x, y) == (0, 1)),
        (
            '<extension><list> x[0..1] </list><supports id="t"> (0,1)(1,2) </supports></extension>'
            '<extension><list> x[1..2] </list><supports as="t"/></extension>',
            lambda *row: row == (0, 1, 2),
        ),
        (
            '<circuit startIndex="1"><list> x[] </list><size> 3 </size></circuit>',
            lambda *row: row in ((2, 3, 1), (3, 1, 2)),
        ),
        (
            "<allEqual><list> x[0..1] </list><list> x[1..2] </list><except> (0,1) </except></allEqual>",
            lambda x, y, z: x == y == z or (0, 1) in ((x, y), (y, z)),
        ),
        # Where csprun has had to settle the meaning.
        (intensions("add(x[0],x[1])"), lambda x, y, z: x + y == 1),
        (intensions("x[0]", "if(x[1],2,1)"), lambda x, y, z: (x, y) == (1, 0)),
        (intensions("or(x[0],0)"), lambda x, y, z: x != 0),
        ("<allEqual><list> x[] </list><except> 0 1 </except></allEqual>", lambda *row: len(set(row) - {0, 1}) <= 1),
        (
            "<binPacking><list> x[] </list><sizes> 1x3 </sizes><limits> 3 3 </limits></binPacking>",
            lambda *row: max(row) <= 1,
        ),
    ],
    ids=range(18),
)
def test_forms(constraints, holds, lowering):
    net = network(TRIPLE, constraints)
    expected = [row for row in brute_force(network(TRIPLE)) if holds(*row)]
    assert (brute_force(net), csprun.solve(net, all=True).solutions) == (expected, len(expected))


def test_ranges_in_arguments_give_the_right_optimum():
    count = "<count><list> %... </list><values> 1 </values><condition> (in,%0) </condition></count>"
    constraints = group(count, "1..3 m[0][]", "2..4 m[1][]")
    net = network('<array id="m" size="[2][6]"> 0 1 </array>', constraints, '<maximize type="sum"> m[][] </maximize>')
    assert [csprun.solve(net, preset).objective for preset in ("plain", "default")] == [7, 7]


def test_holes_are_passed_over_where_positions_do_not_count():
    stars = "<instantiation><list> h[] </list><values> 1 * 2 * </values></instantiation>"
    assert brute_force(network(HOLED, stars + summing("(eq,i)", "h[]"))) == [(1, 2, 0, 3)]


def test_a_slice_may_be_the_origins_of_boxes():
    text = "<noOverlap><origins> m[][] </origins><lengths> (1,1)(1,1) </lengths></noOverlap>"
    assert csprun.solve(network('<array id="m" size="[2][2]"> 0 1 </array>', text), all=True).solutions == 4 * 3


@pytest.mark.parametrize(
    ("variables", "constraints", "cause"),
    [
        (TRIPLE, group(summing("(in,%2)", "%0 %1"), "x[] 1..2"), "takes 3 arguments here, and is given 4"),
        (TRIPLE, group(intensions("eq(%0,add(%1,%2))"), "x[0] 1..2"), "takes 3 arguments here, and is given 2"),
        (TRIPLE, group(summing("(le,%1)"), "2"), "takes at least 2 arguments"),
        (TRIPLE, group(summing("(le,%0)"), "2"), "too few arguments"),
        (TRIPLE, group(summing("(le,%0)"), "2..4 x[]"), "not the set '2..4'"),
        (TRIPLE, group(summing("(le,%0)"), "2 x[] 2..4"), "'2..4' is one argument"),
        (TRIPLE, group(summing("(in,%0)"), "x[]"), "needs a range or a set"),
        (TRIPLE, group(table("%...", [(0, 1, 2)]), "x[0] 1..2"), "'1..2' is one argument"),
        (TRIPLE, group(intensions("eq(%0,%1)"), "x[0] 1..2"), "a set belongs in"),
        (TRIPLE, group(intensions("eq(%0,1)")), "needs a constraint and <args>"),
        (TRIPLE, summing("(in,1,2)", "x[]"), "needs a range or a set"),
        (TRIPLE, "<allDifferent><matrix> (x[0],1..2)(x[1],x[2],0) </matrix></allDifferent>", "cannot hold '1..2'"),
        (TRIPLE, "<slide><list> x[] </list><allDifferent> %0 %... </allDifferent></slide>", "needs collect"),
        (TRIPLE, '<circuit startIndex="1"><list startIndex="0"> x[] </list></circuit>', "different startIndex"),
        (TRIPLE, "<flow><list> x[0] </list><balance> 1 -1 0 </balance><arcs> (1,2) </arcs></flow>", "nodes 1..2"),
        (TRIPLE, '<allDifferent><list as="nothing"/></allDifferent>', "names no element"),
        (HOLED, "<element><list> h[] </list><index> i </index><value> 1 </value></element>", "h[] has undefined cells"),
        (
            HOLED,
            group("<element><list> %... </list><index> %0 </index><value> 1 </value></element>", "i h[]"),
            "undefined",
        ),
        (HOLED, "<circuit> h[] </circuit>", "undefined cells"),
        (HOLED, "<channel> h[] </channel>", "undefined cells"),
        (HOLED, "<maximumArg><list> h[] </list><condition> (eq,i) </condition></maximumArg>", "undefined cells"),
        (HOLED, f"<slide><list> h[] </list>{intensions('lt(%0,%1)')}</slide>", "undefined cells"),
        (COLOURS, table("c n", [(0, 1)]), "c is symbolic, and cannot be 0"),
        (COLOURS, table("c n", [("red", "green")]), "n is an integer, and cannot be green"),
        ('<var id="s" type="symbolic"> 1 2 </var>', "", "should begin with a letter"),
        ('<var id="a"> 1 </var><var id="b" as="a"> 2 </var>', "", "both `as` and a domain"),
        (HOLED + '<array id="g" size="[5]" as="h"/>', "", "another shape"),
        ('<array id="a" size="[2]"> 1 <domain for="a[0]"> 2 </domain></array>', "", "text outside"),
        (
            '<array id="a" size="[2]"><domain for="others"> 1 </domain><domain for="others"> 2 </domain></array>',
            "",
            "two domains",
        ),
    ],
    ids=range(29),
)
def test_what_would_be_a_guess_is_an_error(variables, constraints, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as raised:
        network(variables, constraints)
    assert raised.value.line == (4 if constraints else 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (xcsp2("P", "A C", "C A 1").replace("int X2", "int X1"), "different names"),
        (xcsp2("R", "A B", "B A"), "takes no other parameters"),
        (xcsp2("global:weightedSum", parameters="[{/var A /var B}] <ge/> 1"), "repeats a key"),
        (xcsp2("R", "A B").replace("0 1..3", ""), "a domain is empty"),
    ],
    ids=range(4),
)
def test_nor_does_xcsp2_guess(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text.encode())


def test_what_is_left_over_is_warned_of():
    slide = f'<slide><list> x[] </list><list collect="2"> x[] </list>{intensions("lt(%0,add(%1,%2))")}</slide>'
    with pytest.warns(CsprunWarning, match="give 2 and 3 windows"):
        assert len(network(TRIPLE, slide).constraints) == 2
    with pytest.warns(CsprunWarning, match="states 4 tuples, but lists 3"):
        read(xcsp2("R", "A B").replace('name="R"', 'name="R" nbTuples="4"').encode())


def test_an_instance_in_a_code_page():
    text = xml({"цвет": "0"}, "<!-- заметка -->")
    assert read(f'<?xml version="1.0" encoding="cp1251"?>{text}'.encode("cp1251")).variables[0].name == "цвет"
    assert read(text.replace("цвет", "x").encode("cp1251")).variables[0].name == "x"
