"""A network, as local search sees it."""

from collections.abc import Iterator, Sequence

from csprun.engine.kernel.state import Engine
from csprun.engine.local.definitions import definitions
from csprun.engine.local.formulas import cost_of, formulas
from csprun.engine.local.graph import Graph
from csprun.engine.local.nodes import Board, Node
from csprun.engine.local.walk import Choice, Penalty, Walk
from csprun.model.domain import Domain
from csprun.model.expressions import Call
from csprun.model.network import Network

WORK_OF_FORMULA, WORK_OF_OPERAND = 8000, 3000


class Landscape:
    """The variables of the `arrays` are the first to be taken as free, and the others follow one at a time.

    It has its `walk` once `building` has run to its end.
    """

    def __init__(self, engine: Engine, network: Network, arrays: Sequence[Sequence[int]]) -> None:
        self.walk: Walk | None = None
        self._pulse = engine.pulse
        self._network = network
        self._arrays = [[network.variables[x] for x in array] for array in arrays]
        self._graph = Graph(Board(engine), engine.pulse.charge)
        self._penalties: list[Penalty] = []
        self._choices: dict[int, Choice] = {}  # by the numbers of their variables

    def building(self) -> Iterator[None]:
        """It yields often, since a large network takes seconds."""
        network, graph, listed = self._network, self._graph, []
        for constraint in network.constraints:
            for formula in formulas(constraint):
                self._pulse.charge(WORK_OF_FORMULA + WORK_OF_OPERAND * _breadth(formula))
                listed.append(formula)
                yield
        batches = [*self._arrays, *([x] for x in network.variables)]
        free, defined, rest = definitions(listed, batches, self._pulse.charge)
        for x in free:
            graph.of_variable[x] = graph.add(Choice, x.domain) if x.domain.size > 1 else graph.constant(x.domain.min)
        for x, value in defined.items():
            graph.of_variable[x] = graph.value(value)
            self._require(graph.of_variable[x], x.domain)
            yield
        for formula in rest:
            for node, members in graph.requirements(formula):
                self._require(node, members)
            yield
        cost = graph.value(cost_of(network.objective) if network.objective else 0)
        graph.board.connect(graph.nodes)
        nodes = {x.index: graph.of_variable[x] for x in free}
        self._choices = {x: node for x, node in nodes.items() if isinstance(node, Choice) and node.is_read()}
        for array in self._arrays:
            choices = [self._choices[x.index] for x in array if x.index in self._choices]
            for choice in choices:
                choice.array = choices
        if self._choices:
            self.walk = Walk(graph.board, self._pulse, list(self._choices.values()), self._penalties, cost)

    def _require(self, node: Node, members: Domain) -> None:
        if not members.size:
            node, members = self._graph.constant(0), Domain.of([1])
        if not (members.contiguous and members.min <= node.low and node.high <= members.max):
            self._penalties.append(self._graph.add(Penalty, node, members))

    def move_to(self, solution: Sequence[int]) -> None:
        assert self.walk
        self.walk.move_to([solution[x] for x in self._choices])

    def best(self) -> list[int]:
        """The walk's best values, for each variable of the network."""
        assert self.walk
        self._pulse.charge(500 * len(self._network.variables))
        values: list[int] = self.walk.evaluated([self._graph.of_variable[x] for x in self._network.variables])
        return values


def _breadth(formula: object) -> int:
    """The number of its operands' operands."""
    operands = formula.operands if isinstance(formula, Call) else ()
    return sum(len(each.operands) for each in operands if isinstance(each, Call))
