"""The item of a matrix at a row and a column."""

from csprun.engine.lower.expressions import listed, positions
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.posting.element import constants_of, look_up, post_element
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition


def post(lowering: Lowering, constraint: kinds.ElementMatrix) -> None:
    """A table gives the item if all are constants, and else its position among the cells."""
    rows, row, column, row_start, column_start, condition = constraint
    width = len(rows[0])
    cells = [term for terms in rows for term in terms]
    constants = constants_of(cells)
    table = [
        (row_start + k // width, column_start + k % width, value)
        for k, value in enumerate(constants or range(len(cells)))
    ]
    with lowering.group:
        keys = [
            listed(lowering, row, positions(row_start, len(rows))),
            listed(lowering, column, positions(column_start, width)),
        ]
        if constants:
            lowering.labels.part("item")
            look_up(lowering, keys, table, condition)
            return
        lowering.labels.part("column")
        position = lowering.helper(lowering.labels.cited("result"), positions(0, len(cells)), listed=True)
        look_up(lowering, keys, table, Condition("eq", position))
        post_element(lowering, cells, position, 0, "any", condition)
