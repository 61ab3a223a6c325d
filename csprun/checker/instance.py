"""What a proof can cite of an instance, and the expressions that it can write over that."""

import re
from collections.abc import Mapping
from functools import cache
from math import comb

from csprun.checker.arithmetic import Which
from csprun.checker.facts import Fact
from csprun.checker.graph import Graph
from csprun.checker.logic import Junction
from csprun.checker.nodes import Node
from csprun.checker.parts import Decomposition, Part, Parts, leaves_of
from csprun.checker.rejection import Rejected, quoted
from csprun.checker.sets import between, read
from csprun.model.checker import Assignment
from csprun.model.constraints import Constraint, Logic
from csprun.model.domain import Domain
from csprun.model.expressions import ARITIES, Call, Replacing, Variable
from csprun.model.network import Network
from csprun.model.parts import FIT, LOADS
from csprun.model.substitution import Affine, Substitutions

NUMBER = "-?[0-9]{1,40}"
CONSTRAINT = re.compile(rf"c([0-9]{{1,18}})(?:\.({NUMBER}|{LOADS}|{FIT}))?")
_TOKEN = re.compile(r"\{[^{}]*\}|(?:result|which|operand)\([^()]*\)|[^(),{]+\(?|.")
_NODE = 500  # the work of making one


def integer(text: str) -> int:
    if not re.fullmatch(NUMBER, text):
        raise Rejected(f"{quoted(text)} is not an integer")
    return int(text)


class Instance:
    """Nothing of a constraint is built until it is cited. `cost` is the objective, or its negation, to be minimised."""

    def __init__(self, network: Network) -> None:
        self.network, self.graph = network, Graph(network)
        self._decomposition, self.parts = Decomposition(network, self.graph), cache(self._parts)
        self.substitutions = Substitutions()
        self._cited: list[str] = []  # since the last substitution
        self._note_all_values = cache(self._note_values)
        self.variables = {f"x{i}": node for i, node in enumerate(self.graph.variables)}
        self.objective = self.cost = None
        if objective := network.objective:
            self.objective = self._decomposition.objective(objective)
            self.cost = self.graph.linear([(1 if objective.minimise else -1, self.objective)])
            self.cost.has_a_value()
            self.variables["cost"] = self.cost

    def constraint(self, c: int) -> Constraint:
        """The file's, with a term in the place of each variable that has been replaced."""
        given = self.network.constraints[c]
        return Replacing(self.substitutions.term)(given) if self.substitutions.replaced else given

    def substitute(self, x: Variable, image: Affine) -> list[str]:
        """They are equal in every solution. Return the names of the facts that are to be made afresh."""
        self.substitutions.add(x, image)
        self.parts.cache_clear()
        cited, self._cited = self._cited, []
        return cited

    def remaining_variable(self, name: str) -> Variable:
        """One of the file's that has not been replaced."""
        if name not in self.variables or name == "cost":
            raise Rejected(f"{quoted(name)} is no variable of the file")
        if (x := self.network.variables[int(name[1:])]) in self.substitutions.replaced:
            raise Rejected(f"{name} has been replaced")
        return x

    def _parts(self, c: int) -> Parts:
        constraint = self.constraint(c)
        for term in self._decomposition.terms(constraint):
            term.has_a_value()
        return self._decomposition.parts(constraint)

    def _note_values(self) -> None:
        for c in range(len(self.network.constraints)):
            self.graph.state.begin_claim()
            if 0 in (parts := self.parts(c)):
                parts[0].test().has_a_value()

    def _place(self, name: str) -> tuple[int, int | str | None]:
        if not (found := CONSTRAINT.fullmatch(name)) or int(found[1]) >= len(self.network.constraints):
            raise Rejected(f"{quoted(name)} names nothing that is known here")
        return int(found[1]), found[2] if found[2] in (None, LOADS, FIT) else int(found[2])

    def _part(self, name: str) -> Part:
        c, number = self._place(name)
        if number is None:
            return Part(lambda: self._decomposition.whole(self.parts(c)))
        if number not in self.parts(c):
            raise Rejected(f"{self.network.label(c)} has no part {number}")
        return self.parts(c)[number]

    def fact(self, name: str) -> Fact:
        """Of a constraint, or of one of its parts."""
        test = self._part(name).test()
        test.has_a_value()
        self._cited.append(name)
        return Fact(test, between(1, 1))

    def describe(self, name: str) -> str:
        """A name of the proof, with the file's own where it has one."""
        if CONSTRAINT.fullmatch(name):
            return f"{name}, which is {self.network.label(self._place(name)[0])},"
        return name

    def definition(self, text: str, named: Mapping[str, Node]) -> Node:
        """The node of an expression, which must have a value in every solution."""
        calls: list[tuple[str, list[object]]] = [("", [])]
        expects_operand = True
        for token in _TOKEN.findall(text):
            if expects_operand == (token in ",)") or (token in ",)" and len(calls) == 1):
                raise Rejected(f"{quoted(text)} is not an expression")
            if token == ")":
                operator, operands = calls.pop()
                self.graph.state.charge(_NODE * (comb(len(operands), 2) if operator == "ne" else 1))
                calls[-1][1].append(_call(operator, operands))
            elif token.endswith("("):
                calls.append((token[:-1], []))
            elif token != ",":
                calls[-1][1].append(self._leaf(token, named))
            expects_operand = token[-1] in "(,"
        if expects_operand or len(calls) > 1 or _is_set(calls[0][1][0]):
            raise Rejected(f"{quoted(text)} is not an expression")
        node = self.graph.node(calls[0][1][0])
        if not node.is_total():
            self._note_all_values()
        if not node.is_total():
            raise Rejected("the expression may have no value")
        return node

    def _leaf(self, token: str, named: Mapping[str, Node]) -> Node | Domain | int:
        if token in named:
            return named[token]
        if token[0] == "{":
            if token[-1] != "}" or (values := read(token[:-1], 1)) is None:
                raise Rejected(f"{quoted(token)} is no set of values in ascending order")
            return Domain(values.intervals())
        if token == "objective" and self.objective:
            return self.objective
        kind, bracket, name = token.removesuffix(")").partition("(")
        if not bracket:
            return integer(token)
        c, number = self._place(name)
        if kind == "operand" and isinstance(logic := self.constraint(c), Logic):
            for leaf in [leaf for k, leaf in enumerate(leaves_of(logic)) if k == number]:
                return self._decomposition.holds(leaf)
        elif kind == "result" and (result := self._part(name).result):
            self.fact(name)
            return result
        elif kind == "which" and type(test := self.fact(name).node) is Junction and test.decisive:
            which = self.graph.make(Which, test.operands)
            which.has_a_value()
            return which
        raise Rejected(f"there is no {quoted(token)}")

    def cost_of(self, values: list[int]) -> int | None:
        """Of a solution, which is checked by the definitions of the constraints."""
        network, assignment = self.network, Assignment(values)
        if len(values) != len(network.variables):
            raise Rejected(f"the solution has {len(values)} values for {len(network.variables)} variables")
        for fault in assignment.faults(network):
            raise Rejected(f"the solution is not one: {fault}")
        return network.objective and assignment.objective(network.objective) * (1 if network.objective.minimise else -1)


def _is_set(operand: object) -> bool:
    return isinstance(operand, Domain) or (isinstance(operand, Call) and operand.operator == "set")


def _call(operator: str, operands: list[object]) -> Call:
    least, most = ARITIES.get(operator, (1, 0))
    sets = [k for k, operand in enumerate(operands) if _is_set(operand)]
    wanted = [1] if operator in ("in", "notin") else []
    if not least <= len(operands) <= most or sets != wanted:
        raise Rejected(f"{quoted(operator)} is no operator with such operands")
    return Call(operator, tuple(operands))
