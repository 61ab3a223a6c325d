"""The search as a whole: its trees against a naive solver, and every combination of options against brute force."""

import random
from functools import cache
from itertools import islice, product

import pytest

import csprun
from csprun.config import registry
from csprun.config.resolution import resolve
from csprun.engine.heuristics import restarts, variable_order
from csprun.model.checker import Assignment
from tests.support import naive
from tests.support.drawing import mixed, tables
from tests.support.helpers import brute_force, network, pigeons, read, solved, table, tree
from tests.support.searching import CHOICES, draw_options, values_of

pytestmark = pytest.mark.usefixtures("no_delay")


EVERY_VALUE = [(option, value) for option, values in CHOICES.items() for value in dict.fromkeys(values)]


@cache
def small_case(seed):
    net = mixed(seed) if seed % 3 else tables(seed, 7, 3, 11, 0.25, (2, 2, 3))[0]
    return net, len(brute_force(net))


@pytest.mark.parametrize(("option", "value"), EVERY_VALUE)
def test_no_combination_changes_the_number_of_solutions(option, value):
    for seed in range(12):
        options = draw_options((option, value, seed), **{option: value})
        net, expected = small_case(random.Random(str(options)).randrange(40))
        result = solved(net, all=True, **options)
        assert (result.solutions, result.message) == (expected, ""), options


@pytest.mark.parametrize("seed", range(12))
def test_restarts_and_nogoods_lose_no_solution_of_a_hard_network(seed):
    net, _ = tables(seed, 13, 4, 34, 0.29, (2, 2, 2, 3))
    expected = csprun.solve(net, "plain", var="dom", all=True).solutions
    restarted = 0
    for attempt in range(8):
        options = draw_options(
            (seed, attempt),
            restarts="luby:1",
            nogoods=True,
            var="anti-dom" if attempt % 2 else "random",
            consistency="fc" if attempt == 0 else "ac",
        )
        result = solved(net, all=True, **options)
        restarted += result.restarts
        assert result.solutions == expected, options
    assert restarted


@pytest.mark.parametrize("seed", range(30))
def test_no_combination_changes_the_optimum(seed, lowering):
    net = mixed(seed, objective=True)
    values = [Assignment(solution).objective(net.objective) for solution in brute_force(net)]
    for attempt in range(10):
        options = draw_options((seed, attempt))
        result = solved(net, **options)
        if not (lowering == "intervals" and "too wide" in result.message):
            assert result.objective == (min if net.objective.minimise else max)(values, default=None), options
            assert result.status == ("OPTIMUM" if values else "UNSAT"), options


@pytest.mark.parametrize(
    ("option", "value"),
    [pair for pair in EVERY_VALUE if pair[1] not in (*registry.RELATIONAL, "allc", "head") and pair[0] != "ac"],
)
def test_ac3_and_bit_give_one_tree_and_a_seed_repeats_it(option, value):
    for seed in range(1, 4):
        options = draw_options((option, value, seed, "trees"), ac="ac3", **{option: value}) | {
            "all": True,
            "node_limit": 300,
        }
        net = mixed(seed + 7) if seed == 3 else tables(seed, 11, 5, 30, 0.3, (2, 2, 2, 3))[0]
        first, again, bit = (solved(net, **options | {"ac": ac}) for ac in ("ac3", "ac3", "bit"))
        by_work = (
            len(resolve(**{"preset": "default"} | options).strategies) > 1
            or resolve(**{"preset": "default"} | options).relaxes
        )
        assert tree(first) == tree(again) and (by_work or tree(first) == tree(bit)), options
        assert first.checks == again.checks and bit.checks is None


LOG = """import csprun
class Log(csprun.ValueOrder):
    def choose(self, x):
        return self.state.values(x)[0]
    def pruned(self, x, c, count):
        print(x, c, count)
"""


@pytest.mark.parametrize(
    "shape", [(9, 8, 9, 0.85, (3,)), (9, 5, 9, 0.7, (3,)), (8, 5, 6, 0.85, (4,)), (20, 2, 30, 0.25, (3, 4))]
)
@pytest.mark.parametrize("seed", range(3))
def test_tables_prune_in_the_order_of_the_definition(seed, shape, write, capsys):
    """A revision sees the changes of variables that are still in the queue."""
    net, problem = tables(seed, *shape)
    expected = naive.Search(problem).prunings
    for table_filter in "ct", "str2":
        csprun.solve(net, "plain", table_filter=table_filter, val="log", plugin=write("log.py", LOG))
        assert [tuple(map(int, line.split())) for line in capsys.readouterr().out.splitlines()] == expected


@pytest.mark.parametrize("arities", [(2,), (2, 3), (3, 4)])
@pytest.mark.parametrize("seed", range(40))
def test_trees_equal_the_naive_solver(seed, arities):
    draw = random.Random(seed)
    net, problem = (
        tables(seed, 12, 5, 36, 0.31)
        if arities == (2,)
        else tables(seed, 10, 3, 30 // arities[0], 0.12 * arities[0] + 0.06, arities)
    )
    options = {
        "var": draw.choice(
            ["dom/wdeg"] * 5
            + "wdeg lex dom deg ddeg dom/deg dom/ddeg dom+deg dom+ddeg anti-dom/ddeg anti-dom+ddeg".split()
        ),
        "branching": draw.choice(["2way", "dway"]),
        "singletons": draw.choice(["skip", "assign"]),
        "revision": draw.choice(["fifo", "dom", "dom/wdeg"]),
        "weighting": draw.choice([name for name in registry.WEIGHTINGS if name != "all-wipeouts"]),
        "aging": draw.choice([None, None, "3,2"]),
    }
    expected = naive.Search(problem, **options)
    for table_filter in "ct", "str2":
        result = csprun.solve(net, "plain", table_filter=table_filter, **options)
        found = result.status == "SAT", result.nodes, result.backtracks, result.failures
        assert found == (expected.satisfiable, expected.nodes, expected.backtracks, expected.failures), options


@pytest.mark.parametrize("name", values_of("var"))
def test_the_ranking_of_large_networks_chooses_as_a_scan_does(name, monkeypatch):
    net, _ = tables(3, 24, 5, 75, 0.27, (2, 2, 2, 3))
    for more in ({"restarts": "luby:3", "nogoods": True}, {"aging": "3,2", "singletons": "assign", "last_conflict": 2}):
        trees = []
        for threshold in 0, 1000:
            monkeypatch.setattr(variable_order, "RANK_FROM", threshold)
            trees.append(tree(csprun.solve(net, "plain", var=name, node_limit=300, **more)))
        assert trees[0] == trees[1]


@pytest.mark.parametrize("size", [5, 64, 200])
def test_ac3_counts_each_pair_up_to_the_first_support(size):
    """Each value v of either variable meets its only support after v + 1 checks."""
    net = network(dict.fromkeys("ab", f"1..{size}"), table("a b", [(v, v) for v in range(1, size + 1)]))
    assert csprun.solve(net, "plain", ac="ac3", node_limit=0).checks == size * (size + 1)


def test_the_cutoffs_of_each_restart_policy():
    assert list(islice(restarts.geometric(10, 1.5), 5)) == [10, 15, 22, 33, 50]
    assert list(islice(restarts.luby(2), 9)) == [2, 2, 4, 2, 2, 4, 8, 2, 2]


def test_a_run_restarts_at_its_cutoff():
    result = csprun.solve(
        read(pigeons(9).encode()), "plain", restarts="geometric:10,1.5", backtrack_limit=10 + 15 + 22 + 20
    )
    assert (result.status, result.backtracks, result.restarts) == ("LIMIT", 67, 3)


def test_nogoods_keep_restarts_from_repeating_work():
    net, options = read(pigeons(6).encode()), {"var": "lex", "restarts": "geometric:3,1", "node_limit": 5000}
    assert csprun.solve(net, "plain", **options).status == "LIMIT"
    assert csprun.solve(net, "plain", nogoods=True, **options).status == "UNSAT"


@pytest.mark.parametrize(("limit", "counter"), [("node_limit", "nodes"), ("backtrack_limit", "backtracks")])
@pytest.mark.parametrize("most", [0, 1, 50])
def test_a_limit_is_reached_and_never_passed(limit, counter, most):
    result = csprun.solve(read(pigeons(9).encode()), "plain", **{limit: most})
    assert (result.status, getattr(result, counter)) == ("LIMIT", most)


def test_cliques_prove_pigeons_at_the_root():
    result = csprun.solve(read(pigeons(30).encode()), "plain", cliques=True)
    assert (result.status, result.nodes) == ("UNSAT", 0)


def test_the_decision_annotation_holds_under_default_only():
    text = '<instance format="XCSP3" type="CSP"><variables><var id="a"> 0 1 </var><var id="b"> 0..9 </var></variables>'
    text += "<constraints><intension> ne(a,b) </intension></constraints><annotations><decision> b </decision></annotations></instance>"
    assert csprun.solve(read(text.encode()), "default", val="lex", learning="none").solution == {"a": 1, "b": 0}
    assert csprun.solve(read(text.encode()), "plain").solution == {"a": 0, "b": 1}


def test_unary_constraints_take_no_part_in_degrees():
    unary = "<intension> ge(b,0) </intension><extension><list> b </list><supports> 0..1 </supports></extension>"
    net = network(
        dict.fromkeys("ab", "0 1"),
        unary + "<sum><list> b </list><condition> (ge,0) </condition></sum><intension> ne(a,b) </intension>",
    )
    for var, consistency in product(["deg", "dom/wdeg"], ["ac", "fc"]):
        assert csprun.solve(net, "plain", var=var, consistency=consistency).solution == {"a": 0, "b": 1}
