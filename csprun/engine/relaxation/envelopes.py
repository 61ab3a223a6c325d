"""The linear rows that enclose a product (McCormick 1976) or a distance."""

from collections.abc import Sequence
from itertools import product

from csprun.engine.kernel.rows import Rows
from csprun.model.expressions import Call, Expression, Slot


def add_envelope(lp: Rows, expression: Expression | None, scope: Sequence[int]) -> None:
    match expression:
        case Call("eq", (Call(operator, operands), Slot(result)) | (Slot(result), Call(operator, operands))):
            z, given = scope[result], [scope[each.position] for each in operands if type(each) is Slot]
        case _:
            return
    if len({z, *given}) <= len(operands):
        return
    if operator == "mul" and len(given) == 2:
        x, y = given
        for (sign, a), (other, b) in product(zip((1, -1), lp.ends[x]), zip((1, -1), lp.ends[y])):
            side = sign * other  # of (x - a)(y - b)
            lp.add(-side * a * b, [lp.value(side, z), lp.value(-side * b, x), lp.value(-side * a, y)], None)
    elif operator in ("abs", "dist"):
        for sign in 1, -1:
            lp.add(0, [lp.value(1, z), *(lp.value(factor, x) for factor, x in zip((sign, -sign), given))], None)
