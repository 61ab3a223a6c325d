"""The strategies that are not in `default`: shaving, and feasibility jump as a part of a portfolio."""

import pytest

import csprun
from tests.support import proving
from tests.support.drawing import KINDS, Draw, element, words
from tests.support.helpers import ROUNDS, intensions, network
from tests.support.optimising import optimum


def test_shaving_removes_what_fails_at_once():
    """Where a is 0, b and c must both be 1, which they cannot."""
    clauses = intensions("or(a,b)", "or(a,c)", "or(a,not(b),not(c))", "ge(x,mul(5,a))")
    net = network(dict.fromkeys("abc", "0 1") | {"x": "0..9"}, clauses, "<minimize> x </minimize>")
    limited = {"strategy": ["shaving:delay=0", "tree:delay=1e15"], "work_limit": 100_000}
    result = csprun.solve(net, "plain", **limited)
    assert (result.status, result.proved_bound, csprun.solve(net, "plain", node_limit=0).proved_bound) == (
        "LIMIT",
        5,
        0,
    )


@pytest.mark.parametrize("strategy", ["shaving", "jump"])
@pytest.mark.parametrize("kind", KINDS)
def test_optima_are_right_and_certified_after(strategy, kind):
    for seed in range(ROUNDS * 3):
        draw = Draw(f"{strategy} {kind} {seed}")
        constraints = getattr(draw, kind)() + draw.sum()
        goal = element("minimize", 'type="sum"', list=words(draw.names), coeffs=draw.numbers(4, -5, 5))
        net, options = draw.network(constraints, goal), {"strategy": [f"{strategy}:delay=0", "vsids"]}
        result, lines = proving.proved(net, "plain", **options, presolve=True, rewriting=seed % 2 > 0)
        assert result.objective == optimum(net), draw.text(constraints)
        assert not proving.fault_in_proof(net, result, lines), draw.text(constraints)
