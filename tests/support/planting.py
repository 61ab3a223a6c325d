"""Plants faults in a copy of the engine, one at a time, and shows that the checker lets none of their answers through.

    python -m tests.support.planting

Each fault is built and run on drawn instances. It must give some wrong answer, and no wrong answer may verify.
A last fault is planted in the checker, where the forger must find it.
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.drawing import element, words
from tests.support.helpers import ROOT, intensions, network
from tests.support.proving import checked, proved

# The file, the right text, and the wrong text.
FAULTS = {
    "a decision on the cost is taken for the bound, as in 718337f": (
        "learning/analysis.py",
        "return change.cause == Cause.OBJECTIVE_BOUND",
        "return change.cause == Cause.OBJECTIVE_BOUND or atom.x == self.domains.count - 1",
    ),
    "minimisation drops a literal that is needed": (
        "learning/analysis.py",
        "if earlier >= 0 and not self._is_redundant",
        "if earlier >= 0 and not depth and not self._is_redundant",
    ),
    "a task is pushed too far": (
        "propagators/scheduling/cumulative.py",
        "at_least(origin, self.times[k + 1]):",
        "at_least(origin, self.times[k + 1] + 1):",
    ),
    "a cut is rounded the wrong way": (
        "relaxation/program.py",
        "Cut(self.domains, self.arity, least)",
        "Cut(self.domains, self.arity, least + abs(least) // 20)",
    ),
    "a restart's nogood lacks its first decision": (
        "search/nogoods.py",
        "if not self._holds(literal):\n                    self.literals",
        "if k and not self._holds(literal):\n                    self.literals",
    ),
}
SENTINEL = "csprun/checker/resources.py", "completion: Int = left[0][0]", "completion: Int = -(1 << 62)"
SEARCHES = [
    {"var": "vsids", "val": "random", "learning": "clauses"},
    {"var": "random", "val": "random", "restarts": "luby:2", "nogoods": True},
    {"relaxation": "lp", "val": "random"},
]


def drawn(seed):
    draw = random.Random(seed)
    if seed % 3:
        names = [f"b{i}" for i in range(18)]
        clauses = [",".join(draw.choice([x, f"not({x})"]) for x in draw.sample(names, 3)) for _ in range(45)]
        weights = words(draw.choices(range(1, 9), k=8))
        load = element("sum", list=words(names[:8]), coeffs=weights, condition="(le,14)") * (seed % 3 == 1)
        goal = f'<minimize type="sum"> {words(names[-3:])} </minimize>'
        return network(dict.fromkeys(names, "0 1"), intensions(*(f"or({each})" for each in clauses)) + load, goal)
    names, sizes = [f"s{i}" for i in range(5)], [words(draw.choices(range(1, 4), k=5)) for _ in range(3)]
    tasks = element("cumulative", origins=words(names), lengths=sizes[0], heights=sizes[1], condition="(le,4)")
    return network(
        dict.fromkeys(names, "0..9"), tasks, element("minimize", 'type="sum"', list=words(names), coeffs=sizes[2])
    )


def answers():
    """Of each run: its answer, and whether its proof verifies."""
    for seed in range(600):
        net = drawn(seed)
        for options in SEARCHES:
            result, lines = proved(net, "plain", seed=seed, **options)
            yield [result.status == "UNSAT", result.objective], bool(lines and checked(net, lines))


def output_with(folder, file, good, bad, *command):
    """Of a module of the tests, in a copy that is built with the fault."""
    text = (path := Path(folder, file)).read_text()
    assert text.count(good) == 1, f"{file} has changed, so plant this anew: {bad}"
    path.write_text(text.replace(good, bad))
    subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=folder, check=True)
    start = time.monotonic()
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, capture_output=True, text=True)
    path.write_text(text)
    return done.stdout if done.returncode == 0 else done.stderr, time.monotonic() - start


def main():
    right = list(answers())
    missed = not all(verified for _, verified in right)
    with tempfile.TemporaryDirectory() as folder:
        for name in "csprun", "tests", "build", "setup.py", "pyproject.toml", "README.md":
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy2)(ROOT / name, Path(folder, name))
        for fault, (file, good, bad) in FAULTS.items():
            runs = json.loads(
                output_with(folder, f"csprun/engine/{file}", good, bad, "tests.support.planting", "answers")[0]
            )
            wrong = [verified for (answer, verified), (truth, _) in zip(runs, right) if answer != truth]
            refused = sum(not verified for _, verified in runs)
            print(
                f"{fault}: {len(wrong)} wrong answers, of which {sum(wrong)} verify; {refused} of {len(runs)} refused"
            )
            missed = missed or not wrong or any(wrong)
        output, seconds = output_with(folder, *SENTINEL, "tests.support.forging", "0", "1000000", "1")
        found = "Lost" in output
        print(f"-2⁶² stands for minus infinity: the forger {'finds' if found else 'misses'} it in {seconds:.0f} s")
    return int(missed or not found)


if __name__ == "__main__":
    sys.exit(print(json.dumps(list(answers()))) if sys.argv[1:] else main())
