"""Finds the syntax tree of a function, and makes sure that it is the one that the function runs."""

import ast
import linecache
import sys
import warnings
from collections.abc import Iterator
from functools import cache
from types import CodeType

from csprun.plugins.compiler.code import Slow
from csprun.plugins.neighbours import executed

Definition = ast.FunctionDef | ast.Lambda


def text_of(file: str) -> str:
    """A notebook keeps its cells in `linecache`."""
    if file == "<string>" and file not in executed and "-c" in sys.orig_argv[:-1]:
        return sys.orig_argv[sys.orig_argv.index("-c") + 1]
    return executed.get(file) or "".join(linecache.getlines(file))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _essence(code: CodeType) -> object:
    constants = [_essence(item) if isinstance(item, CodeType) else repr(item) for item in code.co_consts]
    return code.co_name, code.co_firstlineno, code.co_code, code.co_names, code.co_varnames, code.co_freevars, constants


@cache
def _parsed(text: str) -> tuple[list[Definition], list[object]]:
    """Its functions, and all the code that it compiles to: as a file, and statement by statement as in a notebook."""
    with warnings.catch_warnings(action="ignore"):
        tree = ast.parse(text)
        parts = [tree, *(ast.Module([statement], []) for statement in tree.body)]
        codes = [compile(part, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True) for part in parts]
    definitions = [node for node in ast.walk(tree) if isinstance(node, Definition)]
    return definitions, [_essence(inner) for code in codes for inner in _nested(code)]


def definition_of(code: CodeType) -> Definition:
    try:
        definitions, essences = _parsed(text_of(code.co_filename))
    except (SyntaxError, ValueError, RecursionError):
        raise Slow("its source cannot be read") from None
    found = [
        node
        for node in definitions
        if getattr(node, "name", "<lambda>") == code.co_name
        and min(part.lineno for part in [node, *getattr(node, "decorator_list", ())]) == code.co_firstlineno
    ]
    if len(found) != 1 or _essence(code) not in essences:
        raise Slow(f"the source of {code.co_name} is not to be found, or has changed since it was loaded")
    return found[0]
