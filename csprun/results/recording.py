"""What is kept of a search for its pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Step(NamedTuple):
    """A decision, or a refutation. A refutation has the depth of the decision that it follows."""

    run: int
    depth: int
    x: int
    sign: str
    value: int
    outcome: str  # fails, holds or solves

    @property
    def decides(self) -> bool:
        return self.sign in "=≤≥"


@dataclass
class Recording:
    config: str
    summary: str
    names: Sequence[str]
    symbols: Mapping[int, Sequence[str]]  # of the symbolic variables
    steps: Sequence[Step]
    whole: bool  # whether those are all the steps
    depths: Sequence[int]  # the failures at each
    chosen: Sequence[Sequence[int]]  # for each period, the decisions on each band of variables
    period: int
    scopes: Sequence[Sequence[int]]
    weights: Sequence[float]
    weighted: bool  # or else `weights` counts failures

    def words(self, step: Step) -> str:
        value = self.symbols[step.x][step.value] if step.x in self.symbols else step.value
        return f"{self.names[step.x]} {step.sign} {value}"


def first_difference(one: Recording, other: Recording) -> tuple[int | None, str]:
    """How many decisions they share before it, if there is one; and a sentence."""
    mine, theirs = ([each.words(step) for step in each.steps if step.decides] for each in (one, other))
    for shared, (p, q) in enumerate(zip(mine, theirs)):
        if p != q:
            return (
                shared,
                f"They first differ at decision {shared + 1:,}: {one.config} tries {p}, and {other.config} tries {q}.",
            )
    shared, shorter = min(len(mine), len(theirs)), one if len(mine) < len(theirs) else other
    if len(mine) == len(theirs) and one.whole and other.whole:
        return None, f"They make the same {shared:,} decisions."
    if shorter.whole and len(mine) != len(theirs):
        return shared, f"They make the same {shared:,} decisions, after which {shorter.config} ends."
    return None, f"They agree on the first {shared:,} decisions, and later ones are not kept."
