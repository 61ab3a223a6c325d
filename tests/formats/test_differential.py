"""csprun and the official checker judge the same assignments of the same text. `make test-tools` runs this."""

import random
from collections import Counter

import pytest

import csprun
from csprun.model.checker import Assignment
from tests.support.forms import KINDS, Forms
from tests.support.official import instantiation, needs_java, remarks, verdict

pytestmark = [pytest.mark.tools, needs_java]
INSTANCES = 25  # of each kind


def assignments(net, draw):
    """The engine's solutions, each of them with one value changed, and some drawn blindly."""
    results = [csprun.solve(net, "plain", var="random", val="random", seed=seed, node_limit=2000) for seed in range(4)]
    assert not [result.message for result in results if result.status in ("WRONG", "ERROR", "UNSUPPORTED")]
    solutions = [list(result.solution.values()) for result in results if result.solution]
    blind = [[draw.choice(x.domain.values()) for x in net.variables] for _ in range(8)]
    spoilt = [
        [draw.choice([value, value, value, other]) for value, other in zip(*pair)] for pair in zip(solutions, blind)
    ]
    return [*solutions, *spoilt, *blind], results[0].status == "UNSAT"


@pytest.mark.parametrize("kind", KINDS)
def test_both_checkers_agree(kind, write, record_property):
    cases, ours = [], []
    for seed in range(INSTANCES):
        path = write(f"{seed}.xml", Forms(seed).instance(kind))
        net = csprun.load(path)
        rows, refuted = assignments(net, random.Random(seed))
        for values in rows:
            cost = net.objective and Assignment(values).objective(net.objective)
            cases.append((path, instantiation(net.named(values), cost)))
            ours.append(next(Assignment(values).faults(net), None) is None)
            assert not (refuted and ours[-1]), path.read_text()
    tally = Counter()
    for (path, text), mine, remark in zip(cases, ours, remarks(cases)):
        tally[verdict(remark)] += 1
        assert verdict(remark) == mine, f"{path.read_text()}\n{text}\n{remark}"
    record_property("solutions accepted by both", tally[True])
    record_property("non-solutions rejected by both", tally[False])
    assert min(tally[True], tally[False]) >= 20, tally
