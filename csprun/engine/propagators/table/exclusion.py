"""The explanation of box.py, found a tuple at a time. That suits a table whose columns have many values."""

from cython import bint, cfunc, exceptval, inline, void
from cython.cimports.csprun.engine.kernel.native import (
    Cells,
    Int,
    Ints,
    Words,
    bit,
    ctz,
    fill,
    has_bit,
    lowest,
    popcount,
    set_bit,
    unite,
)
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import Tuples


@cfunc
@inline
@exceptval(check=False)
def last_outside(row: Cells, sets: Words, stride: Int, n: Int) -> Int:
    """The last column whose set lacks the tuple's value, or -1. The sets are `stride` words apart."""
    for i in range(n - 1, -1, -1):
        if not has_bit(sets + i * stride, row[i]):
            return i
    return -1


@cfunc
@exceptval(-1, check=False)
def excludes_each_tuple(why: Reason, scope: Ints, tuples: Tuples) -> bint:
    """A tuple falls to its last missing value. Column by column, those that no named value keeps out name it."""
    domains, n, words = why.domains, tuples.arity, tuples.words
    stride: Int = 0
    subject: Int = -1
    for i in range(n):
        stride, subject = max(stride, domains.words(scope[i])), i if scope[i] == why.subject else subject
    candidates = why.scratch((n + 1) * words + (2 * n + 1) * stride)
    fallen, left = candidates + words, candidates + (n + 1) * words  # for each column
    unnamed, spared = left + n * stride, left + 2 * n * stride
    size: Int = 0
    for i in range(n):
        domains.pulse.count(12 * domains.words(scope[i]) + words)
        for w in range(domains.words(scope[i])):
            left[i * stride + w], unnamed[i * stride + w] = why.word(scope[i], w), why.root_word(scope[i], w)
            size += popcount(left[i * stride + w]) * (i == subject)
    reads_all: bint = subject < 0 or 4 * size * words > tuples.count
    if reads_all:
        fill(candidates, tuples.count)
    else:
        gather(candidates, tuples, subject, left + subject * stride, domains.words(why.subject))

    for w in range(words):
        rest = candidates[w]
        domains.pulse.count(8 * popcount(rest))
        while rest:
            row = tuples.row(64 * w + ctz(rest))
            if subject < 0 or has_bit(left + subject * stride, row[subject]):
                if (i := last_outside(row, left, stride, n)) < 0:
                    return False
                fallen[i * words + w] |= lowest(rest)
            rest &= rest - 1
    for i in range(n):
        for w in range(words):
            rest = fallen[i * words + w]
            while rest:
                row = tuples.row(64 * w + ctz(rest))
                if last_outside(row, unnamed, stride, n) < 0:
                    unnamed[i * stride + (row[i] >> 6)] &= ~bit(row[i])
                rest &= rest - 1
        for w in range(domains.words(scope[i])):
            why.lacks_word(scope[i], w, ~unnamed[i * stride + w])
    if subject < 0 or not reads_all:
        return subject < 0 or why.as_it_is(why.subject)

    domains.pulse.count(6 * tuples.count)
    for t in range(tuples.count):
        if last_outside(tuples.row(t), unnamed, stride, n) < 0:
            set_bit(spared, tuples.row(t)[subject])
    for w in range(domains.words(why.subject)):
        why.lacks_word(why.subject, w, spared[w])
    return True


@cfunc
@exceptval(check=False)
def gather(target: Words, tuples: Tuples, i: Int, values: Words, count: Int) -> void:
    for w in range(count):
        rest = values[w]
        while rest:
            unite(target, tuples.supports(i, 64 * w + ctz(rest)), tuples.words)
            rest &= rest - 1
