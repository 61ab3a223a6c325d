"""How a report's statistics are computed. The fields are flags of `csprun report`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Method:
    baseline: str | None = None
    min_difference: float | None = None
    alpha: float = 0.05
    correction: str = "none"
    reruns: Sequence[Path] = ()
    margin: float = 0.1
    unit: str = "instance"
    shift: float | None = None
    by_family: bool = False
    rename: Sequence[str] = ()
    parameter: str | None = None
    features: Path | None = None
