"""What a verdict is about, and how sure it must be."""

from dataclasses import dataclass, field
from typing import Any

from csprun.errors import InputError, unknown
from csprun.verdicts.intervals import Radius, fixed
from csprun.verdicts.metrics import Metric

PLURALS = {"instance": "instances", "family": "families", "seed": "seeds"}
UNITS = tuple(PLURALS)


@dataclass(frozen=True)
class Rule:
    """With `open_by_quality`, the instances that no run closes count by their objective, beside the metric."""

    metric: Metric = field(default_factory=Metric)
    alpha: float = 0.05
    margin: float = 0.1
    unit: str = "instance"
    shift: float | None = None
    radius: Radius = fixed
    open_by_quality: bool = False


def rule_of(
    metric: str | None = None,
    alpha: float = 0.05,
    margin: float = 0.1,
    unit: str = "instance",
    shift: float | None = None,
) -> Rule:
    """From the flags of those names."""
    if unit not in UNITS:
        raise unknown("unit", unit, UNITS)
    for name, value, most in ("alpha", alpha, 1), ("margin", margin, 10), ("shift", shift or 0, 1e18):
        if not isinstance(value, int | float) or not 0 <= value <= most:
            raise InputError(f"{name} must be a number from 0 to {most:g}, not {value!r}")
    return Rule(Metric(metric or "time"), alpha, margin, unit, shift, open_by_quality=metric is None)


def take_rule(keys: dict[str, Any]) -> Rule:
    """Its flags are taken out of the others."""
    return rule_of(**{name: keys.pop(name) for name in ("metric", "alpha", "margin", "unit", "shift") if name in keys})
