"""The recorded steps as trees, one for each run, with as many failed subtrees folded as it takes to be legible."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count, groupby

from csprun.results.recording import Step

MOST_RUNS = 6
MOST_CHILDREN = 8  # beyond, the failed ones are folded together
OVERDRAFT = 400  # the leaves that kept nodes may take beyond a tree's share


@dataclass(eq=False)
class Node:
    """`size` counts the decisions in it and below it. A `kept` node is on the way to a solution or to a mark."""

    step: Step | None
    children: list["Node"] = field(default_factory=list)
    size: int = 0
    kept: bool = False
    marked: bool = False
    unfinished: bool = False
    open: bool = False


def trees(steps: Sequence[Step], whole: bool, mark: int | None) -> dict[int, Node]:
    """By run. A refutation is a node only if something ends there. `mark` is the number of a decision, from 0."""
    roots: dict[int, Node] = {}
    decisions = count()
    for run, own in groupby(steps, lambda step: step.run):
        path = [roots.setdefault(run, Node(None))]
        nodes = []
        for step in own:
            while path[-1].step and path[-1].step.depth >= step.depth:
                path.pop()
            if step.decides or step.outcome != "holds":
                node = Node(step, size=step.decides, marked=step.decides and next(decisions) == mark)
                node.kept = node.marked or step.outcome == "solves"
                path[-1].children.append(node)
                nodes.append((node, path[-1]))
                path += [node] * step.decides
        for node, parent in reversed(nodes):
            parent.size, parent.kept = parent.size + node.size, parent.kept or node.kept
    for node in path if steps and not whole else ():
        node.unfinished = True
    return roots


def chosen_runs(roots: dict[int, Node]) -> list[int]:
    """The last, those with a mark or a solution, and the first ones."""
    last = max(roots)
    ranked = sorted(
        roots, key=lambda run: (run != last, not _holds_mark(roots[run]), run > 1, not roots[run].kept, run)
    )
    return sorted(ranked[:MOST_RUNS])


def _holds_mark(root: Node) -> bool:
    pending = [root]
    while pending and not pending[-1].marked:
        pending += [child for child in pending.pop().children if child.kept]
    return bool(pending)


def _bundled(children: list[Node]) -> Iterator[Node]:
    for kept, group in groupby(children, lambda child: child.kept or child.unfinished):
        members = list(group)
        if kept or len(children) <= MOST_CHILDREN or len(members) < 4:
            yield from members
        else:
            yield from (*members[:2], Node(None, size=sum([child.size for child in members[2:]])))


def unfold(root: Node, leaves: int) -> None:
    """Open the kept nodes, and then the largest subtrees, while there is room for their leaves."""
    order = count()
    pending = [(0, 0, next(order), root)]
    while pending:
        *_, node = heappop(pending)
        children = list(_bundled(node.children))
        if children and (len(children) - 1 <= leaves or node is root or (node.kept and leaves > -OVERDRAFT)):
            node.open, node.children, leaves = True, children, leaves - (len(children) - 1)
            for child in children:
                heappush(pending, (not child.kept, -child.size, next(order), child))
