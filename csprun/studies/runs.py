"""The runs of a study: an open runner, whose rows are audited before the study may use them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from csprun.config.settings import COUNTED_LIMITS
from csprun.errors import InputError, NoVerdict, unknown, warn
from csprun.results.row import Key, Row
from csprun.runs.executing import Means
from csprun.runs.jobs import Configuration, Instance, Job, distinct
from csprun.runs.progress import Progress
from csprun.runs.runner import Runner
from csprun.verdicts.judge import Judgement, Sides, judge
from csprun.verdicts.metrics import BUILT_IN, QUALITIES, USUAL, Metric
from csprun.verdicts.objections import unequal_limits, wrong_answers
from csprun.verdicts.rule import Rule

SECONDS, WORK = 10.0, 10**10  # the limit of a run, where none is given
Problem = tuple[Instance, int]  # with a seed


def limited(keys: Mapping[str, object], by_work: bool) -> dict[str, object]:
    if not keys.keys().isdisjoint(("time_limit", *COUNTED_LIMITS)):
        return dict(keys)
    return {**keys, "work_limit": WORK} if by_work else {**keys, "time_limit": SECONDS}


def is_counted(metric: Metric) -> bool:
    """A count needs a limit that is counted too, for the result to repeat."""
    return not (metric.is_time or metric.is_quality)


def refuse_unknown_metric(metric: Metric, has_plugins: bool) -> None:
    if metric.name not in BUILT_IN and not has_plugins:
        raise unknown("metric", metric.name, (*USUAL, *QUALITIES))


def refuse_unequal_limits(configurations: Sequence[Configuration]) -> None:
    if fault := unequal_limits((each.name, each.limits) for each in configurations):
        raise InputError(f"{fault}. A verdict needs the same limits on both sides")


class Runs:
    """`taken` has the rows that the study has used, whether it made them or the file had them."""

    def __init__(self, runner: Runner) -> None:
        self.runner, self.instances = runner, distinct(runner.instances)
        self.taken: dict[Key, Row] = {}
        self._admitted: dict[str, Configuration] = {}
        if copies := len(runner.instances) - len(self.instances):
            warn(f"each file counts once, which leaves out {copies} with the bytes of another")

    def admitted(self, configurations: Sequence[Configuration]) -> list[Configuration]:
        """As the file has begun them."""
        if new := {each.name: each for each in configurations if each.name not in self._admitted}:
            self._admitted |= zip(new, self.runner.admit(list(new.values())))
        return [self._admitted[each.name] for each in configurations]

    def name_of(self, configuration: Configuration) -> str:
        """In the file."""
        return self._admitted.get(configuration.name, configuration).name

    @contextmanager
    def showing(self, most: int, shown: bool = True) -> Iterator[None]:
        with Progress(most, 0, shown) as self.progress:
            yield

    def rows(self, jobs: Sequence[Job]) -> list[Row]:
        """A row that the file has is not made again."""
        begun = self.admitted([job.configuration for job in jobs])
        jobs = [job._replace(configuration=each) for job, each in zip(jobs, begun)]
        missing = {job.key: job for job in jobs if not self.runner.has(job.key)}
        self.progress.skip(len({job.key for job in jobs} - self.taken.keys() - missing.keys()))
        if missing:
            with closing(self.runner.run(missing.values())) as made:
                for row in made:
                    self.progress.note(row)
        rows = list(filter(None, (self.runner.row(job.key) for job in jobs)))
        self.taken |= {row.key: row for row in rows}
        self.audit({row.instance for row in rows})
        return rows

    def audit(self, instances: set[str]) -> None:
        """All the study's answers on these must agree, and not only those of the two sides that it compares."""
        if self.taken and all(row.status in ("ERROR", "UNSUPPORTED") for row in self.taken.values()):
            raise NoVerdict(f"no run has worked: {next(iter(self.taken.values())).message}", self.runner.out)
        runs: dict[str, list[Row]] = {}
        for row in self.taken.values():
            if row.instance in instances:
                runs.setdefault(row.instance, []).append(row)
        for fault in filter(None, map(wrong_answers, runs.values())):
            raise NoVerdict(fault, self.runner.out)

    def judge(self, mine: Configuration, theirs: Configuration, problems: Sequence[Problem], rule: Rule) -> Judgement:
        rows = self.rows([Job(instance, each, seed) for instance, seed in problems for each in (mine, theirs)])
        sides: dict[Instance, tuple[list[Row], list[Row]]] = {instance: ([], []) for instance, _ in problems}
        for (instance, _), own, other in zip(problems, rows[::2], rows[1::2]):
            sides[instance][0].append(own)
            sides[instance][1].append(other)
        warn_of_interpreted_plugins(rows, rule)
        return judge([Sides(*both) for both in sides.values()], rule)

    def insist(self, judged: Judgement) -> Judgement:
        if judged.objection:
            raise NoVerdict(judged.objection, self.runner.out)
        return judged


@contextmanager
def opened(instances: Sequence[Instance], out: Path, means: Means) -> Iterator[Runs]:
    with Runner(instances, out, means) as runner:
        yield Runs(runner)


def warn_of_interpreted_plugins(rows: Sequence[Row], rule: Rule) -> None:
    if not is_counted(rule.metric) and {row.execution for row in rows} - {None, "compiled"}:
        warn("a plugin was interpreted, so its times do not measure it: see `csprun explain`")
