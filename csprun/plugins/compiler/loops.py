"""Iteration. A comprehension or a generator expression is fused with whatever consumes it."""

import ast
from collections.abc import Callable, Sequence

from csprun.plugins.compiler.code import NOTHING, Body, Slow, Value
from csprun.plugins.compiler.operations import Item, assign, packed
from csprun.plugins.compiler.scopes import Scope, stored_names

Cursor = Callable[[str], Item]  # writes the step to the next item, with a jump to the label if there is none
Walk = Callable[[Callable[[Item], object]], None]  # writes the loop, around what the function writes for an item
_VIEWS = {"keys": "PyDict_Keys", "values": "PyDict_Values", "items": "PyDict_Items"}


def over(scope: Scope, node: ast.expr) -> Walk:
    """Evaluates now what Python does before the loop begins."""
    if isinstance(node, ast.GeneratorExp):
        inner, walk = _generators(scope, node.generators)
        return lambda turn: walk(lambda _: turn(inner.value(node.elt)))
    return _loop(scope.body, _cursor(scope, node))


def through(body: Body, items: Value) -> Walk:
    return _loop(body, _stepping(body, items, body.literal(0), 1))


def _loop(body: Body, cursor: Cursor) -> Walk:
    def loop(turn: Callable[[Item], object]) -> None:
        top, done = body.label(), body.label()
        body.put(top)
        body.do("tick")
        turn(cursor(done))
        body.jump(top)
        body.put(done)

    return loop


def _stepping(body: Body, sequence: Value, start: Value, step: int) -> Cursor:
    position = body.variable(start)

    def advance(done: str) -> Item:
        item = body.do("item_at", sequence, position)
        body.jump(done, f"{item}.tag == UNSET")
        body.lines.append(f"{position}.i += {step};")
        return item

    return advance


def _cursor(scope: Scope, node: ast.expr) -> Cursor:
    body = scope.body
    match node:
        case ast.Call(callee, [inner, *start], []) if len(start) < 2 and scope.is_builtin(callee, enumerate):
            cursor = _cursor(scope, inner)
            count = body.variable(body.do("builtin_index", scope.value(start[0])) if start else "integer(0)")

            def numbered(done: str) -> Item:
                item, number = cursor(done), body.variable(count)
                body.move(count, body.do("add", count, body.literal(1)))
                return [number, item]

            return numbered
        case ast.Call(callee, [_, *_] as parts, []) if scope.is_builtin(callee, zip):
            cursors = [_cursor(scope, part) for part in parts]
            return lambda done: [cursor(done) for cursor in cursors]
        case ast.Call(callee, [inner], []) if scope.is_builtin(callee, reversed):
            sequence = body.do("indexable", scope.value(inner))
            return _stepping(body, sequence, Value(f"integer({body.do('builtin_len', sequence)}.i - 1)"), -1)
        case ast.Call(ast.Attribute(owner, view), [], []) if view in _VIEWS and not scope.is_self(owner):
            sequence = body.do("dict_view", scope.value(owner), _VIEWS[view])
        case _:
            sequence = body.do("walkable", scope.value(node))
    return _stepping(body, sequence, body.literal(0), 1)


def _generators(scope: Scope, generators: Sequence[ast.comprehension]) -> tuple[Scope, Walk]:
    """The first iterable belongs to the outer scope."""
    if any(generator.is_async for generator in generators):
        raise Slow("`async` is not compiled")
    body, first = scope.body, over(scope, generators[0].iter)
    inner = scope.inner(stored_names(generator.target for generator in generators))

    def nest(level: int, turn: Callable[[Item], object]) -> None:
        def filtered(item: Item) -> None:
            assign(inner, generators[level].target, item)
            skip = body.label()
            for test in generators[level].ifs:
                body.jump_if(inner.value(test), False, skip)
            turn(item) if level + 1 == len(generators) else nest(level + 1, turn)
            body.put(skip)

        (over(inner, generators[level].iter) if level else first)(filtered)

    return inner, lambda turn: nest(0, turn)


def comprehension(scope: Scope, node: ast.ListComp | ast.SetComp | ast.DictComp) -> Value:
    kind = type(node).__name__.removesuffix("Comp").lower()
    parts = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
    (inner, walk), result = _generators(scope, node.generators), scope.body.do(f"new_{kind}")
    walk(lambda _: scope.body.do(f"put_in_{kind}", result, *(inner.value(part) for part in parts)))
    return result


def collected(body: Body, walk: Walk) -> Value:
    result = body.do("new_list")
    walk(lambda item: body.do("put_in_list", result, packed(body, item)))
    return result


def total(body: Body, walk: Walk, start: Value, operation: str) -> Value:
    result = body.variable(body.do("builtin_number", start))
    walk(lambda item: body.move(result, body.do(operation, result, body.do("builtin_number", packed(body, item)))))
    return result


def quantified(body: Body, walk: Walk, sought: bool) -> Value:
    """`any` seeks a true item, and `all` a false one."""
    result, end = body.variable(body.literal(sought)), body.label()
    walk(lambda item: body.jump_if(packed(body, item), sought, end))
    body.move(result, body.literal(not sought))
    body.put(end)
    return result


def first(body: Body, walk: Walk, default: Value | None) -> Value:
    result, end = body.variable(default or NOTHING), body.label()

    def take(item: Item) -> None:
        body.move(result, packed(body, item))
        body.jump(end)

    walk(take)
    body.put(end)
    return body.do("bound", result)


def extreme(body: Body, walk: Walk, beats: str, key: Callable[[Value], Value], default: Value | None) -> Value:
    """The first of the best items."""
    best, best_key = body.variable(default or NOTHING), body.variable()

    def consider(item: Item) -> None:
        rank, take, skip = key(candidate := packed(body, item)), body.label(), body.label()
        body.jump(take, f"{best_key}.tag == UNSET")
        body.jump_if(body.do(beats, rank, best_key), False, skip)
        body.put(take)
        body.move(best, candidate)
        body.move(best_key, rank)
        body.put(skip)

    walk(consider)
    return body.do("bound", best)
