"""A compiled plugin does what the interpreter does. `make soak` draws many more programs."""

import json
import os
import signal
import subprocess

import pytest

import csprun
from csprun.engine.heuristics import variable_order
from csprun.plugins import from_file
from tests.support.drawing import tables
from tests.support.helpers import CSPRUN, ROOT, pigeons, read, rows_of, run, tree, wait_for
from tests.support.plugging import executed
from tests.support.programs import NUMBERS, Tame, Wild

PROGRAMS = int(os.environ.get("CSPRUN_PROGRAMS", 4))
NETWORK, _ = tables(3, 24, 5, 75, 0.27, (2, 2, 2, 3))
EXAMPLE = ROOT / "examples/my_heuristics.py"


def both_ways(source, write, net=NETWORK, **options):
    """Asserts that the two runs agree, down to the plugin's data, and returns the state of each."""
    outcomes, states = [], []
    for interpret in False, True:
        path = write("mine.py", f"{source}# {interpret} {options}\n")  # so that it is executed afresh
        result, state = executed(net, plugin=path, interpret=interpret, **options)
        (made,) = from_file(str(path))[0].__init__.__globals__["MADE"]
        outcomes.append((tree(result), result.message, made.data()))
        states.append(state)
    assert outcomes[0] == outcomes[1], source
    assert not states[1].compiled_calls
    return states


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_any_program_runs_as_in_the_interpreter(seed, write, record_property):
    state, _ = both_ways(Wild(seed).source(), write, var="mine", node_limit=150, restarts="luby:4")
    record_property("calls of drawn plugins ran compiled", state.compiled_calls)
    record_property("calls of drawn plugins gave up or rested", state.interpreted_calls)


@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_a_ranking_of_compiled_scores_chooses_as_the_interpreters_scan(seed, write, monkeypatch, record_property):
    monkeypatch.setattr(variable_order, "RANK_FROM", 0)
    source, (sparse, _) = Tame(seed).source(), tables(seed, 90, 4, 230, 0.24)
    for var, more in ("mine", {}), ("anti-mine", {}), ("mine", {"restarts": "luby:9", "singletons": "assign"}):
        fast, slow = both_ways(source, write, sparse, var=var, node_limit=400, **more)
        record_property(
            "scores saved by a ranking", slow.interpreted_calls - fast.compiled_calls - fast.interpreted_calls
        )


def test_every_operation_on_every_pair_of_awkward_numbers(write):
    forms = [f"a {sign} b" for sign in "+ - * / // % < <= == != & | ^".split()]
    forms += ["a ** (b % 5 - 2)", "a << b % 70", "a >> b % 70", "min(a, b)", "(-a, abs(b), int(a), float(b), not a)"]
    forms += [
        "math.log(abs(a) + 1) * math.sqrt(abs(b))",
        "(a, b) < (b, a)",
        "a in (b, 1)",
        "sum((a, b, 0.1))",
        "len(range(a % 9, b % 7, k % 5 - 2 or 1))",
    ]
    branches = "".join(
        f"            if k % {len(forms)} == {i}: self.log.append({form})\n" for i, form in enumerate(forms)
    )
    source = f"""import math, csprun
MADE, NUMBERS = [], [{", ".join(NUMBERS)}]
class Mine(csprun.Weighting):
    def __init__(self):
        self.log = []
        MADE.append(self)
    def data(self):
        return repr(self.log)
    def deciding(self, x, value):
        k = len(self.log)
        i, j = divmod(k // {len(forms)} * 101, len(NUMBERS))
        a, b = NUMBERS[i % len(NUMBERS)], NUMBERS[j]
        try:
{branches}        except (ArithmeticError, TypeError, ValueError) as error:
            self.log.append(type(error))
"""
    calls = len(forms) * len(NUMBERS) ** 2
    state, _ = both_ways(source, write, read(pigeons(12).encode()), weighting="mine", node_limit=calls)
    assert state.compiled_calls > 0.75 * calls


def test_frba_is_compiled_whole_and_ranked(monkeypatch):
    scanned = executed(NETWORK, var="my-frba", plugin=EXAMPLE)[1].compiled_calls
    monkeypatch.setattr(variable_order, "RANK_FROM", 0)
    result, state = executed(NETWORK, var="my-frba", plugin=EXAMPLE)
    assert tree(result) == tree(csprun.solve(NETWORK, "plain", var="frba"))
    assert (result.execution, state.interpreted_calls) == ("compiled", 0)
    assert state.compiled_calls < scanned


def test_weights_that_are_read_by_stealth_are_the_same():
    class Sly(csprun.VariableOrder):
        def score(self, x):
            return getattr(self.state, "weighted" + "_degree")(x) / self.state.size(x)

    assert tree(csprun.solve(NETWORK, "plain", var=Sly)) == tree(csprun.solve(NETWORK, "plain"))


def test_what_is_rebound_during_the_search_is_heeded(write):
    source = """import csprun
MADE, SIGN = [], 1
def pick(x):
    return x
class Mine(csprun.VariableOrder):
    def __init__(self):
        self.log = []
        MADE.append(self)
    def data(self):
        return self.log
    def weigh(self, x):
        return SIGN * pick(x)
    def score(self, x):
        return self.weigh(x)
    def deciding(self, x, value):
        global SIGN, pick
        self.log.append(x)
        if len(self.log) == 4: SIGN = -1
        if len(self.log) == 8: pick = lambda x: x % 5
        if len(self.log) == 12: self.weigh = lambda x: x % 7
        if len(self.log) == 16: self.deciding = lambda x, value: None
"""
    assert both_ways(source, write, var="mine", node_limit=40)[0].compiled_calls


def test_a_module_that_was_edited_after_its_import_is_interpreted(write, monkeypatch):
    source = "import csprun\nclass Mine(csprun.VariableOrder):\n    def score(self, x):\n        return 0 + x\n"
    monkeypatch.syspath_prepend(write("edited.py", source).parent)
    mine = __import__("edited").Mine
    write("edited.py", source.replace("+", "-"))
    result = csprun.solve(NETWORK, "plain", var=mine)
    assert (tree(result), result.execution) == (tree(csprun.solve(NETWORK, "plain", var="anti-lex")), "interpreted")


@pytest.fixture
def command(write, tmp_path):
    """Arguments for a run of my-frba, and an environment with an empty cache and a compiler that counts its calls."""
    compiler = write(
        "cc", f'#!/bin/sh\necho >> {tmp_path}/calls\nwhile [ -e {tmp_path}/hold ]; do sleep 0.1; done\nexec cc "$@"\n'
    )
    compiler.chmod(0o755)
    environment = os.environ | {"CSPRUN_CACHE": str(tmp_path / "cache"), "CC": str(compiler)}
    return [write("a.xml", pigeons(6)), "--preset", "plain", "--plugin", EXAMPLE, "--var", "my-frba"], environment


def test_parallel_jobs_compile_once_and_survive_a_killed_one(command, write, tmp_path):
    arguments, environment = command

    def start():
        return subprocess.Popen(
            [*CSPRUN, "solve", *arguments, "--json"], env=environment, stdout=subprocess.PIPE, process_group=0
        )

    hold, calls = write("hold", ""), write("calls", "")
    with start() as doomed:
        wait_for(calls.read_text)
        os.killpg(doomed.pid, signal.SIGKILL)
    hold.unlink()
    rows = [json.loads(job.communicate()[0]) for job in [start() for _ in range(3)]]
    assert [row["execution"] for row in rows] == ["compiled"] * 3
    assert calls.read_text() == "\n\n"
    (library,) = tmp_path.glob("cache/plugins/*.so")
    library.write_bytes(library.read_bytes()[:5000])
    assert json.loads(start().communicate()[0])["execution"] == "compiled"


def test_compiling_is_not_charged(command, write, tmp_path):
    """This compiler alone uses more than the time limit."""
    arguments, environment = command
    write("cc", '#!/bin/sh\n(ulimit -t 3; while :; do :; done)\nexec cc "$@"\n')
    row = json.loads(run("solve", *arguments, "--time-limit", 2, "--json", env=environment).stdout)
    assert (row["status"], row["execution"]) == ("UNSAT", "compiled")


def test_without_a_compiler_it_is_interpreted_and_the_report_warns(command, tmp_path):
    (arguments, environment), out = command, tmp_path / "rows.csv"
    said = run("batch", *arguments, "--name", "bare", "--out", out, env=environment | {"CC": "no-such-cc"}).stderr
    assert "is interpreted" in said and "no C compiler" in said
    run("batch", *arguments, "--name", "asked", "--interpret", "--out", out, env=environment)
    assert not (tmp_path / "calls").exists()
    run("batch", *arguments, "--name", "fast", "--out", out, env=environment | {"CSPRUN_CACHE": str(out / "no folder")})
    assert [row["execution"] for row in rows_of(out)] == ["interpreted", "interpreted", "compiled"]
    assert "the plugins of bare; asked were interpreted" in run("report", out).stderr


def test_explain_names_the_slow_lines(write):
    source = """import csprun, fractions
class Mine(csprun.VariableOrder):
    def __init__(self):
        self.third = fractions.Fraction(1, 3)
    def backtracked(self, x):
        print(x)
    def score(self, x):
        return self.third * x
"""
    mine = write("mine.py", source)
    said = run("explain", mine).stdout
    assert "score compiled whole" in said and "line 6, in backtracked: the call of print is not compiled" in said
    assert (
        "line 8, in score: only the interpreter can do this to a value of type Fraction"
        in run("explain", mine, write("a.xml", pigeons(4))).stdout
    )
