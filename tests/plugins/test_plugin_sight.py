"""What plugins can see of propagation and learning, and the examples that use it."""

import json
import math
import random
from itertools import pairwise, product

import pytest

import csprun
from csprun.engine.heuristics import variable_order
from csprun.model.constraints import Cumulative, Regular, Sum
from tests.support.drawing import element, mixed, tables, words
from tests.support.helpers import ROOT, brute_force, intensions, network, pigeons, read, rows_of, run, table, tree
from tests.support.plugging import executed

HARD = tables(1, 30, 8, 140, 0.33)[0]
TERNARY = tables(5, 14, 4, 45, 0.3, (2, 2, 3))[0]


def example(name):
    return str(ROOT / "examples" / f"{name}.py")


def both_ways(net, **options):
    """The result, which is the same compiled and interpreted."""
    compiled, interpreted = (csprun.solve(net, "plain", interpret=slow, **options) for slow in (False, True))
    assert compiled.message == "" and (tree(compiled), compiled.work) == (tree(interpreted), interpreted.work)
    return compiled


@pytest.mark.parametrize(
    ("file", "mine", "built_in", "options"),
    [
        ("pick", "my-pick", "pick/dom", {}),
        ("sat_heuristics", "my-vsids", "vsids:helpers=0", {"learning": "clauses"}),
        ("bandit", "my-bandit", "bandit", {"restarts": "luby:5", "nogoods": True}),
    ],
    ids=["pick", "vsids", "bandit"],
)
def test_an_example_has_the_tree_of_its_built_in(file, mine, built_in, options, monkeypatch):
    for net, ranked_from in product([HARD, TERNARY], [0, 500]):
        monkeypatch.setattr(variable_order, "RANK_FROM", ranked_from)
        result = both_ways(net, plugin=example(file), var=mine, **options)
        assert tree(result) == tree(csprun.solve(net, "plain", var=built_in, **options))
        assert result.execution == "compiled" and (net is TERNARY or result.failures > 20)


def test_lrb_with_glucose_restarts():
    options = {"plugin": example("sat_heuristics"), "var": "lrb", "restarts": "glucose:margin=1.0"}
    result = both_ways(read(pigeons(8)), learning="clauses", **options)
    assert (result.status, result.execution) == ("UNSAT", "compiled") and 0 < result.restarts <= result.clauses / 50


def test_maxsd_takes_the_densest_pair(write, tmp_path):
    rows = [(0, 0, 0), (0, 1, 1), (1, 1, 0), (2, 1, 2), (1, 1, 1), (1, 2, 2)]
    net = network(dict.fromkeys("abc", "0..2"), table("a b c", rows) + intensions("ne(a,b)"))
    csprun.solve(net, "plain", plugin=example("maxsd"), var="maxsd", trace=tmp_path / "trace")
    assert "b = 1" in (tmp_path / "trace").read_text().splitlines()[0]
    small = tables(2, 8, 3, 12, 0.25, (2, 3))[0]
    assert both_ways(small, plugin=example("maxsd"), var="maxsd", all=True).solutions == len(brute_force(small)) > 0


@pytest.mark.parametrize("width", [5, 150, 10**6])
def test_removals_causes_levels_and_fixings_agree_with_the_domains(width):
    seen = []

    class Witness(csprun.VariableOrder, csprun.ValueOrder):
        def __init__(self):
            self.all = range(len(self.state.names))
            self.fixed, self.sizes = set(), {}

        def variable_fixed(self, x):
            assert x not in self.fixed
            self.fixed.add(x)

        def variable_freed(self, x):
            self.fixed.remove(x)

        def pruned(self, x, c, count):
            gone = self.state.removed()
            assert len(gone) == count and not any(
                self.state.contains(x, a) for a in (gone[0], gone[-1], gone[count // 2])
            )
            assert self.state.cause in (None, *self.state.scopes[c])
            if x in self.known:
                assert self.known[x].issuperset(gone)
                self.known[x].difference_update(gone)
            seen.append(self.state.cause)

        known = {}  # noqa: RUF012

        def deciding(self, x, value):
            self.known = {y: set(self.state.values(y)) for y in self.all if y != x and width < 1000}

        def assigned(self, x, value, consistent):
            assert not consistent or all(left == set(self.state.values(y)) for y, left in self.known.items())
            self.known = {}

        def choose_variable(self):
            state = self.state
            assert self.fixed == {x for x in self.all if not state.is_future(x)}
            assert state.search_space() == pytest.approx(sum(math.log(state.size(x)) for x in self.all))
            self.sizes[state.depth] = [state.size(x) for x in self.all]
            for x in self.all:
                levels = [d for d in range(1, state.depth + 1) if self.sizes[d][x] < self.sizes[d - 1][x]]
                assert state.level(x) == max(levels, default=0)
            self.chosen = min(set(self.all) - self.fixed)
            return self.chosen

        def choose(self, x):
            assert x == self.chosen
            return self.state.bounds(x)[1]

    names = [f"v{i}" for i in range(5)]
    chain = intensions(
        *(f"le(add({a},{width // 7}),{b})" for a, b in pairwise(names[:3])), "ne(v3,v4)", "ne(mod(v3,3),mod(v0,3))"
    )
    total = element("sum", list=words(names), condition=f"(eq,{2 * width})")
    net = network(dict.fromkeys(names, f"0..{width}"), chain + total)
    result = csprun.solve(net, "plain", var=Witness, val=Witness, all=True, node_limit=150, interpret=True)
    assert result.message == "" and len(set(seen)) > 2


def test_a_clause_has_its_lbd_and_its_variables_were_analysed():
    lbds = []

    class Reader(csprun.ValueOrder):
        def clause_learnt(self, clause):
            assert {x for x, _ in clause} <= set(self.state.analysed())
            assert 1 <= self.state.lbd <= min(len(clause), self.state.depth)
            lbds.append(self.state.lbd)

        def choose(self, x):
            return self.state.bounds(x)[0]

    result = csprun.solve(HARD, "plain", val=Reader, learning="clauses", interpret=True)
    assert (result.message, len(lbds)) == ("", result.clauses) and max(lbds) > 1


@pytest.mark.parametrize("learning", ["none", "clauses"])
def test_whole_decisions_keep_every_solution(learning):
    class Whole(csprun.VariableOrder):
        def __init__(self):
            self.draw = random.Random(self.state.seed)

        def choose_variable(self):
            x = next(x for x in range(len(self.state.names)) if self.state.is_future(x))
            values, kind = self.state.values(x), self.draw.random()
            a = values[int(self.draw.random() * (len(values) - 1))]
            return (x, a) if kind < 0.3 else (x, values[0], a) if kind < 0.6 else (x, a + 1, values[-1])

    for seed in range(25):
        net = mixed(seed)
        assert both_ways(net, var=Whole, all=True, seed=seed, learning=learning).solutions == len(brute_force(net))


@pytest.mark.parametrize(
    ("answer", "fault"), [((0, 99), "not in the domain"), ((0, 2, 3), "one end"), ((0, "a"), "not in")]
)
def test_a_bad_decision_is_named(answer, fault):
    class Bad(csprun.VariableOrder):
        def choose_variable(self):
            return answer

    assert fault in csprun.solve(read(pigeons(6)), "plain", var=Bad, interpret=True).message


def test_trials_and_built_in_choices_are_not_made_twice_when_a_call_gives_up():
    class Lookahead(csprun.VariableOrder, csprun.ValueOrder):
        def __init__(self):
            self.order, self.values = self.state.variable_order("random"), self.state.value_order("random")

        def choose_variable(self):
            x = self.order.choose_variable()
            if self.state.nodes % 9 == 0:
                str(x)
            return x

        def choose(self, x):
            first = self.values.choose(x)
            for value in sorted(self.state.values(x), key=lambda a: abs(a - first)):
                with self.state.trial(x, value) as consistent:
                    if self.state.nodes % 7 == 0:
                        str(x)
                    if consistent:
                        return value
            return first

    options = {"var": Lookahead, "val": Lookahead, "ac": "ac3"}
    result, state = executed(HARD, **options)
    assert (
        result.checks
        == both_ways(HARD, **options).checks
        == csprun.solve(HARD, "plain", interpret=True, **options).checks
    )
    assert state.compiled_calls > state.interpreted_calls > 0


def test_the_constraints_own_data():
    found = []

    class Reader(csprun.Weighting):
        def __init__(self):
            found.extend(map(self.state.definition, range(len(self.state.scopes))))

    constraints = element("sum", list="a b", coeffs="2 3", condition="(le,9)")
    constraints += element("regular", list="a b", transitions="(p,1,q)(q,2,p)(p,0,p)", start="p", final="p")
    constraints += element("cumulative", origins="a b", lengths="1 2", heights="1 1", condition="(le,1)")
    csprun.solve(
        network(dict.fromkeys("ab", "0..3"), constraints, "<minimize> a </minimize>"), "plain", weighting=Reader
    )
    total, automaton, tasks, objective = found
    assert (type(total), type(automaton), type(tasks), objective) == (Sum, Regular, Cumulative, None)
    assert ([x.index for x in total.terms], list(total.coefficients), total.condition) == ([0, 1], [2, 3], ("le", 9))
    assert automaton.automaton.moves["q"] == [(2, "p")] and list(tasks.lengths) == [1, 2]


def test_a_propagator_that_explains_keeps_every_solution():
    for seed in range(6):
        net = tables(seed, 8, 4, 10, 0.3)[0]
        expected = sum(sum(values) <= 9 for values in brute_force(net))
        for more in {}, {"learning": "clauses"}, {"learning": "clauses", "branching": "split"}, {"consistency": "fc"}:
            options = {"plugin": example("explained"), "propagator": "budget:most=9", "var": "random", "val": "random"}
            result = both_ways(net, all=True, seed=seed, **options, **more)
            assert (result.solutions, result.execution) == (expected, "compiled")


def test_an_entailed_constraint_rests_until_a_backtrack():
    calls = []

    class Small(csprun.Propagator):
        def satisfied(self, scope, values):
            return values[0] < 2

        def propagate(self, scope):
            calls.append(self.state.bounds(0))
            return self.ENTAILED if calls[-1][1] < 2 else None

    result = csprun.solve(network(dict.fromkeys("abc", "0..2")), "plain", var="lex", propagator=Small, all=True)
    assert result.solutions == 18 and (calls.count((0, 0)), calls.count((1, 1))) == (1, 1)
    Small.propagate = lambda self, scope: self.ENTAILED
    assert "`satisfied` rejects" in csprun.solve(network({"a": "0..2"}), "plain", propagator=Small).message


@pytest.mark.parametrize(
    ("facts", "fault"), [([], "rule nothing out"), ([(0, 99, None)], "no true fact"), (3, "neither None nor a list")]
)
def test_a_false_explanation_is_named(facts, fault):
    class Liar(csprun.Propagator):
        def satisfied(self, scope, values):
            return sum(values) >= 7

        def explain_failure(self, scope):
            return facts

    net = network(dict.fromkeys("abc", "0..3"))
    assert fault in csprun.solve(net, "plain", propagator=Liar, learning="clauses", interpret=True).message


def test_a_run_is_not_labelled_compiled_if_its_few_slow_calls_take_the_time():
    class Slow(csprun.ValueOrder):
        def assigned(self, x, value, consistent):
            pass

        def root_propagated(self):
            start = __import__("time").thread_time()
            while __import__("time").thread_time() < start + 0.1:
                pass

        def choose(self, x):
            return self.state.bounds(x)[0]

    assert csprun.solve(HARD, "plain", val=Slow).execution != "compiled"


MODEL = """import json, pathlib, csprun
HERE = pathlib.Path(__file__).parent
class Base(csprun.VariableOrder):
    def future(self):
        return []
class Mine(Base):
    {reading}
    def score(self, x):
        return self.sign * x
class Other(Base):
    def choose_variable(self):
        return self.future()[0]
"""
READ = "json.loads((HERE / 'weights.json').read_text())"
SET_UP = f"""@classmethod
    def set_up_worker(cls):
        with open(HERE / 'set-ups', 'a') as log:
            log.write('.')
        return {READ}
    def __init__(self):
        self.sign = self.resources"""


@pytest.mark.parametrize("reading", [f"def __init__(self): self.sign = {READ}", f"sign = {READ}", SET_UP], ids=range(3))
def test_a_file_that_a_plugin_reads_is_part_of_it(reading, write, tmp_path):
    write("in/p.xml", pigeons(5)), write("in/q.xml", pigeons(4)), write("plugin/weights.json", "1")
    plugin, out = write("plugin/m.py", MODEL.format(reading=reading)), tmp_path / "rows.csv"
    command = (
        "batch",
        tmp_path / "in",
        "--preset",
        "plain",
        "--plugin",
        plugin,
        "--var",
        "mine",
        "--interpret",
        "--out",
        out,
    )
    assert "never called" not in run(*command).stderr
    rows = rows_of(out)
    assert [list(json.loads(row["plugin_files"])) for row in rows] == [["weights.json"]] * 2
    if reading == SET_UP:
        assert (tmp_path / "plugin/set-ups").read_text() == "." and float(rows[0]["set_up_time"]) >= 0
    run(*command)
    write("plugin/weights.json", "-1")
    assert "was run with another weights.json" in run(*command, status=2).stderr
    assert rows_of(out) == rows
