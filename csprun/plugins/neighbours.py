"""The modules that lie beside a plugin and that it imports: which they are, and how it gets them.

The folder is not put at the front of `sys.path`, where a stray `random.py` would replace the library's, and where the
`helpers.py` of one plugin would answer for another's.
"""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

from csprun.base.text import read_bytes
from csprun.errors import InputError

executed: dict[str, str] = {}  # the text of each plugin and module that has been run, by its path
_owners: dict[str, tuple[str, int, int]] = {}  # for a top-level name: its folder, its contents' hash, and the process
_contents: dict[str, bytes] = {}  # while they are frozen: of each file, by its absolute path
_beside: dict[str, dict[str, bytes]] = {}  # and the modules of each plugin


@contextmanager
def frozen(paths: Iterable[str]) -> Iterator[None]:
    """Meanwhile these plugins and their modules stay as they are now, here and in forks, whoever edits the files."""
    contents, beside = dict(_contents), dict(_beside)
    try:
        for path in map(os.path.abspath, paths):
            _contents[path] = content_of(Path(path))
            _beside[path] = modules_beside(path)
            _contents.update({os.path.join(os.path.dirname(path), name): text for name, text in _beside[path].items()})
        yield
    finally:
        for table, before in (_contents, contents), (_beside, beside):
            for path in table.keys() - before.keys():
                del table[path]


def content_of(path: Path) -> bytes:
    content = _contents.get(os.path.abspath(path))
    return read_bytes(path) if content is None else content


def source_of(path: Path) -> str:
    """By Python's own rule."""
    from importlib.util import decode_source

    try:
        return decode_source(content_of(path))
    except (SyntaxError, UnicodeDecodeError):
        raise InputError("Python cannot read its encoding: save it as UTF-8", path) from None


@cache
def _imports(source: str) -> set[str]:
    """Top-level names. Those of the standard library, and csprun, always mean the real ones."""
    import ast

    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError):  # executing it will say where
        return set()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"csprun"}


def _files_of(folder: Path, name: str) -> list[Path]:
    """A module, or all of a package. A folder without `__init__.py` yields to an installed package."""
    module, package = folder / f"{name}.py", folder / name
    if module.is_file() and not (package / "__init__.py").is_file():
        return [module]
    if package.is_dir() and (
        (package / "__init__.py").is_file() or not getattr(PathFinder.find_spec(name), "origin", 0)
    ):
        return sorted(package.rglob("*.py"))
    return []


def modules_beside(path: str) -> dict[str, bytes]:
    """The files that its `import` statements lead to, and theirs, by their paths below its folder."""
    if (known := _beside.get(os.path.abspath(path))) is not None:
        return known
    folder, pending, names, files = Path(path).parent, [Path(path)], set[str](), dict[str, bytes]()
    while pending:
        for name in _imports(source_of(pending.pop())) - names:
            names.add(name)
            found = [file for file in _files_of(folder, name) if file != Path(path)]
            files |= {file.relative_to(folder).as_posix(): read_bytes(file) for file in found}
            pending += found
    return dict(sorted(files.items()))


class _Loader(SourceFileLoader):
    """Leaves no `__pycache__` in the user's folder, and so never reads a stale one."""

    def get_code(self, fullname: str) -> CodeType:
        executed[self.path] = source_of(Path(self.path))
        return compile(executed[self.path], self.path, "exec", dont_inherit=True)


class _Finder:
    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        owner = _owners.get(name.partition(".")[0])
        spec = PathFinder.find_spec(name, path or [owner[0]]) if owner else None
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.origin)
        return spec


def make_importable(path: str, files: Mapping[str, bytes]) -> None:
    """Modules of the same names that came from another plugin, or have been edited since, are forgotten."""
    folder = os.path.dirname(os.path.abspath(path))
    for name in {file.partition("/")[0].removesuffix(".py") for file in files}:
        own = tuple(content for file, content in files.items() if file.startswith((f"{name}/", f"{name}.")))
        owner = folder, hash(own), os.getpid()
        if _owners.get(name) == owner or (name in sys.modules and name not in _owners):
            continue
        for loaded in [loaded for loaded in sys.modules if loaded.partition(".")[0] == name]:
            del sys.modules[loaded]
        sys.path_importer_cache.pop(folder, None)
        _owners[name] = owner
    if _owners and _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
