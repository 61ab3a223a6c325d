"""What all neighbourhoods share."""

import cython
from cython import NULL, cast, cclass, cfunc, double, exceptval, nogil, pointer, sizeof, void
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below, next_word
from cython.cimports.csprun.engine.neighbourhoods.base import Ranked
from cython.cimports.libc import stdlib

from csprun.engine.neighbourhoods.selection import Selection
from csprun.engine.neighbourhoods.structure import Structure
from csprun.plugins.search import Outcome


@cfunc
@nogil
@exceptval(check=False)
def by_distance(left: cython.p_const_void, right: cython.p_const_void) -> cython.int:
    p, q = cast(pointer(Ranked), left), cast(pointer(Ranked), right)
    return -1 if p.distance < q.distance or (p.distance == q.distance and p.tie < q.tie) else 1


@cclass
class Neighbourhood:
    """The variables nearest to a random centre stay free, and ties fall at random. Here all tie.

    The solution is the engine's incumbent.
    """

    def __init__(self, engine: Engine, structure: Structure) -> None:
        self.engine = engine
        self.domains = engine.domains
        self.structure = structure
        self.stream = engine.stream(f"neighbourhood {type(self).__name__}")

    def scopes(self, decisions: list[list[int]]) -> list[list[int]]:
        """The sets of variables that it can choose among, given some that are worth a try. There may be none."""
        return decisions

    def is_ready(self) -> bool:
        return True

    def nests(self) -> bool:
        """Whether it can choose among the variables that a larger one of its kind has left free."""
        return True

    def ended(self, outcome: Outcome) -> None:
        """The run in its latest selection is over."""

    def draw(self) -> int:
        """A random number."""
        return next_word(self.stream)

    def select(self, free: list[int], size: Int) -> Selection:
        """At the root, among the unfixed variables of one of its scopes. `size` of them are advised to stay free."""
        count: Int = len(free)
        self.domains.pulse.spend(2000 + 200 * count)
        self.centre = free[below(self.stream, count)]
        self.settle(free, size)
        ranked = cast(pointer(Ranked), resized(NULL, count * sizeof(Ranked)))
        try:
            for k in range(count):
                ranked[k] = Ranked(self.distance(free[k]), next_word(self.stream), free[k])
            stdlib.qsort(ranked, count, sizeof(Ranked), by_distance)
            return Selection([ranked[k].x for k in range(count)], size)
        finally:
            stdlib.free(ranked)

    @cfunc
    def settle(self, free: list, size: Int) -> void:
        """The centre has been drawn."""

    @cfunc
    def distance(self, x: Int) -> double:
        return 0
