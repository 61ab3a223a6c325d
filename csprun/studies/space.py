"""The configurations among which a tuning looks: keys whose values have ranges or choices in them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from csprun.config.settings import FIELDS
from csprun.errors import InputError
from csprun.runs.campaign_file import read_toml

_NUMBER = r"-?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(log\()?({_NUMBER})\.\.({_NUMBER})(?(1)\))")
_WHOLE_LISTS = ("plugin", "propagator", "strategy")  # a list of these is one value
_FREE_TEXT = ("plugin", "name")
Point = tuple[float, ...]  # from 0 to 1 along each dimension


class Dimension(NamedTuple):
    """`choices`, or else a range. It counts only `under` that choice of an earlier dimension, if there is one."""

    name: str
    choices: Sequence[Any] = ()
    low: float = 0
    high: float = 0
    whole: bool = False
    logarithmic: bool = False
    under: tuple[int, int] | None = None

    def choice(self, place: float) -> int:
        return min(int(place * len(self.choices)), len(self.choices) - 1)

    def value(self, place: float) -> Any:
        """A real number is rounded to about a thousandth of the range."""
        if self.choices:
            return self.choices[self.choice(place)]
        low, high = self.low, self.high + self.whole
        value = low * (high / low) ** place if self.logarithmic else low + place * (high - low)
        if self.whole:
            return min(math.floor(value), int(self.high))
        step = (value * math.log(high / low) if self.logarithmic else high - low) / 1000
        return min(max(round(value, -math.floor(math.log10(step))), self.low), self.high)


class Setting(NamedTuple):
    """A piece of an option's text, such as `decay=` and its dimension. One with no dimension is plain text."""

    text: str
    dimension: int | None = None


class Space:
    """Until `take_types` is called, a range is of integers if both its ends are written as such."""

    def __init__(self, keys: Mapping[str, object]) -> None:
        self.keys, self.dimensions = dict(keys), list[Dimension]()
        self._forms: dict[str, tuple[int | None, list[Any]]] = {}  # the dimension that chooses, and the alternatives
        self._long_names: list[str] = []
        for key, value in keys.items():
            if isinstance(value, list | tuple) and key not in _WHOLE_LISTS:
                several = list(value)
            elif isinstance(value, str) and "|" in value and key not in _FREE_TEXT:
                several = _alternatives(value)
            else:
                several = [value]
            if not several or "" in several:
                raise InputError(f"the space is empty: {key} has no value to choose")
            several = [_typed(key, each) for each in several]
            chooser = self._add(Dimension(key, several), key) if len(several) > 1 else None
            forms = [
                self._settings(key, each, None if chooser is None else (chooser, k)) for k, each in enumerate(several)
            ]
            self._forms[key] = chooser, forms
        if not self.dimensions:
            raise InputError(
                "the space is empty: give a range, as in --var 'chs:alpha=0.1..0.9', or choices, as in a|b"
            )

    def _add(self, dimension: Dimension, long_name: str) -> int:
        names = [dimension.name, long_name, *(f"{long_name}_{k}" for k in range(1, len(self.dimensions) + 1))]
        taken = {each.name for each in self.dimensions}
        self.dimensions.append(dimension._replace(name=next(name for name in names if name not in taken)))
        self._long_names.append(long_name)
        return len(self.dimensions) - 1

    def _settings(self, key: str, value: object, under: tuple[int, int] | None) -> object:
        """A list of them; or the value itself, if nothing in it varies."""
        if isinstance(value, list | tuple) and key == "strategy":
            return _Strategies([self._settings(key, each, under) for each in value])
        if isinstance(value, list | tuple) and key == "propagator" and len(value) == 1:
            value = value[0]
        if not isinstance(value, str) or key in _FREE_TEXT or (".." not in value and "|" not in value):
            return value
        head, colon, rest = value.replace(" ", "").partition(":")
        settings = [Setting(head + colon)] if colon else []
        for number, piece in enumerate(rest.split(",") if colon else [head], 1):
            name, equals, text = piece.rpartition("=")
            label = f"{head.lstrip('+')}_{name}" if key == "strategy" and name else name
            dimension = _dimension(label or (key if number == 1 else f"{key}_{number}"), text, under)
            long_name = f"{key}_{name or number}" if name or number > 1 else key
            settings.append(Setting(name + equals, self._add(dimension, long_name)) if dimension else Setting(piece))
        return _Form(settings, bool(colon))

    def take_types(self, defaults: Mapping[str, object]) -> None:
        """A parameter whose default is a real number has a real range, even from 1..3. They are by long names."""
        for k, (dimension, long_name) in enumerate(zip(self.dimensions, self._long_names)):
            found = [defaults[name] for name in defaults if long_name in (name, name.partition("_")[2])]
            if dimension.whole and found and type(found[0]) is float:
                self.dimensions[k] = dimension._replace(whole=False)

    def active(self, point: Point) -> list[bool]:
        under = [each.under for each in self.dimensions]
        return [not each or self.dimensions[each[0]].choice(point[each[0]]) == each[1] for each in under]

    def values(self, point: Point) -> dict[str, Any]:
        """Of the dimensions that count. An alternative with ranges of its own goes by its name."""
        found: dict[str, Any] = {}
        for dimension, place, counts in zip(self.dimensions, point, self.active(point)):
            value = dimension.value(place)
            varies = isinstance(value, str) and (".." in value or "|" in value)
            found |= {dimension.name: value.partition(":")[0] if varies else value} if counts else {}
        return found

    def keys_at(self, point: Point) -> dict[str, Any]:
        found = {}
        for key, (chooser, forms) in self._forms.items():
            form = forms[0 if chooser is None else self.dimensions[chooser].choice(point[chooser])]
            found[key] = self._filled(form, point)
        return found

    def _filled(self, form: object, point: Point) -> Any:
        if isinstance(form, _Strategies):
            return [self._filled(each, point) for each in form.forms]
        if not isinstance(form, _Form):
            return form
        values = ["" if k is None else self.dimensions[k].value(point[k]) for _, k in form.settings]
        pieces = [f"{text}{value}" for (text, _), value in zip(form.settings, values)]
        return form.joined(pieces) if form.is_named else values[0]

    def untuned(self) -> dict[str, Any]:
        """Each parameter that varies has its default, and each option that varies is left to the preset."""
        found = {}
        for key, (chooser, (form, *_)) in self._forms.items():
            if chooser is None and isinstance(form, _Strategies):
                found[key] = [each.untuned() if isinstance(each, _Form) else each for each in form.forms]
            elif chooser is None and not isinstance(form, _Form):
                found[key] = form
            elif chooser is None and form.is_named and all(k is None or text for text, k in form.settings):
                found[key] = form.untuned()
        return found

    def corners(self) -> Iterator[Point]:
        """Each end of a range and each choice occurs in one of them."""
        for k, dimension in enumerate(self.dimensions):
            count, base = len(dimension.choices), [0.0] * len(self.dimensions)
            if dimension.under:
                chooser, choice = dimension.under
                base[chooser] = (choice + 0.5) / len(self.dimensions[chooser].choices)
            for place in [(i + 0.5) / count for i in range(count)] or [0.0, 1.0]:
                yield (*base[:k], place, *base[k + 1 :])


class _Form(NamedTuple):
    settings: list[Setting]
    is_named: bool  # whether the first setting is a heuristic's name, with its colon

    def joined(self, pieces: list[str]) -> str:
        return (pieces[0] + ",".join(pieces[1:])).removesuffix(":")

    def untuned(self) -> str:
        return self.joined([text for text, k in self.settings if k is None])


class _Strategies(NamedTuple):
    forms: list[object]


def _alternatives(text: str) -> list[str]:
    """A bar parts two values of the whole option, unless it follows a plain value of one of its settings."""
    first, *others = (piece.strip() for piece in text.split("|"))
    found = [first]
    for piece in others:
        setting = found[-1].partition(":")[2].rpartition(",")[2]
        similar = "=" in setting or re.fullmatch(_NUMBER, piece.partition(",")[0])
        if setting and ".." not in setting and ":" not in piece and similar:
            found[-1] += f"|{piece}"
        else:
            found.append(piece)
    return found


def _typed(key: str, value: object) -> object:
    """The command line gives text, which for some options is a number or a truth value."""
    kind = FIELDS[key].metadata["kind"] if key in FIELDS else None
    if not isinstance(value, str) or kind in (str, tuple) or key in (*_FREE_TEXT, "preset"):
        return value
    return {"true": True, "false": False}.get(value.lower(), _number_or_text(value))


def _number_or_text(text: str) -> Any:
    return int(text) if re.fullmatch(r"-?\d+", text) else float(text) if re.fullmatch(_NUMBER, text) else text


def _dimension(name: str, text: str, under: tuple[int, int] | None) -> Dimension | None:
    if "|" in text:
        if "" in (choices := list(dict.fromkeys(map(_number_or_text, text.split("|"))))):
            raise InputError(f"{name} has an empty choice in {text!r}")
        return Dimension(name, choices, under=under)
    if ".." not in text:
        return None
    if not (found := _RANGE.fullmatch(text)):
        raise InputError(f"the range of {name} must be LOW..HIGH or log(LOW..HIGH), not {text!r}")
    low, high = _number_or_text(found[2]), _number_or_text(found[3])
    if not -math.inf < low < high < math.inf:
        raise InputError(f"the space is empty: the range {text} of {name} must rise")
    if found[1] and low <= 0:
        raise InputError(f"the logarithmic range of {name} must be above 0")
    return Dimension(name, (), low, high, type(low) is type(high) is int, bool(found[1]), under)


def keys_in(space: str) -> dict[str, object]:
    """KEY=VALUES, or a file of such keys."""
    key, equals, values = space.partition("=")
    if equals and not Path(space).exists():
        return {key.strip().replace("-", "_"): values.strip()}
    keys, _ = read_toml(path := Path(space))
    for key in keys:
        if isinstance(keys[key], dict) or key in ("config", "solver", "command", "seeds"):
            raise InputError(f"a space has options and parameters, and {key} is neither", path)
    if "plugin" in keys:
        files = keys["plugin"] if isinstance(keys["plugin"], list) else [keys["plugin"]]
        keys["plugin"] = [str(path.parent / str(file)) for file in files]
    return keys
