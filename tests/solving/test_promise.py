"""Promise, exact and by probing."""

import json
from fractions import Fraction
from itertools import permutations
from math import prod

import pytest
from pytest import approx

import csprun
from csprun.config.resolution import resolve
from csprun.engine.observers.repeated_search import RepeatedSearch
from csprun.engine.stages import worker_for
from csprun.generators.random_models import model_b
from csprun.generators.stream import Stream
from csprun.model.checker import Assignment
from csprun.solving.promise import measure
from tests.support.helpers import brute_force, generate, pigeons, read, rows_of, run, table, xml

# The figures are those of the toy problem of Beck, Prosser and Wallace.
DOMAINS = {"x1": "0..1", "x2": "0..2", "x3": "0..2"}
TOY = table("x1 x2", [(0, 2), (1, 0), (1, 1)]) + table("x2 x3", [(0, 0), (0, 1), (1, 1)])
CASES = [
    (xml(DOMAINS, TOY), "lex", "bt", Fraction(1, 6)),
    (xml(DOMAINS, TOY), "dom", "fc", Fraction(1, 2)),
    (xml(dict(reversed(DOMAINS.items())), TOY), "lex", "fc", Fraction(2, 3)),
    (xml(DOMAINS, TOY), "anti-lex", "fc", Fraction(2, 3)),
    (xml(DOMAINS, TOY), "dom", "ac", 1),
    (xml(DOMAINS, TOY), "random", "fc", None),
    (pigeons(3), "dom", "fc", 0),
]


@pytest.mark.parametrize(("text", "var", "consistency", "expected"), CASES, ids=range(len(CASES)))
def test_exact_and_probed_promise(text, var, consistency, expected, write):
    flags = "promise", write("toy.xml", text), "--var", var, "--consistency", consistency, "--json"
    exact, probed = json.loads(run(*flags, "--exact").stdout), json.loads(run(*flags, "--runs", 2000).stdout)
    assert expected is None or exact["promise"] == approx(float(expected))
    assert probed["low"] <= exact["promise"] <= probed["high"] < probed["low"] + 0.05


def test_the_interval_covers_the_exact_value_about_as_often_as_it_claims(tmp_path):
    generate("model-b --variables 6 --values 4 --density 0.7 --tightness 0.3 --count 20 --satisfiable", tmp_path)
    covered = []
    for path in sorted(tmp_path.iterdir()):
        net = read(path.read_bytes())
        density = len(brute_force(net)) / prod(x.domain.size for x in net.variables) if not covered else None
        assert density is None or measure(str(path), resolve("promise", consistency="bt"), True, 1).promise == approx(
            density
        )
        for options in {"var": "dom"}, {"var": "random"}, {"var": "anti-brelaz", "ties": "random"}:
            settings = resolve("promise", seed=len(covered), **options)
            exact, probed = (measure(str(path), settings, exactly, 200) for exactly in (True, False))
            covered.append(probed.low <= exact.promise <= probed.high)
    assert sum(covered) >= 0.88 * len(covered)


def mistakes_by_every_order_of_values(net):
    """The expected nodes under mistakes, and their number, for chronological backtracking in the file's order."""
    solutions, domains = brute_force(net), [x.domain.values() for x in net.variables]

    def size(values):
        done = [c for c in net.constraints if max(x.index for x in c.terms) < len(values)]
        consistent = all(map(Assignment(list(values)).satisfies, done))
        return 1 + sum(size((*values, a)) for a in domains[len(values)]) if consistent else 1

    def expected(values):
        if len(values) == len(domains):
            return 0, 0
        costs = []
        for order in permutations(domains[len(values)]):
            nodes = mistakes = 0
            for child in [(*values, a) for a in order]:
                if any(solution[: len(child)] == child for solution in solutions):
                    nodes, mistakes = map(sum, zip((nodes, mistakes), expected(child)))
                    break
                nodes, mistakes = nodes + size(child), mistakes + 1
            costs.append((nodes, mistakes))
        return [sum(each) / len(costs) for each in zip(*costs)]

    return expected(())


def test_fail_firstness_equals_an_enumeration_and_its_interval_covers_it(tmp_path):
    generate("model-b --variables 5 --values 3 --density 0.8 --tightness 0.45 --count 25", tmp_path)
    covered, statuses = [], set()
    for path in sorted(tmp_path.iterdir()):
        nodes, mistakes = mistakes_by_every_order_of_values(read(path.read_bytes()))
        result = measure(str(path), resolve("promise", consistency="bt", var="lex"), True, 1)
        assert result.mistake_size == approx(nodes / mistakes)
        statuses.add(result.status)
        for var in "dom", "random":
            settings = resolve("promise", seed=len(covered), var=var)
            exact, sampled = (measure(str(path), settings, exactly, 200) for exactly in (True, False))
            if sampled.mistake_size:
                covered.append(sampled.mistake_low - 1e-9 <= exact.mistake_size <= sampled.mistake_high + 1e-9)
    assert statuses == {"SAT", "UNSAT"} and sum(covered) >= 0.85 * len(covered) > 30


def test_what_has_no_meaning_is_refused(write):
    toy = write("toy.xml", CASES[0][0])
    assert "learns as it goes" in run("promise", toy, "--var", "dom/wdeg", "--exact", status=2).stderr
    assert "--val has no meaning" in run("promise", toy, "--val", "max", status=2).stderr
    assert "--out" in run("promise", toy.parent, status=2).stderr


def test_a_directory_gives_rows_and_the_three_figures(tmp_path):
    for tightness in 0.2, 0.3:
        generate(
            f"model-b --variables 6 --values 4 --density 0.7 --tightness {tightness} --count 4",
            tmp_path / f"in/t-{tightness}",
        )
    out = tmp_path / "rows.csv"
    run("promise", tmp_path / "in", "--var", "dom", "--var", "anti-dom", "--exact", "--runs", 3, "--out", out)
    rows = rows_of(out)
    assert len(rows) == 16 and all(float(row["search_cost"]) > 0 and 0 <= float(row["promise"]) <= 1 for row in rows)
    first = run("report", out, "--table", "promise", "--format", "csv").stdout.splitlines()[1].split(",")
    assert first[:2] == ["t-0.2", "dom"]
    assert float(first[2]) == approx(
        sum(float(row["promise"]) for row in rows if [row["family"], row["config"]] == first[:2]) / 4
    )
    both = run("report", out, "--table", "policies", "--format", "csv").stdout.splitlines()[-1].split(",")
    assert max(map(float, both[2:4])) <= float(both[4]) <= 1
    run("report", out, "--plot", "policies", "--out", tmp_path / "orders.png")
    run("report", out, "--html", tmp_path / "page.html")
    assert (tmp_path / "page.html").read_text().count('<img alt="') == 3


@pytest.mark.parametrize("var", ["dom", "deg", "brelaz", "anti-dom/ddeg", "mdvo", "random"])
@pytest.mark.parametrize("ties", ["lex", "random"])
@pytest.mark.parametrize("tightness", [0.3, 0.42, 0.55])
def test_repeated_searches_cost_what_separate_ones_do(var, ties, tightness):
    net = model_b(Stream("repeated"), 10, 5, 0.6, tightness)
    worker = worker_for(net, resolve("promise", var=var, ties=ties))
    assert worker.engine.root()
    repeated = RepeatedSearch(worker.engine, worker.components.variable_order(worker.options.var))
    separate = [csprun.solve(net, "promise", var=var, ties=ties, seed=seed).checks for seed in range(12)]
    assert list(map(repeated.checks, range(12))) == separate


@pytest.mark.parametrize("seed", range(12))
def test_forward_checking_by_blocks_has_the_tree_of_the_one_that_counts_checks(seed):
    net = model_b(Stream(f"blocks {seed}"), 12, [4, 9, 20, 70][seed % 4], 0.6, [0.3, 0.45, 0.6, 0.8][seed % 4])
    options = [
        {"var": "dom/wdeg", "weighting": "h2"},
        {"var": "dom/wdeg", "branching": "2way", "restarts": "luby:4", "nogoods": True},
        {"var": "deg", "val": "rsvo"},
    ][seed % 3]
    counted, by_blocks = (csprun.solve(net, "promise", ac=ac, node_limit=3000, **options) for ac in ("ac3", "bit"))
    assert counted.failures > 0
    for name in "status", "nodes", "failures", "solution":
        assert getattr(counted, name) == getattr(by_blocks, name)
