"""`csprun list`."""

import textwrap
from collections.abc import Sequence

import click

from csprun import api
from csprun.cli.help import Command, complete_files, completing
from csprun.config.catalogue import catalogue, markdown


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


@click.command("list", cls=Command, examples=["csprun list var"])
@click.argument("option", required=False, shell_complete=completing(lambda: [name[2:] for name in catalogue()]))
@click.option(
    "--plugin",
    multiple=True,
    metavar="FILE.py",
    shell_complete=complete_files,
    help="Include the heuristics of this file.",
)
@click.option("--markdown", "as_markdown", is_flag=True, help="Print the manual's page of options.")
def command(option: str | None, plugin: tuple[str, ...], as_markdown: bool) -> None:
    """Explain every preset, heuristic and option value, or those of one OPTION, such as var."""
    sections = api.options(option, plugin)
    if as_markdown:
        print(markdown(sections), end="")
        return
    for flag, section in sections.items():
        click.echo(f"{click.style(flag, bold=True)}  {section.meaning}{section.source and f'  [{section.source}]'}")
        for item in section.items:
            print(f"  {item.name:<24} {item.meaning}{item.source and f'  [{item.source}]'}")
            for line in *textwrap.wrap(item.settings, 80, break_on_hyphens=False), *_aligned(item.table):
                print(f"  {'':<26} {line}")
        print()
