"""Each heuristic's scores and choices on a small case that is worked out beside it."""

from math import log, sqrt

import pytest
from pytest import approx

import csprun
from csprun.engine.heuristics.static import cuthill_mckee, min_width
from csprun.generators.random_models import model_b
from csprun.generators.stream import Stream
from tests.support.helpers import Inside, intensions, network, pigeons, read, table, tree

# p=0 is the first decision of every order below, and fails: it leaves q={0} and r={0}, which must differ.
# Revising p's constraints prunes q and then r; then q's turn wipes r out, by constraint 2.
# After p≠0 nothing is pruned, and the second decision is where a node limit of 1 stops.
FAILING = intensions("imp(eq(p,0),eq(q,0))", "imp(eq(p,0),eq(r,0))", "ne(q,r)", "ne(r,s)")
ONE_FAILURE = network({"p": "0..2", "q": "0..3", "r": "0..3", "s": "0..4"}, FAILING)
ROOMIER = network({"p": "0..2", **dict.fromkeys("qrs", "0..5")}, FAILING)  # so that dom/wdeg too starts with p
# p=0 succeeds, and leaves q={1,2}; r is untouched.
ONE_SUCCESS = network({"p": "0..1", "q": "0..2", "r": "0..3"}, intensions("ne(p,q)", "ne(q,r)"))


def after_the_failure(var, **options):
    inside = Inside(ROOMIER if var == "dom/wdeg" else ONE_FAILURE, var=var, node_limit=1, **options)
    assert (inside.engine.failures, inside.domains[0]) == (1, {1, 2})
    return inside


@pytest.mark.parametrize(
    ("var", "expected"),
    [
        ("dom/wdeg", {"p": -2 / 2, "q": -6 / 3, "r": -6 / 4, "s": -6 / 1}),
        ("frb", {"p": 1.5 / 2 / 2, "q": 0.5 / 4, "r": 0.5 / 4, "s": 0.5 / 5}),
        ("frba", {"p": (0.75 + 1) / 2, "q": (0.5 + 0.5) / 4, "r": 1 / 4, "s": 1 / 5}),
        ("frb:failures=1,assignments=4", {"p": 2 / 5 / 2, "q": 0.25 / 4, "r": 0.25 / 4, "s": 0.25 / 5}),
        ("flb", {"p": 1 / 2, "q": 0, "r": 0, "s": 0}),
        ("flba", {"p": 1 / 2, "q": 0, "r": 0, "s": 0}),
        ("chs:delta=0", {"p": 0, "q": 0.4 / 4, "r": 0.4 / 4, "s": 0}),
        ("chs:delta=0,alpha=0.1", {"p": 0, "q": 0.1 / 4, "r": 0.1 / 4, "s": 0}),
        # Two unassigned variables: q has one value, and r's empty domain counts as a half.
        ("dom/wdeg-cacd", {"p": 0, "q": 1 / 2 / 4, "r": 1 / 4, "s": 0}),
        ("dom/wdeg-cacd:smoothing=1,offset=1", {"p": 1 / 2, "q": (1 + 1 / 4) / 4, "r": (1 + 1 / 2) / 4, "s": 1 / 5}),
        # To Choco both are fixed, since r keeps its last value, so neither gains.
        ("dom/wdeg-cacd-choco", {"p": 1 / 2, "q": 1 / 4, "r": 1 / 4, "s": 1 / 5}),
        # p's turn removed 6 values, and q's the last one of r.
        ("pick/dom", {"p": 1 / 2, "q": 1 / 4, "r": 0, "s": 0}),
        ("pick/dom:variant=1", {"p": 6 / 2, "q": 1 / 4, "r": 0, "s": 0}),
        ("pick/dom:variant=2", {"p": 600 / 7 / 2, "q": 100 / 7 / 4, "r": 0, "s": 0}),
        ("pick/dom:variant=3", {"p": 450 / 7 / 2, "q": 75 / 7 / 4, "r": 0, "s": 0}),
        # a[p,p] = 2, and 1 between p and each other; nothing is past.
        ("crbs", {"p": 0.1 * 5 / 2, "q": 0.1 / 4, "r": 0.1 / 4, "s": 0.1 / 5}),
    ],
)
def test_scores_after_one_failure(var, expected):
    assert after_the_failure(var).scores == approx(expected)


def test_chs_rewards_recent_conflicts_and_decays_at_a_restart():
    # p=0 fails on q≠r (N=0), p=1 on s≠t (N=1), and p=2 on q≠r again (N=2, last=1).
    net = network(
        {"p": "0..4", **dict.fromkeys("qrst", "0..49")},
        intensions(
            *(f"imp(in(p,set({values})),eq({x},0))" for values, pair in (("0,2", "qr"), ("1", "st")) for x in pair),
            "ne(q,r)",
            "ne(s,t)",
        ),
    )
    first = 0.4 * 1
    second = 0.3 / 2
    third = (1 - 0.2) * first + 0.2 / 2
    scores = Inside(net, var="chs:step=0.1,delta=1", node_limit=3).scores
    assert (scores["q"], scores["s"]) == approx(((2 + third) / 50, (2 + second) / 50))
    scores = Inside(net, var="chs:step=0.1,delta=1,decay=0.5", node_limit=3, restarts="geometric:3,2").scores
    assert (scores["q"], scores["s"]) == approx(((2 + third) / 50, (2 + second * 0.5) / 50))

    # Choco stamps the first conflict 0, so the third earns 1 / (2 - 0 + 1).
    scores = Inside(net, var="chs-choco:step=0.1,delta=1", node_limit=3).scores
    assert (scores["q"], scores["s"]) == approx(((2 + 0.8 * first + 0.2 / 3) / 50, (2 + second) / 50))


def test_chocos_ca_cd_gives_a_wiped_out_variable_its_former_size():
    """p=0 leaves q={0,1} and r={2,3,4}, which cannot be equal. Each gains 1 / (2 × (1 + its size))."""
    rules = intensions("imp(eq(p,0),lt(q,2))", "imp(eq(p,0),and(gt(r,1),lt(r,5)))", "eq(q,r)")
    inside = Inside(network({"p": "0..2", "q": "0..9", "r": "0..9"}, rules), var="dom/wdeg-cacd-choco", node_limit=1)
    assert inside.scores == approx({"p": 1 / 2, "q": (1 + 1 / 6) / 10, "r": (1 + 1 / 8) / 10})


class AuthorsFrba(csprun.VariableOrder):
    """It counts a decision where it makes one, so it never sees those of last conflict."""

    parameters = {"lengths": 0}  # noqa: RUF012

    def __init__(self):
        n = len(self.state.names)
        self.tried, self.failed, self.length, self.last, self.current = [1] * n, [0.5] * n, [0] * n, [0] * n, None

    def rate(self, x):
        recency = 1 / (self.state.failures - self.last[x] + 1)
        return (
            self.length[x] * recency if self.lengths else self.failed[x] / self.tried[x] + recency
        ) / self.state.size(x)

    def choose_variable(self):
        future = [x for x in range(len(self.tried)) if self.state.is_future(x)]
        self.current, self.fixed = max(future, key=self.rate), len(self.tried) - len(future)
        self.tried[self.current] += 1
        return self.current

    def assigned(self, x, value, consistent):
        if not consistent and self.current is not None:
            self.failed[self.current] += 1
            self.length[self.current] += 1 / (self.fixed + 1)
            self.last[self.current], self.current = self.state.failures, None


@pytest.mark.parametrize("name", ["frba", "flba"])
def test_the_authors_variants_ignore_what_last_conflict_forces(name):
    net = model_b(Stream("fbs"), 25, 8, 0.4, 0.33)

    def searched(var, k, **more):
        return tree(csprun.solve(net, "failure-based", var=var, last_conflict=k, **more))

    written = f"authorsfrba:lengths={int(name == 'flba')}"
    assert searched(f"{name}-fbs", 5) == searched(written, 5, plugin=AuthorsFrba, interpret=True) != searched(name, 5)
    assert searched(f"{name}-fbs", 0) == searched(name, 0)


def test_chocos_abs_keeps_the_solution_of_a_dive():
    net = model_b(Stream("abs"), 20, 8, 0.3, 0.3)
    results = [csprun.solve(net, "plain", var="abs-choco", val="abs-choco", seed=seed) for seed in range(5)]
    assert {(result.status, result.failures) for result in results} == {("SAT", 0)}


def test_chocos_abs_draws_a_value_from_the_least_active_upwards():
    """Without dives every activity is 0, so that is any value."""
    net = network({"p": "0..3"})
    chosen = [csprun.solve(net, "plain", val="abs-choco:probes=0", seed=seed).solution["p"] for seed in range(200)]
    assert all(30 < chosen.count(value) < 70 for value in range(4))


def test_the_other_reading_of_fully_assigned_weights_raises_variables():
    """q and r lost values. Their weighted degrees under wipeout are 3 and 4."""
    inside = after_the_failure("dom/wdeg", weighting="fully-assigned-variables")
    assert inside.weights == [1, 1, 2, 1]
    assert [inside.state.weighted_degree(x) for x in range(4)] == [2, 4, 5, 1]


def test_wdeg_all_counts_the_constraints_of_past_variables():
    net = network({"p": "0", "q": "0..2", "r": "0..3"}, intensions("le(p,q)", "ne(q,r)"))
    assert Inside(net, var="wdeg", node_limit=0).scores == {"q": 1, "r": 1}
    assert Inside(net, var="wdeg-all", node_limit=0).scores == {"q": 2, "r": 1}
    assert Inside(net, var="dom/wdeg-all", node_limit=0).scores == {"q": -3 / 2, "r": -4}


def test_crbs_after_a_success():
    # a[p,p] = -1, a[p,q] = 1 and a[p,r] = -1; p is past.
    assert Inside(ONE_SUCCESS, var="crbs", node_limit=1).scores == approx({"q": 1 / 2, "r": -1 / 4})
    assert Inside(ONE_SUCCESS, var="crbs:aggregate=max", node_limit=1).scores == approx({"q": 1 / 2, "r": -1 / 4})


def test_abs_counts_shrinking_and_decays_the_unfixed():
    # p=0 shrinks p and q. Then q=1 shrinks q and r, and r is not fixed, so its activity decays.
    net = network({"p": "0..1", "q": "0..2", "r": "0..3", "s": "0..9"}, intensions("ne(p,q)", "ne(q,r)", "ne(p,s)"))
    options = {"var": "abs:probes=0,ties=lex,gamma=0.5"}
    assert Inside(net, node_limit=1, **options).scores == approx({"q": 1 / 2, "r": 0, "s": 1 / 9})
    assert Inside(net, node_limit=2, **options).scores == approx({"r": 1 / 3, "s": 0.5 / 9})


def test_abs_values_average_how_many_variables_shrink():
    inside = Inside(ONE_FAILURE, var="lex", val="abs:probes=0,alpha=4", node_limit=1, restarts="geometric:1,2")
    assert inside.values.scores(0) == approx({0: -3 / 4, 1: 0, 2: 0})


def test_abs_probing_starts_from_the_mean_activities():
    # In every dive each of a pair of equal variables shrinks exactly once, and so does a lone one.
    net = network(dict.fromkeys("abc", "0..3"), intensions("eq(a,b)"))
    inside = Inside(net, var="abs", val="abs", node_limit=0)
    assert inside.scores == approx(dict.fromkeys("abc", 1 / 4))
    assert set(inside.values.scores(2).values()) == {0, -1}


def test_ibs_measures_impacts_at_the_root():
    # P = 24. p=a leaves 1×2×4; q=0 or 1 leaves 1×1×3, and q=2 leaves 2×1×3; r<3 leaves 2×2×1, and r=3 leaves 2×3×1.
    inside = Inside(ONE_SUCCESS, var="ibs", val="ibs", node_limit=0)
    assert inside.scores == approx({"p": -16 / 24, "q": -12 / 24, "r": -18 / 24})
    assert inside.values.scores(1) == approx({0: -21 / 24, 1: -21 / 24, 2: -18 / 24})


def test_ibs_averages_later_impacts_in():
    # At the root q=2 leaves 6/24. After p=0 it is the second decision, and leaves 3/8.
    inside = Inside(ONE_SUCCESS, var="lex", val="ibs:alpha=2", node_limit=0)
    assert inside.values.scores(1)[2] == approx(-18 / 24)
    inside = Inside(ONE_SUCCESS, var="lex", val="ibs:alpha=2", node_limit=2)
    assert inside.domains[:2] == [{0}, {2}]
    assert inside.values.scores(1) == approx({2: -(18 / 24 + 5 / 8) / 2})


def test_mdvo_formula():
    assert Inside(ONE_SUCCESS, var="mdvo", node_limit=0).scores == approx({"p": -5, "q": -(5 + 7) / 4, "r": -7})
    scores = Inside(ONE_SUCCESS, var="mdvo:alpha=dom/ddeg,operator=product", node_limit=0).scores
    assert scores == approx({"p": -2 * 1.5, "q": -(1.5 * 2 + 1.5 * 4) / 4, "r": -4 * 1.5})


def first_choice(net, var):
    return [len(domain) for domain in Inside(net, var=var, node_limit=1).domains].index(1)


def test_bz3_breaks_ties_in_turn():
    def graph(edges, **domains):
        return network(
            dict.fromkeys("abcdefg", "0..5") | domains, intensions(*(f"ne({x},{y})" for x, y in edges.split()))
        )

    assert first_choice(graph("ab bc", g="0..4"), "bz3") == 6
    assert first_choice(graph("ab bc"), "bz3") == 1
    assert first_choice(graph("ac bd", a="0..3", b="0..3", d="0..4"), "bz3") == 1
    assert first_choice(graph("ab bc cd da ef fg ge"), "bz3") == 4


def test_static_orders():
    path = [{3}, {3, 4}, {4}, {0, 1}, {1, 2}]  # 0 - 3 - 1 - 4 - 2
    assert cuthill_mckee(path) == [0, 3, 1, 4, 2]
    star = [{4}, {4}, {4}, {4}, {0, 1, 2, 3}]
    assert min_width(star) == [0, 4, 1, 2, 3]
    for graph in path, star:  # trees have width 1
        order = min_width(graph)
        assert max(len(graph[x] & set(order[:position])) for position, x in enumerate(order)) == 1


def test_random_ties_are_uniform_and_seeded():
    net = network(dict.fromkeys("abc", "0..3") | {"d": "0..9"})
    firsts = [
        [len(d) for d in Inside(net, var="dom", ties="random", seed=seed, node_limit=1).domains].index(1)
        for seed in range(300)
    ]
    assert [firsts.count(x) for x in range(4)] == approx([100, 100, 100, 0], abs=25)


@pytest.mark.parametrize(
    ("weighting", "gains"),
    [
        ("h1", (1, 1)),
        ("h2", (3, 2)),
        ("h3", (3 / 5, 2 / 5)),
        ("wipeout", (0, 1)),
        ("wipeout-size", (0, 2)),
        ("alldel-size", (3, 2)),
    ],
)
def test_example_3_of_balafoutis_and_stergiou(weighting, gains):
    """x1's values a to e are deleted by c12, c12, c13, c12 and c13."""
    net = network(
        {"x2": "0", "x3": "0", "x1": "0..4"},
        table("x1 x2", [(2, 0), (4, 0)]) + table("x1 x3", [(0, 0), (1, 0), (3, 0)]),
    )
    assert Inside(net, weighting=weighting).weights == approx([1 + gain for gain in gains])


@pytest.mark.parametrize(
    ("weighting", "weights"),
    [("wipeout", [1, 1, 2, 1]), ("fully-assigned", [2, 2, 2, 1]), ("h2", [1, 6, 2, 1]), ("all-wipeouts", [1, 1, 3, 1])],
)
def test_weights_after_one_failure(weighting, weights):
    """Under all-wipeouts, r is still queued after q wipes it out, and then wipes q out."""
    assert after_the_failure("dom/wdeg", weighting=weighting).weights == weights


def test_aging_divides_every_weight():
    assert after_the_failure("dom/wdeg", aging="1,4").weights == [0.25, 0.25, 0.5, 0.25]


def test_a_global_constraint_gains_weight():
    constraints = intensions(*(f"imp(eq(p,0),le({x},1))" for x in "abc")) + "<allDifferent> a b c </allDifferent>"
    net = network({"p": "0..2", **dict.fromkeys("abc", "0..9")}, constraints)
    assert Inside(net, node_limit=1).weights == [1, 1, 1, 2]


def test_probing_learns_weights_and_may_freeze_them():
    net = read(pigeons(9).encode())
    at_the_end_of_probing = Inside(net, probing="4,5", backtrack_limit=20)
    assert at_the_end_of_probing.engine.restarts == 4
    frozen, learning = (
        Inside(net, probing="4,5", freeze_weights=freeze, backtrack_limit=99).weights for freeze in (True, False)
    )
    assert at_the_end_of_probing.weights == frozen != learning
    assert sum(frozen) == 36 + at_the_end_of_probing.engine.failures


# x=0 leaves y 2 values and z 6; x=1 leaves them 3 and 4; x=2, 1 and 8, and then y=0 takes 5 values from w.
LOOKAHEAD = network(
    {"x": "0..2", "y": "0..3", "z": "0..7", "w": "0..5"},
    intensions("lt(y,if(eq(x,0),2,if(eq(x,1),3,1)))", "lt(z,if(eq(x,0),6,if(eq(x,1),4,8)))", "imp(eq(y,0),eq(w,0))"),
)


@pytest.mark.parametrize(
    ("val", "scores", "chosen"),
    [
        ("min-conflicts", {0: -3, 1: -4, 2: -2}, 2),
        ("full-lookahead", {0: -3, 1: -4, 2: -7}, 0),
        ("promise", {0: log(12 / 24), 1: log(12 / 24), 2: log(8 / 24)}, 0),
    ],
)
def test_look_ahead_values(val, scores, chosen):
    assert Inside(LOOKAHEAD, var="lex", val=val, node_limit=0).values.scores(0) == approx(scores)
    assert Inside(LOOKAHEAD, var="lex", val=val, node_limit=1).domains[0] == {chosen}


def test_checks_made_in_look_ahead_are_counted():
    plain, ahead = (csprun.solve(LOOKAHEAD, "survivors-first", var="lex", val=val) for val in ("lex", "full-lookahead"))
    assert ahead.checks > plain.checks


@pytest.mark.parametrize("size", [4, 16, 17, 130])
@pytest.mark.parametrize(("val", "score"), [("rvo", -1), ("rsvo", -1 / 4)])
def test_survivors_count_removals_and_challenges(val, score, size):
    """The root revises r against p, q and s. After p=0, p is past, so only the revision by q counts: it removes r=0."""
    net = network({"p": "0..2", "q": "0..3", "r": f"{1 - size}..0", "s": "0..4"}, FAILING)
    values = Inside(net, var="lex", val=val, singletons="assign", restarts="geometric:1,2", node_limit=1).values
    assert values.scores(2) == approx(dict.fromkeys(range(1 - size, 0), 0) | {0: score})
    assert set(values.scores(1).values()) == {0}


def test_sac1_looks_ahead_at_the_root_and_top_breaks_ties_below():
    # For both a and b, the value 2 removes fewest; no value has been removed yet, so all tie under rvo.
    net = network(
        {"a": "0..2", "b": "0..2", "c": "0..2", "d": "0..2", "e": "0..2", "f": "0..2"},
        intensions("le(d,a)", "le(e,b)", "le(f,c)"),
    )

    def first_three(**options):
        return [min(domain) for domain in Inside(net, var="lex", node_limit=3, **options).domains[:3]]

    assert first_three(val="rvo") == [0, 0, 0]
    assert first_three(val="rvo", lookahead="sac1") == [2, 0, 0]
    assert first_three(val="rvo", lookahead="top") == first_three(val="mrsvo") == [2, 2, 0]  # ln 6 = 1.8
    assert first_three(val="rvo", lookahead="top-below-root") == [0, 2, 0]
    assert [first_three(val="mrvo", top_depth=depth) for depth in (1, 3, 0.3)] == [[2, 0, 0], [2, 2, 2], [2, 2, 0]]
    assert first_three(val="max", training="nodes:1") == first_three(val="max", training="assigned:1") == [0, 2, 2]
    assert first_three(val="max", training="backtracks:1") == [0, 0, 0]


@pytest.mark.parametrize(("tie_range", "chosen"), [(0.05, 1), (0.49, 1), (0.5, 0)])
def test_the_smallest_value_within_the_tie_range_wins(tie_range, chosen):
    """Each of p=0, 1, 2 fixes q, whose turn removes x=0, and twice x=1 too. Then s and t clash."""
    rules = (
        "imp(lt(p,3),eq(q,p))",
        "imp(lt(q,3),ne(x,0))",
        "imp(lt(q,2),lt(x,1))",
        "imp(lt(q,3),and(eq(s,0),eq(t,0)))",
        "ne(s,t)",
    )
    net = network({"p": "0..3", "x": "0..1", "q": "0..3", "s": "0..1", "t": "0..1"}, intensions(*rules))
    inside = Inside(net, "survivors-first", var="lex", val=f"rvo:tie_range={tie_range}", node_limit=5)
    assert inside.domains[:2] == [{3}, {chosen}]


def decisions(write, net, **options):
    log_ = write("log.txt", "")
    plugin = write(
        "spy.py",
        "import csprun\nclass Spy(csprun.Weighting):\n    def assigned(self, x, value, consistent):\n"
        f"        with open({str(log_)!r}, 'a') as log: print(self.state.names[x], end='' if consistent else '!', file=log)\n",
    )
    csprun.solve(net, "plain", plugin=plugin, weighting="spy", **options)
    return log_.read_text()


# Under a=0, c and d can be given no values, but arc consistency shows that only once c is assigned. b is a bystander.
THRASHING = network(
    dict.fromkeys("abc", "0..1") | dict.fromkeys("de", "0..1"),
    intensions(*(f"or(eq(a,1),ne({x},{y}))" for x, y in ("cd", "de", "ec"))),
)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, "abc!c!bcde"),
        ({"last_conflict": 1}, "abc!c!cbde"),
        ({"last_conflict": 2, "last_conflict_variant": "window"}, "abc!c!cbde"),
    ],
)
def test_last_conflict_returns_to_the_variable_that_failed(options, expected, write):
    assert decisions(write, THRASHING, var="lex", **options) == expected


def test_the_two_forms_of_last_conflict_differ_as_defined(write):
    """With a second bystander: LC-1 lets c go once it succeeds, and LC-2 takes in the variable refuted meanwhile."""
    net = network(
        dict.fromkeys("abzcde", "0..1"), intensions(*(f"or(eq(a,1),ne({x},{y}))" for x, y in ("cd", "de", "ec")))
    )
    assert decisions(write, net, var="lex", last_conflict=1) == "abzc!c!c!cbzde"
    window = decisions(
        write,
        net,
        var="lex",
        last_conflict=1,
        last_conflict_variant="window",
        branching="dway",
        restarts="geometric:1,10",
    )
    original = decisions(write, net, var="lex", last_conflict=1, branching="dway", restarts="geometric:1,10")
    assert (original[:9], window[:8]) == ("abzc!abzc", "abzc!ac!")


@pytest.mark.parametrize("policy", ["ucb1", "moss"])
def test_the_bandit_plays_each_arm_once_and_then_by_its_index(policy):
    net = read(pigeons(9).encode())

    def bandit(restarts):
        return Inside(
            net, var=f"bandit:arms=lex:anti-dom:chs,policy={policy}", restarts="geometric:1,1", backtrack_limit=restarts
        ).variables

    # The first run ends at a dead end with two pigeons left beside the one tried, each with two holes.
    assert bandit(1).rewards == approx([log(2 * 2) / log(8**9), 0, 0])
    assert bandit(2).played == [0, 1, 2]
    for runs in range(3, 12):
        played, rewards = bandit(runs).played, bandit(runs).rewards
        plays, t = [played[:-1].count(arm) for arm in range(3)], runs + 1
        bonus = [sqrt(8 * log(t) / n) if policy == "ucb1" else sqrt(4 / n * log(max(1, t / (3 * n)))) for n in plays]
        indexes = [reward / n + extra for reward, n, extra in zip(rewards, plays, bonus)]
        assert played[-1] == indexes.index(max(indexes))


def test_solution_guided_search_starts_from_the_best_solution():
    """Once a=1 frees z, b is tried at its saved value 5 in place of its smallest."""
    net = network({"a": "0..1", "b": "0..5"}, intensions("imp(eq(a,0),eq(b,5))"), "<maximize> a </maximize>")
    assert csprun.solve(net, "plain", var="lex", solution_guided=True).solution == {"a": 1, "b": 5}
    assert csprun.solve(net, "plain", var="lex").solution == {"a": 1, "b": 0}
