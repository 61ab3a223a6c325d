"""Calls. The callee is guessed now, and checked when the call is made. The user's own functions are inlined."""

import ast
import inspect
import math
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from types import BuiltinFunctionType, FunctionType
from typing import Any, NoReturn

from csprun.plugins.api import Heuristic
from csprun.plugins.compiler import loops, statements
from csprun.plugins.compiler.code import NONE, SELF, Body, Slow, Value
from csprun.plugins.compiler.operations import packed
from csprun.plugins.compiler.scopes import MethodNamed, Scope, unmangled
from csprun.plugins.reach import holds_built_in_orders, is_users

Callee = Callable[[Sequence[Value], Mapping[str, Value]], Value]

# By name and number of arguments: the methods of the state, of a built-in order, of containers and of a Random.
_METHODS = {
    *((name, 1) for name in "size bounds values is_future constraints weight weighted_degree score".split()),
    *(("contains", 2), ("add_weight", 2), ("append", 1), ("pop", 0), ("add", 1), ("discard", 1)),
    *(("get", 2), ("setdefault", 2), ("random", 0)),
}
# The state's other methods that only read, and whether their answers never change.
_QUESTIONS = dict.fromkeys(["allows", "compatible", "array", "variable", "definition"], 1) | dict.fromkeys(
    ["objective_bounds", "shrunk", "removed", "changed", "level", "analysed", "search_space"], 0
)
_CHOICES = {("choose_variable", 0), ("choose", 1), ("scores", 1)}  # of a built-in order
_NEWER = ("definition", "removed", "changed", "level", "analysed")  # a class of the user's goes before these
_DIRECT = (abs, bool, float, int, len)
_MATH = (math.sqrt, math.log, math.log2, math.log10, math.log1p, math.exp)
_PURE = (*_DIRECT, round, divmod, pow, sorted, sum, *(f for f in vars(math).values() if type(f) is BuiltinFunctionType))
_COMPENSATED = sys.version_info >= (3, 12)  # `sum` then no longer adds floats one by one


def _among(item: object, functions: Sequence[object]) -> bool:
    return any(item is function for function in functions)


def call(scope: Scope, node: ast.Call) -> Value:
    named = {keyword.arg or "**": keyword.value for keyword in node.keywords}
    if "**" in named:
        raise Slow("passing ** arguments is not compiled")
    if result := _over_an_iterable(scope, node.func, node.args, named):
        return result
    match node:
        case ast.Call(ast.Attribute(owner, "allows"), [c, ast.Tuple([a, b])], []) if not scope.is_self(owner):
            values = [scope.value(each) for each in (owner, c, a, b)]  # the tuple is built only if it is needed
            return scope.body.do("allows_pair", *values, scope.body.unit.constant("allows"))
    callee = _callee(scope, node.func, len(node.args))
    given = [scope.value(argument) for argument in node.args]
    return callee(given, {name: scope.value(argument) for name, argument in named.items()})


def _over_an_iterable(scope: Scope, func: ast.expr, given: list[ast.expr], named: dict[str, ast.expr]) -> Value | None:
    body, function, one = scope.body, scope.guess(func), len(given) == 1 and not named

    def walk() -> loops.Walk:
        scope.is_builtin(func, function)
        return loops.over(scope, given[0])

    if _among(function, (min, max)) and given and named.keys() <= {"key", *["default"] * (len(given) == 1)}:
        return _extreme(scope, func, given, named)
    if function is next and 1 <= len(given) <= 2 and not named and isinstance(given[0], ast.GeneratorExp):
        return loops.first(body, walk(), scope.value(given[1]) if given[1:] else None)
    if function is sorted and len(given) == 1 and "key" in named:
        return _sorted_by_key(scope, walk, named)
    if _among(function, (any, all)) and one:
        return loops.quantified(body, walk(), function is any)
    if function is sum and not _COMPENSATED and 1 <= len(given) <= 2 and not named:
        return loops.total(body, walk(), scope.value(given[1]) if given[1:] else body.literal(0), "add")
    if _among(function, (list, tuple)) and one:
        items = loops.collected(body, walk())
        return items if function is list else body.do("as_tuple", items)
    if _among(function, (sum, sorted, math.prod, math.fsum)) and one:
        return body.do("call_pure", body.unit.constant(function), [loops.collected(body, walk())], "NULL")
    if _among(function, (list, set, dict)) and not given and not named:
        scope.is_builtin(func, function)
        return body.do(f"new_{function.__name__}")
    return None


def _sorted_by_key(scope: Scope, walk: Callable[[], loops.Walk], named: dict[str, ast.expr]) -> Value:
    body = scope.body
    if list(named) not in (["key"], ["key", "reverse"]) or not isinstance(
        named.get("reverse", ast.Constant(0)), ast.Constant
    ):
        _refuse("sorting by a key with a `reverse` that is not written out after it")
    items, key = loops.collected(body, walk()), _callee(scope, named["key"], 1)
    keys = loops.collected(
        body, lambda turn: loops.through(body, items)(lambda item: turn(key([packed(body, item)], {})))
    )
    reverse = scope.value(named.get("reverse", ast.Constant(False)))
    return body.do("call_pure", body.unit.constant(_in_order_of), [keys, items, reverse], "NULL")


def _in_order_of(keys: list[Any], items: list[Any], reverse: bool) -> list[object]:
    return [items[k] for k in sorted(range(len(keys)), key=keys.__getitem__, reverse=reverse)]


def _extreme(scope: Scope, func: ast.expr, given: list[ast.expr], named: dict[str, ast.expr]) -> Value:
    body, function = scope.body, scope.guess(func)
    scope.is_builtin(func, function)
    items = [scope.value(argument) for argument in given] if given[1:] else []

    def each_argument(turn: Callable[[loops.Item], object]) -> None:
        for item in items:
            turn(item)

    walk = each_argument if items else loops.over(scope, given[0])
    key, default = None, None
    for name, node in named.items():
        if name == "key":
            key = _callee(scope, node, 1)
        else:
            default = scope.value(node)
    beats = "greater" if function is max else "less"
    return loops.extreme(body, walk, beats, lambda item: key([item], {}) if key else item, default)


def _callee(scope: Scope, node: ast.expr, count: int) -> Callee:
    """Evaluates what Python does before the arguments."""
    body, guess = scope.body, scope.guess(node)
    if isinstance(node, ast.Lambda):
        return partial(_lambda, scope, node)
    if isinstance(node, ast.Attribute) and (method := _users_method(scope, node, guess)):
        return method
    if isinstance(guess, FunctionType) and is_users(guess, body.unit.user):
        scope.is_builtin(node, guess)
        return partial(statements.inline, body, guess)
    if _among(guess, (range, *_PURE)):
        scope.is_builtin(node, guess)
        return partial(_function, body, guess)
    name = guess.name if isinstance(guess, MethodNamed) else getattr(guess, "__name__", "")
    if type(guess) in (MethodNamed, BuiltinFunctionType) and (operation := _method(body, name, count)):
        if isinstance(node, ast.Attribute) and guess == MethodNamed(node.attr) and not scope.is_self(node.value):
            owner = scope.value(node.value)
        else:
            owner = body.do("receiver", scope.value(node), f'"{name}"')
        return lambda given, named: operation(owner, *given) if not named else _refuse("a method's named arguments")
    if isinstance(node, ast.Attribute) and node.attr == "sort":
        _refuse("sorting in place, unlike `sorted`,")
    return _refuse(f"the call of {ast.unparse(node)[:60]}")


def _refuse(what: str) -> NoReturn:
    raise Slow(f"{what} is not compiled")


def _lambda(scope: Scope, node: ast.Lambda, given: Sequence[Value], named: Mapping[str, Value]) -> Value:
    names = [argument.arg for argument in node.args.args]
    if named or ast.unparse(node.args) != ", ".join(names) or len(names) != len(given) or ":=" in ast.unparse(node):
        _refuse("this lambda")
    inner = scope.inner(names)
    for name, value in zip(names, given):
        inner.write(name, value)
    return inner.value(node.body)


def _users_method(scope: Scope, node: ast.Attribute, guess: Any) -> Callee | None:
    """Of the heuristic, of its base class, or of the one class beside it that has a method of that name."""
    body, name, user = scope.body, unmangled(node.attr), scope.body.unit.user
    owner, member = None, guess
    if ast.unparse(node.value) == "super()" and SELF in scope.names.values() and not scope.parent:
        after = user.__mro__[user.__mro__.index(scope.guess(ast.Name("__class__"))) + 1 :]
        member = next((vars(base)[name] for base in after if name in vars(base)), None)
        if not isinstance(member, FunctionType):
            return None
        return lambda given, named: statements.inline(body, member, [SELF, *given], named)
    if scope.is_self(node.value):
        owner, member = SELF, inspect.getattr_static(user, name, None)
    elif guess == MethodNamed(name) and (name in _NEWER or not any(_method(body, name, count) for count in range(5))):
        classes = [item for item in scope.function.__globals__.values() if isinstance(item, type)]
        classes = [item for item in classes if not issubclass(item, Heuristic)] if name in _NEWER else classes
        found = {vars(item)[name] for item in classes if isinstance(vars(item).get(name), FunctionType)}
        member = found.pop() if len(found) == 1 else None
    else:
        return None
    binds, function = type(member) is not staticmethod, getattr(member, "__func__", member)
    if (
        type(member) not in (FunctionType, staticmethod)
        or not isinstance(function, FunctionType)
        or not is_users(function, user)
    ):
        return None
    return method_of(body, owner or scope.value(node.value), name, function, binds)


def method_of(body: Body, owner: Value, name: str, function: FunctionType, binds: bool) -> Callee:
    check = "is_method", owner, body.unit.constant(name), body.unit.constant(function), int(binds)
    body.remembered((SELF, name, "method"), *check) if owner is SELF else body.do(*check)
    return lambda given, named: statements.inline(body, function, [*[owner] * binds, *given], named)


def _function(body: Body, function: Any, given: Sequence[Value], named: Mapping[str, Value]) -> Value:
    constant = body.unit.constant
    if function is range and 1 <= len(given) <= 3 and not named:
        return body.do(
            "builtin_range", *[body.literal(0)] * (len(given) == 1), *given, *[body.literal(1)] * (len(given) < 3)
        )
    if len(given) == 1 and not named and _among(function, _DIRECT):
        return body.do(f"builtin_{function.__name__}", *given)
    if len(given) == 1 and not named and _among(function, _MATH):
        return body.do(f"math_{function.__name__}", constant(function), *given)
    return body.do(
        "call_pure", constant(function), [*given, *named.values()], constant(tuple(named)) if named else "NULL"
    )


def _method(body: Body, name: str, count: int) -> Callable[..., Value] | None:
    """It takes the object, and then the arguments."""
    if (name, count) in _METHODS:
        return partial(body.do, f"method_{name}")
    if (name, count) in _CHOICES and holds_built_in_orders(body.unit.user):
        return partial(_choice, body, name)
    if name in _QUESTIONS:
        return lambda owner, *given: body.do("ask", owner, body.unit.constant(name), _QUESTIONS[name], list(given))
    operations: dict[tuple[str, int], Callable[..., Value]] = {
        ("get", 1): lambda owner, key: body.do("method_get", owner, key, NONE),
        ("neighbours", 1): lambda owner, x: body.do("method_neighbours", owner, x, body.unit.constant(name)),
        ("remove", 2): lambda owner, x, value: _narrow(body, owner, x, value, value, 0),
        ("restrict", 3): lambda owner, x, low, high: _narrow(body, owner, x, low, high, 1),
    }
    return operations.get((name, count))


def _choice(body: Body, name: str, owner: Value, *given: Value) -> Value:
    if body.method == "score":
        raise Slow("in `score`, only a built-in order's `score` is compiled")
    return body.do("ask_order", owner, body.unit.constant(name), list(given))


def _narrow(body: Body, *arguments: object) -> Value:
    """A wipe-out ends `propagate`, as its exception does in the interpreter."""
    if body.catching or body.method != "propagate":
        raise Slow("narrowing a domain is compiled only in propagate, and outside `try`")
    body.jump("wiped_out", f"!{body.do('narrow', *arguments)}.i")
    return NONE
