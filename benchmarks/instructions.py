"""Where the instructions of a node go, on the trees of same_tree.py. It needs valgrind."""

import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator

from measuring import instructions, show
from same_tree import CASES, instance_of

NODES = 20_000
# By the names of the C functions. What is inlined counts for its caller, so most removals are part of filtering.
PARTS = {
    "filtering": r"propagators_|binary_|lanes|Domains_(keep|remove|confine)",
    "the queue and waking": r"Propagation_|Queue_",
    "backtracking": r"Domains_(push|pop|restore)|Trail_",
    "choosing": r"heuristics_|Future_|brancher_",
    "the rest": r"",
}


def rows(folder: str) -> Iterator[list[str]]:
    for source, kind, _ in CASES:
        if sys.argv[2:] and not re.search(sys.argv[2], kind):
            continue
        (_, total), *functions = instructions(instance_of(source, folder), f"--var dom --node-limit {NODES}", False)
        spent = Counter[str]()
        for function, count in functions:
            spent[next(part for part, names in PARTS.items() if re.search(names, function))] += count
        yield [kind, *(f"{round(count / NODES, -1):,.0f}" for count in (total, *map(spent.__getitem__, PARTS)))]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show(["instructions a node", "all", *PARTS], rows(scratch))
