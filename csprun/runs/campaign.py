"""A campaign: every configuration on every instance with every seed, as far as its file lacks them."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from csprun.errors import InputError, warn
from csprun.results.row import CERTIFICATION, COLUMNS, NOT_CHECKED, SOLVED, Key
from csprun.runs.executing import Means
from csprun.runs.jobs import Configuration, Instance, Job, plan
from csprun.runs.progress import Progress
from csprun.runs.rechecking import rechecked
from csprun.runs.runner import Runner
from csprun.runs.stored import Stored


@dataclass
class Campaign:
    instances: Sequence[Instance]
    configurations: Sequence[Configuration]
    out: Path
    means: Means = field(default_factory=Means)
    only: Collection[Key] | None = None
    columns: Sequence[str] = COLUMNS
    certifications: Counter[str] = field(default_factory=Counter)  # of the planned runs, once it has run

    def _resume(self, path: Path) -> Stored:
        stored = Stored(path, self.columns)
        self.instances, self.configurations = stored.named(self.instances), stored.as_begun(self.configurations)
        return stored

    def censored(self, first: Path) -> None:
        """Keep to the runs that timed out in `first` where another configuration solved, at twice their limit."""
        if first.resolve() == self.out.resolve():
            raise InputError("the runs at twice the limit need a file of their own", first)
        if not first.is_file():
            raise InputError("no such file", first)
        statuses = self._resume(first).statuses()
        solved = {instance for (instance, _, _), status in statuses.items() if status in SOLVED}
        self.only = {key for key, status in statuses.items() if status in ("TIMEOUT", "FEASIBLE") and key[0] in solved}
        self.configurations = [configuration.doubled() for configuration in self.configurations]

    def planned(self) -> Iterator[Job]:
        jobs = plan(self.instances, self.configurations, self.means.shard)
        return (job for job in jobs if self.only is None or job.key in self.only)

    def missing(self) -> Iterator[Job]:
        stored = self._resume(self.out)
        return (job for job in self.planned() if not stored.stands(job.key, self.means.retry))

    def run(self) -> Counter[str]:
        """Return how many of the planned runs have each status, the earlier ones included."""
        with Runner(self.instances, self.out, self.means, self.columns) as runner:
            self.instances, self.configurations = runner.instances, runner.admit(self.configurations)
            kept = [job for job in self.planned() if runner.has(job.key)]
            statuses = Counter(runner.stored.rows[job.key].status for job in kept)
            with Progress(sum(1 for _ in self.planned()), len(kept)) as progress:
                if self.means.answers or any(each.certifies for each in self.configurations):
                    earlier = rechecked(kept, runner, progress)
                    statuses = Counter(row.status for row in earlier)
                    self.certifications.update(row.extra.get(CERTIFICATION) or "" for row in earlier)
                with closing(runner.run(job for job in self.planned() if not runner.has(job.key))) as rows:
                    for row in rows:
                        statuses[row.status] += 1
                        self.certifications[row.extra.get(CERTIFICATION) or ""] += 1
                        progress.note(row)
        if unchecked := self.certifications[NOT_CHECKED]:
            warn(f"{unchecked} proofs were not checked: the column message says why")
        return statuses
