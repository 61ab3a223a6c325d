"""A user's own heuristics."""

import os

import pytest

import csprun
from csprun.errors import InputError, PluginError
from tests.support.drawing import tables
from tests.support.helpers import ROOT, Inside, intensions, network, pigeons, read, run, tree
from tests.support.plugging import plugin

EXAMPLE = ROOT / "examples/my_heuristics.py"
PIGEONS = read(pigeons(5).encode())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("preset", ["plain", "failure-based", "conflict-driven"])
def test_frba_as_a_plugin_gives_the_built_in_tree(seed, preset):
    net, _ = tables(seed, 16, 6, 60, 0.32, (2, 2, 2, 3))
    assert tree(csprun.solve(net, preset, var="my-frba", plugin=EXAMPLE)) == tree(csprun.solve(net, preset, var="frba"))


def test_weights_can_be_read_and_written(write):
    net, _ = tables(1, 16, 6, 60, 0.32)
    expected = tree(csprun.solve(net, "plain"))
    reader = plugin(
        write, "VariableOrder", "def score(self, x):\n    return self.state.weighted_degree(x) / self.state.size(x)"
    )
    assert tree(csprun.solve(net, "plain", var="mine", plugin=reader)) == expected
    assert tree(csprun.solve(net, "plain", weighting="shallow:bonus=0", plugin=EXAMPLE)) == expected
    assert max(Inside(PIGEONS, weighting="shallow:bonus=8", plugin=EXAMPLE, backtrack_limit=0).weights) == 2 + 8 / (
        1 + 3
    )


@pytest.mark.parametrize(("singletons", "future"), [("skip", [False, True]), ("assign", [True, True])])
def test_a_singleton_is_future_only_if_it_will_be_assigned(singletons, future):
    net = network({"p": "0..0", "q": "0..3"}, intensions("ne(p,q)"))
    state = Inside(net, singletons=singletons, node_limit=0).state
    assert ([state.is_future(x) for x in range(2)], state.bounds(1)) == (future, (1, 3))


def test_the_examples_combine_with_everything():
    net, _ = tables(2, 9, 4, 14, 0.3)
    options = {"var": "bandit:arms=anti-my-frba:chs", "val": "median", "weighting": "shallow", "lookahead": "sac1"}
    assert (
        csprun.solve(net, all=True, plugin=[EXAMPLE], **options).solutions == csprun.solve(net, all=True).solutions > 0
    )


def test_events_agree_with_the_counters(write, capsys):
    names = ["deciding", "assigned", "refuted", "backtracked", "pruned", "wiped_out", "solved", "restarted"]
    spy = plugin(write, "Weighting", "\n".join(f"def {name}(self, *arguments): print('{name}')" for name in names))
    result = csprun.solve(PIGEONS, "plain", weighting="mine", plugin=spy, restarts="luby:2")
    heard = capsys.readouterr().out.split()
    counts = [heard.count(name) for name in ("deciding", "assigned", "backtracked", "wiped_out", "restarted", "solved")]
    assert counts == [result.nodes, result.nodes, result.backtracks, result.failures, result.restarts, 0]
    assert {"refuted", "pruned"} <= set(heard)


@pytest.mark.parametrize(
    ("base", "body", "line", "cause"),
    [
        ("VariableOrder", "def score(self, x):\n    return 1 / 0", 4, "ZeroDivisionError"),
        ("VariableOrder", "def score(self, x):\n    return self.state.size(99)", 4, "there is no variable 99"),
        ("VariableOrder", "def score(self, x):\n    return self.score(x)", 4, "RecursionError"),
        ("VariableOrder", "def score(self, x):\n    raise SystemExit", 4, "SystemExit"),
        ("VariableOrder", "def score(self, x):\n    return None", 3, "not a number"),
        ("VariableOrder", "def score(self, x):\n    return float('nan')", 3, "not a number"),
        ("VariableOrder", "def score(self):\n    return 1", 3, "must take (self, x)"),
        ("ValueOrder", "def choose(self, x):\n    return 77", 3, "77, which is not in the domain"),
        ("ValueOrder", "def choose(self, x):\n    return 1", 3, "1, which is not in the domain"),
        ("ValueOrder", "def choose(self, x):\n    return 10**30", 3, "not in the domain"),
        ("Weighting", "def __init__(self):\n    self.state.weight(-1)", 4, "there is no constraint -1"),
        ("Weighting", "def wiped_out(self, x, c):\n    self.state.add_weight(c, -5)", 4, "negative"),
        ("Weighting", "def wiped_out(self, c):\n    pass", 3, "must take (self, x, c)"),
    ],
)
def test_a_fault_becomes_an_error_row_with_the_users_line(base, body, line, cause, write):
    option = {"VariableOrder": "var", "ValueOrder": "val", "Weighting": "weighting"}[base]
    result = csprun.solve(PIGEONS, "plain", plugin=plugin(write, base, body), **{option: "mine"})
    assert result.status == "ERROR"
    assert f"mine.py, line {line}: " in result.message and cause in result.message


def test_a_file_that_cannot_be_loaded(write):
    with pytest.raises(PluginError, match=r"mine\.py, line 3: SyntaxError"):
        csprun.solve(PIGEONS, plugin=plugin(write, "Weighting", "def ("))
    with pytest.raises(InputError, match="defines no VariableOrder"):
        csprun.solve(PIGEONS, plugin=plugin(write, "VariableOrder", "pass"))
    with pytest.raises(InputError, match="'none', which is taken"):
        csprun.solve(PIGEONS, plugin=plugin(write, "Weighting", "name = 'none'"))


@pytest.mark.parametrize("name", ["dom", "vsids", "bandit", "annotation"])
def test_a_plugin_shadows_a_built_in_and_says_so(name):
    shadow = type("Last", (csprun.VariableOrder,), {"name": name, "score": lambda _, x: x})
    with pytest.warns(csprun.CsprunWarning, match=f"--var {name} is the plugin Last, which shadows the built-in"):
        result = csprun.solve(PIGEONS, "plain", var=shadow, interpret=True)
    assert tree(result) == tree(csprun.solve(PIGEONS, "plain", var="anti-lex"))


def test_the_time_limit_stops_a_plugin_that_never_returns(write):
    stuck = plugin(write, "VariableOrder", "def score(self, x):\n    while True:\n        pass")
    assert (
        "c status TIMEOUT"
        in run("solve", write("a.xml", pigeons(3)), "--plugin", stuck, "--var", "mine", "--time-limit", 0.3).stdout
    )


@pytest.mark.parametrize("command", ["solve", "batch"])
def test_what_a_plugin_logs_is_saved(command, write, tmp_path):
    of_module, of_instance = tmp_path / "module.log", tmp_path / "instance.log"
    source = f"""import csprun
LOG = open({str(of_module)!r}, "a")
class Mine(csprun.Weighting):
    def __init__(self):
        self.log = open({str(of_instance)!r}, "ab")
    def deciding(self, x, value):
        LOG.write("x" * 5000)
        self.log.write(b"x")
"""
    flags = ["--preset", "plain", "--plugin", write("mine.py", source), "--weighting", "mine"]
    run(command, write("a.xml", pigeons(5)), *flags, *["--out", tmp_path / "rows.csv"] * (command == "batch"))
    nodes = csprun.solve(PIGEONS, "plain", var="lex").nodes
    assert (of_module.stat().st_size, of_instance.stat().st_size) == (5000 * nodes, nodes)


def test_an_entry_point_needs_no_flag(write, tmp_path):
    plugin(write, "ValueOrder", "def choose(self, x):\n    return max(self.state.values(x))")
    write("mine-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    write("mine-1.dist-info/entry_points.txt", "[csprun.plugins]\nmine = mine:Mine\n")
    environment = os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{os.environ['PYTHONPATH']}"}
    assert (
        "<values> 3 2 1 </values>"
        in run("solve", write("a.xml", pigeons(3).replace("1..2", "1..3")), "--val", "mine", env=environment).stdout
    )


def test_a_plugin_that_is_not_used_is_pointed_out(write, tmp_path):
    instance, mine = write("a.xml", pigeons(3)), plugin(write, "VariableOrder", "def score(self, x):\n    return x")
    assert "--var mine" in run("solve", instance, "--plugin", mine).stderr
    assert "--var mine" in run("batch", instance, "--plugin", mine, "--out", tmp_path / "rows.csv").stderr
    assert not run("solve", instance, "--plugin", mine, "--var", "anti-mine").stderr


@pytest.mark.parametrize(
    ("written", "meant"), [("wipedout", "wiped_out"), ("on_restart", "restarted"), ("assign", "assigned")]
)
def test_a_misspelt_event_is_pointed_out(written, meant, write):
    mine = plugin(write, "Weighting", f"def {written}(self):\n    self.solve()\ndef solve(self):\n    pass")
    with pytest.warns(csprun.CsprunWarning) as caught:
        csprun.solve(PIGEONS, "plain", plugin=mine, weighting="mine")
    (warning,) = [str(item.message) for item in caught]
    assert "mine.py, line 3" in warning and f"did you mean {meant!r}" in warning


def test_each_plugin_imports_the_module_beside_itself(write, tmp_path):
    net = network({"p": "0..9"})
    source = "import csprun, helper\nclass Mine(csprun.ValueOrder):\n    def choose(self, x):\n        return helper.pick()\n"
    results = []
    for folder, value in ("a", 3), ("b", 7), ("a", 5), ("b", "1 // 0"):
        write(f"{folder}/helper.py", f"def pick():\n    return {value}\n")
        results.append(csprun.solve(net, "plain", plugin=write(f"{folder}/mine.py", source), val="mine"))
    assert [result.solution for result in results] == [{"p": 3}, {"p": 7}, {"p": 5}, None]
    assert "helper.py, line 2: ZeroDivisionError" in results[3].message
    assert len({result.options for result in results}) == 4 and not list(tmp_path.rglob("__pycache__"))
