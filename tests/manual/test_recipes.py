"""The recipes of docs/architecture.md, each followed to the letter."""

import shutil
import subprocess
import sys
import sysconfig
from itertools import combinations, product

import pytest

import csprun
from csprun import presolve
from csprun.config import registry
from csprun.engine import portfolio
from csprun.presolve import rules
from tests.support import proving
from tests.support.drawing import Draw, element
from tests.support.helpers import ROOT, brute_force, intensions, network, xml
from tests.support.manual import blocks
from tests.support.optimising import knapsacks, optimum

BLOCKS = list(blocks("docs/architecture.md"))


def recipe(path):
    """The file to save there, and the block that follows it."""
    k = [name for _, _, name in BLOCKS].index(path)
    return BLOCKS[k][1], "".join(body.strip() for _, body, _ in BLOCKS[k + 1 : k + 2])


def test_the_recipe_for_a_strategy(write, monkeypatch):
    source, line = recipe("engine/portfolio/lower_half.py")
    monkeypatch.setattr(portfolio, "__path__", [*portfolio.__path__, str(write("lower_half.py", source).parent)])
    entry = eval(line, vars(registry))
    monkeypatch.setitem(registry.STRATEGIES, entry.name, entry)
    turns = 0
    for seed, listed in product(range(10), [[entry.name], [entry.name, "vsids"]]):
        net = knapsacks(seed, 1000, 6)
        result = csprun.solve(net, "plain", strategy=listed, restarts="luby:2", profile=True)
        assert result.objective == optimum(net)
        turns += result.strategy_profile[entry.name]["turns"]
    assert turns > 10


def test_the_recipe_for_a_rule(write, monkeypatch):
    source, line = recipe("presolve/rules/taken.py")
    monkeypatch.setattr(rules, "__path__", [*rules.__path__, str(write("taken.py", source).parent)])
    different = "<allDifferent> x y z </allDifferent>"
    net = network({"x": "1", "y": "1 2", "z": "1..4"}, different)
    assert len(presolve.presolve(net).network.variables) == 2
    monkeypatch.setattr("csprun.engine.stages.RULES", listed := [*presolve.RULES, eval(line, vars(presolve))])
    assert [list(x.domain.values()) for x in presolve.presolve(net, listed).network.variables] == [[3, 4]]
    net = network({"x": "1", "y": "1 2", "z": "1..4"}, different + intensions("lt(mul(y,z),5)"))
    result, lines = proving.proved(net, substitution=True)
    assert result.status == "UNSAT" and "infer c0 x1=2" in lines
    assert not proving.fault_in_proof(net, result, lines)


@pytest.fixture
def package(tmp_path):
    """A copy of the built package, to change."""
    return shutil.copytree(ROOT / "csprun", tmp_path / "csprun")


def save(package, path):
    (package / path).write_text(recipe(path)[0])


def printed(package, program, *arguments):
    """By a program that imports the copy."""
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments], cwd=package.parent, capture_output=True, text=True
    )
    assert not done.returncode, done.stderr
    return done.stdout.split()


COUNT_AND_CERTIFY = """
import csprun, os, sys
for text in sys.argv[1:]:
    print(csprun.solve(csprun.parse(text), all=True).solutions)
    csprun.solve(net := csprun.parse(text), proof="proof")
    print(os.path.exists("proof") and csprun.verify(net, "proof").conclusion)
"""


def test_the_recipe_for_a_constraint(package):
    (changes,) = (body for language, body, _ in BLOCKS if language == "diff")
    assert changes.count("+++ ") == 4
    subprocess.run(["git", "apply", "--unidiff-zero"], input=changes, text=True, cwd=package, check=True)
    save(package, "engine/lower/posting/all_distant.py")
    gaps = 2, 3
    texts = [
        xml(dict.fromkeys("abcd", "0..7"), element("allDistant", list="a b c d", condition=f"(ge,{k})")) for k in gaps
    ]
    spread = sum(all(abs(a - b) >= 2 for a, b in combinations(each, 2)) for each in product(range(8), repeat=4))
    assert printed(package, COUNT_AND_CERTIFY, *texts) == [str(spread), "False", "0", "UNSAT"]


COUNT_AND_PROFILE = """
import csprun, os, sys
for text in sys.argv[1:]:
    options = dict(learning="clauses", relaxation="lp", var="random")
    result = csprun.solve(csprun.parse(text), "plain", all=True, profile=True, **options)
    if not result.solutions:
        csprun.solve(net := csprun.parse(text), "plain", proof="proof", **options)
        assert csprun.verify(net, "proof")
    print(result.solutions, "Before" in result.propagator_profile)
"""


def test_the_recipe_for_a_propagator(package):
    save(package, "engine/propagators/linear/before.py")
    save(package, "engine/lower/posting/ordered.py")
    stem = "csprun/engine/propagators/linear/before"
    compiler = [*sysconfig.get_config_var("LDSHARED").split(), "-fPIC", "-w", f"-I{sysconfig.get_path('include')}"]
    subprocess.run(
        [sys.executable, "-m", "cython", "-3", "-X", "infer_types=True", f"{stem}.py"], cwd=package.parent, check=True
    )
    subprocess.run([*compiler, f"{stem}.c", "-o", f"{stem}.so"], cwd=package.parent, check=True)
    draws = [Draw(f"before {seed}") for seed in range(40)]
    texts = [draw.text(draw.ordered() + draw.sum()) for draw in draws]
    words = printed(package, COUNT_AND_PROFILE, *texts)
    assert words[::2] == [str(len(brute_force(csprun.parse(text)))) for text in texts]
    assert words.count("True") > 20
