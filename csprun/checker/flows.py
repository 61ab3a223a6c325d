# cython: overflowcheck=True
"""The rule for all the counts of a `cardinality` at once."""

from collections.abc import Sequence

from cython import bint, cast, cclass, cfunc, exceptval, final
from cython.cimports.csprun.checker.global_constraints import Global
from cython.cimports.csprun.checker.nodes import Node, State
from cython.cimports.csprun.checker.sets import Set


@final
@cclass
class Cardinality(Global):
    """The last operands are the counts of the distinct `counted` values among the others.

    It holds only if the terms that must take such a value fit under the upper bounds, and if each value can have
    as many terms of its own as its lower bound.
    """

    counted: tuple

    def __init__(self, state: State, operands: Sequence[Node], counted: tuple) -> None:
        Node.__init__(self, state, operands)
        self.counted = counted

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        box = self.box()
        n = len(box) - len(self.counted)
        terms, counts = box[:n], dict(zip(self.counted, box[n:]))
        offers = [[value for value in self.counted if cast(Set, term).has(value)] for term in terms]
        self.state.spend(8 * n * len(self.counted))
        if sum([max(count.low, 0) for count in counts.values()]) > n:
            return False
        confined = [values for values, term in zip(offers, terms) if len(values) == term.size()]
        takers = {value: [i for i in range(n) if value in offers[i]] for value in self.counted}
        needed = [takers[value] for value, count in counts.items() for _ in range(count.low)]
        most = {value: count.high for value, count in counts.items()}
        return can_serve(confined, most) and can_serve(needed, dict.fromkeys(range(n), 1))


def can_serve(choices: list, capacities: dict) -> bool:
    """Whether each can have one of its choices, within their capacities. Each is added by a breadth-first search."""
    served: dict = {choice: [] for choice in capacities}
    for start in range(len(choices)):
        reached, came_from, held = [start], {}, {}
        for asking in reached:
            fresh = [choice for choice in choices[asking] if choice not in came_from]
            came_from.update(dict.fromkeys(fresh, asking))
            if free := [choice for choice in fresh if len(served[choice]) < capacities[choice]]:
                break
            moved = {other: choice for choice in fresh for other in served[choice]}
            held.update(moved)
            reached += moved
        else:
            return False
        choice = free[0]
        while asking != start:
            served[choice].append(asking)
            choice = held[asking]
            served[choice].remove(asking)
            asking = came_from[choice]
        served[choice].append(start)
    return True
