"""What each kind of constraint says, as named parts. A part is a test that every solution passes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property, partial
from itertools import combinations, count, pairwise
from typing import Any, NamedTuple, assert_never, cast

from csprun.checker import arithmetic, flows, global_constraints, packings, resources
from csprun.checker.facts import below
from csprun.checker.graph import Graph
from csprun.checker.logic import Holds, Not
from csprun.checker.nodes import Node, Test
from csprun.checker.rejection import Rejected
from csprun.model import constraints as kinds
from csprun.model.constraints import STAR, Condition, Constraint, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call
from csprun.model.network import Network, Objective
from csprun.model.parts import FIT, LOADS, MAIN, MOST_PAIRED_TASKS, part_number

MOST_BINS = 1_000_000


class Part(NamedTuple):
    """`result` is what a condition is about. The constraint holds if all its parts do that are not merely `implied`.

    An implied part is `needed` if what follows from the whole constraint would be hard to show without it.
    """

    test: Callable[[], Test]
    result: Node | None = None
    implied: bool = False
    needed: bool = False


Parts = dict[int | str, Part]  # by their numbers
Named = Iterator[tuple[str, Part]]  # by the names of model/parts.py


def terms_in(item: object) -> Iterator[Call]:
    """The compound terms of a constraint that is no formula. It holds only if each has a value."""
    if isinstance(item, Call):
        yield item
    elif isinstance(item, list | tuple):
        for each in item:
            if type(each) not in (int, Variable):
                yield from terms_in(each)


def leaves_of(logic: kinds.Logic) -> Iterator[Constraint]:
    for operand in logic.operands:
        yield from leaves_of(operand) if isinstance(operand, kinds.Logic) else [operand]


class Decomposition:
    def __init__(self, network: Network, graph: Graph) -> None:
        self.network, self.graph, self.tuples = network, graph, cache(global_constraints.Tuples)

    @cached_property
    def _initial(self) -> Graph:
        """One that no step narrows."""
        return Graph(self.network)

    def terms(self, constraint: Constraint) -> list[Node]:
        formula = isinstance(constraint, kinds.Intension | kinds.Logic)
        return [] if formula else [self.graph.node(term) for term in terms_in(constraint)]

    def whole(self, parts: Parts) -> Test:
        return self.graph.all_of([part.test() for part in parts.values() if part.needed or not part.implied])

    def holds(self, constraint: Constraint) -> Node:
        """1 if it does, and 0 if it does not."""
        graph = self.graph
        if isinstance(constraint, kinds.Logic):
            return graph.apply(constraint.operator, *map(self.holds, constraint.operands))
        valued = [graph.apply("eq", term, term) for term in self.terms(constraint) if not term.is_total()]
        stated = [part.test() for part in self.parts(constraint).values() if not part.implied]
        test = graph.all_of([graph.all_of(stated), *valued])
        if isinstance(constraint, kinds.Intension):
            test = graph.apply("eq", graph.node(*constraint), graph.node(1))
        if test.is_total():
            return test
        return graph.make(Holds, [test, *(x for x in below(test, True) if x.declared is not None)])

    def objective(self, objective: Objective) -> Node:
        if objective.kind == "sum":
            return self._sum(objective.terms, objective.coefficients)
        terms = self._nodes(
            [t if k == 1 else call("mul", k, t) for t, k in zip(objective.terms, objective.coefficients)]
        )
        if objective.kind == "nValues":
            return self.graph.make(arithmetic.DistinctValues, terms, self.graph.set(Domain([])))
        return self.graph.apply({"product": "mul", "minimum": "min", "maximum": "max"}[objective.kind], *terms)

    def _nodes(self, terms: Iterable[object]) -> list[Node]:
        return [self.graph.node(term) for term in terms]

    def _part(self, operator: str, *operands: object) -> Part:
        return Part(partial(self.graph.node, Call(operator, operands)))

    def _rule(self, kind: type[Node], operands: list[Node], *parameters: object) -> Part:
        return Part(partial(self.graph.make, kind, operands, *parameters))

    def _meeting(self, result: Node | Call, condition: Condition) -> Part:
        node = self.graph.node(result)
        return self._part(condition.operator, node, condition.operand)._replace(result=node)

    def _sum(self, terms: Terms, coefficients: Terms) -> Node:
        graph = self.graph
        return graph.linear([graph.product(1, graph.node(k), graph.node(t)) for t, k in zip(terms, coefficients)])

    def _count(self, terms: list[Node], values: Terms) -> Node:
        constant = all(type(value) is int for value in values)
        members = Domain.of(values) if constant else Call("set", tuple(values))  # type: ignore[arg-type]
        return self.graph.node(call("add", *(call("in", x, members) for x in terms)))

    def _as_formula(self, terms: list[Node], relation: kinds.Relation) -> Test:
        rows = ([call("eq", x, value) for x, value in zip(terms, row) if value != STAR] for row in relation.rows())
        some = call("or", *(call("and", *row) for row in rows))
        return self.graph.node(some if relation.allowed else call("not", some))

    def _different(self, terms: list[Node], exempt: Sequence[int] = ()) -> Part:
        return self._rule(global_constraints.AllDifferent, terms, self.graph.set(Domain.of(exempt)))

    def _element(self, items: list[Node], index: Node | Term, start: int) -> Node:
        return self.graph.make(arithmetic.Element, [*items, self.graph.node(index)], start)

    def parts(self, constraint: Constraint) -> Parts:
        if isinstance(constraint, kinds.BinPacking):
            return {part_number(constraint, *name): part for name, part in self._bin_packing(*constraint).items()}
        counts: dict[str, Iterator[int]] = defaultdict(count)
        return {part_number(constraint, name, next(counts[name])): part for name, part in self._listed(constraint)}

    def _listed(self, constraint: Any) -> Named:
        graph, nodes, part, meeting = self.graph, self._nodes, self._part, self._meeting
        match constraint:
            case kinds.Intension() | kinds.Logic():
                value = self.holds(constraint) if isinstance(constraint, kinds.Logic) else graph.node(*constraint)
                yield MAIN, Part(lambda: value) if isinstance(value, Test) else part("eq", value, 1)
            case kinds.Clause(positive, negative, truth, negated):
                some = call("or", *(call("eq", x, 1) for x in positive), *(call("eq", x, 0) for x in negative))
                yield MAIN, part("ne" if negated else "eq", some, truth)
            case kinds.ReifiedSum(terms, coefficients, operator, constant, truth):
                yield MAIN, part("eq", call(operator, self._sum(terms, coefficients), constant), truth)
            case kinds.Sum(terms, coefficients, condition):
                yield MAIN, meeting(self._sum(terms, coefficients), condition)
            case kinds.Extension(terms, relation):
                table = graph.make(global_constraints.Table, nodes(terms), self.tuples(relation))
                yield "table", Part(lambda: table if relation.allowed else graph.make(Not, [table]))
                yield "formula", Part(lambda: self._as_formula(nodes(terms), relation), implied=True)
            case kinds.Hybrid(terms, hybrid):
                match_ = graph.node(call("or", *(call("and", *row) for row in hybrid.rows)), nodes(terms))
                yield MAIN, Part(lambda: match_) if hybrid.allowed else part("not", match_)
            case kinds.Regular(terms, automaton):
                yield MAIN, self._rule(global_constraints.Regular, nodes(terms), automaton)
            case kinds.AllDifferent(terms, exempt):
                yield MAIN, self._different(nodes(terms), exempt)
            case kinds.AllDifferentLists(lists, exempt_lists):
                for xs, ys in combinations(map(nodes, lists), 2):
                    excuses = [call("and", *(call("eq", *pair) for pair in zip(xs, row))) for row in exempt_lists]
                    yield "pair", part("or", *(call("ne", *pair) for pair in zip(xs, ys, strict=True)), *excuses)
            case kinds.AllEqual(terms, exempt):
                for pair in combinations(nodes(terms), 2) if exempt else pairwise(nodes(terms)):
                    excuses = [call("in", x, Domain.of(exempt)) for x in pair]
                    yield "pair", part("or", call("eq", *pair), *excuses) if exempt else part("eq", *pair)
            case kinds.Ordered(terms, lengths, operator):
                for (a, b), length in zip(pairwise(terms), lengths):
                    yield "pair", part(operator, call("add", a, length), b)
            case kinds.Lex(lists, operator):
                for xs, ys in pairwise(map(nodes, lists if operator[0] == "l" else lists[::-1])):
                    yield "pair", Part(partial(self._lex, xs, ys, operator[1] == "t"))
            case kinds.Precedence(_, chain) if len(set(chain)) < len(chain):
                raise Rejected("a precedence lists a value twice")
            case kinds.Precedence(terms, chain, covered):
                met = graph.node(0)
                for x in nodes(terms):
                    ranks = [call("mul", k, call("eq", x, value)) for k, value in enumerate(chain, 1)]
                    rank = graph.node(call("add", *ranks))
                    yield "rank", meeting(rank, Condition("le", call("add", met, 1)))
                    met = graph.apply("max", met, rank)
                yield "cover", part("ge", met, len(chain) * covered)
            case kinds.Count(terms, values, condition):
                yield MAIN, meeting(self._count(nodes(terms), values), condition)
            case kinds.NValues(terms, exempt, condition):
                exempted = graph.set(Domain.of(exempt))
                yield MAIN, meeting(graph.make(arithmetic.DistinctValues, nodes(terms), exempted), condition)
            case kinds.Cardinality():
                yield from self._cardinality(*constraint)
            case kinds.Extremum(terms, largest, condition):
                extreme = graph.apply("max" if largest else "min", *nodes(terms))
                yield MAIN, meeting(extreme, condition)
                result = condition.operand if condition.operator == "eq" else extreme
                attaining = [call("le" if largest else "ge", result, term) for term in terms]
                yield "attained", part("or", *attaining)._replace(implied=True)
            case kinds.ArgExtremum():
                yield MAIN, self._arg_extremum(*constraint)
            case kinds.Element(terms, position, start, rank, (operator, operand)):
                yield "item", meeting(self._element(nodes(terms), position, start), Condition(operator, operand))
                for i, term in enumerate(terms if rank != "any" else (), start):
                    passed = call("gt" if rank == "first" else "lt", position, i)
                    yield "rank", part("imp", passed, call("not", call(operator, term, operand)))
            case kinds.ElementMatrix(rows, row, column, row_start, column_start, condition):
                width, (down, across) = len(rows[0]), nodes([row, column])
                place = graph.linear([(width, down), (1, across), (-1, graph.node(width * row_start + column_start))])
                yield "item", meeting(self._element(nodes([x for terms in rows for x in terms]), place, 0), condition)
                yield (
                    "column",
                    part("in", across, Domain.between(column_start, column_start + width - 1))._replace(result=place),
                )
                yield "row", part("in", down, Domain.between(row_start, row_start + len(rows) - 1))
            case kinds.Channel(sources, source_start, targets, target_start):
                xs, ys = nodes(sources), nodes(targets)
                yield "forward", self._channel(xs, source_start, ys, target_start)
                yield "different", self._different(xs)._replace(implied=True)
                if len(xs) == len(ys):
                    yield (
                        "backward",
                        self._channel(ys, target_start, xs, source_start)._replace(implied=True, needed=True),
                    )
            case kinds.Circuit(terms, start, size, may_be_empty):
                yield "circuit", self._rule(global_constraints.Circuit, nodes(terms), start, may_be_empty)
                yield "different", self._different(nodes(terms))._replace(implied=True)
                if size is not None:
                    inside = call("add", *(call("ne", x, node) for node, x in enumerate(nodes(terms), start)))
                    yield "size", part("eq", inside, size)
            case kinds.NoOverlap():
                yield from self._no_overlap(*constraint)
            case kinds.Cumulative():
                yield from self._cumulative(*constraint)
            case _:
                assert_never(constraint)

    def _lex(self, smaller: list[Node], larger: list[Node], strict: bool) -> Test:
        rest = self.graph.apply("and" if not strict else "or")
        for x, y in reversed(list(zip(smaller, larger, strict=True))):
            rest = self.graph.node(call("and", call("le", x, y), call("or", call("lt", x, y), rest)))
        return rest

    def _cardinality(self, terms: Terms, values: Terms, occurs: Sequence[Condition], closed: bool) -> Named:
        xs = self._nodes(terms)
        counts = [self._meeting(self._count(xs, [value]), condition) for value, condition in zip(values, occurs)]
        yield from (("count", each) for each in counts)
        for x in xs if closed else ():
            yield "member", Part(partial(lambda x: cast(Test, self._count([x], values).operands[0]), x))
        if all(type(value) is int for value in values) and len(set(values)) == len(values):
            stated = [k if op == "eq" and type(k) is not int else n.result for n, (op, k) in zip(counts, occurs)]
            total = len(xs) if closed else self._count(xs, values)
            yield "total", self._part("eq", call("add", *self._nodes(stated)), total)._replace(implied=True)
            yield "flow", self._rule(flows.Cardinality, xs + self._nodes(stated), tuple(values))._replace(implied=True)

    def _arg_extremum(self, terms: Terms, largest: bool, start: int, rank: str, condition: Condition) -> Part:
        xs = self._nodes(terms)
        extreme = self.graph.apply("max" if largest else "min", *xs)
        hits = {i: call("eq", x, extreme) for i, x in enumerate(xs, start)}
        if rank == "any":
            return self._part("or", *(call("and", hits[i], call(condition[0], i, condition[1])) for i in hits))
        beyond = start - 1 if rank == "last" else start + len(xs)
        positions = [call("if", hit, i, beyond) for i, hit in hits.items()]
        return self._meeting(call("max" if rank == "last" else "min", *positions), condition)

    def _channel(self, xs: list[Node], x_start: int, ys: list[Node], y_start: int) -> Part:
        return self._part("and", *(call("eq", self._element(ys, x, y_start), i) for i, x in enumerate(xs, x_start)))

    def _no_overlap(self, origins: Sequence[Terms], lengths: Sequence[Terms], zero_ignored: bool) -> Named:
        """Each pair lies apart. Along an axis of a line or a plane, the boxes are then tasks that share the other."""
        boxes = [list(zip(self._nodes(corner), self._nodes(sides))) for corner, sides in zip(origins, lengths)]

        def apart(one: list[tuple[Node, Node]], other: list[tuple[Node, Node]]) -> Test:
            ways = [(a, b) for pair in zip(one, other) for a, b in (pair, pair[::-1])]
            empty = [call("eq", length, 0) for _, length in one + other if zero_ignored]
            return self.graph.node(call("or", *(call("le", call("add", *a), b[0]) for a, b in ways), *empty))

        def sharing(along: int) -> Test:
            starts, sides = zip(*(box[along] for box in boxes))
            ends = [call("add", *box[along]) for box in boxes]
            heights: Sequence[object] = [1] * len(boxes)
            room: Term = 1
            if len(boxes[0]) == 2:
                bottoms, heights = zip(*(box[1 - along] for box in boxes))
                room = call(
                    "sub", call("max", *map(call, ["add"] * len(boxes), bottoms, heights)), call("min", *bottoms)
                )
            tasks = self.graph.make(resources.Cumulative, self._nodes([*starts, *sides, *heights, *ends, room]))
            return self.graph.node(call("or", call("lt", call("min", *sides, *heights), 0), tasks))

        yield from (("pair", Part(partial(apart, *pair))) for pair in combinations(boxes, 2))
        for along in range(len(boxes[0]) if boxes and len(boxes[0]) <= 2 else 0):
            yield "axis", Part(partial(sharing, along), implied=True)

    def _cumulative(self, origins: Terms, lengths: Terms, heights: Terms, condition: Condition) -> Named:
        """The load is 0 at first, and changes only where a task starts or ends."""
        starts, spans, loads, (operator, operand) = *map(self._nodes, (origins, lengths, heights)), condition
        ends = self._nodes([call("add", *task) for task in zip(starts, spans)])

        def at(time: Node) -> Part:
            running = [call("and", call("le", start, time), call("lt", time, end)) for start, end in zip(starts, ends)]
            load = call("add", *self._nodes([call("mul", *pair) for pair in zip(loads, running)]))
            return self._meeting(load, condition)

        yield "idle", self._part(operator, 0, operand)
        for time in starts + ends:
            yield "time", Part(partial(lambda time: at(time).test(), time)) if operator in ("le", "lt") else at(time)
        if operator in ("le", "lt"):
            limit = self.graph.node(operand if operator == "le" else call("sub", operand, 1))
            yield (
                "resource",
                self._rule(resources.Cumulative, [*starts, *spans, *loads, *ends, limit])._replace(implied=True),
            )
            tasks = list(zip(starts, ends, loads)) if len(starts) <= MOST_PAIRED_TASKS else []
            for (start, end, load), (other_start, other_end, other_load) in combinations(tasks, 2):
                orders = call("le", end, other_start), call("le", other_end, start)
                empty = call("le", end, start), call("le", other_end, other_start)
                room = call("le", call("add", load, other_load), limit), call("lt", call("min", *loads), 0)
                yield "apart", self._part("or", *orders, *empty, *room)._replace(implied=True)

    def _bin_packing(
        self, terms: Terms, sizes: Sequence[int], conditions: Condition | list[Condition], start: int
    ) -> dict[tuple[str, int], Part]:
        """By each part's name and its place among those of that name. With one condition for all, that is its bin."""
        xs, ranges = self._nodes(terms), [Domain(self._initial.node(term).current().intervals()) for term in terms]

        def load(bin_: int) -> Node:
            items = [(x, size) for x, size, bins in zip(xs, sizes, ranges) if bin_ in bins]
            return self.graph.node(call("add", *(call("mul", size, call("eq", x, bin_)) for x, size in items)))

        def unused_or_within(bin_: int, condition: Condition) -> Test:
            unused = call("and", *(call("ne", x, bin_) for x in xs))
            return self.graph.node(call("or", unused, call(condition.operator, load(bin_), condition.operand)))

        def total(parts: Iterable[Part]) -> Part:
            return self._part("eq", call("add", *(part.result for part in parts)), sum(sizes))._replace(implied=True)

        def fit(capacities: Terms, first: int) -> dict[tuple[str, int], Part]:
            rule = self._rule(packings.Packing, xs + self._nodes(capacities), tuple(sizes), first)
            return {(FIT, 0): rule._replace(implied=True)} if min(sizes, default=0) >= 0 else {}

        if not isinstance(conditions, list):
            if (bins := Domain(interval for each in ranges for interval in each.intervals)).size > MOST_BINS:
                raise Rejected("there are too many bins")
            if conditions.operator == "le" and type(conditions.operand) is int and conditions.operand >= 0:
                loads = {("bin", bin_): self._meeting(load(bin_), conditions) for bin_ in bins.values()}
                span = bins.max - bins.min + 1
                bound = fit([conditions.operand] * span, bins.min) if span <= MOST_BINS else {}
                return loads | {(LOADS, 0): total(loads.values())} | bound
            return {("bin", bin_): Part(partial(unused_or_within, bin_, conditions)) for bin_ in bins.values()}
        loads = {("bin", k): self._meeting(load(start + k), condition) for k, condition in enumerate(conditions)}
        numbers = Domain.between(start, start + len(conditions) - 1)
        parts = loads | {("member", k): self._part("in", x, numbers) for k, x in enumerate(xs)}
        if (operators := {operator for operator, _ in conditions}) <= {"eq", "le"}:
            parts |= fit([operand for _, operand in conditions], start)
            limits = call("add", *(operand for _, operand in conditions))
            parts["limits", 0] = self._part("ge" if "le" in operators else "eq", limits, sum(sizes))._replace(
                implied=True
            )
        return parts | {(LOADS, 0): total(loads.values())}
