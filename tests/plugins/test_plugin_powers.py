"""What a plugin can read and do, each against brute force or a built-in."""

import csv
import json
import math
import re
import subprocess
from itertools import pairwise, product

import pytest

import csprun
from csprun.model.checker import Assignment
from csprun.plugins.faults import traceback_of
from tests.support.drawing import mixed, tables
from tests.support.helpers import (
    CSPRUN,
    ROOT,
    Inside,
    brute_force,
    intensions,
    network,
    pigeons,
    read,
    rows_of,
    run,
    table,
    tree,
)
from tests.support.plugging import plugin
from tests.support.searching import draw_options

EXAMPLES = ROOT / "examples"
HARD, _ = tables(1, 16, 6, 60, 0.32)
LOOSE, _ = tables(2, 9, 4, 14, 0.3)
GRID = network(
    '<var id="v"> 0..3 </var><array id="m" size="[2][2]"> 0..3 </array>',
    "<allDifferent> m[][] </allDifferent>" + intensions("lt(v,m[0][1])") + table("m[0][1] v", [(3, 0)], "conflicts"),
    '<maximize type="sum"><list> v m[1][1] </list><coeffs> 2 -1 </coeffs></maximize>',
)


def test_the_structure_can_be_read():
    state = Inside(GRID, node_limit=0).state
    assert state.kinds == ("allDifferent", "intension", "extension", "objective")
    assert (state.arrays, state.array(3), state.array(0), state.variable("m[1][0]")) == (
        {"m": (1, 2, 3, 4)},
        ("m", (1, 0)),
        None,
        3,
    )
    assert (state.neighbours(0), state.objective) == ((2, 4), ("maximize", "sum", (0, 4), {0: 2, 4: -1}))
    assert (state.objective_bounds(), state.best) == ((-3, 4), None)
    pairs = [(a, b) for a, b in product(range(-1, 5), repeat=2) if state.compatible(0, a, 2, b)]
    assert pairs == [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize("seed", range(20))
def test_the_constraints_together_allow_just_the_solutions_whatever_the_domains(seed):
    net = tables(seed, 5, 3, 6, 0.3, (2, 3))[0] if seed % 2 else GRID
    state = Inside(net, node_limit=seed // 2).state
    allowed = [
        values
        for values in product(*(x.domain.values() for x in net.variables))
        if all(state.allows(c, [values[x] for x in scope]) for c, scope in enumerate(state.scopes))
    ]
    assert allowed == brute_force(net)


@pytest.mark.parametrize("interpret", [False, True])
class TestAgainstBuiltIns:
    def same(self, interpret, built_in, net=HARD, **mine):
        result = csprun.solve(net, "plain", interpret=interpret, **mine)
        assert tree(result) == tree(csprun.solve(net, "plain", **built_in)), result.message
        return result

    @pytest.mark.parametrize("name", ["dom/wdeg", "chs", "frba", "mdvo", "anti-dom"])
    def test_their_scores(self, name, interpret):
        class Borrowed(csprun.VariableOrder):
            def __init__(self):
                self.order = self.state.variable_order(name)

            def score(self, x):
                return self.order.score(x)

        assert self.same(interpret, {"var": name}, var=Borrowed).execution == (
            "interpreted" if interpret else "compiled"
        )

    @pytest.mark.parametrize("last", [0, 10**30, "text"])
    def test_tuples(self, last, interpret):
        class Pair(csprun.VariableOrder):
            def score(self, x):
                return -self.state.size(x), len(self.state.constraints(x)), last

        self.same(interpret, {"var": "dom+deg"}, var=Pair)

    def test_choosing_outright_and_falling_back(self, interpret):
        class First(csprun.VariableOrder):
            def choose_variable(self):
                return min(x for x in range(len(self.state.names)) if self.state.is_future(x))

        class Shy(csprun.VariableOrder):
            fall_back_on = "chs"

            def choose_variable(self):
                return None

        class Timid(csprun.ValueOrder):
            fall_back_on = "min-conflicts"

            def choose(self, x):
                return None

        self.same(interpret, {"var": "lex"}, var=First)
        self.same(interpret, {"var": "chs", "val": "min-conflicts"}, var=Shy, val=Timid)

    def test_look_ahead_by_trials(self, interpret):
        class Ahead(csprun.ValueOrder):
            def removed(self, x, value):
                with self.state.trial(x, value) as consistent:
                    return (
                        sum(size - self.state.size(y) for y, size in self.state.shrunk() if y != x)
                        if consistent
                        else math.inf
                    )

            def choose(self, x):
                return min(self.state.values(x), key=lambda value: self.removed(x, value))

        self.same(interpret, {"val": "full-lookahead"}, val=Ahead)

    def test_restart_policies(self, interpret):
        class Growing(csprun.RestartPolicy):
            def cutoff(self, run):
                return 2 * 1.5**run

        class Asked(csprun.RestartPolicy):
            def __init__(self):
                self.since = 0

            def should_restart(self):
                return self.state.backtracks - self.since >= int(2 * 1.5**self.state.restarts)

            def restarted(self):
                self.since = self.state.backtracks

        for policy in Growing, Asked:
            assert self.same(interpret, {"restarts": "geometric:2,1.5"}, restarts=policy).restarts

    def test_splitting(self, interpret):
        class Halves(csprun.Branching):
            def split(self, x):
                return sum(self.state.bounds(x)) // 2

        self.same(interpret, {"branching": "split"}, branching=Halves)

    def test_cells_follow_the_branch(self, interpret):
        class Path(csprun.Weighting):
            def __init__(self):
                self.length, self.values = self.state.cell(0), self.state.cells(16, None)

            def assigned(self, x, value, consistent):
                self.length.value += 1
                self.values[x] = value

            def deciding(self, x, value):
                assert self.length.value == self.state.depth == sum(self.values[y] is not None for y in range(16))

        self.same(interpret, {"restarts": "luby:3", "var": "dom"}, restarts="luby:3", var="dom", weighting=Path)


def test_trials_nest_and_leave_no_trace():
    seen = []

    class Curious(csprun.Weighting):
        def root_propagated(self):
            with (
                self.state.trial(0, 1, 2) as outer,
                self.state.trial(2, 2) as inner,
                self.state.trial(0, 10**30) as none,
            ):
                seen.append((outer, inner, none, self.state.values(0), self.state.objective_bounds()))

        def solved(self):
            seen.append((self.state.best, self.state.solution))

    result = csprun.solve(GRID, "plain", var="dom", weighting=Curious)
    assert tree(result) == tree(csprun.solve(GRID, "plain", var="dom"))
    assert (seen[0], seen[-1]) == (
        (True, True, False, [1], (-1, 2)),
        (result.objective, tuple(result.solution.values())),
    )


def test_splitting_goes_deeper_than_there_are_variables():
    class Sliver(csprun.Branching):
        def split(self, x):
            return self.state.bounds(x)[1] - 1

    assert csprun.solve(network({"a": "1..3000"}), "plain", branching=Sliver, all=True).solutions == 3000
    wide = network(
        dict.fromkeys("ab", "0..1000000000"),
        intensions("eq(add(mul(7,a),mul(11,b)),999999937)"),
        "<minimize> a </minimize>",
    )
    assert csprun.solve(wide, "plain", branching="split").objective == next(
        a for a in range(11) if (999999937 - 7 * a) % 11 == 0
    )


@pytest.mark.parametrize("seed", range(8))
def test_a_propagator_keeps_just_the_solutions_that_satisfy_it(seed):
    class Even(csprun.Propagator):
        def scopes(self):
            a, b, c, d = map(self.state.variable, names)
            return [(a, b, c), [c, d]]

        def satisfied(self, scope, values):
            return sum(values) % 2 == 0

    class Filtering(Even):
        def propagate(self, scope):
            free = [x for x in scope if self.state.size(x) > 1]
            if len(free) == 1:
                rest = sum(self.state.bounds(x)[0] for x in scope if x != free[0])
                for value in self.state.values(free[0]):
                    if (rest + value) % 2:
                        self.state.remove(free[0], value)
                    if value == 2 and seed % 2:
                        str(value)  # so that compiled code must undo its removals

    net, _ = tables(seed, 7, 4, 7, 0.2, (2, 3))
    names = [x.name for x in net.variables[:4]]
    expected = sum(sum(values[:3]) % 2 == sum(values[2:4]) % 2 == 0 for values in brute_force(net))
    for attempt in range(6):
        options = draw_options((seed, attempt)) | {"all": True}
        results = [
            csprun.solve(net, propagator=kind, interpret=how, **options)
            for kind, how in ((Even, False), (Filtering, False), (Filtering, True))
        ]
        assert [(result.solutions, result.message) for result in results] == [(expected, "")] * 3, options
        assert tree(results[1]) == tree(results[2])


SATISFIED = "\ndef satisfied(self, scope, values):\n    return True"


@pytest.mark.parametrize(
    ("base", "body", "line", "cause"),
    [
        ("VariableOrder", "def score(self, x):\n    return ()", 3, "not a number"),
        ("VariableOrder", "def score(self, x):\n    return 1, x or None", 3, "cannot be compared"),
        ("VariableOrder", "def choose_variable(self):\n    return 0", 3, "0, which is not a future variable"),
        ("VariableOrder", "def choose_variable(self):\n    pass", 3, "set fall_back_on"),
        ("VariableOrder", "fall_back_on = 'dmo'\ndef choose_variable(self):\n    pass", 4, "did you mean 'dom'"),
        ("VariableOrder", "def score(self, x):\n    return self.state.variable_order('dom').score(x)", 4, "__init__"),
        ("VariableOrder", "def __init__(self):\n    self.state.variable_order('dmo')\ndef score(self, x): pass", 4, "did you mean 'dom'"),
        ("VariableOrder", "def score(self, x):\n    self.state.remove(x, 1)", 4, "only a propagator"),
        ("VariableOrder", "def score(self, x):\n    self.t = self.state.trial(x, 1)\n    return self.t.__enter__()", 3, "left a trial open"),
        ("Weighting", "def wiped_out(self, x, c):\n    with self.state.trial(x, 1): pass", 4, "a trial needs"),
        ("Weighting", "def deciding(self, x, value):\n    self.state.cells(2, 0)[2] = 1", 4, "no cell 2"),
        ("Weighting", "def deciding(self, x, value):\n    self.state.allows(0, [1])", 4, "has 2 variables"),
        ("Weighting", "def deciding(self, x, value):\n    raise BaseException('odd')", 4, "odd"),
        ("Weighting", "def extra_columns(self):\n    return {'nodes': 1}", 3, "use a new name"),
        ("Weighting", "def extra_columns(self):\n    return {'mine': [1]}", 3, "no number and no text"),
        ("Weighting", "def extra_columns(self):\n    return 1 / 0", 4, "ZeroDivisionError"),
        ("Branching", "def split(self, x):\n    return 4", 3, "does not split"),
        ("Branching", "def split(self, x):\n    return 1.5", 3, "does not split"),
        ("RestartPolicy", "def cutoff(self, run):\n    return 0", 3, "from 1 up"),
        ("RestartPolicy", "def cutoff(self, run):\n    return float('nan')", 3, "from 1 up"),
        ("RestartPolicy", "def should_restart(self):\n    pass", 3, "neither True nor False"),
        ("Propagator", "def scopes(self):\n    return [[0, 99]]" + SATISFIED, 3, "not a list of different variables"),
        ("Propagator", "def scopes(self):\n    return [0, 1]" + SATISFIED, 3, "lists of variables"),
        ("Propagator", "def propagate(self, scope):\n    return False" + SATISFIED, 3, "removed a solution"),
        ("Propagator", "def propagate(self, scope):\n    self.state.remove(0, 1)" + SATISFIED, 3, "removed a solution"),
        ("Propagator", "def scopes(self):\n    return [[0]]\ndef propagate(self, scope):\n    self.state.remove(1, 1)" + SATISFIED, 6, "not in the scope"),
        ("Propagator", "def scopes(self):\n    return [[0]]\ndef satisfied(self, scope, values):\n    pass", 5, "neither True nor False"),
    ],
)  # fmt: skip
def test_a_fault_of_any_kind_becomes_an_error_row_with_its_line(base, body, line, cause, write):
    option = {"VariableOrder": "var", "RestartPolicy": "restarts"}.get(base, base.lower())
    result = csprun.solve(read(pigeons(5).encode()), "plain", plugin=plugin(write, base, body), **{option: "mine"})
    assert result.status == "ERROR" and f"mine.py, line {line}: " in result.message and cause in result.message, (
        result.message
    )


def test_a_solution_is_verified_against_the_propagator_too():
    class Fickle(csprun.Propagator):
        def satisfied(self, scope, values):
            return self.state.solution is None

    result = csprun.solve(LOOSE, propagator=Fickle)
    assert (result.status, result.solution) == ("ERROR", None) and "rejects a solution" in result.message


def test_impacts_choose_as_the_built_in_does_at_the_root(tmp_path):
    for name, more in ("impacts", {"plugin": EXAMPLES / "impacts.py"}), ("ibs:ties=lex", {}):
        csprun.solve(HARD, "plain", var=name, node_limit=1, trace=tmp_path / name[:3], **more)
    assert (tmp_path / "imp").read_text() == (tmp_path / "ibs").read_text() != ""


def test_conflict_ordering_returns_to_the_last_conflict(tmp_path):
    result = csprun.solve(
        read(pigeons(6).encode()),
        "plain",
        var="cos",
        plugin=EXAMPLES / "conflict_ordering.py",
        singletons="assign",
        trace=tmp_path / "t",
    )
    steps = re.findall(r": (\S+) = \d+( fails)?", (tmp_path / "t").read_text())
    assert result.extra["conflict_variables"] == len({name for name, failed in steps if failed}) > 1
    assert all(following[0] == name for (name, failed), following in pairwise(steps) if failed)


@pytest.mark.parametrize("seed", range(6))
def test_bound_impacts_reach_the_optimum(seed):
    net, mine = mixed(seed, objective=True), {"val": "bivs", "plugin": EXAMPLES / "bound_impact.py"}
    values = [Assignment(solution).objective(net.objective) for solution in brute_force(net)]
    assert csprun.solve(net, "plain", **mine).objective == (min if net.objective.minimise else max)(
        values, default=None
    )
    free = network(dict.fromkeys("ab", "0..9"), "", "<maximize> sub(a,dist(b,4)) </maximize>")
    assert csprun.solve(free, "plain", **mine).solutions == 1 < csprun.solve(free, "plain").solutions


def test_the_other_examples(tmp_path):
    mine = {"plugin": EXAMPLES / "restarts.py", "branching": "median-split", "restarts": "inner-outer:base=2,factor=2"}
    csprun.solve(read(pigeons(9).encode()), "plain", backtrack_limit=23, trace=tmp_path / "t", **mine)
    runs = (tmp_path / "t").read_text().split("restart")
    assert [len(re.findall("!=| > ", steps)) + 1 for steps in runs[:-1]] == [2, 2, 4, 2, 4, 8] and " <= 4\n" in runs[0]
    orders = read(pigeons(4).replace("1..3", "1..4").encode())
    assert csprun.solve(orders, all=True, plugin=EXAMPLES / "propagator.py", propagator="mirror").solutions == 12


def test_a_trace_and_a_traceback(write):
    said = run("solve", write("a.xml", pigeons(3)), "--preset", "plain", "--trace", "-").stderr
    assert said == "node 1 depth 1: p[0] = 1 fails\nnode 1 depth 0: p[0] != 1 fails\n"
    mine = plugin(
        write, "Weighting", "def inner(self):\n    return 1 / 0\ndef deciding(self, x, value):\n    self.inner()"
    )
    result = csprun.solve(HARD, plugin=mine, weighting="mine")
    assert re.findall(r"line (\d+), in (\w+)", traceback_of(result.error)) == [("6", "deciding"), ("4", "inner")]
    flags = "--preset", "plain", "--plugin", mine, "--weighting", "mine", "--traceback"
    assert (
        "self.inner()"
        in subprocess.run([*CSPRUN, "solve", mine.with_name("a.xml"), *flags], capture_output=True, text=True).stderr
    )


def test_columns_of_a_plugin_join_the_file(batch, write):
    before = batch()
    mine = plugin(
        write, "Weighting", "def extra_columns(self):\n    return {'twice': 2 * self.state.nodes, 'note': '=1,\"'}"
    )
    write("c.toml", "[[config]]\npreset = 'plain'\nplugin = 'mine.py'\nweighting = 'mine'\n")
    rows = batch()
    assert rows[:12] == [row | {"twice": "", "note": ""} for row in before]
    assert [(int(row["twice"]), row["note"]) for row in rows[12:]] == [
        (2 * int(row["nodes"]), "'=1,\"") for row in rows[12:]
    ]
    assert (
        json.loads(run("solve", write("a.xml", pigeons(3)), "--plugin", mine, "--weighting", "mine", "--json").stdout)[
            "twice"
        ]
        == 2
    )


def test_only_a_change_of_its_code_blocks_a_plugins_campaign(batch, write, tmp_path):
    def edit(body):
        plugin(write, "VariableOrder", body)

    write("c.toml", "[[config]]\npreset = 'plain'\nplugin = 'mine.py'\nvar = 'mine'\n")
    edit("def score(self, x):\n    return x + 1")
    batch(paths=["in/easy"])
    out = tmp_path / "out.csv"  # as format 1 was first written
    (row,) = rows_of(out)
    row["options"] = re.sub(r', "(propagator|plugin_code)": \[[^]]*\]', "", row["options"])
    with out.open("w", newline="") as file:
        columns = list(row)[: list(row).index("format") + 1]
        csv.writer(file, lineterminator="\n").writerows([columns, map(row.get, columns)])
    assert "execution" not in rows_of(out)[0] and len(batch(paths=["in/birds/p5.xml"])) == 2
    edit("'A docstring.'\n\ndef score( self,x ):  # a comment\n  return (x\n + 1)")
    assert len(batch()) == 3 and "different options" not in run("report", out).stderr
    edit("def score(self, x):\n    return x + 2")
    assert len(batch(status=2)) == 3 and "was run with plugin" in batch.stderr


def test_a_neighbourhood_frees_just_what_it_names():
    class Ends(csprun.Neighbourhood):
        def __init__(self):
            self.before, self.runs, self.moved = None, 0, set()

        def free(self, size):
            self.before, self.runs = self.state.solution, self.runs + 1
            return [0, 1, 2, 11]

        def deciding(self, x, value):
            self.moved |= {x} if self.before else set()

        def restarted(self):
            self.before = None

        def extra_columns(self):
            return {"runs": self.runs, "moved": " ".join(map(str, sorted(self.moved)))}

    net = network(
        '<array id="x" size="[12]"> 0..3 </array>',
        "<sum><list> x[] </list><condition> (le,30) </condition></sum>",
        '<maximize type="sum"> x[] </maximize>',
    )
    result = csprun.solve(net, "plain", lns=Ends, restarts="luby:4", node_limit=3000)
    assert result.extra["runs"] and {*result.extra["moved"].split()} <= {"0", "1", "2", "11"} and result.extra["moved"]

    class Faulty(csprun.Neighbourhood):
        def free(self, size):
            return [99]

    result = csprun.solve(net, "plain", lns=Faulty, restarts="luby:4", node_limit=3000)
    assert result.status == "ERROR" and "not all of which are variables" in result.message


@pytest.mark.parametrize("seed", range(6))
def test_the_example_neighbourhood_reaches_the_optimum(seed):
    net, mine = mixed(seed, objective=True), {"lns": "stretch", "plugin": EXAMPLES / "neighbourhood.py"}
    result, expected = csprun.solve(net, "plain", restarts="luby:1", **mine), csprun.solve(net, "plain")
    assert (result.status, result.objective) == (expected.status, expected.objective)
