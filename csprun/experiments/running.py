"""Runs what an experiment lacks. Each shard has a file of its own, and all the files together are its rows."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from csprun.errors import InputError
from csprun.experiments.columns import Column
from csprun.experiments.experiment import Experiment
from csprun.results.row import COLUMNS, SOLVED, Key
from csprun.runs.campaign import Campaign
from csprun.runs.executing import Means
from csprun.runs.jobs import Instance
from csprun.runs.results_file import has_rows
from csprun.runs.stored import Stored
from csprun.solving.promise import PROMISE_COLUMNS

RERUNS = "reruns.csv"
Earlier = dict[Path, dict[Key, str]]  # the statuses in each file of rows


def _duration(seconds: float) -> str:
    for unit, length in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} seconds"


def estimate(experiment: Experiment, means: Means) -> str:
    """Of the whole experiment, from the file alone."""
    counts, runs, most = experiment.sources.counts(), 0, 0.0
    for column in experiment.columns:
        count = len(column.configuration.seeds) * sum(counts[family] for family in column.families)
        runs += count
        most += count and count * (column.configuration.options.time_limit or float("inf"))
    said = [f"At the size {experiment.size} this is about {runs:,} runs on {counts.total():,} instances."]
    if experiment.mean_seconds is not None:
        seconds, cores = min(runs * experiment.mean_seconds, most), means.at_once * means.shard[1]
        said.append(f"The estimated cost is {_duration(seconds)} of CPU time")
        said[-1] += f", or {_duration(seconds / cores)} on {cores} cores." if cores > 1 else "."
    if most < float("inf"):
        said.append(f"If every run reached its time limit, it would be {_duration(most)}.")
    remarks = dict.fromkeys(
        column.configuration.remark for column in experiment.columns if column not in experiment.yours
    )
    return " ".join([*said, *(f"In some configurations {remark}." for remark in remarks if remark)])


def planned(columns: Sequence[Column], instances: Sequence[Instance]) -> set[Key]:
    return {
        (instance.name, column.name, seed)
        for column in columns
        for instance in instances
        if instance.family in column.families
        for seed in column.configuration.seeds
    }


def files_of_rows(out: Path) -> list[Path]:
    files = [out / "rows.csv", *sorted(out.glob("rows-*-of-*.csv"))]
    return [file for file in files if has_rows(file, COLUMNS) and has_rows(file, PROMISE_COLUMNS)]


def _statuses(file: Path, columns: Sequence[Column], instances: Sequence[Instance]) -> dict[Key, str]:
    """The columns take on the meaning that they have in the file."""
    stored = Stored(file)
    for now, then in zip(instances, stored.named(instances)):
        if now != then:
            raise InputError(
                f"it has {now.name} as {then.name}, of the family {then.family}; choose another --out", file
            )
    for column, begun in zip(columns, stored.as_begun([column.configuration for column in columns])):
        column.configuration = begun
    return stored.statuses()


def earlier_runs(experiment: Experiment, instances: Sequence[Instance], out: Path) -> Earlier:
    """Refuses a folder whose rows are of other files or options."""
    return {file: _statuses(file, experiment.columns, instances) for file in files_of_rows(out)}


def run(
    experiment: Experiment, instances: Sequence[Instance], earlier: Earlier, out: Path, means: Means
) -> Counter[str]:
    """Return how many of this shard's runs have each status."""
    index, shards = means.shard
    configurations = [column.configuration for column in experiment.columns]
    header = PROMISE_COLUMNS if any(each.promise for each in configurations) else COLUMNS

    def complete(file: Path, keys: set[Key]) -> Counter[str]:
        return Campaign(instances, configurations, file, means, keys, header).run() if keys else Counter()

    target = out / ("rows.csv" if shards == 1 else f"rows-{index or shards}-of-{shards}.csv")
    wanted, statuses = planned(experiment.columns, instances), Counter[str]()
    for file in earlier:
        if file != target:
            done = wanted & earlier[file].keys()
            wanted -= done
            if shards == 1:  # what --retry names is run again in the shard's own file
                statuses += complete(file, done)
    statuses += complete(target, wanted)
    if shards == 1:
        _rerun_timeouts(experiment, instances, out, means)
    return statuses


def _rerun_timeouts(experiment: Experiment, instances: Sequence[Instance], out: Path, means: Means) -> None:
    columns = [column for column in experiment.columns if column.rerun_group]
    groups, wanted = {column.name: column.rerun_group for column in columns}, planned(columns, instances)
    statuses: dict[Key, str] = {}
    for file in files_of_rows(out) if columns else ():
        statuses |= Stored(file).statuses()
    statuses = {key: status for key, status in statuses.items() if key in wanted}
    solved = {(instance, groups[config]) for (instance, config, _), status in statuses.items() if status in SOLVED}
    stopped = [key for key, status in statuses.items() if status in ("TIMEOUT", "FEASIBLE")]
    if censored := {key for key in stopped if (key[0], groups[key[1]]) in solved}:
        doubled = [column.configuration.doubled() for column in columns]
        Campaign(instances, doubled, out / RERUNS, means._replace(retry=()), censored).run()
