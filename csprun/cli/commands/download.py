"""`csprun download`."""

import click

from csprun import api
from csprun.cli.help import Command, completing
from csprun.downloads.sets import SETS, set_named
from csprun.downloads.store import MIRROR, folder_of
from csprun.errors import InputError


@click.command(
    "download",
    cls=Command,
    examples=["csprun download", 'csprun batch "$(csprun download xcsp3-2024)" --time-limit 10 --out rows.csv'],
)
@click.argument("names", nargs=-1, metavar="[SET|URL]...", shell_complete=completing(lambda: SETS))
@click.option("--list", "listing", is_flag=True, help="Download nothing, as when no set is named.")
@click.option("--mirror", metavar="URL", help=f"A server that has the same archives. [default: ${MIRROR}]")
@click.option("--sha256", metavar="HEX", help="Refuse an archive with any other checksum.")
def command(names: tuple[str, ...], listing: bool, mirror: str | None, sha256: str | None) -> None:
    """List the public benchmark sets, or download some into the cache.

    It prints each set's folder. A download that was interrupted goes on where it stopped.
    """
    if names and not listing:
        for name in names:
            set_named(name, sha256)  # a slip in the last name costs no download
        if sha256 and len(names) != 1:
            raise InputError("--sha256 is the checksum of one archive, so name exactly one set")
        for name in names:
            folder, answers = api.download(name, mirror=mirror, sha256=sha256)
            click.echo(folder)
            if answers:
                click.echo(f"For the official answers, give batch --expect {answers}", err=True)
        return
    for each in [set_named(name, sha256) for name in names] or SETS.values():
        print(f"{each.name:25}{each.about}{' (in the cache)' * folder_of(each).is_dir()}")
        print(f"{'':25}{each.url}")
    click.echo(f"The cache is {folder_of(SETS['minizinc']).parent}", err=True)
