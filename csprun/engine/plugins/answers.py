"""Checks what a plugin's neighbourhood or strategy says of variables and their orders."""

import operator
from collections.abc import Iterable
from typing import Any

from csprun.engine.neighbourhoods.selection import Order
from csprun.model.domain import LARGEST_INTEGER


def variable(x: Any, count: int) -> int:
    if not 0 <= operator.index(x) < count:
        raise ValueError(f"there is no variable {x}")
    return operator.index(x)


def number(value: Any) -> int:
    """One that lies beyond every domain does so as well when it is cut down to 64 bits."""
    return max(min(operator.index(value), LARGEST_INTEGER + 1), -LARGEST_INTEGER - 1)


def orders(given: Iterable[Any], count: int) -> list[Order]:
    listed = [Order(variable(x, count), number(gap), variable(y, count)) for x, gap, y in given]
    for order in listed:
        if order.before == order.after or abs(order.gap) > LARGEST_INTEGER:
            raise ValueError(f"{tuple(order)} is no order of two variables")
    return listed
