"""`csprun generate`."""

from pathlib import Path
from typing import Any

import click

from csprun import api
from csprun.cli.help import Command, Group
from csprun.config.settings import flag
from csprun.errors import unknown
from csprun.generators.families import FAMILIES, Parameter

_EXAMPLES = {
    "model-b": "--variables 30 --values 10 --density 0.4 --tightness 0.3 --count 10",
    "model-rb": "--variables 30 --forced --count 10",
    "geometric": "--variables 50 --values 20 --distance 0.4 --tightness 0.25",
    "composed": "--variables 25 --values 10 --density 0.667 --tightness 0.15 --satellite-variables 8 "
    "--satellite-values 10 --satellite-density 0.786 --satellite-tightness 0.65 "
    "--link-density 0.05 --link-tightness 0.05",
    "qwh": "--order 10 --holes 67 --balanced --count 10",
    "qcp": "--order 10 --holes 67 --count 10",
    "job-shop": "--jobs 15 --machines 15 --count 10",
    "knapsack": "--items 100 --dimensions 5 --count 10",
    "langford": "--copies 3 --numbers 10",
    "queens": "--size 8",
    "dubois": "--degree 20",
    "mycielski": "--order 5 --colours 4",
    "colouring": "--graph graph.col --colours 4",
}


def _option(name: str, parameter: Parameter) -> click.Option:
    if parameter.kind is bool:
        return click.Option([flag(name)], is_flag=True, default=False, help=parameter.meaning)
    ranges: dict[type, Any] = {int: click.IntRange, float: click.FloatRange}
    kind = (
        ranges[parameter.kind](parameter.low, parameter.high)
        if parameter.kind in ranges
        else click.Path(path_type=Path)
    )
    default: dict[str, Any] = (
        {"required": True} if parameter.default is None else {"default": parameter.default, "show_default": True}
    )
    return click.Option([flag(name)], type=kind, help=parameter.meaning, **default)


def _family_command(name: str) -> click.Command:
    def write(**keys: Any) -> None:
        print(*api.generate(name, **keys), sep="\n")

    family = FAMILIES[name]
    options: list[click.Parameter] = [_option(key, parameter) for key, parameter in family.parameters.items()]
    if family.random:
        options += [
            click.Option(
                ["--seed"], type=click.IntRange(0), default=0, show_default=True, help="The first instance's."
            ),
            click.Option(["--count"], type=click.IntRange(1), default=1, show_default=True, help="How many instances."),
            click.Option(
                ["--satisfiable"],
                is_flag=True,
                default=False,
                help="Pass over the seeds whose instance has no solution.",
            ),
        ]
    options.append(
        click.Option(["--out"], type=click.Path(path_type=Path, file_okay=False), required=True, metavar="DIR")
    )
    example = f"csprun generate {name} {_EXAMPLES[name]} --out instances"
    return Command(name, callback=write, params=options, help=family.build.__doc__, examples=[example])


class _Families(Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(FAMILIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in FAMILIES and not ctx.resilient_parsing:
            raise unknown("family", cmd_name, FAMILIES)
        return _family_command(cmd_name) if cmd_name in FAMILIES else None


@click.group(
    "generate",
    cls=_Families,
    subcommand_metavar="FAMILY [OPTIONS] --out DIR",
    examples=[f"csprun generate qwh {_EXAMPLES['qwh']} --out instances"],
)
def command() -> None:
    """Write seeded instances as XCSP3. The same command always writes the same bytes."""
