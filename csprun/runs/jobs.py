"""What a campaign is made of."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from csprun.base.machine import processor
from csprun.config.records import recorded
from csprun.config.settings import COUNTED_LIMITS, LIMITS, Options
from csprun.errors import InputError
from csprun.formats import is_minizinc
from csprun.results.row import RESERVED, Key, Row
from csprun.runs.peers.known import SOLVERS, version_of


class Instance(NamedTuple):
    name: str
    family: str
    path: str
    data: tuple[str, ...] = ()  # of a MiniZinc model
    sha256: str = ""  # once it is fixed: of the bytes on which all its runs must be made

    def fixed(self) -> "Instance":
        return self if self.sha256 else self._replace(sha256=self.digest())

    def digest(self) -> str:
        """Empty if a file cannot be read."""
        with suppress(OSError, InputError):
            if is_minizinc(self.path):
                from csprun.formats.minizinc.files import digest

                return digest(Path(self.path), self.data)
            with open(self.path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        return ""


def distinct(instances: Sequence[Instance]) -> list[Instance]:
    """Of fixed instances that are copies of one file, the first."""
    firsts: dict[str, Instance] = {}
    for instance in instances:
        firsts.setdefault(instance.sha256 or instance.name, instance)
    return list(firsts.values())


class Former(NamedTuple):
    """What the keys of a configuration gave in an earlier release."""

    name: str
    options: Options


@dataclass(frozen=True)
class Configuration:
    """With a `solver` or a `command` it runs an outside solver, and only the limits of `options` apply."""

    name: str
    options: Options
    seeds: Sequence[int] = (0,)
    solver: str | None = None
    command: Sequence[str] = ()  # with a `solver`: its further arguments
    wall_limit: float | None = None
    # To measure promise instead: whether exactly, over how many runs, and perhaps after how many successful probes.
    promise: tuple[bool, int] | tuple[bool, int, int] | None = None
    keeps_output: bool = False
    flatten_limit: float | None = None
    former: Sequence[Former | None] = ()  # under each of the former defaults
    remark: str | None = None  # on how its keys were understood
    certifies: bool = False
    keeps_proofs: bool = False
    proof_limit: float | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, compare=False)  # each has a column

    @property
    def outside(self) -> bool:
        return bool(self.solver or self.command)

    @cached_property
    def described(self) -> str:
        """The `options` column."""
        if self.outside:
            limits = {name: getattr(self.options, name) for name in LIMITS}
            flags = {"flags": SOLVERS[self.solver].flags} if self.solver in SOLVERS else {}
            return json.dumps({"solver": self.solver, "command": list(self.command), **limits, **flags})
        return json.dumps(recorded(self.options) | dict(zip(("exact", "runs", "successes"), self.promise or ())))

    @property
    def wall_seconds(self) -> float | None:
        """For a run that hangs without using the processor."""
        return self.wall_limit or (self.options.time_limit and 3 * self.options.time_limit + 3)

    @property
    def proof_seconds(self) -> float | None:
        return self.proof_limit or (self.options.time_limit and 20 * self.options.time_limit + 10)

    @cached_property
    def program(self) -> str:
        """The `solver_version` of an outside solver, as it was when this was first asked."""
        return version_of(self.solver, self.command) if self.outside else ""

    @property
    def plugin_files(self) -> list[str]:
        return [source for source in self.options.plugin if isinstance(source, str)]

    @property
    def limits(self) -> dict[str, Any]:
        return {name: getattr(self.options, name) for name in (*LIMITS, *COUNTED_LIMITS)}

    def fix(self) -> tuple[str, str]:
        """From now on, it is known by the code and the program that it has now."""
        return self.described, self.program

    def renamed(self, name_for: Callable[[str], str]) -> Self:
        former = [each and each._replace(name=name_for(each.name)) for each in self.former]
        return replace(self, name=name_for(self.name), former=former)

    def named(self, name: str) -> Self:
        return self.renamed(lambda _: name)

    def as_of(self, release: int) -> Self:
        """`release` is a place in `former`."""
        former = self.former[release] if self.former else None
        return replace(self, name=former.name, options=former.options, former=(), remark=None) if former else self

    def doubled(self) -> Self:
        limit = self.options.time_limit and 2 * self.options.time_limit
        former = [each and each._replace(options=replace(each.options, time_limit=limit)) for each in self.former]
        options, wall_limit = replace(self.options, time_limit=limit), self.wall_limit and 2 * self.wall_limit
        return replace(self, options=options, former=former, wall_limit=wall_limit)


class Job(NamedTuple):
    instance: Instance
    configuration: Configuration
    seed: int
    finished: Row | None = None  # the row of an earlier run, which is only to be certified
    cap: tuple[str, float] | None = None  # a lower limit for this run, such as ("node_limit", 500)

    @property
    def key(self) -> Key:
        return self.instance.name, self.configuration.name, self.seed

    @property
    def options(self) -> Options:
        cap: dict[str, Any] = dict(filter(None, [self.cap]))
        return replace(self.configuration.options, seed=self.seed, **cap)

    def stamp(self, row: Row) -> Row:
        """Say in a row which run it is."""
        row.instance, row.config, row.seed = self.key
        row.family, row.options = self.instance.family, self.configuration.described
        row.time_limit, row.host = self.options.time_limit, os.uname().nodename
        row.extra |= {
            key: value for key, value in self.configuration.parameters.items() if key not in (*RESERVED, *row.extra)
        }
        row.processor, row.cores = processor(), self.options.cores
        return row

    def failed(self, message: str) -> Row:
        return self.stamp(Row(status="ERROR", message=message))


def plan(
    instances: Sequence[Instance], configurations: Sequence[Configuration], shard: tuple[int, int]
) -> Iterator[Job]:
    """Instance by instance. Shards take turns, shifted at each instance so that none gets one configuration."""
    runs = [(configuration, seed) for configuration in configurations for seed in configuration.seeds]
    index, count = shard
    for shift, instance in enumerate(instances, 1):
        for configuration, seed in runs[(index - shift) % count :: count]:
            yield Job(instance, configuration, seed)
