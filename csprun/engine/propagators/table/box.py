"""The explanation that tables share. The domains are a box with no tuple in it, and it is grown while that stays so."""

from cython import bint, cast, cfunc, declare, exceptval, inline, void
from cython.cimports.csprun.engine.kernel.native import ALL, Int, Ints, Word, Words, clear, ctz, lowest, meet, popcount
from cython.cimports.csprun.engine.kernel.reason import Reason
from cython.cimports.csprun.engine.kernel.tuples import Tuples
from cython.cimports.csprun.engine.propagators.table.exclusion import excludes_each_tuple

FEW_WORDS = declare(Int, 4)  # in a larger table, only the tuples of the subject's values are looked at
MANY_VALUES = declare(Int, 64)  # in a column, beyond which tuples are cheaper to read than the supports of values


@cfunc
@inline
@exceptval(check=False)
def gather(target: Words, supports: Words, places: Ints, count: Int) -> void:
    for k in range(count):
        target[k] |= supports[places[k]]


@cfunc
@inline
@exceptval(check=False)
def touches(tuples: Words, supports: Words, places: Ints, count: Int) -> bint:
    for k in range(count):
        if tuples[k] & supports[places[k]]:
            return True
    return False


@cfunc
@exceptval(check=False)
def allowed(why: Reason, x: Int, tuples: Tuples, i: Int, target: Words, places: Ints, count: Int) -> void:
    """The tuples that column i allows."""
    for w in range(why.domains.words(x)):
        rest = why.word(x, w)
        why.domains.pulse.count(popcount(rest) * (2 + count))
        while rest:
            gather(target, tuples.supports(i, 64 * w + ctz(rest)), places, count)
            rest &= rest - 1


@cfunc
@exceptval(-1, check=False)
def holds_no_tuple(why: Reason, scope: Ints, tuples: Tuples) -> bint:
    """Each column in turn names the missing values of those tuples that no other column keeps out."""
    n: Int = tuples.arity
    count: Int = tuples.words
    if tuples.column_start[n] > MANY_VALUES * n and not tuples.starred:
        return excludes_each_tuple(why, scope, tuples)
    inside = why.scratch((n + 4) * count + 1)  # the tuples that the grown columns allow
    kept, places, later = inside + count, cast(Ints, inside + 2 * count), inside + 3 * count
    subject: Int = -1
    for k in range(count):
        places[k] = k
    for i in range(n):
        if scope[i] == why.subject:
            subject = i
            allowed(why, scope[i], tuples, i, kept, places, count)
    count = 0
    for k in range(tuples.words):
        places[count], kept[count], inside[count] = k, kept[k] if subject >= 0 else ALL, ALL
        count += kept[count] != 0 or tuples.words <= FEW_WORDS

    # Row i of `later` has the tuples that the subject and the columns from i on allow.
    for k in range(count):
        later[n * count + k] = kept[k]
    for i in range(n - 1, -1, -1):
        row = later + i * count
        if i != subject:
            allowed(why, scope[i], tuples, i, row, places, count)
        for k in range(count):
            row[k] = row[count + k] & (ALL if i == subject else row[k])
    if meet(later, inside, count):
        return False

    for i in range(n):
        needy = later + (i + 1) * count
        for k in range(count):
            needy[k] &= inside[k]
        if i != subject and meet(needy, inside, count):
            name_missing(why, scope[i], tuples, i, needy, kept, places, count)
            for k in range(count):
                inside[k] &= kept[k]
    if subject >= 0 and count < tuples.words:
        return why.as_it_is(why.subject)
    return subject < 0 or name_missing(why, why.subject, tuples, subject, inside, kept, places, count)


@cfunc
@exceptval(-1, check=False)
def name_missing(
    why: Reason, x: Int, tuples: Tuples, i: Int, needy: Words, kept: Words, places: Ints, count: Int
) -> bint:
    """State that x lacks the values of the needy tuples. `kept` becomes the tuples that its other values allow."""
    clear(kept, count)
    for w in range(why.domains.words(x)):
        rest = why.root_word(x, w)
        why.domains.pulse.count(popcount(rest) * (2 + count))
        missing: Word = 0
        while rest:
            supports = tuples.supports(i, 64 * w + ctz(rest))
            if touches(needy, supports, places, count):
                missing |= lowest(rest)
            else:
                gather(kept, supports, places, count)
            rest &= rest - 1
        why.lacks_word(x, w, missing)
    return True
