"""A script that runs a PyCSP3 model as `python MODEL ARGUMENTS...` does, but keeps its XML out of the user's folder.

    python pycsp3_launcher.py FOLDER MODEL ARGUMENTS...

FOLDER gets instance.xml, or else failure.json. The script imports nothing of csprun's.
"""

import json
import linecache
import os
import runpy
import sys
import sysconfig
import traceback
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, NoReturn


class Solving(BaseException):
    """The model has asked for a solver, which is csprun's job."""


class Redirection:
    """Adapts pycsp3 when the model imports it, and no sooner: that import reads the data and patches Python's types."""

    def __init__(self, instance: str) -> None:
        self.instance, self.compilations = instance, 0

    def find_spec(self, name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name, path) if name == "pycsp3" else None
        if spec:
            execute = spec.loader.exec_module
            spec.loader.exec_module = lambda module: self._adapt(module, execute)
        return spec

    def _adapt(self, pycsp3: Any, execute: Any) -> None:
        execute(pycsp3)
        compiler = pycsp3.compiler
        compile_to = compiler.Compilation.compile

        def compile_here(_name: object = None, *arguments: object, **keywords: object) -> Any:
            self.compilations += 1
            if self.compilations == 2:
                print("Warning: it compiles several instances, and csprun takes the last\n")
            return compile_to(self.instance, *arguments, **keywords)

        def stop(*_: object) -> NoReturn:
            print("Warning: it calls solve(), so csprun takes the instance as it is there, and runs no more of it\n")
            raise Solving

        compiler.Compilation.compile, pycsp3._set_solver = compile_here, stop
        _keep_negated_expressions(pycsp3.classes.nodes.Node, pycsp3.tools.curser.OpOverrider)


def _keep_negated_expressions(node: Any, operators: Any) -> None:
    """In PyCSP3 2.6.1, ~e changes e and its operands, wherever else they are used. So it is given a copy."""
    negate = operators.__invert__

    def copy_of(item: Any, depth: int) -> Any:
        if type(item) is not node or item.is_leaf() or not depth:
            return item
        item.used = True  # or PyCSP3 would warn that it has been forgotten
        return node(item.type, [copy_of(operand, depth - 1) for operand in item.cnt])

    operators.__invert__ = lambda item: negate(copy_of(item, 2))
    if operators.activated:
        operators.enable()


def _failure(error: BaseException) -> dict[str, object]:
    """The error, at the deepest line of the user's own files."""
    libraries = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), __file__, "<")
    frames = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    places = [(file, line) for file, line in frames if not file.startswith(libraries) and "site-packages" not in file]
    text = str(error)
    if isinstance(error, SyntaxError) and error.filename:
        places, text = [(error.filename, error.lineno or 0)], error.msg
    elif not text:  # a bare assertion, which only its own words explain
        text = linecache.getline(*frames[-1]).strip()
    file, line = places[-1] if places else (None, None)
    missing = isinstance(error, FileNotFoundError) or "does not exist" in text or "not found" in text
    return {"kind": type(error).__name__, "text": text, "file": file, "line": line, "missing_file": missing}


def _run(model: str) -> None:
    try:
        runpy.run_path(model, run_name="__main__")
    except Solving:
        return
    except SystemExit as stop:
        if stop.code:
            raise
    if "pycsp3" in sys.modules:
        sys.modules["pycsp3"].end()  # its exit hook, whose errors would be lost if it ran as one


def main() -> NoReturn:
    folder, model = sys.argv[1:3]
    sys.argv, sys.path[0] = sys.argv[2:], os.path.dirname(os.path.realpath(model))
    sys.meta_path.insert(0, Redirection(os.path.join(folder, "instance.xml")))
    status = 0
    try:
        _run(model)
    except BaseException as error:
        status = 1
        with open(os.path.join(folder, "failure.json"), "w") as file:
            json.dump(_failure(error), file)
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    main()
