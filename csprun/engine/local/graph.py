"""Makes the nodes that evaluate formulas, and those that measure how far they are from holding."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import combinations, pairwise
from typing import Any

from csprun.engine.local import functions
from csprun.engine.local.formulas import Bag
from csprun.engine.local.nodes import FAR, AtMost, Board, Is, Node, Outside, Sum
from csprun.model.constraints import Condition, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call
from csprun.model.linear import satisfying, summands

WORK_OF_CALL, WORK_OF_NODE, WORK_OF_EDGE = 4000, 6000, 800
WIDEST_BAG = 1 << 16  # values
ANYTHING = Domain.between(-FAR, FAR)
OPPOSITE = {"lt": "ge", "le": "gt", "ge": "lt", "gt": "le", "eq": "ne", "ne": "eq", "in": "notin", "notin": "in"}


class Graph:
    """`nodes` has children before their parents. `charge` is given the work of making them."""

    def __init__(self, board: Board, charge: Callable[[int], None]) -> None:
        self.board = board
        self.nodes: list[Node] = []
        self.of_variable: dict[Variable, Node] = {}
        self._charge = charge
        self._by_identity: dict[int, tuple[object, Any]] = {}  # each key is kept alive beside its node
        self.constant = cache(lambda value: self.add(Node, (), value, value))
        self._shared = cache(self.add)
        self._member = cache(self._membership)
        self._order = cache(_sorted_rows)

    def add(self, kind: Any, *arguments: Any) -> Any:
        node = kind(self.board, *arguments)
        node.start()
        self._charge(WORK_OF_NODE + WORK_OF_EDGE * len(node.keys()))
        self.nodes.append(node)
        return node

    def requirements(self, formula: Term) -> Iterator[tuple[Node, Domain]]:
        """The formula holds if each of these nodes has a value of its set."""
        match formula:
            case Call("and", operands):
                for operand in operands:
                    yield from self.requirements(operand)
            case Call("not", (Call(operator, (_, _) as operands),)) if operator in OPPOSITE:
                yield from self.requirements(Call(OPPOSITE[operator], operands))
            case Call("not", (Call("not", (operand,)),)):
                yield from self.requirements(operand)
            case Call("or", operands) if all(map(_is_ordering, operands)):
                distances = [self.add(Outside, *self._compared(*operand)) for operand in operands]
                yield self.add(functions.Maximum, [self._sum({each: -1}) for each in distances]), Domain.of([0])
            case Call("or", operands):
                yield self._truths(operands), Domain.between(1, FAR)
            case Call(operator, (_, right) as operands) if operator in OPPOSITE and not _is_set(right):
                yield self._compared(operator, operands)
            case _:
                yield self.truth(formula), Domain.of([1])

    def _compared(self, operator: str, operands: Sequence[Any]) -> tuple[Node, Domain]:
        left, right = operands
        if isinstance(right, Domain):
            return self.value(left), _satisfying(operator, right)
        coefficients, constant = self._linear(call("sub", left, right))
        return self._sum(coefficients), _satisfying(operator, -constant)

    def _linear(self, term: Term) -> tuple[dict[Node, int], int]:
        coefficients: dict[Node, int] = {}
        constant = 0
        for factor, summand in summands(term):
            if isinstance(summand, int):
                constant += factor * summand
            else:
                node = self.value(summand)
                coefficients[node] = coefficients.get(node, 0) + factor
        return {node: factor for node, factor in coefficients.items() if factor}, constant

    def _sum(self, coefficients: dict[Node, int], constant: int = 0) -> Node:
        if not coefficients:
            return self.constant(constant)
        if not constant and list(coefficients.values()) == [1]:
            return next(iter(coefficients))
        return self.add(Sum, coefficients, constant)

    def _truths(self, operands: Sequence[Term]) -> Node:
        """How many hold."""
        return self.value(call("add", *map(self.truth, operands)))

    def truth(self, term: Term) -> Node:
        node = self.value(term)
        return node if node.low >= 0 and node.high <= 1 else self._not(self._not(node))

    def _not(self, node: Node) -> Node:
        return self._shared(Is, node, 0)

    def _membership(self, node: Node, members: Domain) -> Node:
        others = ANYTHING - members
        if not members.size or not others.size:
            return self.constant(int(bool(members.size)))
        if members.size == 1:
            return self._shared(Is, node, members.min)
        if members.contiguous and members.min == -FAR:
            return self._shared(AtMost, node, members.max)
        if others.size == 1 or (others.contiguous and others.min == -FAR):
            return self._not(self._member(node, others))
        return self._not(self.add(Outside, node, members))

    def value(self, term: Any) -> Node:
        if isinstance(term, Variable):
            return self.of_variable[term]
        if isinstance(term, Node):
            return term
        if isinstance(term, int):
            return self.constant(term)
        return self._once(term, self._call)

    def _once(self, item: Any, make: Callable[[Any], Any]) -> Any:
        if id(item) not in self._by_identity:
            self._by_identity[id(item)] = item, make(item)
        return self._by_identity[id(item)][1]

    def _values(self, terms: Sequence[Any]) -> list[Node]:
        return [self.value(term) for term in terms]

    def _bag(self, bag: Bag) -> Node:
        children = self._values(bag.terms)
        least = min(child.low for child in children)
        span = min(max(child.high for child in children) - least + 1, WIDEST_BAG)
        return self.add(functions.Repeats, children, bag.weights, least, span)

    def _call(self, term: Call) -> Node:
        self._charge(WORK_OF_CALL)
        match term:
            case Call("eq", (Variable() as x, int(value))):
                return self._shared(Is, self.of_variable[x], value)
            case Call("add" | "sub" | "neg", _) | Call("mul", (int(), _) | (_, int())):
                return self._sum(*self._linear(term))
            case Call(operator, (_, right) as operands) if operator in OPPOSITE and not _is_set(right):
                return self._member(*self._compared(operator, operands))
            case Call("not", (operand,)):
                return self._not(self.value(operand))
            case Call("or", operands):
                return self._not(self._not(self._truths(operands)))
            case Call("and", operands):
                return self._shared(Is, self._truths(operands), len(operands))
            case Call("mul", operands):
                return reduce(lambda a, b: self.add(functions.Product, a, b), self._values(operands))
            case Call("div" | "pow" as operator, operands):
                return self.add(functions.Quotient if operator == "div" else functions.Power, *self._values(operands))
            case Call("max" | "first" as operator, operands):
                return self.add(functions.Maximum if operator == "max" else functions.First, self._values(operands))
            case Call("element", (index, items)):
                return self.add(functions.Element, self.value(index), self._once(items, self._values))
            case Call("if", (test, then, otherwise)):
                return self.add(functions.Element, self.truth(test), self._values([otherwise, then]))
            case Call("repeats", (bag,)):
                return self._once(bag, self._bag)
            case Call("tally", (bag, int(value))):
                repeats = self._once(bag, self._bag)
                return self._shared(functions.Tally, repeats, value) if repeats.covers(value) else self.constant(0)
            case Call("row", (relation, terms)):
                return self.add(functions.Row, self._values(terms), relation, self._order(relation))
            case Call("edits", (automaton, terms)):
                return self.add(functions.Edits, self._values(terms), automaton)
            case Call("cycle", (terms,)):
                return self.add(functions.Cycle, self._values(terms))
        return self.value(_simpler(term))


@lru_cache(maxsize=4096)
def _satisfying(operator: str, operand: int | Domain) -> Domain:
    return satisfying(ANYTHING, Condition(operator, operand))


def _is_ordering(term: Term) -> bool:
    return isinstance(term, Call) and term.operator in ("lt", "le", "ge", "gt") and len(term.operands) == 2


def _is_set(operand: object) -> bool:
    return isinstance(operand, Call) and operand.operator == "set"


def _sorted_rows(relation: Relation) -> "array[int] | None":
    rows = relation.rows()
    return None if relation.starred else array("q", sorted(range(len(rows)), key=rows.__getitem__))


def _simpler(term: Call) -> Term:
    """The same, by operators that have nodes."""
    match term:
        case Call("abs", (a,)):
            return call("max", a, call("neg", a))
        case Call("dist", (a, b)):
            return call("abs", call("sub", a, b))
        case Call("sqr", (a,)):
            return call("mul", a, a)
        case Call("mod", (a, b)):
            return call("sub", a, call("mul", call("div", a, b), b))
        case Call("min", operands):
            return call("neg", call("max", *(call("neg", each) for each in operands)))
        case Call("imp", (a, b)):
            return call("or", call("not", a), b)
        case Call("iff", operands):
            return call("eq", *(call("not", each) for each in operands))
        case Call("xor", operands):
            return call("mod", call("add", *(call("ne", each, 0) for each in operands)), 2)
        case Call("in", (a, Call(_, members))):
            return call("or", 0, *(call("eq", a, b) for b in members))
        case Call("notin", operands):
            return call("not", call("in", *operands))
        case Call("tally", (Bag(terms, weights), value)):
            return call("add", *(call("mul", weight, call("eq", x, value)) for x, weight in zip(terms, weights)))
    pairs = combinations(term.operands, 2) if term.operator == "ne" else pairwise(term.operands)
    return call("and", *(call(term.operator, a, b) for a, b in pairs))
