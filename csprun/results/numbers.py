"""Numbers as spreadsheets write them: with a decimal point or comma, and perhaps grouped in thousands."""

import math
import re
from collections.abc import Iterable

from csprun.errors import InputError

_SPACES = str.maketrans({" ": "", "\u00a0": "", "\u202f": "", "\u2009": "", "'": "", "’": "", "\u2212": "-"})
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{2,3}})*\{mark}\d{{3}}(?!\d)(?!.*\{mark})") for mark in ".,"
}
_BLANKS = {"", "-", "na", "n/a", "#n/a", "nan", "none", "null"}


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """Which mark a file's fractions use. A cell that can be read only one way decides; else its delimiter does."""
    doubtful = set()
    for cell in cells:
        if "," in cell and "." in cell:
            return max(".,", key=cell.rfind)
        for mark in ".,":
            if mark in cell:
                if not _GROUPED[mark].fullmatch(cell.translate(_SPACES)):
                    return mark
                doubtful.add(mark)
    if doubtful == {","} and delimiter != ";":
        raise InputError(
            "its times, such as 1,234, could have a decimal comma or a thousands separator: save it with plain numbers"
        )
    return "," if delimiter == ";" and doubtful != {"."} else "."


def number(cell: str, mark: str = ".") -> float:
    """NaN for a blank cell."""
    text, group = cell.strip().translate(_SPACES), ",."[mark == ","]
    if text.lower() in _BLANKS:
        return math.nan
    try:
        value = float((text.replace(group, "") if _GROUPED[group].match(text) else text).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{cell!r} is not a number")
    return value


def whole(cell: str) -> int | None:
    """Exact, however large. None for a blank cell."""
    text = cell.strip().translate(_SPACES)
    if re.fullmatch(r"[+-]?\d{1,100}", text) or any(pattern.fullmatch(text) for pattern in _GROUPED.values()):
        return int(text.replace(",", "").replace(".", ""))
    value = number(cell, "," if text.rfind(",") > text.rfind(".") else ".")
    if not math.isnan(value) and not value.is_integer():
        raise InputError(f"{cell!r} is not a whole number")
    return None if math.isnan(value) else int(value)
