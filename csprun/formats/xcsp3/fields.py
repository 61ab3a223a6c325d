"""One constraint's element, with the arguments of its group filled in."""

import re
from collections.abc import Sequence
from typing import Any

from csprun.errors import InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.document import Node
from csprun.formats.xcsp3.names import Names, groups, rectangular, repeated
from csprun.model.constraints import Condition
from csprun.model.domain import Domain
from csprun.model.expressions import Call

_PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")
REMARKS = {"id", "note", "class"}


def spelt(term: Any) -> str:
    if isinstance(term, Call):
        return f"{term.operator}({','.join(map(spelt, term.operands))})"
    if isinstance(term, Domain):
        return repr(term) if term.contiguous and term.size > 1 else f"set({','.join(map(str, term.values()))})"
    return str(term)


def parameter_count(template: Node) -> tuple[int, bool]:
    """How many arguments a template names, and whether it takes the rest too."""
    found = {number for text in template.itertext() if "%" in text for number in _PARAMETER.findall(text)}
    return max((int(number) + 1 for number in found - {"..."}), default=0), "..." in found


class Fields:
    """Remembers what has been read, so that `finish` can refuse whatever was not."""

    def __init__(self, node: Node, names: Names, arguments: Sequence[Any] = (), named: int = 0) -> None:
        self.node, self.names, self.arguments, self.named = node, names, arguments, named
        self.unread = {child: set(child.attrib) - REMARKS for child in (node, *node)}
        self.used = {node}

    def finish(self) -> None:
        for child, attributes in self.unread.items():
            if child not in self.used or (len(child) and child is not self.node):
                raise Unsupported(f"<{self.node.tag}> with <{child.tag}> in this place is not supported")
            if attributes:
                raise Unsupported(f"<{child.tag}> with the attribute {min(attributes)} is not supported")
        if len(self.node) and any(
            (text or "").strip() for text in (self.node.text, *(child.tail for child in self.node))
        ):
            raise InputError(f"<{self.node.tag}> has text outside its elements")

    def has(self, tag: str) -> bool:
        return self.node.find(tag) is not None

    def all(self, tag: str) -> list[Node]:
        """A constraint with no inner elements is its own <list>, or its own <function>."""
        found = self.node.findall(tag) if len(self.node) or tag not in ("list", "function") else [self.node]
        self.used.update(found)
        return list(found)

    def one(self, tag: str) -> Node:
        found = self.all(tag)
        if len(found) != 1:
            raise InputError(f"<{self.node.tag}> needs one <{tag}>, and has {len(found)}")
        return found[0]

    def filled(self, node: Node) -> str:
        text: str = node.text or ""
        if "%" not in text:
            return text

        def fill(match: re.Match[str]) -> str:
            if match[1] == "...":
                inside = text.count("(", 0, match.start()) > text.count(")", 0, match.start())
                return ("," if inside else " ").join(map(spelt, self.arguments[self.named :]))
            if int(match[1]) >= len(self.arguments):
                raise InputError(f"{match[0]} has no argument")
            return spelt(self.arguments[int(match[1])])

        return _PARAMETER.sub(fill, text)

    def text(self, tag: str) -> str:
        return self.filled(self.one(tag))

    def tokens(self, tag: str) -> list[str]:
        return [item for token in self.text(tag).split() for item in repeated(token)]

    def option(self, node: Node, name: str, *choices: str) -> str:
        """An attribute. The first choice is its default."""
        self.unread[node].discard(name)
        value: str = node.get(name, choices[0]).strip()
        if value not in choices:
            raise InputError(f"{name}={syntax.quoted(value)} should be one of {', '.join(choices)}")
        return value

    def flag(self, node: Node, name: str, default: bool = False) -> bool:
        return self.option(node, name, str(default).lower(), str(not default).lower()) == "true"

    def start(self, node: Node, name: str = "startIndex") -> int:
        self.unread[node].discard(name)
        return syntax.integer(node.get(name, "0").strip())

    def terms(self, tag: str = "list", length: int | None = None) -> list[Any]:
        return self._sized(tag, self.names.terms(self.text(tag)), length)

    def some_terms(self, tag: str = "list") -> list[Any]:
        terms = self.terms(tag)
        if not terms:
            raise InputError(f"<{tag}> is empty")
        return terms

    def term(self, tag: str) -> Any:
        return self.terms(tag, 1)[0]

    def integers(self, tag: str, length: int | None = None) -> list[int]:
        return self._sized(tag, self.names.integers(self.text(tag)), length)

    def _sized(self, tag: str, items: list[Any], length: int | None) -> list[Any]:
        if length not in (None, len(items)):
            raise InputError(f"<{tag}> has {len(items)} items where {length} are needed")
        return items

    def exempt(self) -> list[int]:
        return self.integers("except") if self.has("except") else []

    def lists(self) -> list[list[Any]]:
        return rectangular([self.names.terms(self.filled(node)) for node in self.all("list")])

    def rows(self, tag: str) -> list[list[Any]]:
        return self.names.rows(self.text(tag))

    def conditions(self, node: Node) -> list[Condition]:
        return [self.names.condition(group) for group in groups(self.filled(node))]

    def condition(self, node: Node = None) -> Condition:
        conditions = self.conditions(self.one("condition") if node is None else node)
        if len(conditions) != 1:
            raise InputError("a <condition> should read like (le,10)")
        return conditions[0]

    def order(self) -> str:
        operator = self.text("operator").strip()
        if operator not in ("lt", "le", "ge", "gt"):
            raise InputError(f"the operator {syntax.quoted(operator)} should be one of lt, le, ge, gt")
        return operator
