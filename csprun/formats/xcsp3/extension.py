"""Reads an <extension>. Its tuples are read once, however many constraints use them."""

from collections.abc import Sequence
from typing import Any

from csprun.errors import InputError, Unsupported
from csprun.formats import syntax
from csprun.formats.document import Node, located
from csprun.formats.xcsp3 import hybrid
from csprun.formats.xcsp3.fields import Fields, parameter, picked, refuse_sets
from csprun.formats.xcsp3.names import Arguments, Names, groups, split
from csprun.model.constraints import Constraint, Extension, Hybrid, HybridRelation, Intension, Relation
from csprun.model.expressions import Variable, call

Relations = dict[Any, Relation | HybridRelation]


class ExtensionTemplate:
    def __init__(self, node: Node, names: Names, relations: Relations, named: int) -> None:
        self.names, self.relations, self.named = names, relations, named
        if node.get("type", "hybrid-1").strip() not in ("hybrid-1", "hybrid-2"):
            raise Unsupported(f"extension of type {node.get('type')} is not supported")
        fields = Fields(node, names)
        fields.unread[node].discard("type")
        self.allowed = not fields.has("conflicts")
        self.table, scope = fields.one("supports" if self.allowed else "conflicts"), fields.one("list")
        fields.finish()
        self.text: str = self.table.text or ""
        self.items: list[Any] = []  # terms, slots, and None for the rest of the arguments
        for token in split(scope.text or ""):
            self.items += [None] if token == "%..." else [slot] if (slot := parameter(token)) else names.terms(token)

    def __call__(self, arguments: Arguments) -> list[Constraint]:
        terms = picked(self.items, arguments)
        while None in terms:
            terms[terms.index(None) : terms.index(None) + 1] = arguments[self.named :]
        if not terms:
            raise InputError("<list> is empty")
        if not arguments.only_terms:
            refuse_sets(terms, "list")
        if self.names.symbols:
            self._refuse_mixing(terms)
        if len(terms) == 1 and "(" not in self.text:
            values = syntax.domain(" ".join(str(self.names.symbols.get(token, token)) for token in self.text.split()))
            return [Intension.of(call("in" if self.allowed else "notin", terms[0], values))]
        key = self.text, len(terms), self.allowed
        if key not in self.relations:
            with located(self.table):
                self.relations[key] = self._relation(len(terms))
        relation = self.relations[key]
        return [Extension(terms, relation) if isinstance(relation, Relation) else Hybrid(terms, relation)]

    def _relation(self, arity: int) -> Relation | HybridRelation:
        text, symbols = self.text, self.names.symbols
        if text.count("(") != text.count(")") or (text.strip() and not text.rstrip().endswith(")")):
            raise InputError("the parentheses of the tuples do not match")
        if hybrid.is_hybrid(text):
            return hybrid.relation(text, arity, self.allowed, symbols)
        return syntax.relation(text, ")", arity, self.allowed, symbols)

    def _refuse_mixing(self, terms: Sequence[object]) -> None:
        """Symbols are numbered, so an integer in their column would pass for one of them, and the other way round."""
        rows = [split(group, ",") for group in groups(self.text)] if "(" in self.text else zip(self.text.split())
        for row in rows:
            for x, cell in zip(terms, row):
                if isinstance(x, Variable) and (
                    syntax.INTEGER.fullmatch(cell) if x.symbolic else cell in self.names.symbols
                ):
                    raise InputError(f"{x} is {'symbolic' if x.symbolic else 'an integer'}, and cannot be {cell}")
