"""States the rows of the relaxation, each when a cut first needs it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import count

from csprun.engine.kernel.rows import Term
from csprun.engine.relaxation.columns import Origin, Row
from csprun.engine.relaxation.rounding import Bound, Rounding, Side
from csprun.engine.relaxation.stating import Statement
from csprun.model.domain import Domain
from csprun.model.expressions import Expression, Variable, call
from csprun.model.notation import expression, spelled


class Cuts:
    """The relaxation writes a variable that is a function of another over that one's values. Here a row says so.

    Its shares of a table's tuples become the values of a new variable, which is the first tuple that matches.
    """

    def __init__(self, statement: Statement, names: Sequence[str], cite: Callable[[Origin | None], str]) -> None:
        self.source, self.columns, self.rows = statement.source, statement.columns, statement.origins
        self.names, self.cite = names, cite
        self._numbers, self._lines = count(len(names)), list[str]()
        self._stated: dict[Hashable, str] = {}

    def forget(self) -> None:
        """An assumption has ended, and with it what was stated under it."""
        self._stated.clear()

    def sum(self, name: int, multiples: Iterable[tuple[int, int]]) -> bytes:
        """Its line, after those that it needs. A negative multiple is of the row's upper side."""
        terms = [f"{abs(multiple)}*{self._slack(self.rows[i], 1 if multiple > 0 else -1)}" for i, multiple in multiples]
        text, self._lines = "".join([*self._lines, f"sum k{name} : {' '.join(terms)}\n"]), []
        return text.encode()

    def _state(self, key: Hashable, kind: str, rest: str) -> str:
        name = self._stated[key] = f"{'h' if kind == 'define' else 'r'}{next(self._numbers)}"
        self._lines.append(f"{kind} {name} {rest}\n")
        return name

    def _slack(self, origin: Row | Side | Bound | Rounding, sign: int = 1) -> str:
        if isinstance(origin, Row | Side):
            return self._row(origin, sign) if isinstance(origin, Row) else self._row(*origin)
        if origin in self._stated:
            return self._stated[origin]
        if isinstance(origin, Bound):
            term = self.columns.held[origin.column]._replace(factor=origin.sign)
            return self._state(origin, "row", f"{self._term(term)} {-origin.sign * origin.value} :")
        terms = [f"{multiple}*{self._slack(slack.origin)}" for multiple, slack in origin.multiples]
        return self._state(origin, "round", f"{origin.divisor} : {' '.join(terms)}")

    def _row(self, row: Row, sign: int) -> str:
        if ((i := id(row)), sign) in self._stated:
            return self._stated[i, sign]
        low, terms, high, origin = row
        terms = [term._replace(factor=sign * term.factor) for term in terms if term.factor and term.indexes != []]
        sources = {self.cite(origin), *(self._selector(~term.x) for term in terms if term.x < 0)} - {""}
        constant = -(low or 0) if sign > 0 else high
        name = self._state(
            (i, sign), "row", f"{' '.join(map(self._term, terms))} {constant} : {' '.join(sorted(sources))}"
        )
        links = [f"{abs(term.factor)}*{self._link(term)}" for term in terms if term.x in self.source.functions]
        return self._state((i, sign), "sum", f": 1*{name} {' '.join(links)}") if links else name

    def _term(self, term: Term) -> str:
        factor, x, indexes = term
        if x < 0:
            return f"{factor}*{self._selector(~x)}={self.source.tuples[~x][2]}"
        return f"{factor}*{self.names[x]}" + ("" if indexes is None else f"={spelled(self._values(x, indexes))}")

    def _values(self, x: int, indexes: Iterable[int]) -> Domain:
        return Domain.of(map(self.source.domains[x].values().__getitem__, indexes))

    def _link(self, term: Term) -> str:
        """The term, with a factor of ±1, is at most the same function of the variable that it depends on."""
        sign, y, indexes = 1 if term.factor > 0 else -1, term.x, term.indexes and tuple(term.indexes)
        if (key := (sign, y, indexes)) in self._stated:
            return self._stated[key]
        (x, image), values, alike = self.source.functions[y], self.source.domains[y].values(), defaultdict(list)
        for a, b in enumerate(image):
            alike[values[b] if indexes is None else int(b in indexes)].append(a)
        terms = [Term(-sign, y, indexes), *(Term(sign * worth, x, alike[worth]) for worth in alike if worth)]
        return self._state(
            key, "row", f"{' '.join(map(self._term, terms))} : {self.cite(self.source.function_origins[y])}"
        )

    def _selector(self, share: int) -> str:
        scope, (_, classes, tuples), k = self.source.tuples[share]
        if (key := ("table", share - k)) in self._stated:
            return self._stated[key]
        columns = [Variable("", x, self.source.domains[x]) for x in scope]
        first: Expression = len(tuples)
        for k, row in reversed(list(enumerate(tuples))):
            tests = [
                call("in", x, self._values(x.index, each[c])) for x, each, c in zip(columns, classes, row) if c >= 0
            ]
            first = call("if", call("and", 1, *tests), k, first)
        return self._state(key, "define", expression(first, self.names))
