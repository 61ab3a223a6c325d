"""Says, for a proof, what the propagators that are being posted enforce."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import TypeVar

from csprun.engine.lower.plan import NO_ORIGIN
from csprun.engine.lower.provenance import Provenance
from csprun.model.expressions import Variable
from csprun.model.network import Network
from csprun.model.parts import part_number

T = TypeVar("T")
_NOTHING = nullcontext()


class Labels:
    """They enforce the lemma that is being stated, or else a part of the constraint `origin`, or else all of it.

    With no `provenance` there is no proof, and every source is empty.
    """

    def __init__(self, network: Network, provenance: Provenance | None) -> None:
        self.provenance = provenance
        self.origin = NO_ORIGIN
        self._network = network
        self._part: tuple[str, int] | None = None
        self._lemma: str | None = None

    def begin(self, origin: int) -> None:
        self.origin = origin
        self._part = None

    def part(self, name: str, k: int = 0) -> None:
        """What follows enforces the k-th of the parts with this name. model/parts.py has the names."""
        self._part = name, k
        if self.provenance:
            self.provenance.parts.add(name)

    def each(self, name: str, items: Iterable[T]) -> Iterator[T]:
        """The items, each of which is posted as the next part of this name."""
        for k, item in enumerate(items):
            self.part(name, k)
            yield item

    def whole(self) -> None:
        """What follows enforces the constraint as a whole."""
        self._part = None

    def source(self) -> str:
        """The name to cite for what is posted now. It is empty where the domains alone say as much."""
        if self._lemma is not None:
            return self._lemma
        if not self.provenance or self.origin == NO_ORIGIN:
            return ""
        name = f"c{self._network.place(self.origin)}"
        return name if self._part is None else f"{name}.{self._number()}"

    def cited(self, function: str, number: int | None = None) -> str:
        """A helper's meaning that the checker takes from the part in hand, or from the operand of that number."""
        if not self.provenance or self.origin == NO_ORIGIN:
            return ""
        return f"{function}(c{self._network.place(self.origin)}.{self._number() if number is None else number})"

    def _number(self) -> int | str:
        return 0 if self._part is None else part_number(self._network.constraints[self.origin], *self._part)

    @contextmanager
    def stating(self, lemma: str) -> Iterator[None]:
        outer, self._lemma = self._lemma, lemma
        yield
        self._lemma = outer

    def defining(self, helper: Variable) -> AbstractContextManager[None]:
        return self.stating(f"h{helper.index}") if self.provenance else _NOTHING

    def computing(self, result: object) -> AbstractContextManager[None]:
        """What follows defines the result, unless the constraint itself names a variable for it."""
        if not self.provenance or not isinstance(result, Variable):
            return _NOTHING
        is_own = self.provenance.meanings.get(result.index) == self.cited("result")
        return self.defining(result) if is_own else _NOTHING
