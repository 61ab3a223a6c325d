# cython: overflowcheck=True
"""The rules for tasks that share a resource. A window is an earliest start, a latest end, a length and a height."""

from collections.abc import Sequence
from typing import Any

from cython import bint, cast, cclass, cfunc, exceptval, final
from cython.cimports.csprun.checker.global_constraints import Global
from cython.cimports.csprun.checker.nodes import Node, State
from cython.cimports.csprun.checker.sets import Int


@final
@cclass
class Task:
    """It surely runs from `begin` to before `end`, which is its compulsory part."""

    origin: Node
    length: Node
    height: Node
    finish: Node  # the sum of its origin and its length
    begin: Int
    end: Int

    def __init__(self, origin: Node, length: Node, height: Node, finish: Node) -> None:
        self.origin, self.length, self.height, self.finish = origin, length, height, finish


@final
@cclass
class Cumulative(Global):
    """True if a height is negative, or else if the load never passes the limit, which is the last operand."""

    tasks: list

    def __init__(self, state: State, operands: Sequence[Node]) -> None:
        Node.__init__(self, state, operands)
        n = len(operands) // 4
        self.tasks = [Task(*operands[i : 4 * n : n]) for i in range(n)]

    @cfunc
    @exceptval(-1, check=False)
    def can_hold(self) -> bint:
        limit = cast(Node, self.operands[len(self.operands) - 1]).high
        task: Task
        for task in self.tasks:
            task.begin, task.end = task.origin.high, max(task.origin.low + task.length.low, task.finish.low)
            if task.height.low < 0:
                return True
        compulsory = [task for task in self.tasks if task.begin < task.end]
        for task in self.tasks:
            pushed: bint = (
                task.origin is self.state.subject or task.finish is self.state.subject or task.height.low > limit
            )
            if pushed and task.length.low > 0 and not fits(self.state, task, compulsory, limit):
                return False
        self.state.spend(len(compulsory) * len(compulsory))
        for task in compulsory:
            if load_at(task.begin, compulsory) > limit:
                return False
        windows = [
            (task.origin.low, task.origin.high + task.length.low, task.length.low, task.height.low)
            for task in self.tasks
            if task.length.low > 0 and task.height.low > 0
        ]
        mirrored = [(-lct, -est, p, h) for est, lct, p, h in windows]
        self.state.spend(8 * len(windows) * len(windows))
        if limit < 0:
            return False
        for each in windows, mirrored:
            if has_no_last(self.state, [window for window in each if 2 * window[3] > limit]):
                return False
        return not (is_overloaded(windows, limit) or is_overloaded(mirrored, limit))


@cfunc
@exceptval(-1, check=False)
def has_no_last(state: State, windows: list) -> bint:
    """Of tasks that run one at a time, take away any that can be the last. Return whether some are left."""
    est: Int
    p: Int
    left: list = sorted(windows)
    while left:
        for candidate in sorted(range(len(left)), key=[task[2] - task[1] for task in left].__getitem__):
            state.spend(len(left))
            completion: Int = left[0][0]  # the earliest start of all
            for est, _lct, p, _h in left[:candidate] + left[candidate + 1 :]:
                completion = max(completion, est) + p
            if completion <= left[candidate][1] - left[candidate][2]:
                del left[candidate]
                break
        else:
            return True
    return False


@cfunc
@exceptval(-1, check=False)
def is_overloaded(windows: list, limit: Any) -> bint:
    """Whether the tasks need more than the area of a window that begins at a bound of a start or an end.

    As the window's end moves on, what a task needs of it rises by its height, for as long as it must overlap.
    """
    for begin in {time for est, lct, p, _ in windows for time in (est, lct - p, est + p)}:
        slopes = []
        for est, lct, p, h in windows:
            if (overlap := min(p, est + p - begin)) > 0:
                slopes += [(max(lct - p, begin), h), (max(lct - p, begin) + overlap, -h)]
        excess, slope, last = 0, -limit, begin
        for time, change in sorted(slopes):
            excess, slope, last = excess + slope * (time - last), slope + change, time
            if excess > 0:
                return True
    return False


@cfunc
def load_at(time: Int, compulsory: list) -> Int:
    load: Int = 0
    task: Task
    for task in compulsory:
        load += task.height.low if task.begin <= time < task.end else 0
    return load


@cfunc
@exceptval(-1, check=False)
def fits(state: State, task: Task, compulsory: list, limit: Int) -> bint:
    """Whether it can start anywhere, beside the compulsory parts of the others."""
    other: Task
    start, length, room = task.origin.low, task.length.low, limit - task.height.low
    others = [other for other in compulsory if other is not task and other.end > start]
    others = [other for other in others if other.begin < max(task.origin.high + length, task.end)]
    while start <= task.origin.high and room >= 0:
        state.spend(len(others))
        for other in others:
            time = max(start, other.begin)
            if time < min(max(start + length, task.end), other.end) and load_at(time, others) > room:
                break
        else:
            return True
        start = other.end  # no start is possible until one of those that run at that time has ended
        for other in others:
            start = min(start, other.end) if other.begin <= time < other.end else start
    return False
