"""Digests that tell whether two runs had the same plugin."""

import ast
import hashlib
from pathlib import Path
from types import FunctionType

from csprun.plugins import reach
from csprun.plugins.compiler.code import Slow
from csprun.plugins.compiler.sources import definition_of
from csprun.plugins.loading import Source
from csprun.plugins.neighbours import content_of, modules_beside, source_of


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _shape(node: object) -> object:
    """Without positions, docstrings, or the empty fields that each release of Python adds."""
    if isinstance(node, list):
        return [
            _shape(item) for item in node if not isinstance(item, ast.Expr) or not isinstance(item.value, ast.Constant)
        ]
    if not isinstance(node, ast.AST):
        return node
    return type(node).__name__, [(name, _shape(item)) for name, item in ast.iter_fields(node) if item not in (None, [])]


def _of_file(path: Path) -> object:
    try:
        return _shape(ast.parse(source_of(path)))
    except (SyntaxError, ValueError, RecursionError):
        return content_of(path)


def _is_constant(item: object) -> bool:
    return type(item) in (int, float, bool, str, type(None)) or (type(item) is tuple and all(map(_is_constant, item)))


def _of_member(name: str, item: object, user: type) -> object:
    if isinstance(item, FunctionType) and reach.is_users(item, user):
        try:
            return _shape(definition_of(item.__code__))
        except Slow:
            return item.__code__.co_code, item.__code__.co_names, list(filter(_is_constant, item.__code__.co_consts))
    return item if (_is_constant(item) or name.endswith(".parameters")) and not name.endswith("__") else None


def code_of(source: Source) -> str:
    """Comments and layout do not count. A class is known by the code and the constants that it reaches."""
    if isinstance(source, str):
        path = Path(source)
        parts = [(name, _of_file(path.parent / name)) for name in (path.name, *modules_beside(source))]
    else:
        parts = [(name, _of_member(name, item, source)) for name, item in sorted(reach.reached(source).items())]
    return _digest(ascii([part for part in parts if part[1] is not None]).encode())


def described(sources: tuple[Source, ...]) -> dict[str, list[str]]:
    """The plugins' part of a row's options."""
    files = [Path(source) for source in sources if isinstance(source, str)]
    beside = [f"{name} {_digest(text)}" for path in files for name, text in modules_beside(str(path)).items()]
    names = [
        f"{Path(source).name} {_digest(content_of(Path(source)))}"
        if isinstance(source, str)
        else f"{source.__name__} {code_of(source)}"
        for source in sources
    ]
    return {
        "plugin": names,
        **({"plugin_modules": beside} if beside else {}),
        "plugin_code": list(map(code_of, sources)),
    }
