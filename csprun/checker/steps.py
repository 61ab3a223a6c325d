"""Checks a proof, a line at a time."""

import re
from collections.abc import Callable
from itertools import combinations
from math import comb
from typing import NamedTuple

from csprun.checker.facts import Fact, below, fails_in_all_cases
from csprun.checker.global_constraints import AllDifferent
from csprun.checker.implication import COLUMN, MOST_VALUES, implies
from csprun.checker.inequalities import ONE, Form, Inequality, combined, rounded
from csprun.checker.instance import Instance, integer
from csprun.checker.nodes import Node
from csprun.checker.propagation import Literal, Propagation
from csprun.checker.rejection import Rejected, Unsettled, quoted, within_range
from csprun.checker.resources import Cumulative
from csprun.checker.sets import between
from csprun.model.domain import Domain
from csprun.model.expressions import call
from csprun.model.network import Network
from csprun.model.substitution import Affine

MOST_LIVE = 10_000_000  # steps that have not been dropped
_ADDITION = 16  # the work of adding one column of a row to a sum
_NAME = re.compile("[abd-wyz][0-9]{1,18}")
TRUE, ANY = between(1, 1), between(1, 0).complement()


class Conclusion(NamedTuple):
    """UNSAT; or OPTIMUM or BOUND, with an objective value that no solution improves on."""

    kind: str
    objective: int | None = None


class Assumption(NamedTuple):
    literal: Literal
    mark: int
    consistent: bool
    names: set[str]  # of the steps under it


class Checker:
    """`consistent` is False once there is a contradiction. From then on any step follows, and is only read."""

    @within_range
    def __init__(self, network: Network) -> None:
        self.instance = Instance(network)
        self.propagation, self.state = Propagation(self.instance), self.instance.graph.state
        self.consistent = all(x.domain.size for x in network.variables)
        self.assumptions: list[Assumption] = []
        self.cost: int | None = None  # of the solution
        self.conclusion: Conclusion | None = None
        if self.instance.cost:
            self.propagation.known["cost"] = Fact(self.instance.cost, ANY)
        steps: list[Callable[[list[str]], None]] = [self.infer, self.nogood, self.drop, self.define, self.substitute]
        steps += [self.clique, self.resource, self.row, self.sum, self.round]
        steps += [self.assume, self.end, self.solution, self.conclude]
        self._steps = {step.__name__: step for step in steps}

    @within_range
    def step(self, line: str) -> None:
        word, *words = line.split() or [""]
        if word not in self._steps or self.conclusion:
            raise Rejected("it follows the conclusion" if self.conclusion else f"{quoted(word)} is no kind of step")
        self.state.look(False)
        self.state.begin_claim()
        self.state.gave_up = False
        try:
            if self.instance.cost and ("cost" in line or word == "conclude") and self.consistent:
                self.instance.cost.name()  # no sooner, since the file's own domains may put it out of range
            self._steps[word](words)
        except Rejected as rejection:
            if self.state.gave_up and type(rejection) is Rejected:
                raise Unsettled(f"{rejection} within the checker's limit on cases") from None
            raise
        if not self.assumptions:
            self.state.commit()

    def _add(self, name: str, known: Fact | list[Literal]) -> None:
        if name in self.propagation.known or not _NAME.fullmatch(name):
            raise Rejected(f"{quoted(name)} cannot be a new name")
        if len(self.propagation.known) > MOST_LIVE:
            raise Unsettled(f"the proof is too large: it keeps more than {MOST_LIVE:,} steps at once")
        self.propagation.known[name] = known
        if self.assumptions:
            self.assumptions[-1].names.add(name)

    def _facts(self, names: list[str]) -> list[Fact]:
        facts = [self.propagation.cited(name) for name in names]
        if not all(type(fact) is Fact for fact in facts):
            raise Rejected("it cannot cite a nogood")
        return facts

    def infer(self, hints: list[str]) -> None:
        self.consistent = self.propagation.follow(hints, self.consistent)

    def nogood(self, words: list[str]) -> None:
        literals = self.propagation.nogood(words[1:], self.consistent)
        self._add(words[0], literals)

    def drop(self, names: list[str]) -> None:
        for name in names:
            if self.propagation.known.pop(name, None) is None:
                raise Rejected(f"{quoted(name)} names nothing that is known here")
            for assumption in self.assumptions if name not in self.propagation.variables else ():
                assumption.names.discard(name)

    def define(self, words: list[str]) -> None:
        name, text = _exactly(words, "a name", "an expression")
        node = self.instance.definition(text, self.propagation.variables)
        if name in self.propagation.variables:
            raise Rejected(f"{quoted(name)} cannot be a new name")
        if self.consistent:
            node.name()
        self._add(name, Fact(node, ANY))
        self.propagation.variables[name] = node

    def substitute(self, words: list[str]) -> None:
        """From here on, the constraints have an affine function of another variable in the place of this one."""
        name, terms, cited = _around_colon(words)
        if self.assumptions or len(terms) not in (1, 2):
            raise Rejected("it must have a constant, after at most one multiple of a variable, and no assumption")
        x, image = self.instance.remaining_variable(name), Affine.constant(integer(terms[-1]))
        difference: list[tuple[int, Form]] = [
            (1, {(self.instance.variables[name], None): 1}),
            (-image.offset, {ONE: 1}),
        ]
        for factor, _star, other in (term.partition("*") for term in terms[:-1]):
            image = Affine(integer(factor), self.instance.remaining_variable(other), image.offset)
            difference.append((-image.factor, {(self.instance.variables[other], None): 1}))
        if image.x is x:
            raise Rejected(f"{name} cannot stand for itself")
        facts = self._facts(cited)
        for sign in (1, -1) if self.consistent else ():
            self.state.begin_claim()
            if not implies(self.state, facts, [combined([(sign, combined(difference))])], []):
                raise Rejected(f"it cannot be shown that {name} has that value")
        for outdated in self.instance.substitute(x, image):
            self.propagation.known.pop(outdated, None)

    def clique(self, words: list[str]) -> None:
        name, members, cited = _around_colon(words)
        nodes = [self.propagation.literal(f"{member}!").node for member in members]
        by_scope, among = {}, frozenset(nodes)
        for given in self._facts(cited):
            self.state.begin_claim()
            by_scope[among.intersection(below(given.node, True))] = given
        for (x, one), (y, other) in combinations(zip(nodes, members), 2) if self.consistent else ():
            if not (fact := by_scope.get(frozenset((x, y)))) or not self._separates(fact, x, y):
                raise Rejected(f"it cannot be shown that {one} and {other} differ")
        graph = self.instance.graph
        self._add(name, Fact(graph.make(AllDifferent, nodes, graph.set(Domain([]))), TRUE))

    def _separates(self, fact: Fact, x: Node, y: Node) -> bool:
        self.state.begin_claim()
        equal = self.instance.graph.apply("eq", x, y)
        self.state.look(True)
        both = fact, Fact(equal, TRUE)
        return bool(fails_in_all_cases(self.state, lambda: all(each.is_possible() for each in both), [x, y], ()))

    def resource(self, words: list[str]) -> None:
        name, spelled, cited = _around_colon(words)
        parts = [task.partition("+") for task in spelled]
        origins = [self.propagation.literal(f"{origin}!").node for origin, _, _ in parts]
        lengths = [integer(length) for _, _, length in parts]
        if len(cited) != comb(len(parts), 2):
            raise Rejected("it must have facts for each pair of tasks")
        for (i, j), names in zip(combinations(range(len(parts)), 2), cited):
            facts, orders = self._facts(names.split(",")), ((i, j), (j, i))
            rows = [_precedence(origins[first], lengths[first], origins[second]) for first, second in orders]
            self.state.begin_claim()
            if self.consistent and not implies(self.state, facts, rows, []):
                raise Rejected(f"it cannot be shown that {spelled[i]} and {spelled[j]} lie apart")
        graph, ends = self.instance.graph, [call("add", *task) for task in zip(origins, lengths)]
        operands = map(graph.node, [*origins, *lengths, *[1] * len(parts), *ends, 1])
        self._add(name, Fact(graph.make(Cumulative, operands), TRUE))

    def row(self, words: list[str]) -> None:
        name, terms, cited = _around_colon(words)
        multiples: list[tuple[int, Form]] = []
        splits = []
        for term in terms:
            factor, star, text = term.partition("*")
            tests = "=" in text
            literal = self.propagation.literal(text if tests else f"{text}!") if star else None
            if literal and tests and literal.inside.size() > MOST_VALUES:
                raise Rejected(f"{quoted(term)} has too many values")
            values = literal.inside.members() if literal and tests else [None]
            self.state.charge(COLUMN * len(values))
            multiples.append((integer(factor), {(literal.node, v) if literal else ONE: 1 for v in values}))
            splits += [(literal.node, literal.inside)] if literal and tests else []
        form, facts = combined(multiples), self._facts(cited)
        if self.consistent and not implies(self.state, facts, [form], splits):
            raise Rejected(f"it cannot be shown that {' and '.join(map(self.instance.describe, cited))} implies it")
        self._add(name, Fact(Inequality(self.state, form), TRUE))

    def _multiples(self, terms: list[str]) -> list[tuple[int, Form]]:
        multiples = []
        for term in terms:
            factor, _star, row = term.partition("*")
            (fact,) = self._facts([row])
            if type(fact.node) is not Inequality:
                raise Rejected(f"{quoted(term)} is not a multiple of a row")
            self.state.charge(_ADDITION * len(fact.node.form))
            multiples.append((integer(factor), fact.node.form))
        return multiples

    def sum(self, words: list[str]) -> None:
        name, _, terms = _around_colon(words)
        for term, (multiple, _form) in zip(terms, multiples := self._multiples(terms)):
            if multiple < 0:
                raise Rejected(f"{quoted(term)} is not a positive multiple of a row")
        self._add(name, Fact(Inequality(self.state, combined(multiples)), TRUE))

    def round(self, words: list[str]) -> None:
        name, before, terms = _around_colon(words)
        if (divisor := integer(*_exactly(before, "a divisor"))) < 1:
            raise Rejected("its divisor must be positive")
        multiples = self._multiples(terms)
        most = Inequality(self.state, combined(multiples)).greatest() if self.consistent else 0
        self._add(name, Fact(Inequality(self.state, rounded(multiples, most, divisor)), TRUE))

    def assume(self, words: list[str]) -> None:
        literal = self.propagation.literal(*_exactly(words, "a literal"))
        self.assumptions.append(Assumption(literal, self.state.mark(), self.consistent, set()))
        self.consistent = self.consistent and self.state.narrow(literal.node, literal.inside)

    def end(self, words: list[str]) -> None:
        """The latest assumption is false. All that was derived under it goes."""
        if words or not self.assumptions:
            raise Rejected("it must stand alone, after an assumption")
        if self.consistent:
            raise Rejected("the assumption has not led to a contradiction")
        literal, mark, consistent, names = self.assumptions.pop()
        for name in names:
            self.propagation.known.pop(name, None)
            self.propagation.variables.pop(name, None)
        self.propagation.literals.clear()
        self.state.undo(mark)
        self.consistent = consistent and self.state.exclude(literal.node, literal.inside)

    def solution(self, words: list[str]) -> None:
        self.cost = self.instance.cost_of([integer(word) for word in words])

    def conclude(self, words: list[str]) -> None:
        objective, cost = self.instance.network.objective, self.instance.cost
        if self.assumptions:
            raise Rejected("an assumption has not ended")
        if words == ["UNSAT"]:
            if self.consistent:
                raise Rejected("there has been no contradiction")
            self.conclusion = Conclusion("UNSAT")
            return
        kind, text = _exactly(words, "OPTIMUM or BOUND", "a value")
        if kind not in ("OPTIMUM", "BOUND") or not objective or not cost:
            raise Rejected(f"{quoted(kind)} is no conclusion about this instance")
        least = integer(text) * (1 if objective.minimise else -1)
        if self.consistent and cost.domain.low < least:
            raise Rejected(f"objective values better than {text} have not been ruled out")
        if kind == "OPTIMUM" and self.cost != least:
            raise Rejected(f"no solution of value {text} has been given")
        self.conclusion = Conclusion(kind, integer(text))


def _precedence(origin: Node, length: int, following: Node) -> Form:
    return combined([(1, {(following, None): 1}), (-1, {(origin, None): 1, ONE: length})])


def _exactly(words: list[str], *expected: str) -> list[str]:
    if len(words) != len(expected):
        raise Rejected(f"it must have {' and '.join(expected)}")
    return words


def _around_colon(words: list[str]) -> tuple[str, list[str], list[str]]:
    """The step's name, and the words before the colon and after it."""
    if ":" not in words[1:]:
        raise Rejected("it has no colon")
    colon = words.index(":", 1)
    return words[0], words[1:colon], words[colon + 1 :]
