"""Whether a table lists a tuple. Compiled, since a table may have millions of tuples and serve many constraints."""

from array import array
from collections.abc import Sequence

from cython import Py_ssize_t, cast, longlong, p_longlong, size_t
from cython.cimports.libc.limits import LLONG_MIN

from csprun.model.constraints import STAR, Relation


def lists(relation: Relation, values: Sequence[int]) -> bool:
    """A value that no cell can hold is sought as a star, which only a star matches."""
    sought = array("q", [value if STAR < value < -STAR else STAR for value in values])
    wanted: p_longlong = cast(p_longlong, cast(size_t, sought.buffer_info()[0]))
    row: p_longlong = cast(p_longlong, cast(size_t, relation.cells.buffer_info()[0]))
    end: p_longlong = row + len(relation.cells)
    arity: Py_ssize_t = relation.arity
    star: longlong = LLONG_MIN
    column: Py_ssize_t
    while row < end:
        for column in range(arity):
            if row[column] != wanted[column] and row[column] != star:
                break
        else:
            return True
        row += arity
    return False
