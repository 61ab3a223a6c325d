"""Python's expressions, each evaluated in Python's order."""

import ast
from collections.abc import Sequence
from types import ModuleType

from csprun.plugins.compiler import calls, loops
from csprun.plugins.compiler.code import NONE, Slow, Value
from csprun.plugins.compiler.operations import arithmetic
from csprun.plugins.compiler.scopes import Scope, unmangled
from csprun.plugins.compiler.statements import attribute

_WORDS = {
    "JoinedStr": "an f-string",
    "Lambda": "a lambda that is not the key of `min`, `max` or `sorted`",
    "GeneratorExp": "a generator that is kept or passed on",
    "Starred": "unpacking with *",
    "Slice": "assigning to a slice",
    "Set": "a set written in braces",
}


def value(scope: Scope, node: ast.expr) -> Value:
    body = scope.body
    match node:
        case ast.Constant(constant):
            return body.literal(constant)
        case ast.Name(name):
            return scope.read(name)
        case ast.Attribute(ast.Name(module) as owner, name) if not scope.local(module) and isinstance(
            guessed := scope.guess(owner), ModuleType
        ):
            checked = body.do("is_callee", scope.read(module), body.unit.constant(guessed))
            return body.remembered((guessed, name), "attribute", checked, body.unit.constant(unmangled(name)))
        case ast.Attribute(owner, name):
            return attribute(body, value(scope, owner), name)
        case ast.Subscript(owner, ast.Slice(lower, upper, step)):
            return body.do("slice", *(value(scope, part) if part else NONE for part in (owner, lower, upper, step)))
        case ast.Subscript(owner, key):
            return body.do("item", value(scope, owner), value(scope, key))
        case ast.BinOp(left, operator, right):
            return arithmetic(body, operator, value(scope, left), value(scope, right))
        case ast.UnaryOp(sign, operand):
            return arithmetic(body, sign, value(scope, operand))
        case ast.BoolOp(connective, operands):
            result, end = body.variable(), body.label()
            for operand in operands:
                body.move(result, value(scope, operand))
                if operand is not operands[-1]:
                    body.jump_if(result, isinstance(connective, ast.Or), end)
            body.put(end)
            return result
        case ast.Compare(left, comparisons, rights):
            return _chain(scope, value(scope, left), comparisons, rights)
        case ast.IfExp(test, then, otherwise):
            result, other, end = body.variable(), body.label(), body.label()
            body.jump_if(value(scope, test), False, other)
            body.move(result, value(scope, then))
            body.jump(end)
            body.put(other)
            body.move(result, value(scope, otherwise))
            body.put(end)
            return result
        case ast.NamedExpr(target, assigned):
            scope.write(target.id, result := value(scope, assigned))
            return result
        case ast.Call():
            return calls.call(scope, node)
        case ast.Tuple(items):
            return body.do("tuple_of", [value(scope, item) for item in items])
        case ast.List(items):
            result = body.do("new_list")
            for item in items:
                body.do("put_in_list", result, value(scope, item))
            return result
        case ast.Dict(keys, items) if None not in keys:
            result = body.do("new_dict")
            for key, item in zip(filter(None, keys), items):
                body.do("put_in_dict", result, value(scope, key), value(scope, item))
            return result
        case ast.ListComp() | ast.SetComp() | ast.DictComp():
            return loops.comprehension(scope, node)
    raise Slow(f"{_WORDS.get(type(node).__name__, 'this expression')} is not compiled")


def _chain(scope: Scope, left: Value, comparisons: Sequence[ast.cmpop], rights: Sequence[ast.expr]) -> Value:
    body = scope.body
    result, end = body.variable(), body.label()
    for comparison, node in zip(comparisons, rights):
        right = value(scope, node)
        body.move(result, arithmetic(body, comparison, left, right))
        if node is not rights[-1]:
            body.jump_if(result, False, end)
        left = right
    body.put(end)
    return result
