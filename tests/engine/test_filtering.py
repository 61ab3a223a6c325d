"""Edge-finding, the components of a circuit, and guards: against examples, brute force and the checker."""

import random
from collections import Counter

import pytest

import csprun
from tests.support import proving
from tests.support.auditing import audited
from tests.support.drawing import element, words
from tests.support.helpers import ROUNDS, brute_force, intensions, network, root_domains, table, tree


def resource(windows, lengths, heights=None, limit=1, extra=None, objective=""):
    """Each window has the earliest and the latest start."""
    starts = {f"s{i}": f"{low}..{high}" for i, (low, high) in enumerate(windows)}
    lists = {"origins": words(starts), "lengths": words(lengths), "heights": words(heights or [1] * len(lengths))}
    return network(starts | (extra or {}), element("cumulative", **lists, condition=f"(le,{limit})"), objective)


def bounds(net, **options):
    return [(min(values), max(values)) for values in root_domains(net, **options)]


@pytest.mark.parametrize(
    ("windows", "lengths", "task", "expected"),
    [
        ([(4, 26), (5, 10), (5, 10), (13, 15)], [4, 3, 3, 3], 0, (11, 26)),  # edge-finding
        ([(0, 14), (1, 17), (14, 30)], [11, 10, 5], 2, (21, 30)),  # detectable precedences
        ([(0, 14), (1, 17), (4, 18)], [11, 10, 2], 2, (4, 15)),  # not-last
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_each_disjunctive_rule_finds_what_time_tabling_misses(windows, lengths, task, expected, sign):
    def turned(window, length):
        return window if sign > 0 else (-window[1] - length, -window[0] - length)

    net, expected = resource(list(map(turned, windows, lengths)), lengths), turned(expected, lengths[task])
    low, high = bounds(net, edge_finding=True)[task]
    starts = [solution[task] for solution in brute_force(net)]
    assert expected[0] <= low <= min(starts) and max(starts) <= high <= expected[1]
    assert bounds(net)[task] != (low, high)


def test_time_table_edge_finding_pushes_a_task_out_of_a_full_window():
    net = resource([(0, 2)] * 4 + [(0, 9)], [2] * 4 + [3], limit=2)
    assert (bounds(net)[4], bounds(net, edge_finding=True)[4]) == ((0, 9), (4, 9))


def tight_tasks(seed, count, objective=False):
    draw = random.Random(seed)
    limit, tall = draw.choice([(1, 1), (2, 2), (3, 2), (3, 3), (4, 3)])
    lengths, heights = [draw.randint(1, 3) for _ in range(count)], [draw.randint(1, tall) for _ in range(count)]
    horizon, shift = -(-sum(map(int.__mul__, lengths, heights)) // limit) + draw.randint(0, 2), draw.choice([0, -5])
    windows = [(draw.randint(0, 2), horizon - length + draw.randint(-1, 1)) for length in lengths]
    windows = [(shift + low, shift + max(low, high)) for low, high in windows]
    extra = {}
    if draw.random() < 0.5:
        column = draw.choice([lengths, heights])
        extra["v"], column[0] = f"{draw.choice([0, column[0]])}..{column[0] + 1}", "v"
    if draw.random() < 0.3:
        extra["c"], limit = f"{limit - 1}..{limit}", "c"
    goal = element("minimize", 'type="sum"', list=words(f"s{i}" for i in range(count))) * objective
    return resource(windows, lengths, heights, limit, extra, goal)


def test_edge_finding_and_its_explanations_keep_every_solution():
    seen = Counter()
    for seed in range(ROUNDS * 40):
        solutions = brute_force(net := tight_tasks(seed, 4))
        assert csprun.solve(net, "plain", edge_finding=True, all=True, var="random").solutions == len(solutions)
        for turn in range(4):
            seen += audited(net, solutions, seed + turn, edge_finding=True, branching="split", rewriting=turn < 2)
    assert seen["Disjunctive"] and seen["Energy"]


@pytest.mark.parametrize("learning", ["none", "clauses"])
def test_edge_finding_is_certified_on_more_tasks(learning):
    for seed in range(ROUNDS * 15):
        net = tight_tasks(seed, 7, objective=True)
        options = {
            "edge_finding": True,
            "learning": learning,
            "branching": "split",
            "backoff": seed % 2 == 0,
            "rewriting": seed % 3 > 0,
        }
        result, lines = proving.proved(net, "plain", **options)
        assert result.objective == csprun.solve(net, "plain").objective
        assert not proving.fault_in_proof(net, result, lines)
        assert not proving.audit(net, "plain", **options)[1]


def optional_tasks(seed, count, objective=False):
    """Each height is 0 or else one or two values. Too many tasks are on offer."""
    draw = random.Random(seed)
    limit, lengths = draw.choice([1, 1, 3]), [draw.randint(1, 3) for _ in range(count)]
    horizon = max(2 * sum(lengths) // 3, 3)
    windows = [(low := draw.randint(0, 1), max(horizon - length - draw.randint(0, 1), low)) for length in lengths]
    heights = {
        f"h{i}": words([0] * (i > 0) + sorted(draw.sample(range(1, limit + 1), min(limit, 2)))) for i in range(count)
    }
    goal = element("maximize", 'type="sum"', list=words(heights), coeffs=words(draw.randint(1, 9) for _ in heights))
    return resource(windows, lengths, list(heights), limit, heights, goal * objective)


def test_an_optional_task_with_no_room_is_absent():
    net = resource([(0, 4), (0, 4), (0, 5), (0, 6)], [3, 3, 2, 1], [1, 1, "h", "g"], extra={"h": "0 1", "g": "0 1"})
    assert (bounds(net)[4:], bounds(net, edge_finding=True)[4:]) == ([(0, 1), (0, 1)], [(0, 0), (0, 1)])


def test_optional_tasks_are_counted_explained_and_certified():
    seen = Counter()
    for seed in range(ROUNDS * 10):
        solutions = brute_force(net := optional_tasks(seed, 4))
        assert csprun.solve(net, "plain", edge_finding=True, all=True, var="random").solutions == len(solutions)
        seen += sum((audited(net, solutions, seed + turn, edge_finding=True) for turn in range(3)), Counter())
        net, options = optional_tasks(seed, 6, objective=True), {"edge_finding": True, "learning": "clauses"}
        result, lines = proving.proved(net, "plain", **options)
        assert result.objective == csprun.solve(net, "plain").objective
        assert not (proving.fault_in_proof(net, result, lines) or proving.audit(net, "plain", **options)[1])
    assert seen["Presence"]


def stretching(seed, count, kind):
    """Each length is at least what is left to a deadline, so that only the end is known."""
    draw = random.Random(seed)
    starts, spans, rows = ([f"{letter}{i}" for i in range(count)] for letter in "sdy")
    due = intensions(*(f"ge(add({s},{d}),{draw.randint(1, count)})" for s, d in zip(starts, spans)))
    domains = dict.fromkeys(starts, f"0..{count - 1}") | {d: f"{draw.choice([0, 1, 1])}..3" for d in spans}
    heights = [draw.randint(1, 2) for _ in starts]
    if kind == "cumulative":
        shared = element(kind, origins=words(starts), lengths=words(spans), heights=words(heights), condition="(le,2)")
    else:
        domains |= dict.fromkeys(rows, "0 1")
        corners, sides = ("".join(f"({a},{b})" for a, b in zip(*pair)) for pair in ((starts, rows), (spans, heights)))
        shared = element(kind, 'zeroIgnored="false"', origins=corners, lengths=sides)
    return domains, due + shared, element("minimize", 'type="sum"', list=words(starts))


@pytest.mark.parametrize("kind", ["cumulative", "noOverlap"])
def test_the_ends_of_tasks_keep_every_solution_and_are_certified(kind):
    for seed in range(ROUNDS * 8):
        solutions = brute_force(net := network(*stretching(seed, 3, kind)[:2]))
        assert sum((audited(net, solutions, turn, rewriting=True) for turn in range(4)), Counter())
        net, options = (
            network(*stretching(seed, 6, kind)),
            {"rewriting": True, "learning": "clauses", "var": "vsids-bounds"},
        )
        result, lines = proving.proved(net, "plain", **options)
        assert result.objective == csprun.solve(net, learning="none").objective
        assert not (proving.fault_in_proof(net, result, lines) or proving.audit(net, "plain", **options)[1])


def circuit(seed, count, loops, objective=False):
    draw = random.Random(seed)
    tour, start = draw.sample(range(count), count), draw.choice([0, 1])
    arcs = {i: {j, *draw.sample(range(count), 2)} - {i} for i, j in zip(tour, tour[1:] + tour[:1])}
    domains = {
        f"s{i}": words(sorted(start + j for j in arcs[i] | ({i} if draw.random() < loops else set())))
        for i in sorted(arcs)
    }
    costs = element("minimize", 'type="sum"', list=words(domains), coeffs=words(draw.randint(1, 9) for _ in domains))
    return network(domains, element("circuit", list=(f'startIndex="{start}"', words(domains))), costs * objective)


def test_two_clusters_with_one_way_between_them_fail_at_the_root():
    arcs = ["1 2", "0 2", "0 1 3", "4 5", "3 5", "3 4"]
    domains = {f"s{i}": values for i, values in enumerate(arcs)} | {"s2": "0 1 3 4", "s1": "0 2 5"}
    net = network(domains, f"<circuit> {words(domains)} </circuit>")
    assert csprun.solve(net, "plain").nodes > csprun.solve(net, "plain", connectivity=True).nodes == 0


@pytest.mark.parametrize("loops", [0, 0.4])
def test_components_and_their_explanations_keep_every_circuit(loops):
    seen = Counter()
    for seed in range(ROUNDS * 12):
        net = circuit(seed, 7, loops)
        solutions = brute_force(net)
        assert csprun.solve(net, "plain", connectivity=True, all=True, var="random").solutions == len(solutions)
        seen += sum((audited(net, solutions, turn, connectivity=True) for turn in range(8)), Counter())
    assert seen["Connected"]


@pytest.mark.parametrize("loops", [0, 0.4])
def test_components_and_subtour_cuts_are_certified(loops):
    for seed in range(ROUNDS * 10):
        net = circuit(seed, 14, loops, objective=True)
        options = {"connectivity": True, "learning": "clauses", "relaxation": ["none", "lp"][seed % 2], "cuts": True}
        result, lines = proving.proved(net, "plain", **options)
        assert result.objective == csprun.solve(net, "plain").objective
        assert not proving.fault_in_proof(net, result, lines)
        assert not proving.audit(net, "plain", **options)[1]


def test_guards_leave_the_tree_of_the_propagators_that_they_wake():
    """With smallest domain first, the tree shows what each fixpoint has kept. Under ac3 there are no guards."""
    for seed in range(ROUNDS * 20):
        draw = random.Random(seed)
        names, truths = [f"x{i}" for i in range(6)], [f"b{i}" for i in range(14)]
        lines = [f"var 0..{draw.choice([9, 200])}: {x};" for x in names] + [f"var bool: {b};" for b in truths]
        for b in truths:
            scope = draw.sample(names, draw.choice([2, 2, 3, 4]))
            factors = [draw.choice([-2, -1, 1, 1, 3]) for _ in scope]
            lines.append(f"constraint int_lin_le_reif({factors},[{','.join(scope)}],{draw.randint(-9, 9)},{b});")
        for _ in range(10):
            p, q, r, s = draw.sample(truths, 4)
            lines.append(
                draw.choice(
                    [f"constraint bool_clause([{p},{q}],[{r}]);", f"constraint array_bool_and([{p},{q},{r}],{s});"]
                )
            )
        net = csprun.parse("\n".join([*lines, "solve satisfy;"]))
        options = {"var": "dom", "rewriting": True, "all": True, "node_limit": 300, "branching": "split"}
        guarded, plain = (csprun.solve(net, "plain", ac=ac, **options) for ac in ("bit", "ac3"))
        assert (tree(guarded), guarded.solutions) == (tree(plain), plain.solutions)


@pytest.mark.parametrize("learning", ["none", "clauses"])
def test_guards_wake_an_equality_whenever_its_value_is_settled(learning):
    """The domains have several words and holes. Two equalities may ask for one value, or for one that is missing."""
    counts = []
    for seed in range(ROUNDS * 12):
        draw = random.Random(seed)
        domains = {x: sorted(draw.sample(range(-20, 80), 70)) for x in "xy"}
        asked = [(draw.choice("xy"), draw.choice([1, 1, -2]), draw.randrange(-18, 80, 7)) for _ in range(16)]
        clauses = [[(k, draw.randint(0, 1)) for k in draw.sample(range(16), 3)] for _ in range(7)]
        lines = [f"var {set(values)}: {x};" for x, values in domains.items()] + [f"var bool: b{k};" for k in range(16)]
        lines += [f"constraint int_lin_eq_reif([{f}],[{x}],{f * v},b{k});" for k, (x, f, v) in enumerate(asked)]
        for clause in clauses:
            sides = (",".join(f"b{k}" for k, sign in clause if sign == side) for side in (1, 0))
            lines.append("constraint bool_clause([{}],[{}]);".format(*sides))
        net = csprun.parse("\n".join([*lines, "solve satisfy;"]))
        expected = sum(
            all(any(({"x": x, "y": y}[asked[k][0]] == asked[k][2]) == sign for k, sign in each) for each in clauses)
            for x in domains["x"]
            for y in domains["y"]
        )
        options = {"var": "random", "val": "random", "rewriting": True, "all": True, "learning": learning, "seed": seed}
        options["branching"] = ["2way", "split"][seed % 2]
        guarded = csprun.solve(net, "plain", **options)
        assert guarded.solutions == expected
        assert learning == "clauses" or tree(guarded) == tree(csprun.solve(net, "plain", ac="ac3", **options))
        counts.append(expected)
    assert sum(map(bool, counts)) > len(counts) // 2


def wide_tables(seed):
    """Two ternary tables that share two variables, over so many values that their tuples are read one by one."""
    draw, widths = random.Random(seed), {"w": 150, "x": 40, "y": 30, "z": 200}
    rows = {
        scope: {tuple(draw.randrange(widths[x]) for x in scope) for _ in range(draw.choice([150, 1500]))}
        for scope in ("wxy", "xyz")
    }
    solutions = [(*one, other[2]) for one in rows["wxy"] for other in rows["xyz"] if one[1:] == other[:2]]
    tables = "".join(table(words(scope), sorted(listed)) for scope, listed in rows.items())
    net = network({x: f"0..{width - 1}" for x, width in widths.items()}, tables + intensions("eq(mod(add(w,z),7),0)"))
    return net, [each for each in solutions if (each[0] + each[3]) % 7 == 0]


def test_wide_tables_filter_and_explain_as_narrow_ones_do():
    seen = Counter()
    for seed in range(ROUNDS * 6):
        net, solutions = wide_tables(seed)
        results = [csprun.solve(net, "plain", all=True, var="random", table_filter=each) for each in ("ct", "str2")]
        assert tree(results[0]) == tree(results[1]) and results[0].solutions == len(solutions)
        seen += audited(net, solutions, seed)
    assert seen["CompactTable"]


def test_a_long_automaton_is_explained_by_a_stretch_of_it():
    """No three days of work in a row."""
    days, moves = [f"d{i}" for i in range(31)], "(a,0,a)(a,1,b)(b,0,a)(b,1,c)(c,0,a)"
    roster = element("regular", list=words(days), transitions=moves, start="a", final="a b c")
    goal = element("maximize", 'type="sum"', list=words(days))
    net = network(dict.fromkeys(days, "0 1"), roster, goal)
    result, lines = proving.proved(net, "plain", learning="clauses", var="random", val="max")
    assert result.objective == 21 and not proving.fault_in_proof(net, result, lines)
    assert not proving.audit(net, "plain", learning="clauses", var="vsids", work_limit=10**7)[1]
