# cython: overflowcheck=True
"""The rule for all the bins of a packing at once."""

from collections.abc import Sequence

from cython import bint, cclass, cfunc, exceptval, final
from cython.cimports.csprun.checker.global_constraints import Global
from cython.cimports.csprun.checker.nodes import Node, State


@final
@cclass
class Packing(Global):
    """The operands are the items, which have the `sizes`, and then the capacities of the bins from `start` on.

    No size is negative. It holds only if the items that are not fixed fit into the bins between their bounds.
    """

    sizes: tuple
    start: int

    def __init__(self, state: State, operands: Sequence[Node], sizes: tuple, start: int) -> None:
        Node.__init__(self, state, operands)
        self.sizes, self.start = sizes, start

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        box = self.box()
        items = list(zip(box, self.sizes))
        rooms = {self.start + k: capacity.high for k, capacity in enumerate(box[len(items) :])}
        for bins, size in items:
            if bins.low == bins.high and bins.low in rooms:
                rooms[bins.low] -= size
        unpacked = [(bins, size) for bins, size in items if bins.low < bins.high]
        if not unpacked:
            return True
        low, high = min([bins.low for bins, _ in unpacked]), max([bins.high for bins, _ in unpacked])
        self.state.spend(8 * len(box) * len({size for _, size in unpacked} | set(rooms.values())))
        return may_fit([size for _, size in unpacked], [max(rooms[b], 0) for b in rooms if low <= b <= high])


def may_fit(sizes: list, rooms: list) -> bool:
    """Fill each bin up to the largest, with one more piece. No two pieces of over half that size share a bin.

    And for any k up to that half, a piece that leaves less than k free takes its whole bin from those of at least k.
    """
    room = max(rooms, default=0)
    pieces = [*sizes, *[room - each for each in rooms]]
    if len([piece for piece in pieces if 2 * piece > room]) > len(rooms):
        return False
    for k in {piece for piece in pieces if 2 * piece <= room}:
        if sum([room if piece > room - k else piece for piece in pieces if piece >= k]) > room * len(rooms):
            return False
    return True
