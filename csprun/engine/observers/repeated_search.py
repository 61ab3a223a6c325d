"""Many d-way searches with random values on a tree that stays put, for little more than the price of one."""

from cython import NULL, bint, cclass, cfunc, final
from cython.cimports.csprun.engine.heuristics.value_order import random_index
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Word, Words
from cython.cimports.csprun.engine.kernel.state import Engine


@final
@cclass
class RepeatedSearch:
    """A subtree with no solution takes the same checks, and as many random numbers, in any order of its values.

    So it is searched once, and afterwards both are added up. The stream's state moves by a constant at each number.
    A node's memory maps each value that was tried to the child's memory, or for a dead child to those two amounts.
    Where ties are broken at random, each seed has a tree of its own, and only the engine is shared.
    """

    engine: Engine
    domains: Domains
    order: VariableOrder
    stream: Words
    memory: dict
    root_checks: Int

    def __init__(self, engine: Engine, order: VariableOrder) -> None:
        """The engine's root must have been made consistent, and nothing else done."""
        self.engine, self.domains, self.order = engine, engine.domains, order
        self.memory, self.root_checks = {}, engine.propagation.binary.checks

    def checks(self, seed: int) -> int:
        """Those of the search with this seed."""
        self.engine.seed = seed
        self.stream = self.engine.stream("values")
        if self.order.random_ties:
            self.order.stream, self.memory = self.engine.stream(type(self.order).__name__), {}
        self.engine.propagation.binary.checks = self.root_checks
        self.domains.push()
        self._search(self.memory)
        while self.domains.depth:
            self.domains.pop()
        return self.engine.propagation.binary.checks

    @cfunc
    def _search(self, memory: dict) -> bint:
        domains = self.domains
        self.engine.future.update()
        if self.engine.future.count == 0:
            return True
        x = self.order.select(NULL)
        while not domains.fixed(x):
            a = random_index(domains, x, self.stream)
            if self._try(x, a, memory):
                return True
            domains.remove(x, a)
            domains.queue.clear()
        return self._try(x, domains.first(x), memory)

    @cfunc
    def _try(self, x: Int, a: Int, memory: dict) -> bint:
        binary, known = self.engine.propagation.binary, memory.get(a)
        checks: Int = binary.checks
        state: Word = self.stream[0]
        if type(known) is tuple:
            checks, state = known
            binary.checks += checks
            self.stream[0] += state
            return False
        self.domains.pulse.spend(256)
        self.domains.push()
        self.domains.decide(x, a)
        if self.engine.consistency.enforce(x):
            known = memory[a] = known or {}
            if self._search(known):
                return True
        self.domains.pop()
        memory[a] = binary.checks - checks, self.stream[0] - state
        return False
