"""Python's statements. One that cannot be compiled gives up where it stands, so it is free until it is reached."""

import ast
import inspect
from collections.abc import Mapping, Sequence
from types import FunctionType

from csprun.plugins.compiler import loops
from csprun.plugins.compiler.code import MOST_LINES, NONE, NOTHING, SELF, Body, Slow, Value
from csprun.plugins.compiler.operations import arithmetic, assign, set_attribute
from csprun.plugins.compiler.scopes import Loop, Scope, stored_names, unmangled
from csprun.plugins.compiler.sources import definition_of

RAISES = "it raises an exception"
_UNUSUAL = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_VARARGS | inspect.CO_VARKEYWORDS
_COUNTERS = ("nodes", "backtracks", "failures", "restarts")  # in the order of bridge.h
_FIXED = ("names", "scopes", "kinds", "arrays", "objective", "seed", "instance")
_CHANGING = ("depth", "cause", "propagations")
_WORDS = {
    "With": "a `with` block that is not one trial",
    "Delete": "`del`",
    "FunctionDef": "a nested function",
    "Import": "an import",
    "ImportFrom": "an import",
    "Try": "`finally`",
    "Match": "`match`",
}


def inline(body: Body, function: FunctionType, given: Sequence[Value], named: Mapping[str, Value]) -> Value:
    code = function.__code__
    if function in body.inlined or code.co_flags & _UNUSUAL:
        raise Slow(f"{code.co_name} is recursive, is a generator, or takes * or ** arguments")
    definition, signature = definition_of(code), inspect.signature(function, follow_wrapped=False)
    try:
        arguments = signature.bind(*given, **named).arguments
    except TypeError:
        raise Slow(RAISES) from None
    stored, names = stored_names([definition]), {}
    for name in dict.fromkeys([*code.co_varnames, *code.co_cellvars]):
        parameter = signature.parameters.get(name)
        value = (arguments.get(name) or body.literal(parameter.default)) if parameter else NOTHING
        names[name] = SELF if value is SELF and name not in stored else body.variable(value)
    scope, place = Scope(body, function, names), body.place
    scope.result, scope.end = body.variable(NONE), body.label()
    body.inlined.append(function)
    try:
        lambda_ = isinstance(definition, ast.Lambda)
        block(scope, [ast.copy_location(ast.Return(definition.body), definition)] if lambda_ else definition.body)  # type: ignore[arg-type]
    finally:
        body.inlined.pop()
    body.put(scope.end)
    body.place = place
    return scope.result


def block(scope: Scope, statements: Sequence[ast.stmt]) -> None:
    body = scope.body
    for node in statements:
        lines, sites, depth = len(body.lines), len(body.unit.sites), len(scope.loops)
        body.place = place = scope.function.__code__.co_filename, node.lineno
        try:
            if lines > MOST_LINES:
                raise Slow("the method, with all that it calls, is too long")
            _statement(scope, node)
        except Slow as slow:
            del body.lines[lines:], body.unit.sites[sites:], scope.loops[depth:]
            body.place = place
            body.give_up(str(slow))


def _statement(scope: Scope, node: ast.stmt) -> None:
    body = scope.body
    match node:
        case ast.Expr(ast.Constant()) | ast.Pass() | ast.Global() | ast.Nonlocal() | ast.AnnAssign(ast.Name(), _, None):
            pass
        case ast.Expr(value):
            scope.value(value)
        case ast.Assign([ast.Tuple() as target], ast.Tuple(items)):
            assign(scope, target, [scope.value(item) for item in items])
        case ast.Assign(targets, value):
            assigned = scope.value(value)
            for each in targets:
                assign(scope, each, assigned)
        case ast.AnnAssign(place, _, ast.expr() as value):
            assign(scope, place, scope.value(value))
        case ast.AugAssign():
            _update(scope, node)
        case ast.Return(returned):
            body.move(scope.result, scope.value(returned) if returned else NONE)
            _close_trials(scope, 0)
            body.jump(scope.end)
        case ast.If(test, then, otherwise):
            other, end = body.label(), body.label()
            body.jump_if(scope.value(test), False, other)
            block(scope, then)
            body.jump(end)
            body.put(other)
            block(scope, otherwise)
            body.put(end)
        case ast.For() | ast.While():
            _loop(scope, node)
        case ast.Break() | ast.Continue():
            _close_trials(scope, scope.loops[-1].trials)
            body.jump(scope.loops[-1].out if isinstance(node, ast.Break) else scope.loops[-1].again)
        case ast.With([ast.withitem(ast.Call(ast.Attribute(owner, "trial"), [_, _] | [_, _, _] as given, []), name)]):
            state, ends = scope.value(owner), [scope.value(each) for each in given]
            consistent = body.do("open_trial", state, *ends, *[NONE] * (3 - len(ends)))
            if name:
                assign(scope, name, consistent)
            scope.trials += 1
            block(scope, node.body)
            scope.trials -= 1
            body.do("close_trial")
        case ast.Assert(test) if __debug__:
            body.jump_if(scope.value(test), True, holds := body.label())
            body.give_up(RAISES)
            body.put(holds)
        case ast.Try(attempted, _, otherwise, []):  # any exception gives up, so the handlers are the interpreter's
            catching, body.catching = body.catching, True
            block(scope, attempted)
            body.catching = catching
            block(scope, otherwise)
        case ast.Raise():
            raise Slow(RAISES)
        case _:
            raise Slow(f"{_WORDS.get(type(node).__name__, 'this statement')} is not compiled")


def _close_trials(scope: Scope, left: int) -> None:
    for _ in range(scope.trials - left):
        scope.body.do("close_trial")


def _loop(scope: Scope, node: ast.For | ast.While) -> None:
    body, out = scope.body, scope.body.label()

    def turn() -> None:
        scope.loops.append(Loop(body.label(), out, scope.trials))
        block(scope, node.body)
        body.put(scope.loops.pop().again)

    def turn_with(item: loops.Item) -> None:
        assign(scope, node.target, item)  # type: ignore[union-attr]
        turn()

    if isinstance(node, ast.For):
        loops.over(scope, node.iter)(turn_with)
    else:
        top, done = body.label(), body.label()
        body.put(top)
        body.do("tick")
        body.jump_if(scope.value(node.test), False, done)
        turn()
        body.jump(top)
        body.put(done)
    block(scope, node.orelse)
    body.put(out)


def _update(scope: Scope, node: ast.AugAssign) -> None:
    body, target = scope.body, node.target

    def updated(old: Value) -> Value:
        return arithmetic(body, node.op, body.do("immutable", old), scope.value(node.value))

    if isinstance(target, ast.Name):
        scope.write(target.id, updated(scope.read(target.id)))
        return
    owner = scope.value(target.value)
    if isinstance(target, ast.Attribute):
        set_attribute(body, owner, target.attr, updated(attribute(body, owner, target.attr)))
    else:
        key = scope.value(target.slice)
        body.do("set_item", owner, key, updated(body.do("item", owner, key)))


def attribute(body: Body, owner: Value, name: str) -> Value:
    """A property of the heuristic is inlined."""
    constant = body.unit.constant(unmangled(name))
    body.attributes.add(name)
    if owner is SELF:
        member = inspect.getattr_static(body.unit.user, name, None)
        if type(member) is property and isinstance(member.fget, FunctionType):
            body.remembered((SELF, name, "property"), "is_property", SELF, constant, body.unit.constant(member))
            return inline(body, member.fget, [SELF], {})
        return body.remembered((SELF, name), "attribute", SELF, constant)
    if name in _COUNTERS:
        return body.do("counter_of", owner, constant, _COUNTERS.index(name))
    if name in _FIXED:
        fixed = f"REMEMBERED({body.unit.memo(name)}, fixed_part(c, {constant}))"
        return body.attempt(f"(is_view(c, {owner}) ? {fixed} : {body.call('attribute', owner, constant)})")
    return body.do(f"{name}_of" if name in _CHANGING else "attribute", owner, constant)
