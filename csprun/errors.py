"""The errors that reach users, each with the exit status that it gives."""

from collections.abc import Callable, Iterable
from typing import Any, Self


class CsprunError(Exception):
    exit_status = 2

    def __init__(self, cause: str, file: object = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.file, self.line = cause, file, line

    def at(self, file: object = None, line: int | None = None) -> Self:
        """Fill in the parts of its place that are not known yet."""
        self.file, self.line = self.file or file, self.line or line
        return self

    def __str__(self) -> str:
        place = [str(self.file)] * bool(self.file) + [f"line {self.line}"] * bool(self.line)
        return f"{', '.join(place)}: {self.cause}" if place else self.cause


class InputError(CsprunError):
    """A bad call or a bad file."""


class Unsupported(CsprunError):
    """A valid instance that uses something csprun cannot handle."""

    exit_status = 3


class NotCompiled(CsprunError):
    """The engine's sources are there, but not its compiled modules."""


class PluginError(CsprunError):
    """A fault in a user's heuristic."""

    @classmethod
    def about(cls, method: Callable[..., Any], fault: str) -> Self:
        code = getattr(method, "__code__", None)
        name = getattr(method, "__qualname__", repr(method))
        return cls(f"{name} {fault}", code and code.co_filename, code and code.co_firstlineno)


class Stopped(BaseException):
    """Ends a run early. Like KeyboardInterrupt, it passes through a plugin's `except Exception`."""

    def __init__(self, status: str, message: str = "") -> None:
        super().__init__(status)
        self.status, self.message = status, message


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid one."""
    from difflib import get_close_matches

    names = {choice.lower(): choice for choice in valid}
    nearest = get_close_matches(str(name).lower(), names, n=1, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {kind} {name!r}; did you mean {names[nearest[0]]!r}?")
    choices = f"; choose from {', '.join(names.values())}" if 0 < len(names) <= 40 else ""
    return InputError(f"unknown {kind} {name!r}{choices}")
