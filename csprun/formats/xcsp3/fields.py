"""One constraint's element, with the arguments of its group filled in."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from csprun.errors import InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.document import Node
from csprun.formats.xcsp3.names import Arguments, Item, Names, groups, rectangular, repeated, split, whole
from csprun.model.constraints import Condition
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Term

_PARAMETER = re.compile(r"%([0-9]{1,9}|\.\.\.)")
REMARKS = {"id", "note", "class"}
REIFYING = ("reifiedBy", "hreifiedFrom", "hreifiedTo")
NO_ARGUMENTS = Arguments()
_TAKE_SETS = {"condition", "conditions", "limit", "occurs", "function", "intension", "except"}


def spelt(term: Any) -> str:
    if isinstance(term, Call):
        return f"{term.operator}({','.join(map(spelt, term.operands))})"
    if isinstance(term, Domain):
        return f"{term.min}..{term.max}" if term.contiguous else f"set({','.join(map(str, term.values()))})"
    return f"({term.operator},{spelt(term.operand)})" if isinstance(term, Condition) else str(term)


def parameter(token: str) -> Slot | None:
    return Slot(int(token[1:])) if token[0] == "%" and token != "%..." and _PARAMETER.fullmatch(token) else None


def picked(items: Sequence[Any], arguments: Sequence[Any]) -> list[Any]:
    return [arguments[item.position] if type(item) is Slot else item for item in items]


def _own_texts(node: Node) -> Iterator[str]:
    """Not those of an inner group or slide, which has parameters of its own."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield from (text for name, text in node.items() if name in REIFYING)
        if node.tag not in ("group", "slide"):
            yield node.text or ""
            pending += node


def parameter_count(template: Node) -> tuple[int, bool]:
    """How many arguments a template names, and whether it takes the rest too."""
    found = {number for text in _own_texts(template) if "%" in text for number in _PARAMETER.findall(text)}
    return max((int(number) + 1 for number in found - {"..."}), default=0), "..." in found


def refuse_attributes(node: Node, *known: str) -> None:
    for name in sorted(set(node.attrib) - REMARKS - set(known)):
        raise Unsupported(f"<{node.tag}> with the attribute {name} is not supported", line=node.sourceline)


def refuse_loose_text(node: Node) -> None:
    if any(text and not text.isspace() for text in (node.text, *(child.tail for child in node))):
        raise InputError(f"<{node.tag}> has text outside its elements", line=node.sourceline)


def refuse_sets(arguments: list[Any], tag: str) -> None:
    for argument in arguments:
        if isinstance(argument, Domain | Condition):
            raise InputError(f"{syntax.quoted(spelt(argument))} is one argument, and cannot stand in <{tag}>")


class Fields:
    """Remembers what has been read, so that `finish` can refuse whatever was not."""

    def __init__(self, node: Node, names: Names, arguments: Arguments = NO_ARGUMENTS, named: int = 0) -> None:
        self.node, self.names, self.arguments, self.named = node, names, arguments, named
        self.unread = {child: set(child.attrib) - REMARKS for child in (node, *node)}
        self.used = {node}
        if node.tag not in ("minimize", "maximize"):
            self.unread[node].difference_update(REIFYING)  # its template deals with these

    def finish(self) -> None:
        for child, attributes in self.unread.items():
            if child not in self.used or (len(child) and child is not self.node):
                raise Unsupported(f"<{self.node.tag}> with <{child.tag}> in this place is not supported")
            if attributes:
                raise Unsupported(f"<{child.tag}> with the attribute {min(attributes)} is not supported")
        if len(self.node):
            refuse_loose_text(self.node)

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
        takes_sets = node.tag in _TAKE_SETS or (node.tag, self.node.tag) == ("values", "count")

        def fill(match: re.Match[str]) -> str:
            rest = match[1] == "..."
            given = self.arguments[self.named :] if rest else self.arguments[int(match[1]) : int(match[1]) + 1]
            if not given and (not rest or match[0] == text.strip()):
                raise InputError(f"there are too few arguments: {match[0]} has none")
            if not (self.arguments.only_terms or takes_sets):
                refuse_sets(given, node.tag)
            inside = text.count("(", 0, match.start()) > text.count(")", 0, match.start())
            return ("," if inside else " ").join(map(spelt, given))

        return _PARAMETER.sub(fill, text)

    def text(self, tag: str) -> str:
        return self.filled(self.one(tag))

    def tokens(self, tag: str) -> list[str]:
        return [item for token in split(self.text(tag)) for item in repeated(token)]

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

    def placed(self, node: Node) -> list[Term]:
        """The terms of a list in which positions count."""
        if "%" in (node.text or ""):
            whole(self.arguments)
        terms = whole(self.names.terms(self.filled(node)))
        if not terms:
            raise InputError(f"<{node.tag}> is empty")
        return terms

    def term(self, tag: str) -> Term:
        return self.terms(tag, 1)[0]

    def integers(self, tag: str, length: int | None = None) -> list[int]:
        return self._sized(tag, self.names.integers(self.text(tag)), length)

    def _sized(self, tag: str, items: list[Item], length: int | None) -> list[Item]:
        if length not in (None, len(items)):
            raise InputError(f"<{tag}> has {len(items)} items where {length} are needed")
        return items

    def exempt(self) -> list[int]:
        return self.integers("except") if self.has("except") else []

    def lists(self) -> list[list[Term]]:
        return rectangular([self.placed(node) for node in self.all("list")])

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
