"""Both readers: what they accept, and how they refuse."""

import bz2
import gzip
import lzma
import re

import pytest

import csprun
from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats import document, read
from tests.support.drawing import KINDS, Draw
from tests.support.helpers import brute_force, intensions, network, run, table, xml
from tests.support.mutating import mutate
from tests.support.xcsp2 import XCSP2_CASES, xcsp2

SMALL = xml({"a": "0..2", "b": "0..2"}, "<!-- café -->" + intensions("lt(a,b)"))
GRID = '<array id="g" size="[2][3]"> 0..1 </array>'


@pytest.mark.parametrize(("text", "holds"), XCSP2_CASES)
def test_xcsp2(text, holds):
    expected = [(a, b, c) for a in range(4) for b in range(4) for c in range(4) if holds(a, b, c)]
    assert brute_force(read(text.encode())) == expected
    assert csprun.solve(read(text.encode()), all=True).solutions == len(expected)


@pytest.mark.parametrize(
    ("constraints", "holds"),
    [
        (
            "<sum><list> g[][1..2] </list><coeffs> 1x2 -1x2 </coeffs><condition> (eq,2) </condition></sum>",
            lambda g: g[1] + g[2] - g[4] - g[5] == 2,
        ),
        (
            "<group><sum><list> %... </list><condition> (le,%0) </condition></sum><args> 1 g[0][] </args><args> g[0][0] g[1][] </args></group>",
            lambda g: sum(g[:3]) <= 1 and sum(g[3:]) <= g[0],
        ),
        ("<group><intension> eq(add(%...),%0) </intension><args> 2 g[0][] </args></group>", lambda g: sum(g[:3]) == 2),
        (
            "<group><intension> lt(%1,%0) </intension><args> add(g[0][0], g[0][1]) g[1][2] </args></group>",
            lambda g: g[5] < g[0] + g[1],
        ),
        ("<group><intension> lt(%0,%2) </intension><args> g[0][] </args></group>", lambda g: g[0] < g[2]),
        ("<group><clause> %... </clause><args> not(g[0][0]) g[1][1] </args></group>", lambda g: g[0] <= g[4]),
        (
            "<group>" + table("%1 %...", [(0, 1), (1, 1)]) + "<args> 7 g[0][0] g[1][0] </args></group>",
            lambda g: g[3] == 1,
        ),
        ("<slide><list> g[0][] </list><intension> le(%0,%1) </intension></slide>", lambda g: g[0] <= g[1] <= g[2]),
        (
            '<slide circular="true"><list offset="2" collect="3"> g[][] </list><intension> eq(add(%0,%1,%2),1) </intension></slide>',
            lambda g: all(g[i] + g[i + 1] + g[(i + 2) % 6] == 1 for i in (0, 2, 4)),
        ),
        (
            '<slide><list> g[0][0..1] </list><list collect="2"> g[1][] </list><intension> eq(%0,add(%1,%2)) </intension></slide>',
            lambda g: g[0] == g[3] + g[4] and g[1] == g[4] + g[5],
        ),
        (
            '<block class="a"><block><instantiation><list> g[][0] <!-- g[0][1] --> g[1][2] </list><values> 1x2 * </values></instantiation></block></block>',
            lambda g: g[0] == g[3] == 1,
        ),
        (
            "<lex><matrix> g[][1..2] </matrix><operator> lt </operator></lex>",
            lambda g: g[1:3] < g[4:6] and (g[1], g[4]) < (g[2], g[5]),
        ),
        ("<extension><list> g[0][0] </list><conflicts> -3..0 </conflicts></extension>", lambda g: g[0] == 1),
        ("<intension><function> in(add(g[0][0],g[0][1]),1..5) </function></intension>", lambda g: g[0] or g[1]),
        (
            "<channel><list> g[0][] </list><value> g[1][0] </value></channel>",
            lambda g: list(g[:3]) == [i == g[3] for i in range(3)],
        ),
        (
            "<knapsack><list> g[0][] </list><weights> 1 2 3 </weights><limit> 3 </limit><profits> 2 2 3 </profits><condition> (ge,4) </condition></knapsack>",
            lambda g: g[:3] == (1, 1, 0),
        ),
    ],
)
def test_xcsp3_forms(constraints, holds):
    assert brute_force(network(GRID, constraints)) == [g for g in brute_force(network(GRID)) if holds(g)]


def test_declarations():
    net = network(
        '<array id="a" size="[2][2]"><domain for="a[0][]"> 1 3..4 </domain><domain for="a[1][1]"> -1 </domain></array>'
        '<array id="b" size="[2]"><domain for="b[0]"> 5 </domain><domain for="others"> 6 </domain></array>'
        '<var id="c"> +2 </var><var id="d" as="c"/><array id="e" as="b" size="[2]"/>',
        "<allDifferent> a[][] </allDifferent>",
    )
    declared = {x.name: list(x.domain.values()) for x in net.variables}
    assert declared == {
        "a[0][0]": [1, 3, 4],
        "a[0][1]": [1, 3, 4],
        "a[1][1]": [-1],
        "b[0]": [5],
        "b[1]": [6],
        "c": [2],
        "d": [2],
        "e[0]": [5],
        "e[1]": [6],
    }
    assert csprun.solve(net, all=True).solutions == 6


def test_symbolic_variables():
    variables = '<var id="a" type="symbolic"> red green </var><var id="b" type="symbolic"> blue green red </var><var id="c" as="b"/>'
    constraints = (
        table("a b", [("red", "blue"), ("green", "*")])
        + intensions("ne(a,green)")
        + "<allDifferent> a b c </allDifferent>"
    )
    assert csprun.solve(network(variables, constraints)).solution == {"a": "red", "b": "blue", "c": "green"}


def test_a_lex_objective_ranks_its_first_variable_first():
    net = network(
        {"a": "0..2", "b": "-5..5"}, intensions("le(add(mul(a,4),b),4)"), '<maximize type="lex"> a b </maximize>'
    )
    assert csprun.solve(net).solution == {"a": 2, "b": -4}


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(SMALL.encode()),
        bz2.compress(SMALL.encode()),
        lzma.compress(SMALL.encode()),
        lzma.compress(SMALL.encode(), lzma.FORMAT_ALONE),
        SMALL.replace("\n", "\r\n").encode("utf-8-sig"),
        SMALL.encode("utf-16"),
        SMALL.encode("utf-16-be"),
        SMALL.encode("cp1252"),
        f'<?xml version="1.0" encoding="ISO-8859-1"?>{SMALL}'.encode("latin-1"),
        f'\n\n<?xml version="1.0" encoding="UTF-16"?>{SMALL}'.encode(),
        f'<!DOCTYPE instance SYSTEM "absent.dtd">{SMALL}'.encode(),
        SMALL.replace("<instance ", '<instance xmlns="urn:x" ').encode(),
    ],
    ids=range(12),
)
def test_files_as_people_have_them(content, write):
    assert brute_force(csprun.load(write("INSTANCE.XML.GZ", content))) == [(0, 1), (0, 2), (1, 2)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "empty"),
        ("<html/>", 1, "not an XCSP instance"),
        (SMALL[:-30], 4, "not well-formed XML"),
        (xml(GRID, intensions("lt(g[0][0],h)")), 4, "unknown variable 'h'"),
        (xml(GRID, "<allDifferent> g[2][] </allDifferent>"), 4, "outside its array"),
        (xml(GRID, intensions("less(1,2)")), 4, "unknown operator 'less'"),
        (xml(GRID, intensions("sub(1,2,3)")), 4, "sub cannot take 3"),
        (xml(GRID, intensions("eq(1,2")), 4, "incomplete"),
        (xml(GRID, table("g[0][]", [(0, 1, 0, 1), (1, 1)])), 4, "does not have 3 values"),
        (xml(GRID, table("g[][0]", [(0, "1_0")])), 4, "expected an integer"),
        (xml(GRID, "<group><intension> lt(%0,%1) </intension>\n<args> 1 </args></group>"), 5, "takes 2 arguments"),
        (
            xml(GRID, "<sum><list> g[0][] </list><coeffs> 1 </coeffs><condition> (le,1) </condition></sum>"),
            4,
            "1 items where 3",
        ),
        (xml(GRID, "intension> eq(1,2) "), 3, "text outside"),
        (xml(GRID + GRID, ""), 2, "declared twice"),
        (xml({"a": "3..1"}, ""), 2, "empty"),
        (xml('<array id="a" size="[100000][100000]"> 0 </array>', ""), 2, "more variables than the limit"),
        (xml(GRID, "<sum><list> 0x99999999999 </list></sum>"), 4, "longer than the limit"),
        (xml(GRID, intensions("not(" * 300 + "1" + ")" * 300)), 4, "deeper than the limit"),
        (xml(GRID, intensions("add(1," * 99_999 + "1" + ")" * 99_999)), 4, "deeper than the limit"),
        ('<!DOCTYPE i [<!ENTITY e "0..1">]>' + xml({"a": "&e;"}, ""), None, "never expands"),
        (xcsp2("Q", "A B"), 10, "unknown relation or predicate 'Q'"),
        (xcsp2("R"), 10, "arity 2"),
        (xcsp2("global:element", parameters="A B"), 10, "not in its form"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_names_the_line_and_the_cause(text, line, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as raised:
        read(text.encode())
    assert raised.value.line == line


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (xml(GRID, "<stretch><list> g[0][] </list></stretch>"), "stretch"),
        (xml(GRID, '<intension violationCost="2"> eq(1,1) </intension>'), "violationCost"),
        (xml(GRID, "<or><group><intension> eq(%0,1) </intension><args> 1 </args></group></or>"), "<group> inside <or>"),
        (xml(GRID, '<group type="soft"><intension> eq(%0,1) </intension><args> 1 </args></group>'), "type"),
        (xml(GRID, "<allDifferent><list> g[0][] </list><cost> 1 </cost></allDifferent>"), "cost"),
        (xml(GRID, table("g[][0]", [(0, 1)]).replace("<extension", '<extension type="soft"')), "soft"),
        (xml('<var id="r" type="real"> [0,1] </var>', ""), "real"),
        (xml({"a": "0..+infinity"}, ""), "infinite"),
        (xml({"a": 2**63}, ""), "overflow"),
        (xml(GRID, "", "<minimize> g[0][0] </minimize>" * 2), "several objectives"),
        (SMALL.replace('"CSP"', '"WCSP"'), "WCSP"),
        (SMALL.replace('"CSP"', '"QCSP"'), "QCSP"),
        (xcsp2("R", "A B").replace("format=", 'type="QCSP" format='), "QCSP"),
        (xcsp2("R", "A B").replace('"supports"', '"soft"'), "soft"),
        (xcsp2("global:among"), "global:among"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_not_understood_is_unsupported_by_name(text, name):
    with pytest.raises(Unsupported, match=name):
        read(text.encode())


def test_long_chains_of_one_operator_are_no_nesting():
    net = network({"a": "0..1"}, intensions("eq(" + "add(a," * 2000 + "0" + ")" * 2000 + ",2000)"))
    assert csprun.solve(net).solution == {"a": 1}


def test_the_deepest_expression_allowed_is_solved():
    net = network({"a": "0..3", "b": "0..3"}, intensions("lt(" + "neg(" * 198 + "b" + ")" * 198 + ",a)"))
    assert csprun.solve(net, all=True).solutions == 6


def test_a_compression_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(document, "CHUNK", 1 << 10)
    monkeypatch.setattr(document, "MOST_BYTES", 1 << 20)
    with pytest.raises(InputError, match="larger than the limit"):
        read(gzip.compress(b"<instance>" + b" " * (2 << 20)))


@pytest.mark.parametrize("kind", [*KINDS, "xcsp2", "structure", "compressed"])
def test_a_damaged_file_gives_a_clear_error_or_a_verified_result(kind):
    errors = 0
    for seed in range(400 if kind in ("xcsp2", "structure") else 60):
        draw = Draw(f"damage {kind} {seed}")
        if kind == "compressed":
            content = bytearray(draw.choice([gzip, bz2, lzma]).compress(SMALL.encode()))
            content[draw.randrange(len(content))] ^= 1 << draw.randrange(8)
            content = bytes(content[: draw.choice([None, -9])])
        elif kind == "xcsp2":
            content = mutate(draw.choice(XCSP2_CASES)[0], draw)
        elif kind == "structure":
            group = (
                "<group>"
                + table("%0 %...", [(0, 1)])
                + '<args> g[][0] </args></group><slide><list offset="2"> g[][] </list>'
            )
            content = mutate(
                xml(GRID, group + intensions("le(%0,%1)") + "</slide>", '<minimize type="sum"> g[1][] </minimize>'),
                draw,
            )
        else:
            content = mutate(draw.text(getattr(draw, kind)(), draw.maybe(draw.objective(), 0.2) or ""), draw)
        try:
            assert csprun.solve(read(content), node_limit=200).status != "WRONG", content
        except CsprunError:
            errors += 1
        except Exception as error:
            raise AssertionError(content) from error
    assert errors


def test_a_pycsp3_model_is_compiled_with_its_data(write):
    model = write(
        "Sorted.py",
        "from pycsp3 import *\nx = VarArray(size=data, dom=range(3))\nsatisfy(Increasing(x, strict=True))\n",
    )
    assert "<values> 0 1 2 </values>" in run("solve", model, "--data", write("three.json", '{"n": 3}')).stdout
    assert "s UNSATISFIABLE" in run("solve", model, "--data", "4").stdout
    assert sorted(path.name for path in model.parent.iterdir()) == ["Sorted.py", "three.json"]
    assert "c status TIMEOUT" in run("solve", write("Stuck.py", "while True: pass"), "--time-limit", 0.3).stdout
    broken = write("Broken.py", "from pycsp3 import *\nx = Var(0, 1)\nsatisfy(y == 1)\n")
    assert re.search(r"Broken.py, line 3: .*NameError", run("solve", broken, status=2).stderr)
