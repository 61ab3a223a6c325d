"""One table of an experiment file, at one size. Whatever is wrong in it is reported with its key and its line."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from csprun.errors import CsprunError, InputError, unknown
from csprun.experiments import ALL_SIZES, SIZES

_KINDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
REQUIRED: Any = object()


class Keys:
    """`lines` are the table's own, with their numbers. A value that is given by size takes that of `size`."""

    def __init__(
        self, table: dict[str, object], size: str, path: Path, where: str, lines: list[tuple[int, str]]
    ) -> None:
        self.path, self.where, self._lines = path, where, lines
        self.values = {key: found for key, value in table.items() if (found := self._at(size, key, value)) is not None}
        self.exists = size in self.words("sizes", ALL_SIZES, ALL_SIZES if where else SIZES)
        self.values.pop("sizes", None)

    def _at(self, size: str, key: str, value: object) -> object:
        """A size that is not named has the value of the next smaller one. `false` takes a limit away again."""
        if not isinstance(value, dict):
            return value
        for name in value.keys() - set(ALL_SIZES):
            raise self.error(key, unknown("size", name, ALL_SIZES).cause)
        found = next((value[name] for name in ALL_SIZES[ALL_SIZES.index(size) :: -1] if name in value), None)
        return None if found is False and key.endswith("_limit") else found

    def named_in(self, cause: str) -> str:
        """The key that an error from elsewhere is about, if it tells."""
        spellings = {key: re.escape(key).replace("_", "[-_]") for key in self.values}
        return next((key for key, each in spellings.items() if re.search(rf"(^|--|unknown |of ){each}\b", cause)), "")

    def error(self, key: str | None, cause: str) -> InputError:
        key = key or self.named_in(cause)
        own = [number for number, line in self._lines if key and re.match(rf"[\s\[\"']*{re.escape(key)}\b", line)]
        place = ", ".join(filter(None, [self.where, key and f"key {key}"]))
        line = own[0] if own else self._lines[0][0] if self._lines and self.where else None
        return InputError(f"{place}: {cause}" if place else cause, self.path, line)

    @contextmanager
    def blame(self, key: str | None) -> Iterator[None]:
        try:
            yield
        except CsprunError as error:
            raise self.error(key, error.cause if error.file in (None, self.path) else str(error)) from None

    def only(self, valid: Collection[str]) -> None:
        for key in self.values:
            if key not in valid:
                raise self.error(key, unknown("key", key, [*valid, "sizes"]).cause)

    def checked(self, key: str, value: Any, kind: type, low: float = -math.inf, high: float = math.inf) -> Any:
        if type(value) is not kind and (kind, type(value)) != (float, int):
            raise self.error(key, f"it must be {_KINDS[kind]}, not {value!r}")
        if kind in (int, float) and not (low <= value <= high and abs(value) < 1e300):
            limits = (
                f"from {low:g} to {high:g}" if high < math.inf else f"at least {low:g}" if low > -math.inf else "finite"
            )
            raise self.error(key, f"it must be {limits}, not {value!r}")
        return float(value) if kind is float else value

    def get(self, key: str, kind: type, default: object = None, low: float = -math.inf, high: float = math.inf) -> Any:
        if key in self.values:
            return self.checked(key, self.values[key], kind, low, high)
        if default is REQUIRED:
            raise self.error(key, "it is missing")
        return default

    def each(self, key: str, kind: type, low: float = -math.inf, high: float = math.inf) -> list[Any]:
        """One value stands for a list of one."""
        if (value := self.values.get(key)) == []:
            raise self.error(key, "the list is empty")
        items = [] if value is None else value if isinstance(value, list) else [value]
        return [self.checked(key, item, kind, low, high) for item in items]

    def words(self, key: str, valid: Sequence[str], default: Sequence[str] = ()) -> list[str]:
        found = self.each(key, str) or list(default)
        for word in found:
            if word not in valid:
                raise self.error(key, unknown("value", word, valid).cause)
        return found

    def word(self, key: str, valid: Sequence[str], default: object = REQUIRED) -> Any:
        word = self.get(key, str, default)
        return self.words(key, valid)[0] if key in self.values else word

    def file_name(self, key: str, name: str) -> str:
        if not re.fullmatch(r"\w[\w .,+=()-]{0,100}", name):
            raise self.error(
                key, f"it names a file, so it takes only letters, digits and . , + = - _ ( ): not {name!r}"
            )
        return name


def split(document: dict[str, Any], text: str, size: str, path: Path, kinds: Sequence[str]) -> dict[str, list[Keys]]:
    """The tables of each kind, and under "" the keys at the top."""
    sections: dict[str, list[list[tuple[int, str]]]] = {}
    everything, current = list(enumerate(text.split("\n"), 1)), list[tuple[int, str]]()
    for number, line in everything:
        if (header := re.match(r"\s*\[\[\s*(\w+)\s*\]\]", line)) and header[1] in kinds:
            sections.setdefault(header[1], []).append(current := [])
        current.append((number, line))
    top = {key: value for key, value in document.items() if key not in kinds}
    found = {"": [Keys(top, size, path, "", everything)]}
    for kind in kinds:
        tables, places = document.get(kind, []), sections.get(kind, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise found[""][0].error(kind, f"write each as a [[{kind}]] table, in double brackets")
        found[kind] = [
            Keys(table, size, path, f"[[{kind}]] {i + 1}", places[i] if len(places) == len(tables) else [])
            for i, table in enumerate(tables)
        ]
    return found
