"""The steps of a proof that justify what presolve does. docs/proof-format.md says what each one means."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from csprun.model.domain import Domain
from csprun.model.expressions import Term, Variable
from csprun.model.network import Network
from csprun.model.notation import expression, spelled
from csprun.model.substitution import Affine


class Justification:
    """It names constraints by their numbers in `network`. Unless it `is_wanted`, it keeps no line."""

    def __init__(self, network: Network, is_wanted: bool) -> None:
        self.lines: list[str] = []
        self._network = network
        self._is_wanted = is_wanted

    @cached_property
    def _names(self) -> list[str]:
        return [f"x{x.index}" for x in self._network.variables]

    def cited(self, *constraints: int) -> list[str]:
        return [f"c{self._network.place(c)}" for c in constraints]

    def narrow(self, x: Variable, allowed: Domain, by: int) -> None:
        if self._is_wanted:
            self.lines.append(f"infer {self.cited(by)[0]} {self._names[x.index]}={spelled(allowed)}")

    def substitute(self, x: Variable, image: Affine, by: Sequence[int]) -> None:
        if self._is_wanted:
            terms = [] if image.x is None else [f"{image.factor}*{self._names[image.x.index]}"]
            self.lines.append(
                " ".join(["substitute", self._names[x.index], *terms, str(image.offset), ":", *self.cited(*by)])
            )

    def define(self, term: Term) -> None:
        """The checker reasons by cases only on the expressions that have a name."""
        if self._is_wanted:
            self.lines.append(f"define d{len(self.lines)} {expression(term, self._names)}")

    def clique(self, members: Sequence[Variable], by: Iterable[int]) -> str:
        """The members all differ, by a constraint for each pair. Return the name of that fact."""
        if not self._is_wanted:
            return ""
        return self._fact("clique", [self._names[x.index] for x in members], self.cited(*by))

    def resource(self, lengths: Mapping[Variable, int], by: Iterable[Sequence[int]]) -> str:
        """No two of the tasks overlap, by some constraints for each pair. Return the name of that fact."""
        if not self._is_wanted:
            return ""
        tasks = [f"{self._names[x.index]}+{length}" for x, length in lengths.items()]
        return self._fact("resource", tasks, [",".join(self.cited(*group)) for group in by])

    def _fact(self, step: str, words: Sequence[str], cited: Sequence[str]) -> str:
        name = f"a{len(self.lines)}"
        self.lines.append(" ".join([step, name, *words, ":", *cited]))
        return name
