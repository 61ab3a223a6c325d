"""Picks names by shell-style patterns."""

from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from csprun.errors import unknown


def matching(
    patterns: Sequence[str], names: Sequence[str], kind: str, labels: Mapping[str, str] | None = None
) -> list[str]:
    """The names that the shell-style patterns pick, in the patterns' order. An exact name is no pattern.

    A pattern that fits no name is tried on their labels, in any letter case.
    """
    picked: dict[str, None] = {}
    for pattern in patterns:
        found = [pattern] if pattern in names else [name for name in names if fnmatchcase(name, pattern)]
        if not found and labels:
            found = [name for name in names if fnmatchcase(labels[name].lower(), pattern.lower())]
        if not found:
            raise unknown(kind, pattern, dict.fromkeys(labels[name] for name in names) if labels else names)
        picked.update(dict.fromkeys(found))
    return list(picked)
