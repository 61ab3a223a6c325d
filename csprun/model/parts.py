"""The names of a constraint's parts, and the numbers that a proof cites them by.

The checker says what each part means, and lowering which propagators enforce it. Both know it only by its name.
"""

from math import comb

from csprun.model import constraints as kinds
from csprun.model.constraints import Constraint

MAIN = "main"  # the only part of a kind that `_counts` does not list
# These two parts of a binPacking are cited by a word, and not by a number.
LOADS = "total"  # the loads add up to the sizes
FIT = "fit"  # the items fit into the capacities
OF_FORMAT_2 = frozenset([FIT, "attained", "apart"])
MOST_PAIRED_TASKS = 40  # of a cumulative that has a part for each pair
MANY = 1 << 62  # the count of a name that no other follows


def _counts(constraint: Constraint) -> dict[str, int]:
    """How many parts have each name, in the order of their numbers."""
    match constraint:
        case kinds.Extension():
            return {"table": 1, "formula": 1}
        case kinds.AllDifferentLists() | kinds.AllEqual() | kinds.Ordered() | kinds.Lex():
            return {"pair": MANY}
        case kinds.Precedence(terms):
            return {"rank": len(terms), "cover": 1}
        case kinds.Cardinality(terms, values, _, closed):
            return {"count": len(values), "member": len(terms) if closed else 0, "total": 1, "flow": 1}
        case kinds.Extremum():
            return {MAIN: 1, "attained": 1}
        case kinds.Element():
            return {"item": 1, "rank": MANY}
        case kinds.ElementMatrix():
            return {"item": 1, "column": 1, "row": 1}
        case kinds.Channel():
            return {"forward": 1, "different": 1, "backward": 1}
        case kinds.Circuit():
            return {"circuit": 1, "different": 1, "size": 1}
        case kinds.NoOverlap(origins):
            return {"pair": comb(len(origins), 2), "axis": MANY}
        case kinds.Cumulative(origins):
            return {"idle": 1, "time": 2 * len(origins), "resource": 1, "apart": MANY}
        case kinds.BinPacking(terms, _, list(conditions)):
            return {"bin": len(conditions), "member": len(terms), "limits": 1}
        case kinds.BinPacking():
            return {"bin": MANY}  # each has its bin's own number
    return {MAIN: 1}


def part_number(constraint: Constraint, name: str, k: int = 0) -> int | str:
    """The number of the k-th part that has this name."""
    if name in (LOADS, FIT):
        return name
    first = 0
    for each, count in _counts(constraint).items():
        if each == name:
            return first + k
        first += count
    raise ValueError(f"{type(constraint).__name__} has no part {name}")
