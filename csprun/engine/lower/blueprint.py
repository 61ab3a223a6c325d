"""A propagator to be."""

from typing import Any, NamedTuple


class Blueprint(NamedTuple):
    """Each engine makes its own propagator from it, as `kind(domains, *arguments)`."""

    kind: type
    arguments: tuple[Any, ...]
