"""A small network, built in code. It is written as XCSP3, and read as any file is."""

import operator
import os
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from csprun.errors import InputError
from csprun.formats import parse
from csprun.model.domain import Domain
from csprun.model.network import Network


def _text(term: Any) -> str:
    if isinstance(term, Expression):
        return term.text
    try:
        return str(operator.index(term))
    except TypeError:
        raise InputError(f"{term!r} is neither an integer nor an expression over the model's variables") from None


def _applying(name: str, swapped: bool = False) -> Callable[..., "Expression"]:
    return lambda *operands: Expression(f"{name}({','.join(map(_text, operands[::-1] if swapped else operands))})")


class Expression:
    """`&`, `|` and `~` are and, or and not. As in XCSP3, `//` and `%` round toward zero."""

    def __init__(self, text: str) -> None:
        self.text = text

    __add__, __sub__, __mul__, __floordiv__, __mod__ = map(_applying, ["add", "sub", "mul", "div", "mod"])
    __radd__, __rsub__, __rmul__ = (_applying(name, swapped=True) for name in ("add", "sub", "mul"))
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_applying, ["lt", "le", "gt", "ge", "eq", "ne"])  # type: ignore[assignment]
    __and__, __or__, __invert__, __neg__, __abs__ = map(_applying, ["and", "or", "not", "neg", "abs"])

    def __bool__(self) -> bool:
        raise TypeError("an expression has no truth yet: use &, | and ~, and write a < b < c as (a < b) & (b < c)")

    def __repr__(self) -> str:
        return self.text


class Model:
    def __init__(self) -> None:
        self._variables: list[str] = []
        self._constraints: list[str] = []
        self._objective = ""

    def _declare(self, tag: str, name: str, values: Iterable[int], size: str = "") -> None:
        if not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise InputError(f"{name!r} is no name for a variable: use a letter, then letters, digits and _")
        whole = isinstance(values, range) and values.step == 1
        domain = Domain.between(values.start, values.stop - 1) if whole else Domain.of(map(int, map(_text, values)))  # type: ignore[attr-defined]
        self._variables.append(f'<{tag} id="{name}"{size}> {domain} </{tag}>')

    def variable(self, name: str, values: Iterable[int]) -> Expression:
        self._declare("var", name, values)
        return Expression(name)

    def array(self, name: str, shape: int | Sequence[int], values: Iterable[int]) -> list[Any]:
        """Nested lists of variables."""
        sizes = [shape] if isinstance(shape, int) else list(shape)
        self._declare("array", name, values, f' size="{"".join(f"[{_text(size)}]" for size in sizes)}"')

        def cells(prefix: str, rest: list[int]) -> Any:
            return [cells(f"{prefix}[{i}]", rest[1:]) for i in range(rest[0])] if rest else Expression(prefix)

        return list(cells(name, sizes))

    def add(self, *conditions: Expression | Iterable[Expression]) -> None:
        for condition in conditions:
            if isinstance(condition, Iterable) and not isinstance(condition, str):
                self.add(*condition)
            else:
                self._constraints.append(f"<intension> {_text(condition)} </intension>")

    def all_different(self, terms: Iterable[Expression]) -> None:
        self._constraints.append(f"<allDifferent> {' '.join(map(_text, terms))} </allDifferent>")

    def table(self, variables: Sequence[Expression], tuples: Iterable[Sequence[int]], allowed: bool = True) -> None:
        tag, form = "supports" if allowed else "conflicts", "({})" if len(variables) > 1 else "{} "
        rows = "".join(form.format(",".join(map(_text, row))) for row in tuples)
        self._constraints.append(
            f"<extension><list> {' '.join(map(_text, variables))} </list><{tag}> {rows} </{tag}></extension>"
        )

    def minimize(self, term: Expression) -> None:
        self._objective = f"<objectives><minimize> {_text(term)} </minimize></objectives>"

    def maximize(self, term: Expression) -> None:
        self._objective = f"<objectives><maximize> {_text(term)} </maximize></objectives>"

    def xcsp3(self) -> str:
        head = f'<instance format="XCSP3" type="{"COP" if self._objective else "CSP"}">'
        parts = "<variables>", *self._variables, "</variables>", "<constraints>", *self._constraints, "</constraints>"
        return "\n".join([head, *parts, self._objective, "</instance>\n"])

    def save(self, path: str | os.PathLike[str]) -> None:
        from csprun.outputs import kinds
        from csprun.outputs.writing import save

        save(Path(path), kinds.MODEL, self.xcsp3())

    def network(self) -> Network:
        try:
            network = parse(self.xcsp3())
        except InputError as error:
            raise InputError(error.cause) from None
        network.forget_lines()
        return network
