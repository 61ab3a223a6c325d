"""An expression as a list of nodes, evaluated on a batch of tuples at a time.

A division by zero has no value. Neither has an expression over it, except an `and`, `or` or `if`
that the other operands decide.
"""

from collections.abc import Sequence
from typing import Any

from cython import cast, cclass, cfunc, declare, final, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.memory import Arena
from cython.cimports.csprun.engine.kernel.native import HUGE, Int, Ints, absolute, lower_bound
from cython.cimports.csprun.engine.kernel.pulse import Pulse
from cython.cimports.csprun.engine.kernel.tuples import Tuples
from cython.cimports.csprun.engine.propagators.expression.program import BATCH, Node, Op

from csprun.model.domain import Domain

UNDEFINED = declare(Int, -HUGE)


@cfunc
def power(base: Int, exponent: Int) -> Int:
    """Rounded toward zero where the exponent is negative."""
    if exponent < 0 and absolute(base) != 1:
        return UNDEFINED if base == 0 else 0
    result: Int = 1
    exponent = absolute(exponent)
    while exponent:
        result *= base if exponent & 1 else 1
        base *= base
        exponent >>= 1
    return result


@final
@cclass
class Program:
    """Built from rows (operator, children, number or set, floor, ceiling), children before parents."""

    def __init__(self, rows: Sequence[tuple[int, Sequence[int], Any, int, int]], arity: Int) -> None:
        self.arena = Arena()
        self.count, self.arity, self.partial = len(rows), arity, False
        self.nodes = cast(pointer(Node), self.arena.raw(self.count * sizeof(Node)))
        self.root = self.nodes + self.count - 1
        self.cursor = self.arena.ints(arity)
        self.columns: Arena = None
        for i in range(self.count):
            node = self.nodes + i
            node.op, children, number, node.floor, node.ceiling = rows[i]
            node.count = len(children)
            node.children = cast(pointer(pointer(Node)), self.arena.words(node.count))
            for k in range(node.count):
                node.children[k] = self.nodes + cast(Int, children[k])
            if node.op == Op.IN:
                node.number = len(number.intervals)
                node.starts = self.arena.copy_of([start for start, _ in number.intervals])
                node.ends = self.arena.copy_of([end for _, end in number.intervals])
            else:
                node.number = number
            self.partial |= node.op == Op.DIV or node.op == Op.MOD or node.op == Op.POW

    def solutions(self, domains: Sequence[Domain], pulse: Pulse) -> Tuples:
        """The tuples on which the expression is true."""
        scratch = Arena()
        tuples: Tuples = Tuples([domain.size for domain in domains])
        values = cast(pointer(Ints), scratch.words(self.arity))
        remaining: Int = 1
        for i in range(self.arity):
            values[i] = scratch.copy_of(domains[i].values())
            remaining *= tuples.sizes[i]
        while remaining:
            n = self.batch(values, tuples.sizes, remaining)
            remaining -= n
            pulse.spend(n * self.count)
            for t in range(n):
                if self.root.column[t] == 1:
                    row = tuples.append()
                    for i in range(self.arity):
                        row[i] = self.picks[i * BATCH + t]
        self.columns = None
        return tuples

    def image(self, domain: Domain) -> list[int]:
        """The values of an expression of one variable, for those of the variable's values where it has one."""
        scratch, found = Arena(), []
        values, size = cast(pointer(Ints), scratch.words(1)), scratch.copy_of([domain.size])
        values[0], remaining = scratch.copy_of(domain.values()), size[0]
        while remaining:
            n = self.batch(values, size, remaining)
            found += [self.root.column[t] for t in range(n) if self.root.column[t] != UNDEFINED]
            remaining -= n
        self.columns = None
        return found

    @cfunc
    def batch(self, values: pointer[Ints], sizes: Ints, remaining: Int) -> Int:
        """Evaluate the next tuples of a product, and return how many. It must be walked to its end.

        Tuple t is made of the `picks[i * BATCH + t]`-th of each `values[i]`.
        """
        if self.columns is None:
            self.columns = Arena()
            self.picks, self.inputs = (self.columns.ints(self.arity * BATCH), self.columns.ints(self.arity * BATCH))
            for k in range(self.count):
                node = self.nodes + k
                node.column = self.inputs + node.number * BATCH if node.op == Op.VARIABLE else self.columns.ints(BATCH)
                if node.op == Op.CONSTANT:
                    for t in range(BATCH):
                        node.column[t] = node.number
        n: Int = min(remaining, BATCH)
        cursor, picks, inputs, arity = self.cursor, self.picks, self.inputs, self.arity
        for t in range(n):
            for i in range(arity):
                picks[i * BATCH + t] = cursor[i]
                inputs[i * BATCH + t] = values[i][cursor[i]]
            for i in range(arity - 1, -1, -1):
                cursor[i] += 1
                if cursor[i] < sizes[i]:
                    break
                cursor[i] = 0
        for k in range(self.count):
            if self.nodes[k].count:
                self._evaluate(self.nodes + k, n)
        return n

    @cfunc
    def _evaluate(self, node: pointer[Node], n: Int) -> void:
        op, out, a = node.op, node.column, node.children[0].column
        b = node.children[node.count - 1].column
        if op == Op.IF_ELSE:
            for t in range(n):
                out[t] = UNDEFINED if a[t] == UNDEFINED else node.children[1].column[t] if a[t] else b[t]
            return
        if op == Op.AND or op == Op.OR:
            decisive: Int = op == Op.OR
            for t in range(n):
                out[t] = 1 - decisive
            for k in range(node.count):
                b = node.children[k].column
                for t in range(n):
                    out[t] = b[t] if b[t] == decisive or out[t] == 1 - decisive else out[t]
            return

        if op == Op.ADD or op == Op.MIN or op == Op.MAX:
            for t in range(n):
                out[t] = a[t]
            for k in range(1, node.count):
                b = node.children[k].column
                for t in range(n):
                    out[t] = out[t] + b[t] if op == Op.ADD else min(out[t], b[t]) if op == Op.MIN else max(out[t], b[t])
        elif op == Op.SUB:
            for t in range(n):
                out[t] = a[t] - b[t]
        elif op == Op.ABS:
            for t in range(n):
                out[t] = absolute(a[t])
        elif op == Op.MUL:
            for t in range(n):
                out[t] = a[t] * b[t]
        elif op == Op.DIV or op == Op.MOD:
            for t in range(n):
                out[t] = UNDEFINED if b[t] == 0 else a[t] // b[t] if op == Op.DIV else a[t] % b[t]
        elif op == Op.POW:
            for t in range(n):
                out[t] = power(a[t], b[t])
        elif op == Op.LE:
            for t in range(n):
                out[t] = a[t] + node.number <= b[t]
        elif op == Op.EQ:
            for t in range(n):
                out[t] = a[t] == b[t]
        else:
            for t in range(n):
                interval = lower_bound(node.ends, node.number, a[t])
                out[t] = interval < node.number and node.starts[interval] <= a[t]
        if self.partial:
            for k in range(node.count):
                for t in range(n):
                    if node.children[k].column[t] == UNDEFINED:
                        out[t] = UNDEFINED
