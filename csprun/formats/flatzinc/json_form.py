"""The JSON form of FlatZinc, as calls on a `Reader`."""

import json
from typing import Any

from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats.flatzinc.parser import Annotation, Floats, Type
from csprun.formats.flatzinc.reader import Reader
from csprun.formats.limits import MOST_DEPTH
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.network import Network

_KINDS = {bool: "bool", float: "float", dict: "set"}  # of a constant


def _integer(item: Any) -> int:
    if type(item) not in (int, bool):
        raise InputError(f"expected an integer, not {item!r:.40}")
    if abs(item) > LARGEST_INTEGER:
        raise Unsupported(f"the integer {item!r:.40} could overflow 64-bit arithmetic")
    return int(item)


class _Document:
    def __init__(self, root: dict[str, Any]) -> None:
        self.root, self.place, self.shown = root, "the document", set(root.get("output", ()))
        self.domains: dict[Domain, Domain] = {}
        twins = [item["args"] for item in root["constraints"] if item["id"] == "bool2int"]
        self.reader = Reader((pair[0], pair[1]) for pair in twins if list(map(type, pair)) == [str, str])
        self.kinds: dict[str, str] = {}

    def domain(self, ranges: Any) -> Domain:
        made = Domain((_integer(low), _integer(high)) for low, high in ranges)
        return self.domains.setdefault(made, made)

    def value(self, item: Any, annotating: bool = False, depth: int = 0) -> Any:
        if depth > MOST_DEPTH:
            raise InputError(f"it is nested deeper than the limit of {MOST_DEPTH}")
        match item:
            case str():
                if item not in self.reader.symbols and not annotating:
                    raise InputError(f"unknown name {item!r}")
                return self.reader.symbols.get(item, item)
            case list():
                return [self.value(part, annotating, depth + 1) for part in item]
            case {"set": ranges} if annotating and len(ranges) == 1:
                return range(_integer(ranges[0][0]), _integer(ranges[0][1]) + 1)
            case {"set": ranges}:
                floats = any(type(end) is float for ends in ranges for end in ends)
                return Floats(tuple(map(tuple, ranges))) if floats else self.domain(ranges)
            case {"id": name} if annotating:
                return Annotation(name, self.value(item.get("args", []), True, depth + 1))
        return item if type(item) is float or isinstance(item, dict) else _integer(item)

    def annotations(self, item: dict[str, Any]) -> dict[str, list[object]]:
        listed = [self.value(each, True) for each in item.get("ann", ())]
        return dict(
            each if type(each) is Annotation else (each, []) for each in listed if type(each) in (str, Annotation)
        )

    def read(self) -> Network:
        reader = self.reader
        for name, item in self.root["variables"].items():
            self.place, kind = f"the variable {name}", "set" if item["type"].startswith("set") else item["type"]
            if kind not in ("int", "bool", "float", "set"):
                raise InputError(f"unknown type {kind!r}")
            marks = ["var_is_introduced"] * bool(item.get("introduced")) + ["output_var"] * (name in self.shown)
            ranges, declared = item.get("domain"), Type(kind, True)
            if ranges is not None and kind != "bool":
                declared = Type(
                    kind, True, Floats(tuple(map(tuple, ranges))) if kind == "float" else self.domain(ranges)
                )
            reader.declare(
                name,
                declared,
                self.annotations(item) | {mark: [] for mark in marks},
                self.value(item["rhs"]) if "rhs" in item else None,
            )
            self.kinds[name] = kind
        for name, item in self.root.get("arrays", {}).items():
            self.place = f"the array {name}"
            reader.declare(name, Type("set", False, None, len(item["a"])), {}, cells := self.value(item["a"]))
            if name in self.shown:
                kinds = {self.kinds.get(cell) if type(cell) is str else _KINDS.get(type(cell)) for cell in item["a"]}
                kind = next((kind for kind in _KINDS.values() if kind in kinds), "int")
                reader.show(name, self.annotations(item).get("output_array"), cells, kind)
        for number, item in enumerate(self.root["constraints"], 1):
            self.place = f"constraint {number}"
            reader.constrain(item["id"], list(self.value(item["args"])), None)
        self.place, goal = "the solve item", self.root["solve"]
        reader.solve(
            goal["method"],
            self.value(goal["objective"]) if "objective" in goal else None,
            self.value(goal.get("ann", []), True),
        )
        return reader.network


def read_flatzinc_json(text: bytes) -> Network:
    try:
        root = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"not valid JSON: {getattr(error, 'msg', error)}", line=getattr(error, "lineno", None)
        ) from None
    document = None
    try:
        return (document := _Document(root)).read()
    except CsprunError as error:
        raise type(error)(f"in {document.place if document else 'the document'}, {error.cause}") from None
    except (KeyError, TypeError, AttributeError, ValueError, IndexError) as error:
        cause = f"lacks {error}" if isinstance(error, KeyError) else "does not have the shape of FlatZinc's JSON"
        raise InputError(f"{document.place if document else 'the document'} {cause}") from None
