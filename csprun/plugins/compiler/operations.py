"""Operators and assignments, on values that are already evaluated."""

import ast
from typing import Any

from csprun.plugins.compiler.code import SELF, Body, Slow, Value
from csprun.plugins.compiler.scopes import Scope, unmangled

Item = Value | list[Any]  # a list is a tuple that need not be built, if it is unpacked at once
_OPERATIONS = {
    ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.Div: "divide", ast.FloorDiv: "floor_divide",
    ast.Mod: "modulo", ast.Pow: "power", ast.LShift: "shift_left", ast.RShift: "shift_right",
    ast.BitAnd: "bit_and", ast.BitOr: "bit_or", ast.BitXor: "bit_xor",
    ast.USub: "negate", ast.UAdd: "positive", ast.Invert: "invert", ast.Not: "logical_not",
    ast.Lt: "less", ast.LtE: "less_or_equal", ast.Gt: "greater", ast.GtE: "greater_or_equal",
    ast.Eq: "equal", ast.NotEq: "unequal", ast.Is: "identical", ast.IsNot: "identical",
    ast.In: "member", ast.NotIn: "member",
}  # fmt: skip


def arithmetic(body: Body, operator: ast.AST, *operands: Value) -> Value:
    if type(operator) not in _OPERATIONS:
        raise Slow("this operator is not compiled")
    result = body.do(_OPERATIONS[type(operator)], *operands)
    return body.do("logical_not", result) if isinstance(operator, ast.IsNot | ast.NotIn) else result


def packed(body: Body, item: Item) -> Value:
    return body.do("tuple_of", [packed(body, part) for part in item]) if isinstance(item, list) else item


def assign(scope: Scope, target: ast.expr, item: Item) -> None:
    body = scope.body
    if isinstance(target, ast.Tuple | ast.List):
        if not isinstance(item, list):
            whole = body.do("unpackable", item, len(target.elts))
            item = [body.do("item_at", whole, body.literal(k)) for k in range(len(target.elts))]
        if len(item) != len(target.elts):
            raise Slow("unpacking with * is not compiled")
        for part, each in zip(target.elts, item):
            assign(scope, part, each)
        return
    value = packed(body, item)
    match target:
        case ast.Name(name):
            scope.write(name, value)
        case ast.Attribute(owner, name):
            set_attribute(body, scope.value(owner), name, value)
        case ast.Subscript(owner, key):
            body.do("set_item", scope.value(owner), scope.value(key), value)
        case _:
            raise Slow("unpacking with * is not compiled")


def set_attribute(body: Body, owner: Value, name: str, value: Value) -> None:
    if owner is SELF:
        memo = f"m->memos + {body.unit.memo((SELF, name))}"
        body.do("set_own_attribute", owner, body.unit.constant(unmangled(name)), value, memo)
    else:
        body.do("set_attribute", owner, body.unit.constant(unmangled(name)), value)
        body.lines.append(f"c->epoch += !is_a({owner}, c->cell);")
