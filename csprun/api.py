"""Every command as a function. The keywords are its flags, with underscores for dashes.

Each function imports what it needs as it is called, so that no command pays for another's libraries.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from csprun.base.paths import File, Files, listed
from csprun.errors import CsprunError, InputError, unknown, warn
from csprun.outputs import kinds
from csprun.outputs.naming import picture_format, refuse_misleading, results_path
from csprun.outputs.writing import refuse_loss, save, writing

if TYPE_CHECKING:
    import pandas as pd

    from csprun.config.catalogue import Section
    from csprun.experiments.conducting import Conducted
    from csprun.report.plots.style import Plot
    from csprun.report.request import Reported
    from csprun.runs.campaign import Campaign
    from csprun.runs.jobs import Instance
    from csprun.solving.checking import Checked
    from csprun.solving.promise import Measurement
    from csprun.solving.result import Result
    from csprun.studies.ablated import Ablation
    from csprun.studies.baselines import Against
    from csprun.studies.compared import Compared
    from csprun.studies.comparing import Watcher
    from csprun.studies.repeating import Repeat
    from csprun.studies.replaying import Replay
    from csprun.studies.tuned import Tuning
    from csprun.verifying import Verification

ALARM = "!!! "  # begins a warning about answers that cannot all be right
_MODEL = ("data", "variant", "pycsp3")


def _instances(paths: Files) -> list[Instance]:
    from csprun.runs.discovery import find_instances

    return find_instances(listed(paths))


@contextmanager
def _rows_file(out: File | None) -> Iterator[Path]:
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        yield results_path(Path(out)) if out else Path(folder, "rows.csv")


def _frame(path: Path) -> pd.DataFrame:
    from csprun.results.frames import frame_of

    return frame_of(path)


def _refuse_unless_positive(**numbers: object) -> None:
    for name, number in numbers.items():
        if type(number) is not int or number < 1:
            raise InputError(f"{name} must be a positive integer, not {number!r}")


def _picture(plot: File | None) -> Callable[[Any], None]:
    """The name is checked at once, and the function that is returned saves the plot of a study."""
    if plot is None:
        return lambda _: None
    form = picture_format(path := Path(plot))
    refuse_loss(path, kinds.PICTURE)
    return lambda study: save(path, kinds.PICTURE, study.plot().image(form))


# One instance


def solve(file: File, **keys: Any) -> Result:
    """`csprun.solve`, of a file."""
    from csprun.formats import load
    from csprun.solving import run

    model = {key: keys.pop(key) for key in _MODEL if key in keys}
    return run.solve(load(file, **model), **keys)


def check(file: File, solution: File | bytes, **model: Any) -> Checked:
    """`solution` is a file with a solver's output, or its bytes."""
    from csprun.base.text import ESCAPED, decode, read_bytes
    from csprun.formats import load
    from csprun.solving import checking

    network = load(file, **model)
    data, origin = (solution, "-") if isinstance(solution, bytes) else (read_bytes(Path(solution)), solution)
    try:
        return checking.check(network, decode(data, errors=ESCAPED))
    except CsprunError as error:
        raise error.at(origin) from None


def verify(file: File, proof: File, *, progress: bool = False, **model: Any) -> Verification:
    """`csprun.verify`, of a file."""
    from csprun import verifying
    from csprun.formats import load

    return verifying.verify(load(file, **model), proof, progress=progress)


def promise(file: File, *, exact: bool = False, runs: int = 100, **keys: object) -> Measurement:
    """A row with the columns `promise` and `mistake_size`."""
    from csprun.studies import promising

    return promising.of_one(Path(file), keys, exact, runs)


def explain(plugin: File, instance: File | None = None, **keys: object) -> Iterator[str]:
    """The lines that tell where a plugin stays slow."""
    from csprun.studies import explaining

    return explaining.explain(os.fspath(plugin), None if instance is None else os.fspath(instance), keys)


# Campaigns


def campaign(
    paths: Files = (), config: File | Sequence[Mapping[str, Any]] | None = None, *, out: File, **keys: Any
) -> Campaign:
    """That of `csprun batch`, checked and ready to `run()`. Its `missing()` lists the jobs that the file lacks."""
    from csprun.runs.campaign import Campaign
    from csprun.runs.campaign_file import configurations_for, configurations_of_flags, pairs_in
    from csprun.runs.configuring import warn_of_slips
    from csprun.runs.discovery import find_instances
    from csprun.runs.executing import take_means

    means, censored = take_means(keys), keys.pop("censored", None)
    source = Path(config) if isinstance(config, str | os.PathLike) else config
    pairs = pairs_in(source) if isinstance(source, Path) else []
    if not listed(paths) and not pairs:
        raise InputError("name the instances, or list them in the campaign file")
    configurations = configurations_of_flags(keys) if source is None else configurations_for(source, keys)
    warn_of_slips(configurations)
    made = Campaign(find_instances(listed(paths), pairs), configurations, results_path(Path(out)), means)
    if censored:
        made.censored(Path(censored))
    return made


def batch(
    paths: Files,
    config: File | Sequence[Mapping[str, object]] | None = None,
    *,
    out: File | None = None,
    **keys: object,
) -> pd.DataFrame:
    """Run instances × configurations × seeds, each run in a process of its own, and return the rows.

    The keywords are a campaign file's keys, so a list multiplies, and a heuristic may be a class. `config` is such a
    file, or a list of dicts like its [[config]] tables. With `out`, the rows are kept there and a second call resumes.
    """
    with _rows_file(out) as path:
        campaign(paths, config or [{}], out=path, **keys).run()
        return _frame(path)


def promises(
    paths: Files, config: File | None = None, *, out: File, exact: bool = False, runs: int = 100, **keys: object
) -> Counter[str]:
    """`csprun promise --out`. Return how many rows have each status."""
    from csprun.runs.campaign import Campaign
    from csprun.runs.executing import take_means
    from csprun.solving.promise import PROMISE_COLUMNS
    from csprun.studies.promising import measuring

    means = take_means(keys)
    configurations = measuring(Path(config) if config else None, keys, exact, runs)
    return Campaign(_instances(paths), configurations, results_path(Path(out)), means, None, PROMISE_COLUMNS).run()


def experiment(
    source: File,
    *,
    size: str | None = None,
    out: File | None = None,
    corpus: Files = (),
    format: Sequence[str] = (),
    may_start: Callable[[str], bool] = lambda _: True,
    **keys: object,
) -> Conducted | None:
    """`source` is a paper, a file, or an experiment's folder. The size is `quick`, or that of the folder.

    `may_start` is told what it will cost. If it says no, nothing is run.
    """
    from csprun.experiments import running
    from csprun.experiments.conducting import conduct
    from csprun.experiments.experiment import Experiment
    from csprun.experiments.source import source_named
    from csprun.runs.configuring import warn_of_slips
    from csprun.runs.executing import take_means

    means = take_means(keys)
    planned = Experiment(source_named(os.fspath(source)).changed(size, keys))
    warn_of_slips([column.configuration for column in planned.columns])
    if not may_start(running.estimate(planned, means)):
        return None
    return conduct(planned, Path(out or planned.source.out), means, listed(corpus), _several(format))


def _several(value: object) -> list[str]:
    return list(map(str, value)) if isinstance(value, list | tuple) else [str(value)]


def _replays(file: File, instances: Files = (), plugin: Files = (), **choice: object) -> list[Replay]:
    from csprun.studies.repeating import replays_of

    patterns, folders = {key: _several(choice[key]) for key in choice}, listed(instances)
    if not Path(file).is_dir():
        return replays_of([Path(file)], patterns, folders, _several(plugin))
    from csprun.experiments.experiment import Experiment
    from csprun.experiments.running import files_of_rows
    from csprun.experiments.source import source_of_folder

    kept = Experiment(source_of_folder(Path(file)))
    patterns["config"] = patterns.get("config") or [column.name for column in kept.columns]
    found = {each.name: each for each in kept.instances(Path(file), folders, 1)}
    return replays_of(files_of_rows(Path(file)), patterns, folders, _several(plugin), found)


def replay(file: File, *, run_commands: bool = False, jobs: int = 1, **choice: Any) -> Iterator[Repeat]:
    """Run the chosen rows again, and yield for each whether it `stands`."""
    from csprun.runs.executing import take_means
    from csprun.studies.repeating import repeat

    return repeat(_replays(file, **choice), run_commands, take_means({"jobs": jobs}))


def solve_commands(file: File, **choice: Any) -> list[str]:
    """`csprun replay --command`."""
    return [each.command() for each in _replays(file, **choice)]


def features(paths: Files, jobs: int = 1, *, out: File | None = None) -> pd.DataFrame:
    """A row for each instance, which `table` takes as its `features`."""
    from csprun.results.frames import text_of_frame
    from csprun.runs.describing import describe

    _refuse_unless_positive(jobs=jobs)
    instances = _instances(paths)
    if out:
        refuse_misleading(Path(out), "the features", [".csv"])
        refuse_loss(Path(out), kinds.FEATURES)
    frame = describe(instances, jobs)
    if out:
        save(Path(out), kinds.FEATURES, text_of_frame(frame))
    return frame


def record(
    paths: Files,
    preset: str = "plain",
    *,
    out: File | None = None,
    decisions: int = 1000,
    jobs: int = 1,
    **keys: object,
) -> pd.DataFrame:
    """`csprun.record`, of files."""
    from csprun.runs import describing

    _refuse_unless_positive(jobs=jobs, decisions=decisions)
    instances = _instances(paths)
    if out:
        refuse_misleading(Path(out), "the decisions", [".csv", ".gz", ".xz"])
        refuse_loss(Path(out), kinds.DECISIONS)
    rows = describing.record(instances, preset, decisions, keys, jobs)
    if out:
        with writing(Path(out), kinds.DECISIONS) as file:
            rows.to_csv(file, mode="wb", index=False)
    return rows


# Studies. Each raises NoVerdict if runs crash or contradict each other.


def compare(
    paths: Files,
    *,
    against: Against | Sequence[Against] = None,
    seeds: int | None = None,
    budget: float | None = None,
    out: File | None = None,
    watch: Watcher = lambda _baseline, _race: None,
    **keys: object,
) -> Compared:
    """Whether the configuration that the keywords give is better than its baselines.

    `against` is text as on the command line, a dict of the keys that differ, or a list of those. The result has
    `verdict`, `effect` and the DataFrame `rows`, and prints as the command does.
    """
    from csprun.runs.executing import take_means
    from csprun.studies.comparing import Comparing, sides_of
    from csprun.verdicts.rule import take_rule

    rule, means = take_rule(keys), take_means(keys)
    _refuse_unless_positive(seeds=(seeds := (100 if rule.unit == "seed" else 5) if seeds is None else seeds))
    baselines: Any = against if isinstance(against, list | tuple) else [against]
    comparing = Comparing(sides_of(keys, baselines, seeds), rule, budget)
    with _rows_file(out) as path:
        compared = comparing.compare(_instances(paths), path, means, watch)
        compared.rows = _frame(path)
    return compared


def tune(
    paths: Files,
    *,
    space: File | Sequence[File] = (),
    runs: int = 400,
    against: Against = None,
    out: File | None = None,
    plot: File | None = None,
    **keys: Any,
) -> Tuning:
    """The keywords are options and parameters: a list gives choices, and a text may hold ranges.

    The result has `best`, `verdict`, `effect` and `plot()`, and the DataFrames `candidates` and `rows`.
    """
    from csprun.config.resolution import by_name
    from csprun.runs.executing import take_means
    from csprun.studies.space import keys_in
    from csprun.studies.tuning import Tuner
    from csprun.verdicts.rule import take_rule

    rule, means, draw = take_rule(keys), take_means(keys), _picture(plot)
    if rule.unit != "instance":
        raise InputError("--unit follows from the split: it is the family where there are ten, and else the instance")
    more = {key: value for each in _several(space) for key, value in keys_in(each).items()}
    tuner = Tuner(by_name(more | keys), rule, against)
    with _rows_file(out) as path:
        tuning = tuner.tune(_instances(paths), runs, path, means)
        tuning.rows = _frame(path)
    draw(tuning)
    return tuning


def ablation(
    paths: Files,
    *,
    against: Against = None,
    each: bool = False,
    seeds: int = 1,
    out: File | None = None,
    table: File | None = None,
    plot: File | None = None,
    **keys: Any,
) -> Ablation:
    """`csprun ablate`. The result has `steps`, `table()` and `plot()`."""
    from csprun.report.formats import render
    from csprun.report.request import table_format
    from csprun.runs.executing import take_means
    from csprun.studies.ablation import Ablator
    from csprun.verdicts.rule import take_rule

    _refuse_unless_positive(seeds=seeds)
    table = Path(table) if table else None
    rule, means, form, draw = take_rule(keys), take_means(keys), table_format(None, table), _picture(plot)
    refuse_loss(table, kinds.TABLE)
    if table and out and table.resolve() == Path(out).resolve():
        raise InputError("the table would overwrite the rows", table)
    ablator = Ablator(keys, against, rule)
    with _rows_file(out) as path:
        found = ablator.ablate(_instances(paths), seeds, not each, path, means)
    if table:
        save(table, kinds.TABLE, render([found.table()], form, []))
    draw(found)
    return found


def ablate(paths: Files, **keys: Any) -> pd.DataFrame:
    """The table of an `ablation`."""
    return ablation(paths, **keys).table().data


# Reports. `rows` is what `batch` returns, or one or more results files.


@contextmanager
def _report(
    rows: pd.DataFrame | Files, flags: Mapping[str, object], hear: Callable[[str], object] = warn
) -> Iterator[Any]:
    from csprun.report.keywords import report_of

    with report_of(rows, flags) as made:
        try:
            yield made
        finally:
            for text in *(ALARM + alarm for alarm in made.alarms), *made.warnings:
                hear(text)


def report(
    rows: pd.DataFrame | Files,
    *,
    table: str | Sequence[str] = (),
    format: str | None = None,
    plot: str | None = None,
    private: bool = False,
    text_width: str | None = None,
    hear: Callable[[str], object] = warn,
    **flags: Any,
) -> Reported:
    """It writes the files that `out`, `html` and `aslib` name. `hear` is given each warning."""
    from csprun.report.keywords import take_look
    from csprun.report.request import Request

    out, html, aslib = (Path(path) if (path := flags.pop(key, None)) else None for key in ("out", "html", "aslib"))
    request = Request(_several(table), format, plot, out, html, aslib, private, text_width, take_look(flags))
    with _report(rows, flags, hear) as made:
        return request.serve(made)


def table(rows: pd.DataFrame | Files, name: str = "summary", **flags: object) -> pd.DataFrame:
    """A table of `csprun report`, with the columns of its CSV form."""
    import pandas as pd

    from csprun.report import TABLES

    if name not in TABLES:
        raise unknown("table", name, TABLES)
    with _report(rows, flags) as made:
        return pd.concat([part.data.assign(**part.block) for part in made.table(name)], ignore_index=True)


def plot(rows: pd.DataFrame | Files, kind: str = "cactus", **flags: object) -> Plot:
    """A plot of `csprun report`, as a matplotlib Figure."""
    from csprun.report import PLOTS
    from csprun.report.keywords import take_look

    if kind not in PLOTS:
        raise unknown("plot", kind, PLOTS)
    look = take_look(flags)
    with _report(rows, flags) as made:
        return made.figure(kind, look)


# Instances, and setting up


def download(name: str, *, mirror: str | None = None, sha256: str | None = None) -> tuple[Path, Path | None]:
    """The folder of a set, and the file of its official answers if there is one."""
    from csprun.downloads.sets import set_named
    from csprun.downloads.store import MIRROR, obtain, obtain_answers

    if mirror:
        os.environ[MIRROR] = mirror
    wanted = set_named(name, sha256)
    return obtain(wanted), obtain_answers(wanted) if wanted.results else None


def generate(
    family: str, *, out: File, seed: int = 0, count: int = 1, satisfiable: bool = False, **arguments: object
) -> list[Path]:
    """The files that it has written."""
    from csprun.generators.families import arguments_for, instances

    files = []
    for name, text in instances(family, arguments_for(family, arguments), seed, count, satisfiable):
        files.append(Path(out, name))
        save(files[-1], kinds.INSTANCE, text)
    return files


def convert(file: File, out: File | None = None, presolve: bool = False, **model: object) -> bytes:
    """The instance as XCSP3, as it is or after presolve."""
    from csprun.formats.conversion import as_presolved, as_xcsp3

    endings = ".xml", ".xml.gz", ".xml.bz2", ".xml.xz", ".xml.lzma"
    if out and not Path(out).name.lower().endswith(endings):
        raise InputError(f"the name of an XCSP3 file should end in one of {', '.join(endings)}", out)
    text = (as_presolved if presolve else as_xcsp3)(Path(file), **model)
    if out:
        save(Path(out), kinds.INSTANCE, text)
    return text


def options(option: str | None = None, plugin: Files = ()) -> dict[str, Section]:
    """`csprun list`: each flag with its meaning and its values."""
    from csprun.config.catalogue import catalogue

    sections = catalogue(_several(plugin))
    if not option:
        return sections
    if (flag := f"--{option.lstrip('-').replace('_', '-')}") not in sections:
        raise unknown("option", option, [name[2:] for name in sections])
    return {flag: sections[flag]}


def register(folder: File = "~/.minizinc/solvers") -> Path:
    """Make csprun one of MiniZinc's solvers, and return its configuration file."""
    from csprun.solving import registering

    return registering.register(Path(folder))
