"""A constraint's element as a function of its arguments, with the costly parts read only once."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from csprun.errors import InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.document import Node
from csprun.formats.xcsp3.fields import Fields, parameter_count
from csprun.formats.xcsp3.global_constraints import READERS
from csprun.formats.xcsp3.names import Names
from csprun.model.constraints import Constraint, Extension, Intension, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import Slot, abstract, call

Maker = Callable[[Sequence[Any]], Iterable[Constraint]]
_SLOT = re.compile(r"%[0-9]{1,9}")


class Template:
    def __init__(self, node: Node, names: Names, relations: dict[Any, Relation]) -> None:
        self.node, self.names, self.relations = node, names, relations
        self.named, self.takes_rest = parameter_count(node)
        self._make: Maker
        if node.tag == "intension":
            self._make = self._general if self.takes_rest else self._intension()
        elif node.tag == "extension":
            self._make = self._extension()
        elif node.tag in READERS:
            self._make = self._general
        else:
            raise Unsupported(f"the constraint <{node.tag}> is not supported", line=node.sourceline)

    def make(self, arguments: Sequence[Any]) -> Iterable[Constraint]:
        if len(arguments) != self.named and not (self.takes_rest and len(arguments) > self.named):
            raise InputError(f"<{self.node.tag}> takes {self.named} arguments here, and is given {len(arguments)}")
        return self._make(arguments)

    def _general(self, arguments: Sequence[Any]) -> Iterable[Constraint]:
        fields = Fields(self.node, self.names, arguments, self.named)
        if self.node.tag == "intension":
            yield Intension.of(self.names.term(fields.text("function")))
        else:
            yield from READERS[self.node.tag](fields)
        fields.finish()

    def _leaf(self, token: str) -> Any:
        return Slot(int(token[1:])) if _SLOT.fullmatch(token) else self.names.leaf(token)

    def _intension(self) -> Maker:
        fields = Fields(self.node, self.names)
        template, leaves = abstract(syntax.expression(fields.one("function").text or "", self._leaf))
        fields.finish()
        return lambda arguments: [Intension.filled(template, _pick(leaves, arguments))]

    def _extension(self) -> Maker:
        if self.node.get("type"):
            raise Unsupported(f"extension of type {self.node.get('type')} is not supported")
        fields = Fields(self.node, self.names)
        allowed = not fields.has("conflicts")
        table, scope = fields.one("supports" if allowed else "conflicts"), fields.one("list")
        fields.finish()
        items: list[Any] = []
        for token in (scope.text or "").split():
            items += [None] if token == "%..." else [self._leaf(token)] if token[0] == "%" else self.names.terms(token)
        text = table.text or ""

        def make(arguments: Sequence[Any]) -> Iterable[Constraint]:
            terms = _pick(items, arguments)
            while None in terms:
                terms[terms.index(None) : terms.index(None) + 1] = arguments[self.named :]
            if not terms:
                raise InputError("<list> is empty")
            if len(terms) == 1 and "(" not in text:
                return [Intension.of(call("in" if allowed else "notin", terms[0], self._values(text)))]
            key = text, len(terms), allowed
            if key not in self.relations:
                self.relations[key] = self._relation(table, *key)
            return [Extension(terms, self.relations[key])]

        return make

    def _values(self, text: str) -> Domain:
        return syntax.domain(" ".join(str(self.names.symbols.get(token, token)) for token in text.split()))

    def _relation(self, table: Node, text: str, arity: int, allowed: bool) -> Relation:
        try:
            if text.count("(") != text.count(")") or (text.strip() and not text.rstrip().endswith(")")):
                raise InputError("the parentheses of the tuples do not match")
            return syntax.relation(text, ")", arity, allowed, self.names.symbols)
        except (InputError, Unsupported) as error:
            raise error.at(line=table.sourceline) from None


def _pick(items: Sequence[Any], arguments: Sequence[Any]) -> list[Any]:
    return [arguments[item.position] if type(item) is Slot else item for item in items]
