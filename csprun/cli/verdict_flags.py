"""The flags that say how configurations are judged."""

import re
from collections.abc import Callable
from typing import Any

import click

from csprun.errors import unknown
from csprun.verdicts.metrics import QUALITIES, USUAL
from csprun.verdicts.rule import UNITS


class Word(click.Choice):
    """A choice whose error names the nearest word."""

    def convert(self, value: object, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value not in self.choices:
            raise unknown(param.opts[0] if param else "word", value, self.choices)
        return value


def _column(_context: click.Context, _parameter: click.Parameter, name: str | None) -> str | None:
    return name and re.sub(r"[\s-]+", "_", name.strip().lower())


def verdict_flags(command: Callable[..., object]) -> Callable[..., object]:
    metrics = (
        f"What a run costs: {', '.join((*USUAL, *QUALITIES))}, or a column of your own. "
        "[default: time, and objective where no run closes an instance]"
    )
    for flag in (
        click.option(
            "--shift", type=click.FloatRange(0, 1e18), help="Effects: add this to every cost. [default: by the metric]"
        ),
        click.option(
            "--unit", type=Word(UNITS), default="instance", show_default=True, help="Effects: what is sampled."
        ),
        click.option(
            "--margin",
            type=click.FloatRange(0, 10),
            default=0.1,
            show_default=True,
            help="Effects: equivalent means within this share.",
        ),
        click.option(
            "--alpha",
            type=click.FloatRange(0, 1),
            default=0.05,
            show_default=True,
            help="The chance of a false verdict.",
        ),
        click.option("--metric", metavar="NAME", callback=_column, help=metrics),
    ):
        command = flag(command)
    return command
