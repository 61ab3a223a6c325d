"""Turns expressions into nodes. Equal expressions give the same node, so that a name given to one serves for all."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, pairwise
from typing import Any

from csprun.checker import arithmetic
from csprun.checker.logic import Junction, Member, Not
from csprun.checker.nodes import Node, State, Test
from csprun.checker.sets import LARGEST, Set, between, union_of
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Variable
from csprun.model.network import Network

_BINARY = {"div": arithmetic.Quotient, "mod": arithmetic.Remainder, "pow": arithmetic.Power}
_MIRRORED = {"lt": "gt", "le": "ge", "ge": "le", "gt": "lt", "eq": "eq"}


class Graph:
    def __init__(self, network: Network) -> None:
        self.state = State()
        self._sets: dict[Domain, Set] = {}
        self._nodes: dict[Any, Any] = {}
        self._constants: dict[Node, int] = {}
        if any(max(-x.domain.min, x.domain.max) > LARGEST for x in network.variables):
            raise OverflowError
        self.variables = [Node(self.state, (), self.set(x.domain)) for x in network.variables]

    def set(self, domain: Domain) -> Set:
        if domain not in self._sets:
            self._sets[domain] = union_of(domain.intervals)
        return self._sets[domain]

    def make(self, kind: Any, operands: Iterable[Node], *parameters: object) -> Any:
        key = kind, tuple(operands), *parameters
        if key not in self._nodes:
            self._nodes[key] = kind(self.state, *key[1:])
        return self._nodes[key]

    def node(self, expression: Any, arguments: Sequence[Any] = ()) -> Any:
        """A leaf may be a node already. The arguments are for the slots."""
        match expression:
            case Variable():
                return self.variables[expression.index]
            case Slot(position):
                return self.node(arguments[position])
            case int():
                return self._constant(expression)
            case Call("add" | "sub" | "neg" as operator, operands):
                signs = [1] * len(operands) if operator == "add" else [1, -1][-len(operands) :]
                return self.linear([self._scaled(*each, arguments) for each in zip(signs, operands)])
            case Call("in" | "notin" as operator, (operand, members)):
                x = self.node(operand, arguments)
                if isinstance(members, Domain):
                    inside = self.make(Member, [x], self.set(members))
                else:
                    tests = [self._compared("eq", x, self.node(each, arguments)) for each in members.operands]
                    inside = self.make(Junction, tests, True)
                return inside if operator == "in" else self.make(Not, [inside])
            case Call(operator, operands):
                return self.apply(operator, *[self.node(operand, arguments) for operand in operands])
        assert isinstance(expression, Node)
        return expression

    def _constant(self, value: int) -> Node:
        if value not in self._nodes:
            if abs(value) > LARGEST:
                raise OverflowError
            self._nodes[value] = Node(self.state, (), between(value, value))
            self._constants[self._nodes[value]] = value
        return self._nodes[value]

    def _scaled(self, sign: int, expression: Any, arguments: Sequence[Any]) -> tuple[int, Node]:
        """In a sum, a constant times something is a factor and an operand."""
        if type(expression) is Call and expression.operator == "mul" and len(expression.operands) == 2:
            return self.product(sign, *(self.node(operand, arguments) for operand in expression.operands))
        return sign, self.node(expression, arguments)

    def product(self, sign: int, a: Node, b: Node) -> tuple[int, Node]:
        a, b = (b, a) if b in self._constants else (a, b)
        return (sign * self._constants[a], b) if a in self._constants else (sign, self.make(arithmetic.Product, (a, b)))

    def linear(self, terms: Sequence[tuple[int, Node]]) -> Node:
        constant = sum([factor * self._constants[x] for factor, x in terms if x in self._constants])
        terms = [term for term in terms if term[1] not in self._constants]
        return self.make(arithmetic.Linear, [x for _, x in terms], tuple([factor for factor, _ in terms]), constant)

    def _compared(self, operator: str, a: Node, b: Node) -> Test:
        if operator == "ne":
            return self.make(Not, [self._compared("eq", a, b)])
        if a in self._constants:
            operator, a, b = _MIRRORED[operator], b, a
        x, k = (a, self._constants[b]) if b in self._constants else (self.linear([(1, a), (-1, b)]), 0)
        if (operator, k) not in self._nodes:
            low = -LARGEST if operator[0] == "l" else k + (operator == "gt")
            high = LARGEST if operator[0] == "g" else k - (operator == "lt")
            self._nodes[operator, k] = self.set(Domain.between(low, high))
        return self.make(Member, [x], self._nodes[operator, k])

    def truth(self, x: Node) -> Test:
        return x if isinstance(x, Test) else self._compared("ne", x, self._constant(0))

    def all_of(self, tests: Sequence[Test]) -> Test:
        return tests[0] if len(tests) == 1 else self.make(Junction, tests, False)

    def apply(self, operator: str, *nodes: Node) -> Any:
        """An operator of XCSP3, but for sums and sets."""
        match operator:
            case "mul":
                return reduce(self._multiplied, nodes)
            case "sqr":
                return self._multiplied(nodes[0], nodes[0])
            case "div" | "mod" | "pow":
                return self.make(_BINARY[operator], nodes)
            case "abs":
                return self.make(arithmetic.Absolute, nodes)
            case "dist":
                return self.make(arithmetic.Absolute, [self.linear(list(zip((1, -1), nodes)))])
            case "min" | "max":
                return self.make(arithmetic.Extreme, nodes, operator == "max")
            case "if":
                return self.make(arithmetic.Element, (nodes[2], nodes[1], self.truth(nodes[0])), 0)
            case "lt" | "le" | "ge" | "gt" | "eq" | "ne":
                pairs = combinations(nodes, 2) if operator == "ne" else pairwise(nodes)
                return self.all_of([self._compared(operator, a, b) for a, b in pairs])
        neutral = {"and": 1, "or": 0}.get(operator)
        tests = [self.truth(x) for x in nodes if neutral is None or self._constants.get(x) != neutral]
        match operator:
            case "not":
                return self.make(Not, tests)
            case "and" | "or":
                return self.make(Junction, tests, operator == "or")
            case "imp":
                return self.make(Junction, [self.make(Not, tests[:1]), tests[1]], True)
            case "iff":
                return self.apply("eq", *tests)
        assert operator == "xor"
        return reduce(lambda a, b: self._compared("ne", a, b), tests)

    def _multiplied(self, a: Node, b: Node) -> Node:
        scaled = a in self._constants or b in self._constants
        return self.linear([self.product(1, a, b)]) if scaled else self.make(arithmetic.Product, (a, b))
