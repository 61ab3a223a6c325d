"""`csprun generate`."""

import math
from pathlib import Path
from typing import Any

import click

from csprun.errors import InputError, unknown
from csprun.generators.families import FAMILIES, Parameter, instances
from csprun.options.settings import flag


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
    def write(out: Path, seed: int = 0, count: int = 1, satisfiable: bool = False, **arguments: Any) -> None:
        for key, value in arguments.items():
            if isinstance(value, float) and math.isnan(value):
                raise InputError(f"{flag(key)} must be a number")
        for file, text in instances(name, arguments, seed, count, satisfiable):
            out.mkdir(parents=True, exist_ok=True)
            (out / file).write_bytes(text.encode())
            print(out / file)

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
    return click.Command(name, callback=write, params=options, help=family.build.__doc__)


class _Families(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(FAMILIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in FAMILIES:
            raise unknown("family", cmd_name, FAMILIES)
        return _family_command(cmd_name)


@click.group("generate", cls=_Families, subcommand_metavar="FAMILY [OPTIONS] --out DIR")
def command() -> None:
    """Write seeded instances as XCSP3. The same command always writes the same bytes."""
