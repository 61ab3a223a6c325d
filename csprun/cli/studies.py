"""What `tune` and `ablate` share."""

import signal
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from csprun.cli.files import refuse_overwriting
from csprun.errors import InputError
from csprun.verdicts.effects import Rule
from csprun.verdicts.metrics import Metric


def rule_of(flags: dict[str, Any]) -> Rule:
    """Its flags are taken out of the others. From now on SIGTERM ends the command as Ctrl-C does."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    return Rule(Metric(flags.pop("metric")), *(flags.pop(name) for name in ("alpha", "margin", "unit", "shift")))


def check_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError("a plot needs a file that ends in .png, .svg or .pdf", path)


def save(path: Path, content: Any, inputs: Sequence[Path]) -> None:
    """A text, or a figure."""
    refuse_overwriting(path, inputs)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content.image(path.suffix.lower()[1:]))
