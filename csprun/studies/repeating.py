"""Runs chosen rows again, and tells whether they repeat."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from csprun.errors import InputError, unknown
from csprun.plugins.neighbours import frozen
from csprun.results.row import Row
from csprun.runs.executing import Means, execute, prepare
from csprun.runs.jobs import Instance
from csprun.runs.stored import Stored
from csprun.studies.replaying import Replay

MOST_UNCHOSEN = 20  # rows that are run again when no flag chooses among them


class Repeat(NamedTuple):
    """`row` is that of the new run."""

    row: Row
    words: str
    stands: bool

    def __str__(self) -> str:
        return f"{self.row.instance} under {self.row.config}, seed {self.row.seed}: {self.words}"


def _chosen(rows: list[dict[str, str]], patterns: Mapping[str, Sequence[str]]) -> list[dict[str, str]]:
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


def _outcome(replay: Replay, row: Row) -> tuple[str, bool]:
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


def replays_of(
    files: Sequence[Path],
    patterns: Mapping[str, Sequence[str]],
    folders: Sequence[Path],
    plugins: Sequence[str],
    at_hand: Mapping[str, Instance] | None = None,
) -> list[Replay]:
    """The files lie in one folder. `at_hand` has instances that need not be sought, by their names."""
    rows: list[dict[str, str]] = []
    for file in files:
        if not file.is_file():
            raise InputError("No such file or directory", file)
        stored = Stored(file)
        rows += map(stored.cells, stored.rows)
    return [Replay(cells, files[0], folders, plugins, at_hand or {}) for cells in _chosen(rows, patterns)]


def repeat(replays: Sequence[Replay], run_commands: bool, means: Means) -> Iterator[Repeat]:
    for replay in replays:
        if (words := replay.record.get("command")) and not run_commands:
            raise InputError(
                f"a row would run {shlex.join(map(str, words))}; if you trust the file, add --run-commands"
            )
    with frozen({path for replay in replays for path in replay.plugins}):
        jobs = [replay.job() for replay in replays]
        by_key = {job.key: replay for job, replay in zip(jobs, replays)}
        prepare([job.instance for job in jobs], [job.configuration for job in jobs])
        with closing(execute(jobs, means)) as rows:
            for job, row in rows:
                yield Repeat(row, *_outcome(by_key[job.key], row))
