"""The errors that reach users, each with the exit status that it gives, and the warnings."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Self

SHORT_LIST = 8  # names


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


class Clash(InputError):
    """Options that are each valid, but that cannot go together."""


class Unsupported(CsprunError):
    """A valid instance that uses something csprun cannot handle."""

    exit_status = 3


class NoVerdict(CsprunError):
    """The runs of a study cannot bear one, since some have crashed, or their answers contradict each other."""

    exit_status = 1

    def __str__(self) -> str:
        return f"no verdict{f' from {self.file}' if self.file else ''}: {self.cause}"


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


class CsprunWarning(UserWarning):
    """Something that is allowed, but is probably a slip."""


_listeners: list[Callable[[str], object]] = [lambda text: warnings.warn(text, CsprunWarning, stacklevel=3)]


def warn(text: str) -> None:
    _listeners[-1](text)


@contextmanager
def warnings_to(listener: Callable[[str], object]) -> Iterator[None]:
    """Meanwhile, each different warning goes to `listener` once, in place of Python's own display."""
    heard = set()

    def hear(text: str) -> None:
        if text not in heard:
            heard.add(text)
            listener(text)

    _listeners.append(hear)
    try:
        yield
    finally:
        _listeners.pop()


@contextmanager
def overheard() -> Iterator[list[str]]:
    """Lists the warnings that are given meanwhile, which go on to where they went before."""
    heard: list[str] = []
    listener = _listeners[-1]

    def hear(text: str) -> None:
        heard.append(text)
        listener(text)

    with warnings_to(hear):
        yield heard


def nearest(name: object, valid: Iterable[str], likeness: float = 0.5) -> list[str]:
    """Up to three, of which none is much less like the name than the first."""
    from difflib import SequenceMatcher

    scores = {choice: SequenceMatcher(None, choice.lower(), str(name).lower()).ratio() for choice in valid}
    least = max(likeness, max(scores.values(), default=0) - 0.15)
    return [choice for choice in sorted(scores, key=lambda choice: -scores[choice])[:3] if scores[choice] >= least]


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest valid ones. If none is near, a short list is given whole."""
    names = list(valid)
    if meant := nearest(name, names):
        advice = f"; did you mean {' or '.join(map(repr, meant))}?"
    elif len(names) > SHORT_LIST:
        advice = f"; the nearest of the {len(names):,} known: {', '.join(nearest(name, names, 0))}"
    else:
        advice = f"; choose from {', '.join(names)}" if names else ""
    return InputError(f"unknown {kind} {name!r}{advice}")
