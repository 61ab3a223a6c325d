# cython: overflowcheck=True
"""Literals, nogoods and inferences: the steps of which a proof mostly consists."""

from typing import Any

from cython import bint, cast, cclass, cfunc, declare, exceptval, final
from cython.cimports.csprun.checker.facts import Fact
from cython.cimports.csprun.checker.nodes import Node, State
from cython.cimports.csprun.checker.sets import Int, Set, read

from csprun.checker.instance import Instance
from csprun.checker.rejection import Rejected, quoted

SHORT = declare(Int, 40)  # characters
MOST_REMEMBERED = 200_000  # literals, so that memory does not grow with the proof


@final
@cclass
class Literal:
    """The node's value is `inside` a set."""

    node = declare(Node, visibility="readonly")
    inside = declare(Set, visibility="readonly")


@cfunc
def literal_of(node: Node, inside: Set) -> Literal:
    made: Literal = Literal.__new__(Literal)
    made.node, made.inside = node, inside
    return made


@cfunc
@exceptval(check=False)
def sign_in(word: str) -> Int:
    """Where a literal's name ends, or -1."""
    for k in range(len(word)):
        if word[k] == "=" or word[k] == "!":
            return k
    return -1


@final
@cclass
class Propagation:
    """`known` has a Fact or a nogood for each name. A nogood is a list of literals that cannot all hold."""

    instance: Any
    state: State
    variables = declare(dict, visibility="readonly")
    known = declare(dict, visibility="readonly")
    literals = declare(dict, visibility="readonly")

    def __init__(self, instance: Instance) -> None:
        self.instance, self.state, self.variables = instance, instance.graph.state, dict(instance.variables)
        self.known, self.literals = {}, {}

    def literal(self, text: str) -> Literal:
        return self._literal(text)

    @cfunc
    def _literal(self, text: str) -> Literal:
        """Short ones recur, and so are remembered."""
        short: bint = len(text) <= SHORT and "," not in text
        if short and (found := self.literals.get(text)) is not None:
            return found
        sign = sign_in(text)
        if sign < 0 or (node := self.variables.get(text[:sign])) is None:
            raise Rejected(f"{quoted(text)} names nothing that is known here")
        if (values := read(text, sign + 1)) is None:
            raise Rejected(f"{quoted(text)} has no set of values in ascending order")
        found = literal_of(node, values if text[sign] == "=" else values.complement())
        if short:
            if len(self.literals) > MOST_REMEMBERED:
                self.literals.clear()
            self.literals[text] = found
        return found

    def cited(self, name: str) -> Any:
        if name not in self.known:
            self.state.begin_claim()
            self.known[name] = self.instance.fact(name)
        return self.known[name]

    def nogood(self, words: list, checking: bint) -> list:
        """Literals, a colon, and the hints that lead from them to a contradiction. It has one literal for each node."""
        if ":" not in words:
            raise Rejected("it has no colon")
        colon: Int = words.index(":")
        merged: dict = {}
        state, mark = self.state, self.state.mark()
        consistent = checking
        for k in range(colon):
            literal: Literal = self._literal(words[k])
            consistent = consistent and state.narrow(literal.node, literal.inside)
            if literal.node in merged:
                literal = literal_of(literal.node, literal.inside.both(cast(Literal, merged[literal.node]).inside))
            merged[literal.node] = literal
        if self._follow(words, colon + 1, consistent):
            raise Rejected("its hints end without a contradiction")
        state.undo(mark)
        return list(merged.values())

    def follow(self, hints: list, checking: bint) -> bool:
        return self._follow(hints, 0, checking)

    @cfunc
    @exceptval(-1, check=False)
    def _follow(self, words: list, k: Int, consistent: bint) -> bint:
        """Return whether there is still no contradiction. After one, the hints are only read."""
        while k < len(words):
            name, k = words[k], k + 1
            cited = self.known.get(name)
            if cited is None:
                cited = self.cited(name)
            if type(cited) is list:
                consistent = consistent and self._propagate(name, cited)
                continue
            literal: Literal | None = None
            if k < len(words) and sign_in(words[k]) >= 0:
                literal, k = self._literal(words[k]), k + 1
            if consistent and not self._implies(cited, literal):
                claim = "is violated" if literal is None else f"implies {quoted(words[k - 1])}"
                raise Rejected(f"it cannot be shown that {self.instance.describe(name)} {claim}")
            consistent = consistent and literal is not None and self.state.narrow(literal.node, literal.inside)
        return consistent

    @cfunc
    @exceptval(-1, check=False)
    def _implies(self, fact: Fact, literal: Literal | None) -> bint:
        """The fact fails where the literal does. With no literal, it fails outright."""
        state, mark = self.state, self.state.mark()
        state.begin_claim()
        state.subject = None if literal is None else literal.node
        implied: bint = (literal is not None and not state.exclude(literal.node, literal.inside)) or fact.is_refuted()
        state.undo(mark)
        return implied

    @cfunc
    @exceptval(-1, check=False)
    def _propagate(self, name: str, nogood: list) -> bint:
        """All its literals hold but one, which is then false. Return False if they all do."""
        literal: Literal
        last: Literal | None = None
        for literal in nogood:
            if not literal.node.domain.lies_in(literal.inside):
                if not literal.node.domain.meets(literal.inside):
                    return True
                if last is not None:
                    return self._is_satisfied(name, nogood)
                last = literal
        return last is not None and self.state.exclude(last.node, last.inside)

    def _is_satisfied(self, name: str, nogood: list) -> bool:
        literal: Literal
        for literal in nogood:
            if not literal.node.domain.meets(literal.inside):
                return True
        raise Rejected(f"the nogood {name} has several literals that do not hold")
