"""`csprun replay`."""

import shlex
from contextlib import closing
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import click

from csprun.cli.files import FILE
from csprun.cli.help import Command, complete_files
from csprun.errors import InputError, unknown

MOST_UNCHOSEN = 20  # rows that are run again when no flag chooses among them


def _chosen(rows: list[dict[str, str]], patterns: dict[str, tuple[str, ...]]) -> list[dict[str, str]]:
    for column, wanted in patterns.items():
        names, kept = {cells.get(column, "") for cells in rows}, set[str]()
        for pattern in wanted:
            if not (found := {pattern} & names or {name for name in names if fnmatchcase(name, pattern)}):
                raise unknown(column, pattern, sorted(names))
            kept |= found
        rows = [cells for cells in rows if not wanted or cells.get(column, "") in kept]
    if not rows or (len(rows) > MOST_UNCHOSEN and not any(patterns.values())):
        raise InputError(
            f"it has {len(rows)} rows: choose with --instance, --config and --seed, or all with --instance '*'"
        )
    return rows


def _outcome(replay: Any, row: Any) -> tuple[str, bool]:
    differences = replay.differences(row)
    if differences is None:
        return (
            f"{replay.cells['status']} then, {row.status} now; a run that is stopped by the clock need not repeat",
            True,
        )
    if differences and (why := replay.why_it_may_differ) and replay.answers_agree(row):
        return f"the answer stands, but the tree differs, since {why}: {'; '.join(differences)}", True
    if differences:
        return f"DOES NOT REPEAT: {'; '.join(differences)}{row.message and f' ({row.message})'}", False
    if replay.is_outside:
        return f"the answer repeats: {row.status}", True
    return f"the counters repeat: {replay.cells['status']}, {row.nodes or 0:,} nodes", True


@click.command("replay", cls=Command, examples=["csprun replay rows.csv --instance 'queens*' --command"])
@click.argument("file", type=FILE, metavar="ROWS.csv")
@click.option("--instance", multiple=True, metavar="PATTERN", help="Only these instances.")
@click.option("--config", multiple=True, metavar="PATTERN", help="Only these configurations.")
@click.option("--seed", multiple=True, metavar="SEED", help="Only these seeds.")
@click.option("--family", multiple=True, metavar="PATTERN", help="Only these families.")
@click.option("--status", multiple=True, metavar="STATUS", help="Only the rows with these statuses.")
@click.option("--command", "as_command", is_flag=True, help="Print each row's `solve` command, and run nothing.")
@click.option("--instances", "folders", type=FILE, multiple=True, metavar="DIR", help="Where the instances are now.")
@click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE.py",
    shell_complete=complete_files,
    help="Where the plugins are now.",
)
@click.option("--run-commands", is_flag=True, help="Allow the programs that rows name as their `command` to be run.")
@click.option("--jobs", "-j", type=click.IntRange(1, 1000), default=1, help="Runs at a time.")
def command(
    file: Path,
    as_command: bool,
    folders: tuple[Path, ...],
    plugins: tuple[str, ...],
    run_commands: bool,
    jobs: int,
    **patterns: tuple[str, ...],
) -> int:
    """Run rows again with their recorded options, and say whether their counters repeat. The file is not changed."""
    from csprun.runs.processes.keeper import build_plugins
    from csprun.runs.processes.pool import run_locally
    from csprun.runs.results_file import earlier_cells
    from csprun.studies.replaying import Replay

    replays = [Replay(cells, file, folders, plugins) for cells in _chosen(list(earlier_cells(file).values()), patterns)]
    if as_command:
        print(*(replay.command() for replay in replays), sep="\n")
        return 0
    for replay in replays:
        if (words := replay.record.get("command")) and not run_commands:
            raise InputError(
                f"a row would run {shlex.join(map(str, words))}; if you trust the file, add --run-commands", file
            )
    planned, repeats = {job.key: (job, replay) for replay in replays for job in [replay.job()]}, True
    build_plugins(job.configuration for job, _ in planned.values())
    with closing(run_locally([job for job, _ in planned.values()], jobs)) as rows:
        for job, row in rows:
            said, same = _outcome(planned[job.key][1], row)
            print(f"{row.instance} under {row.config}, seed {row.seed}: {said}", flush=True)
            repeats &= same
    return 0 if repeats else 1
