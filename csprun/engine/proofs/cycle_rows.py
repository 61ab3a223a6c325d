"""States the inequalities of positive cycles, each when a sum first needs it."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count

from csprun.engine.kernel.inequalities import ALWAYS
from csprun.engine.kernel.propagation import Propagation
from csprun.engine.propagators.linear.inequalities import initial_maximum


class CycleRows:
    """Where its condition is false, a row gives way by as much as its terms can pass its constant."""

    def __init__(self, propagation: Propagation, names: Sequence[str], cite: Callable[[object], str]) -> None:
        self._propagation = propagation
        self._names = names
        self._cite = cite
        self._stated: dict[int, str] = {}  # the name of each row
        self._numbers = count()

    def forget(self) -> None:
        """An assumption has ended, and with it what was stated under it."""
        self._stated.clear()

    def sum(self, name: int, multiples: Iterable[tuple[int, int]]) -> bytes:
        """Its line, after those that it needs."""
        lines, terms = [], []
        for r, multiple in multiples:
            if r not in self._stated:
                self._stated[r] = f"i{next(self._numbers)}"
                lines.append(self._row(r))
            terms.append(f"{multiple}*{self._stated[r]}")
        return "".join([*lines, f"sum k{name} : {' '.join(terms)}\n"]).encode()

    def _row(self, r: int) -> str:
        propagator, (truth, value, terms, constant) = self._propagation.cycles.inequalities_in_use()[r]
        words = [f"{-factor}*{self._names[x]}" for factor, x in terms]
        if truth != ALWAYS:
            most = initial_maximum(self._propagation.domains, terms)
            words.append(f"{constant - most}*{self._names[truth]}={value}")
            constant = most
        return f"row {self._stated[r]} {' '.join(words)} {constant} : {self._cite(propagator)}\n"
