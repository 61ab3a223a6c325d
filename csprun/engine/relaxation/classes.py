"""A small table, over the classes of its like values."""

from collections import defaultdict

from csprun.engine.lower.tabulated import Tabulated

MOST_READ = 4096  # tuples
Classes = tuple[list[list[int]], list[list[list[int]]], list[tuple[int, ...]]]


def over_classes(table: Tabulated) -> Classes:
    """For two columns, each one's function to the other or []. Then the classes of like values, and the tuples."""
    if min(table.product, table.count) > MOST_READ:
        return [], [], []
    listed, allowed = table.listed
    rows = sorted(set(zip(*map(listed.column, range(listed.arity))))) if allowed else []
    images = []
    if listed.arity == 2 and (not listed.starred):
        for i in range(2):
            image = {row[i]: row[1 - i] for row in rows}
            images.append([image.get(a, 0) for a in range(table.sizes[i])] if rows and len(image) == len(rows) else [])
    classes, numbers = [], []
    if rows:
        for i, size in enumerate(table.sizes):
            rests: list[list[tuple[int, ...]]] = [[] for _ in range(size + 1)]
            for row in rows:
                rests[row[i]].append(row[:i] + row[i + 1 :])
            alike = defaultdict(list)
            for a in range(size):
                alike[frozenset(rests[a])].append(a)
            classes.append(list(alike.values()))
            numbers.append({a: k for k, members in enumerate(alike.values()) for a in members} | {-1: -1})
    return images, classes, sorted({tuple([number[a] for number, a in zip(numbers, row)]) for row in rows})
