"""maxSD (Pesant, Quimper and Zanarini 2012). Try: csprun solve FILE --plugin examples/maxsd.py --var maxsd"""

import csprun


class MaxSD(csprun.VariableOrder):
    """Take the pair (x, value) that is in the largest share of some constraint's solutions.

    The solutions are counted exactly, for binary constraints and for tables that list their tuples with no star.
    """

    fall_back_on = "dom/wdeg"

    def __init__(self) -> None:
        state = self.state
        self.pairs = [c for c, scope in enumerate(state.scopes) if len(scope) == 2]
        self.tables = []
        for c, scope in enumerate(state.scopes):
            if state.kinds[c] == "extension" and len(scope) > 2:
                terms, relation = state.definition(c)
                listed = relation.allowed and not getattr(relation, "starred", True)
                if listed and [getattr(term, "index", None) for term in terms] == list(scope):
                    self.tables.append((scope, sorted(set(relation.rows()))))
        self.density, self.decision = 0.0, (0, 0)

    def choose_variable(self) -> tuple[int, int] | None:
        state, self.density = self.state, 0.0
        for c in self.pairs:
            x, y = state.scopes[c]
            if state.size(x) > 1 and state.size(y) > 1:
                xs, ys = state.values(x), state.values(y)
                self.offer(x, [sum(state.allows(c, (a, b)) for b in ys) for a in xs])
                self.offer(y, [sum(state.allows(c, (a, b)) for a in xs) for b in ys])
        for scope, rows in self.tables:
            left = [row for row in rows if all(state.contains(x, a) for x, a in zip(scope, row))]
            for column, x in enumerate(scope):
                if state.size(x) > 1:
                    self.offer(x, [sum(row[column] == a for row in left) for a in state.values(x)])
        return self.decision if self.density else None

    def offer(self, x: int, counts: list[int]) -> None:
        """`counts` has the solutions with each value of x."""
        total = sum(count for count in counts)
        for a, count in zip(self.state.values(x), counts):
            if count and count / total > self.density:
                self.density, self.decision = count / total, (x, a)
