"""From a row back to its run."""

import glob
import json
import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from csprun.base.text import instance_name
from csprun.config.migrations import retired_techniques
from csprun.config.records import difference, given_by
from csprun.config.settings import LIMITS
from csprun.config.words import flags_of
from csprun.errors import InputError, warnings_to
from csprun.results.contradictions import answer_of, contradiction
from csprun.results.numbers import whole
from csprun.results.reading import row_of
from csprun.results.row import SOLVED, Row
from csprun.runs.configuring import configuration_of
from csprun.runs.discovery import AS_RUN, find_instances
from csprun.runs.jobs import Instance, Job
from csprun.version import VERSION

COUNTERS = ("nodes", "backtracks", "failures", "restarts", "checks", "solutions", "objective", "work")


@cache
def _instances_below(folder: Path) -> list[Instance]:
    with suppress(InputError), warnings_to(lambda _: None):
        return find_instances([folder])
    return []


class Replay:
    """The files are sought where the row says, then below `folders`, and must be the ones that were run."""

    def __init__(
        self,
        cells: Mapping[str, str],
        results: Path,
        folders: Sequence[Path],
        plugins: Sequence[str],
        at_hand: Mapping[str, Instance],
    ) -> None:
        self.cells, self.home, self.seed = cells, results.resolve().parent, whole(cells["seed"]) or 0
        try:
            self.record: dict[str, Any] = dict(json.loads(cells["options"]))
        except (ValueError, TypeError):
            self.record = {}
        if self.record.keys().isdisjoint({"var", "solver"}) or "exact" in self.record:
            raise InputError("only a row of `batch` or `compare` has the options to run it again", results)
        self.instance = next(
            (each for each in self._candidates(folders, at_hand) if each.digest() == cells["instance_sha256"]),
            Instance("", "", ""),
        )
        if not self.instance.path:
            raise InputError(
                f"the file that was run as {cells['instance']!r} is not to be found: give its folder with --instances"
            )
        self.plugins = list(plugins or self._plugins()) if self.record.get("plugin") else []

    def _candidates(self, folders: Sequence[Path], at_hand: Mapping[str, Instance]) -> Iterator[Instance]:
        def found(path: str, *data: str) -> Instance:
            return Instance(
                self.cells["instance"],
                self.cells.get("family", ""),
                os.path.relpath(path),
                tuple(map(os.path.relpath, data)),
            )

        if known := at_hand.get(self.cells["instance"]):
            yield found(known.path, *known.data)
        if self.cells.get("path"):
            yield found(*(str(self.home / name) for name in self.cells["path"].split(os.pathsep)))
        stem = instance_name(self.cells["instance"]).rpartition("/")[2]
        for folder in folders or (Path(), self.home, self.home / AS_RUN):
            yield from (
                found(each.path, *each.data)
                for each in _instances_below(folder)
                if instance_name(each.name).rpartition("/")[2] == stem
            )

    def _plugin(self, name: str) -> str:
        """An experiment's own copy comes first, since the original may have been edited."""
        copies = list((self.home / AS_RUN).rglob(glob.escape(os.path.basename(name))))
        places = [*copies, self.home / name] if len(copies) == 1 else [self.home / name, *copies]
        return next((os.path.relpath(place) for place in places if place.is_file()), name)

    def _plugins(self) -> list[str]:
        named = self.cells.get("plugin_paths") or os.pathsep.join(
            text.rpartition(" ")[0] for text in self.record["plugin"]
        )
        paths = list(map(self._plugin, named.split(os.pathsep)))
        if not all(map(os.path.isfile, paths)):
            raise InputError(f"the plugin {named} is not to be found: give its file with --plugin")
        return paths

    @property
    def is_outside(self) -> bool:
        return "solver" in self.record

    @property
    def was_timed(self) -> bool:
        """Whether something other than a counter stopped it."""
        status, message = self.cells["status"], self.cells.get("message")
        return status in ("TIMEOUT", "MEMOUT") or (
            status in ("FEASIBLE", "LIMIT") and message not in ("", "stopped by LIMIT")
        )

    @property
    def work(self) -> int | None:
        """If this release counts it alike."""
        return whole(self.cells.get("work", "")) if self.cells.get("version") == VERSION else None

    @property
    def why_it_may_differ(self) -> str | None:
        """For a row of another release: what lets its tree change."""
        techniques = {
            "learning": "clause learning",
            "relaxation": "the linear relaxation",
            "lns": "neighbourhood search",
        }
        used = [name for key, name in techniques.items() if self.record.get(key, "none") != "none"]
        used += retired_techniques(self.record) + ["a work limit"] * bool(self.record.get("work_limit"))
        if self.cells.get("version") == VERSION or not used:
            return None
        release, techniques_used = self.cells.get("version"), " and ".join(used)
        return f"csprun {release} ran it with {techniques_used}, under which a tree may change between releases"

    @property
    def _stops_at_work(self) -> bool:
        """Whether its work tells where it was stopped. The clock stops each of several workers somewhere else."""
        return bool(self.work) and self.record.get("cores", 1) == 1

    def answers_agree(self, row: Row) -> bool:
        answers = map(answer_of, (row_of(self.cells), row))
        return row.status not in ("WRONG", "ERROR", "UNSUPPORTED") and not contradiction(answers)

    def _keys(self) -> dict[str, object]:
        if not self.is_outside:
            return given_by(self.record) | {"seed": self.seed} | ({"plugin": self.plugins} if self.plugins else {})
        solver, words = self.record["solver"], self.record.get("command", [])
        limits = {name: self.record[name] for name in LIMITS if self.record.get(name)}
        return limits | ({"solver": solver, "arguments": words} if solver else {"command": words})

    def command(self) -> str:
        if self.is_outside:
            raise InputError(f"{self.cells['config']} is an outside solver, so no `solve` command is its equal")
        path = f"./{self.instance.path}" if self.instance.path.startswith("-") else self.instance.path
        flags = flags_of({"preset": "plain", "data": self.instance.data} | self._keys())
        return f"csprun solve {shlex.quote(path)} {flags}"

    def job(self) -> Job:
        """A run that ended by itself gets all the time that it needs. One that was timed out stops at the same work."""
        made = configuration_of(
            {**self._keys(), "preset": "plain"} if not self.is_outside else self._keys(), Path(), []
        )
        if not self.is_outside and (change := difference(self.cells["options"], made.described)):
            raise InputError(f"{self.cells['config']!r} was run with {change}")
        options = made.options
        if self.was_timed and self.work and self._stops_at_work:
            options = replace(options, time_limit=None, memory_limit=None, work_limit=self.work - 1)
        elif not self.was_timed and not self.is_outside and options.time_limit:
            options = replace(options, time_limit=10 * options.time_limit)
        return Job(self.instance, replace(made, name=self.cells["config"], options=options), self.seed)

    def differences(self, row: Row) -> list[str] | None:
        """None where the two runs cannot be expected to agree."""
        if (self.was_timed and not self._stops_at_work) or (self.is_outside and row.status not in SOLVED):
            return None
        then: dict[str, Any] = {name: whole(self.cells[name]) for name in COUNTERS if name in self.cells} | {
            "work": self.work
        }
        if self.work is None:
            del then["work"]
        if not self.was_timed:
            then = {"status": self.cells["status"]} | then
        return [
            f"{name} {value} then, {getattr(row, name)} now"
            for name, value in then.items()
            if value != getattr(row, name)
        ]
