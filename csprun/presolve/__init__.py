"""Presolve maps a network to another with the same solutions, and gives those back in the user's variables."""

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple

from csprun.model.network import Network
from csprun.presolve.mapping import Mapping


class Rule(NamedTuple):
    """The module of that name in rules/ has a function `apply(problem)`."""

    name: str
    option: str  # that turns it on
    reduces: bool  # or else it only adds implied constraints, which no rule reads


RULES = [
    Rule("unary", "substitution", reduces=True),
    Rule("fixed", "substitution", reduces=True),
    Rule("affine", "substitution", reduces=True),
    Rule("duplicates", "substitution", reduces=True),
    Rule("cliques", "cliques", reduces=False),
    Rule("subscripts", "presolve", reduces=False),
    Rule("resources", "presolve", reduces=False),
]


class Presolved(NamedTuple):
    network: Network
    mapping: Mapping
    justification: Sequence[str] = ()  # the first steps of a proof


def presolve(
    network: Network,
    rules: Sequence[Rule] = RULES,
    check: Callable[[], None] = lambda: None,
    proves: bool = False,
    keeps_variables: bool = False,
) -> Presolved:
    """The rules that reduce are applied until none changes anything. Then each of the others is applied once.

    `check` is called now and then, and may raise. The given network stays as it is.
    """
    if not rules:
        return Presolved(network, Mapping(range(len(network.variables))))
    from csprun.presolve.problem import Problem

    problem = Problem(network, check, proves, keeps_variables)
    applied = {rule: import_module(f"{__name__}.rules.{rule.name}").apply for rule in rules}
    reductions = [applied[rule] for rule in rules if rule.reduces]
    while reductions and problem.begin_round():
        for apply in reductions:
            apply(problem)
    for rule in rules:
        if not rule.reduces:
            applied[rule](problem)
    return Presolved(*problem.result(), problem.justification.lines)
