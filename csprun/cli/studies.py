"""What `tune` and `ablate` share."""

from pathlib import Path
from typing import Any

from csprun.errors import InputError
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, save
from csprun.verdicts.effects import Rule
from csprun.verdicts.metrics import Metric


def rule_of(flags: dict[str, Any]) -> Rule:
    """Its flags are taken out of the others."""
    return Rule(Metric(flags.pop("metric")), *(flags.pop(name) for name in ("alpha", "margin", "unit", "shift")))


def check_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("a plot needs a file that ends in .png, .svg or .pdf", path)
    refuse_loss(path, kinds.PICTURE)


def save_plot(path: Path, figure: Any) -> None:
    save(path, kinds.PICTURE, figure.image(path.suffix.lower()[1:]))
