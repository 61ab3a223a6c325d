"""Promise (Beck, Prosser, Wallace 2003): the chance that random values reach a solution with no backtrack."""

from cython import NULL, cast, cclass, double, final, pointer, sizeof, struct
from cython.cimports.csprun.engine.heuristics.value_order import random_index
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.observers.dive import Dive

# A node of the tree: its chance, how many variables the order may choose there, and the branch being walked.
Frame = struct(chance=double, choices=Int, choice=Int, x=Int, a=Int)


@final
@cclass
class Promise(Dive):
    def __init__(self, engine: Engine, order: VariableOrder) -> None:
        Dive.__init__(self, engine, order, "probes")

    def probes_to_succeed(self) -> int:
        """Dive until one dive ends in a solution. There must be one."""
        probes: Int = 0
        consistent = False
        while not consistent:
            probes, consistent = probes + 1, True
            while consistent and not self.solved():
                x = self.order.select(NULL)
                consistent = self.assign(x, random_index(self.domains, x, self.stream))
            while self.domains.depth:
                self.domains.pop()
        return probes

    def exact(self) -> float:
        """Sum the path products of the whole tree, averaging over the order's random choices."""
        domains = self.domains
        frames = cast(pointer(Frame), domains.arena.raw((domains.originals + 1) * sizeof(Frame)))
        chosen = domains.arena.ints(domains.originals)
        if self.solved():
            return 1.0
        total: double = 0
        frames[0] = Frame(1, 1, 0, -1, -1)
        while True:
            frame = frames + domains.depth
            if frame.a >= 0:
                frame.a = domains.next(frame.x, frame.a)
            if frame.a < 0 and frame.choice < frame.choices:
                self.engine.future.update()
                frame.choices = self.order.equals(chosen)
                frame.x, frame.choice = chosen[frame.choice], frame.choice + 1
                frame.a = domains.first(frame.x)
            if frame.a >= 0:
                chance = frame.chance / frame.choices / domains.size(frame.x)
                consistent = self.assign(frame.x, frame.a)
                if consistent and not self.solved():
                    frames[domains.depth] = Frame(chance, 1, 0, -1, -1)
                    continue
                total += chance * consistent
            elif domains.depth == 0:
                return min(total, 1.0)
            domains.pop()
