"""Builds instances from text, solves them by brute force, and looks inside a search."""

import csv
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import csprun
from csprun.config.resolution import resolve
from csprun.engine.lower import thresholds
from csprun.engine.plugins.view import View
from csprun.engine.stages import worker_for
from csprun.errors import Stopped
from csprun.formats import parse as read
from csprun.model.checker import Assignment, DividesByZero, NoValue
from tests.support.forking import forked

ROOT = Path(__file__).parents[2]
CORPUS = Path(os.environ.get("CSPRUN_CORPUS", "no corpus"))
ROUNDS = int(os.environ.get("CSPRUN_ROUNDS", 1))  # `make soak` asks for many
CSPRUN = [sys.executable, "-m", "csprun"]


def xml(variables, constraints, objective=""):
    """`variables` is XML, or maps each name to its domain."""
    if isinstance(variables, dict):
        variables = "".join(f'<var id="{name}"> {domain} </var>' for name, domain in variables.items())
    objectives = objective and f"<objectives> {objective} </objectives>"
    return (
        f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">\n<variables> {variables} </variables>\n'
        f"<constraints>\n{constraints}\n</constraints>\n{objectives}</instance>\n"
    )


def network(variables, constraints="", objective=""):
    return read(xml(variables, constraints, objective).encode())


def intensions(*expressions):
    return "\n".join(f"<intension> {expression} </intension>" for expression in expressions)


def table(scope, rows, tag="supports"):
    tuples = "".join(f"({','.join(map(str, row))})" for row in rows)
    return f"<extension><list> {scope} </list><{tag}> {tuples} </{tag}></extension>"


def brute_force(net):
    """Every solution, by the checker alone. It is asked about partial assignments too, to skip what they settle."""
    domains, found = [list(x.domain.values()) for x in net.variables], []
    assignment = Assignment([None] * len(domains))

    def extend(x, constraints):
        undecided = []
        for constraint in constraints:
            try:
                if not assignment.satisfies(constraint):
                    return
            except DividesByZero:
                return
            except NoValue:
                undecided.append(constraint)
        if x < len(domains):
            for value in domains[x]:
                assignment.values[x] = value
                extend(x + 1, undecided)
            assignment.values[x] = None
        else:
            with suppress(DividesByZero):
                if net.objective:
                    assignment.objective(net.objective)
                found.append(tuple(assignment.values))

    extend(0, net.constraints)
    return found


def tree(result):
    return result.status, result.nodes, result.backtracks, result.failures, result.restarts, result.solution


class Inside:
    """A run that is stopped at its root, or after a number of nodes, with its state open to inspection."""

    def __init__(self, net, preset="plain", **options):
        self.worker = worker = worker_for(net, resolve(preset, **options))
        self.engine = worker.engine
        self.values = worker.components.value_order(worker.options.val)
        self.variables = worker.components.variable_order(worker.options.var)
        self.search = worker.portfolio
        with suppress(Stopped):
            self.search.run()
        self.state = View(worker.components.context)

    @property
    def domains(self):
        """None after a failure at the root."""
        failed = self.engine.failures and not self.engine.nodes
        return None if failed else [set(self.state.values(x)) for x in range(len(self.state.names))]

    @property
    def weights(self):
        return [self.state.weight(c) for c in range(len(self.state.scopes))]

    @property
    def scores(self):
        return {self.state.names[x]: score for x, score in self.variables.scores().items()}


def root_domains(net, **options):
    return Inside(net, node_limit=0, **options).domains


def run(*arguments, status=0, fresh=False, **more):
    """A `fresh` process imports everything itself."""
    words = list(map(str, arguments))
    if fresh or "env" in more or "preexec_fn" in more:
        done = subprocess.run([*CSPRUN, *words], capture_output=True, text=True, timeout=500, **more)
    else:
        done = forked(words, **more)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def generate(arguments, out):
    run("generate", *arguments.split(), "--out", out)


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def pigeons(count):
    """Unsatisfiable, and without inferred cliques hopeless from about 14 on."""
    pairs = "".join(f"<args> p[{i}] p[{j}] </args>" for i in range(count) for j in range(i))
    return xml(
        f'<array id="p" size="[{count}]"> 1..{count - 1} </array>', f"<group>{intensions('ne(%0,%1)')}{pairs}</group>"
    )


def wait_for(condition):
    """Return its first true value."""
    deadline = time.monotonic() + 90
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def solved(net, preset="default", **options):
    """Under `default` even where the options choose a heuristic, so that all its techniques are put to the test."""
    return csprun.solve(net, preset, **options)


def lower_thresholds(monkeypatch, **values):
    monkeypatch.setattr(thresholds, "CURRENT", thresholds.CURRENT._replace(**values))
