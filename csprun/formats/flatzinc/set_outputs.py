"""The sets of a model that MiniZinc has turned into Booleans.

Only its output model says which Booleans make which set. csprun keeps that in a comment at the top of the flat file.
"""

import json
import re
from collections.abc import Sequence
from typing import NamedTuple

from csprun.errors import InputError

_MARK = b"% csprun's sets: "
_DECLARATION = re.compile(r"(?m)^(?:array \[([^]]*)\] of )?(bool|int|set of \w+): (\w+)(?: = (.*))?;$")
_RANGE = re.compile(r"(-?\d+)\.\.(-?\d+)")
_CELL = re.compile(r"\{[^}]*\}|[^,\s]+")
Members = list[tuple[int, str]]  # each possible member with its Boolean: a variable's name, true or false


class FlatSets(NamedTuple):
    """An array of sets; or, with no index set, one set."""

    name: str
    index_sets: Sequence[tuple[int, int]]
    cells: Sequence[Members]


class _OutputModel:
    def __init__(self, text: str) -> None:
        self.declared = {name: (shape, kind, value) for shape, kind, name, value in _DECLARATION.findall(text)}

    def resolved(self, item: str) -> str:
        """Past any aliases."""
        value = self.declared.get(item, ("", "", ""))[2]
        return self.resolved(value) if value else item

    def cells(self, array: str) -> list[str]:
        return _CELL.findall(self.resolved(array).rpartition("[")[2].rstrip("])"))

    def index_sets(self, name: str) -> list[tuple[int, int]]:
        """A range, or either of its ends, may be a name."""
        texts = [self.resolved(each).split("..") for each in self.declared[name][0].split(",") if each]
        return [
            (1, 0) if ends == ["{}"] else (int(self.resolved(ends[0])), int(self.resolved(ends[1]))) for ends in texts
        ]

    def members(self, item: str) -> Members:
        text = self.resolved(item)
        if found := re.fullmatch(r"reverse_map\w*\((\w+)\)", text):
            return list(enumerate(map(self.resolved, self.cells(found[1])), self.index_sets(found[1])[0][0]))
        if found := _RANGE.fullmatch(text):
            return [(member, "true") for member in range(int(found[1]), int(found[2]) + 1)]
        return [(int(member), "true") for member in text.strip("{}").split(",") if member]


def sets_comment(output_model: str) -> bytes:
    """A line, or nothing if there are no such sets."""
    model, found = _OutputModel(output_model), []
    for name, (shape, kind, value) in model.declared.items():
        if kind in ("bool", "int") or not value or name.startswith("X_INTRODUCED"):
            continue
        items = model.cells(name) if shape else [name]
        if any(model.resolved(item).startswith("reverse_map") for item in items):
            try:
                found.append(FlatSets(name, model.index_sets(name), list(map(model.members, items))))
            except (ValueError, KeyError, IndexError):  # a form that is not known: its Booleans are shown instead
                continue
    return _MARK + json.dumps(found).encode() + b"\n" if found else b""


def sets_in(text: bytes) -> list[FlatSets]:
    if not text.startswith(_MARK):
        return []
    try:
        return [FlatSets(*each) for each in json.loads(text[len(_MARK) : text.find(b"\n")])]
    except (ValueError, TypeError):
        raise InputError("the comment that lists the sets is damaged", line=1) from None
