"""The fast way to read a table of plain integers and stars: one pass over its bytes, making no objects.

Compiled, like the engine. It gives up at anything else, and `syntax.relation` then finds the symbol or the fault.
"""

from array import array
from typing import Any

from cython import bint, cast, p_const_uchar, size_t, uchar
from cython.cimports.csprun.engine.kernel.native import Int, Ints

from csprun.model.constraints import STAR


def scan(text: bytes, separator: uchar, arity: Int) -> Any:
    """Each tuple ends at `separator`, or at the end of the text. Returns an array, or None."""
    most = text.count(separator) + 1
    if (most - 1) * arity > len(text) or arity > len(text) + 1:
        return None
    cells = array("q", [0]) * (most * arity)
    target = cast(Ints, cast(size_t, cells.buffer_info()[0]))
    source: p_const_uchar = text
    length: Int = len(text)
    end: p_const_uchar = source + length
    star: Int = STAR
    count: Int = 0
    in_tuple: Int = 0
    while source < end:
        mark, source = source[0], source + 1
        if mark == separator:
            if in_tuple != arity:
                return None
            in_tuple = 0
        elif ord("0") <= mark <= ord("9") or mark == ord("-") or mark == ord("*"):
            negative: bint = mark == ord("-")
            first = source = source - 1 + negative
            value: Int = 0
            while ord("0") <= source[0] <= ord("9"):  # bytes end in a zero
                value, source = 10 * value + source[0] - ord("0"), source + 1
            source += mark == ord("*")
            ends_there: bint = source[0] <= ord(" ") or source[0] == ord(",") or source[0] == separator
            if not (ends_there and 0 < source - first <= 18 and in_tuple < arity):
                return None
            target[count] = star if mark == ord("*") else -value if negative else value
            count, in_tuple = count + 1, in_tuple + 1
        elif mark > ord(" ") and not (
            separator == ord(")") and (mark == ord(",") or (mark == ord("(") and not in_tuple))
        ):
            return None
    del cells[count:]
    return cells if in_tuple == 0 or in_tuple == arity else None
