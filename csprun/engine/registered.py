"""Finds the classes that the registry names."""

from typing import TypeVar, cast

from csprun.config.registry import Entry
from csprun.engine.kernel.processor import best_build

T = TypeVar("T")


def implementation(entry: Entry, base: type[T]) -> type[T]:
    """The class of an entry. It is imported only now."""
    module, _, name = entry.home.rpartition(".")
    found = getattr(best_build(f"csprun.engine.{module}"), name)
    assert issubclass(found, base)
    return cast(type[T], found)
