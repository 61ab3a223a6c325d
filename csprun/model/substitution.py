"""Variables that stand replaced by constants, or by affine functions of other variables."""

from typing import NamedTuple

from csprun.model.expressions import Term, Variable, call


class Affine(NamedTuple):
    """factor × x + offset. With no variable it is the constant `offset`."""

    factor: int
    x: Variable | None
    offset: int

    @staticmethod
    def constant(value: int) -> "Affine":
        return Affine(0, None, value)

    def of(self, inner: "Affine") -> "Affine":
        """The same function, with `inner` in the place of its variable."""
        return Affine(self.factor * inner.factor, inner.x, self.factor * inner.offset + self.offset)

    def term(self) -> Term:
        if self.x is None:
            return self.offset
        if (self.factor, self.offset) == (1, 0):
            return self.x
        return call("add", call("mul", self.factor, self.x), self.offset)


class Substitutions:
    """A forest, in which each replaced variable is a function of its parent."""

    def __init__(self) -> None:
        self.replaced: dict[Variable, Affine] = {}

    def add(self, x: Variable, image: Affine) -> None:
        """Neither x nor the image's variable has been replaced, and they are not the same."""
        assert x is not image.x and x not in self.replaced and image.x not in self.replaced
        self.replaced[x] = image

    def image(self, x: Variable) -> Affine:
        """x as a function of a variable that has not been replaced, or as a constant."""
        path: list[Variable] = []
        end: Variable | None = x
        while end is not None and end in self.replaced:
            path.append(end)
            end = self.replaced[end].x
        found = Affine.constant(0) if end is None else Affine(1, end, 0)
        for each in reversed(path):
            found = self.replaced[each] = self.replaced[each].of(found)
        return found

    def term(self, x: Variable) -> Term:
        return self.image(x).term() if x in self.replaced else x
