"""How the checker says no."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

Arguments = ParamSpec("Arguments")


class Rejected(Exception):
    """The step in hand is malformed, or does not follow."""


class Unsettled(Rejected):
    """The step may well follow, but it is beyond the checker's limits."""


def within_range(check: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """A check whose arithmetic leaves the range of the checker's integers is unsettled."""

    @wraps(check)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        try:
            check(*arguments, **keywords)
        except OverflowError:
            raise Unsettled("its arithmetic does not fit in 64 bits") from None

    return guarded


def quoted(text: str) -> str:
    """A piece of a proof, short and harmless enough for a terminal."""
    return ascii(text[:60] + "..." * (len(text) > 60))
