"""Every kind of constraint, against brute force."""

import random
from itertools import product
from math import factorial, prod

import pytest

import csprun
from csprun.model.checker import Assignment
from tests.support.drawing import KINDS, Draw, element, tables, words
from tests.support.helpers import (
    ROUNDS,
    brute_force,
    intensions,
    lower_thresholds,
    network,
    root_domains,
    solved,
    table,
    tree,
)
from tests.support.searching import SEARCHES


@pytest.mark.parametrize("kind", KINDS)
def test_counts_equal_brute_force(kind, lowering):
    some_solution = some_non_solution = False
    for seed in range(ROUNDS * {"intension": 150, "meta": 50, "reified": 75}.get(kind, 20)):
        draw = Draw(f"{kind} {seed} {lowering}")
        constraint = getattr(draw, kind)()
        net = draw.network(constraint)
        expected = len(brute_force(net))
        some_solution |= expected > 0
        some_non_solution |= expected < prod(x.domain.size for x in net.variables)
        for options in SEARCHES:
            result = solved(net, all=True, seed=seed, **options)
            assert (result.solutions, result.message) == (expected, ""), (options, draw.text(constraint))
    assert some_solution and some_non_solution


@pytest.mark.parametrize("kind", ["extension", "regular", "mdd", "all_different", "count", "element", "lex"])
def test_arc_consistent_propagators_leave_exactly_the_supported_values(kind):
    for seed in range(150):
        draw = Draw(f"{kind} {seed}", 5, plain=True)
        constraint = getattr(draw, kind)()
        net = draw.network(constraint)
        supported = [set(column) for column in zip(*brute_force(net))] or None
        assert root_domains(net) == supported, draw.text(constraint)


def test_a_summand_without_variables_has_its_value(lowering):
    net = network({"a": "0..3"}, element("sum", list="a le(1,0) ne(1,0)", condition="(ge,4)"))
    assert csprun.solve(net, "plain", all=True).solutions == 1


def test_conflicts_without_stars_are_arc_consistent_uncomplemented(monkeypatch):
    lower_thresholds(monkeypatch, complemented_tuples=0)
    rows = [(0, b, c) for b, c in product(range(3), repeat=2)] * 2 + [(1, 1, 1)] * 9
    assert root_domains(network(dict.fromkeys("abc", "0..2"), table("a b c", rows, "conflicts"))) == [
        {1, 2},
        {0, 1, 2},
        {0, 1, 2},
    ]


def test_optimum_equals_brute_force(lowering):
    for seed in range(ROUNDS * 100):
        draw = Draw(f"objective {seed}")
        constraint, objective = getattr(draw, draw.choice(KINDS))(), draw.objective()
        net = draw.network(constraint, objective)
        values = [Assignment(solution).objective(net.objective) for solution in brute_force(net)]
        expected = ("OPTIMUM", (min if net.objective.minimise else max)(values)) if values else ("UNSAT", None)
        for options in SEARCHES:
            result = solved(net, seed=seed, **options)
            assert (result.status, result.objective) == expected, (options, draw.text(constraint, objective))


@pytest.mark.parametrize("kind", KINDS)
def test_domains_of_several_words(kind):
    """The same solutions, when each domain is padded to 150 values that a binary constraint then removes."""
    for seed in range(8):
        draw = Draw(f"wide {kind} {seed}")
        constraint = getattr(draw, kind)()
        if "<precedence> v0" in constraint or "pow" in constraint or "mul" in constraint:
            continue
        ties = "".join(table(f"{name} one", [(value, 1) for value in values]) for name, values in draw.domains.items())
        domains = {**dict.fromkeys(draw.domains, "0 1"), **dict.fromkeys(draw.names, "-64..85"), "one": "1"}
        padded = network(domains, constraint + ties)
        assert csprun.solve(padded, "plain", all=True).solutions == len(brute_force(draw.network(constraint)))


@pytest.mark.parametrize("values", [7, 12, 30, 60, 130])
def test_both_kernels_give_the_tree_of_ac3_at_every_lane_width(values, monkeypatch):
    for variables, constraints, tightness in (9, 22, 1 - 2.6 / values**0.85), (4, 150, 0.015 * values**0.3):
        net, _ = tables(values, variables, values, constraints if values < 100 else constraints // 4, tightness)
        expected = tree(csprun.solve(net, "plain", ac="ac3", weighting="h2", all=True, node_limit=60))
        for portable in "01":
            monkeypatch.setenv("CSPRUN_PORTABLE", portable)
            assert tree(csprun.solve(net, "plain", weighting="h2", all=True, node_limit=60)) == expected


@pytest.mark.parametrize("widest", [7, 9, 17, 25, 32, 33])
@pytest.mark.parametrize("tag", ["supports", "conflicts"])
def test_ternary_tables_give_the_tree_of_str2_at_every_row_length(widest, tag):
    draw = random.Random(widest)
    sizes = {name: widest - draw.choice([0, 0, 1, 3]) for name in "abcdefg"}
    share = 0.5 / widest if tag == "supports" else 2.5
    text = ""
    for _ in range(6):
        scope = draw.sample(sorted(sizes), 3)
        rows = [[draw.randrange(sizes[name]) for name in scope] for _ in range(70 + int(share * widest**3))]
        for row in rows[:6]:
            row[draw.randrange(3)] = "*"
        text += table(words(scope), rows, tag)
    net = network({name: f"0..{size - 1}" for name, size in sizes.items()}, text)
    compact, listed = (
        csprun.solve(net, "plain", table_filter=name, weighting="h2", all=True, node_limit=400)
        for name in ("ct", "str2")
    )
    assert compact.failures and (tree(compact), compact.solutions) == (tree(listed), listed.solutions)


def test_matching_over_many_values_finds_a_hall_set():
    draw = random.Random(0)
    tight = draw.sample(range(-50, 200), 70)
    domains = {f"t{i}": words(sorted({tight[i], tight[i - 1], draw.choice(tight)})) for i in range(70)} | {
        "free": "-50..199"
    }
    net = network(domains, element("allDifferent", list=words(domains)))
    assert root_domains(net)[-1] == set(range(-50, 200)) - set(tight)


@pytest.mark.parametrize(
    ("size", "domain", "constraint", "expected"),
    [
        (5, "0..4", "<allDifferent> x[] </allDifferent>", factorial(5)),
        (5, "0..4", "<circuit> x[] </circuit>", 10 * 1 + 10 * 2 + 5 * 6 + 24),
        (5, "1..5", '<circuit><list startIndex="1"> x[] </list><size> 5 </size></circuit>', factorial(4)),
        (6, "0..5", "<channel> x[] </channel>", 76),  # involutions
        (5, "0..4", "<precedence> x[] </precedence>", 52),  # set partitions
        (5, "0..2", '<precedence><list> x[] </list><values covered="true"> 0 1 2 </values></precedence>', 25),
        (4, "0..2", "<nValues><list> x[] </list><condition> (eq,3) </condition></nValues>", 36),  # surjections
        (4, "0..3", "<ordered><list> x[] </list><operator> le </operator></ordered>", 35),
        (4, "0..2", "<lex><list> x[0..1] </list><list> x[2..3] </list><operator> lt </operator></lex>", 36),
        (4, "0..2", "<cardinality><list> x[] </list><values> 0 1 </values><occurs> 2 1 </occurs></cardinality>", 12),
        (
            3,
            "0..2",
            '<maximumArg rank="first"><list> x[] </list><condition> (eq,0) </condition></maximumArg>',
            1 + 4 + 9,
        ),
        (3, "0..2", '<maximumArg rank="last"><list> x[] </list><condition> (eq,0) </condition></maximumArg>', 1 + 4),
        (3, "0..1", "<binPacking><list> x[] </list><sizes> 1 2 3 </sizes><limits> 3 5 </limits></binPacking>", 4),
        (
            2,
            "0..1",
            "<binPacking><list> x[] </list><sizes> 1 1 </sizes><condition> (ge,2) </condition></binPacking>",
            2,
        ),
        (3, "0..2", "<noOverlap><origins> x[] </origins><lengths> 2 0 1 </lengths></noOverlap>", 4 * 3),
        (2, "0..2", '<noOverlap zeroIgnored="false"><origins> x[] </origins><lengths> 2 0 </lengths></noOverlap>', 7),
        (
            3,
            "0..2",
            "<cumulative><origins> x[] </origins><lengths> 1x3 </lengths><heights> 1x3 </heights><condition> (le,2) </condition></cumulative>",
            24,
        ),
        (3, "0..2", "<flow><list> x[] </list><balance> 2 0 -2 </balance><arcs> (1,2)(2,3)(1,3) </arcs></flow>", 3),
        (
            3,
            "0 1",
            "<regular><list> x[] </list><transitions> (s,0,s)(s,1,s)(s,1,f) </transitions><start> s </start><final> f </final></regular>",
            4,
        ),
        (2, "0..2", table("x[0] x[1] x[0]", [(0, 1, 0), (0, 1, 1), ("*", 2, 2)]), 2),
        (3, "0..2", table("x[]", [(0, "*", "*"), ("*", 0, "*")], "conflicts"), 12),
        (2, "0..2", table("x[]", []), 0),
        (2, "0..2", table("x[]", [], "conflicts"), 9),
        (1, "-9..9", intensions("eq(div(x[0],4),-1)"), 4),
        (1, "-9..9", intensions("eq(mod(x[0],-4),-1)"), 3),
        (2, "0..2", intensions("ge(div(x[0],x[1]),0)"), 6),
        (2, "0..2", intensions("not(eq(div(x[0],x[1]),7))"), 6),
        (2, "0..2", intensions("or(eq(x[1],0),eq(div(x[0],x[1]),2))"), 4),
    ],
)
def test_counts_known_from_combinatorics(size, domain, constraint, expected, lowering):
    """These hold the checker, which the other tests trust, to the definitions too."""
    net = network(f'<array id="x" size="[{size}]"> {domain} </array>', constraint)
    assert csprun.solve(net, all=True).solutions == expected
    assert lowering != "tabulated" or len(brute_force(net)) == expected
