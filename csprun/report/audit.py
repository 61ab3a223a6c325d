"""What is wrong with a set of runs: contradictions, duplicates, names that mislead, and times that do."""

from collections.abc import Callable, Iterable

import pandas as pd

from csprun.config.records import conflicts
from csprun.results import crowding
from csprun.results.row import CERTIFICATION, FAILED, UNVERIFIED
from csprun.verdicts.metrics import Metric

KEY = ["instance", "config", "seed"]
SHOWN = 5


def some(items: Iterable[str]) -> str:
    listed = list(items)
    return "; ".join(listed[:SHOWN]) + (f"; and {len(listed) - SHOWN} more" if len(listed) > SHOWN else "")


def contradictions(runs: pd.DataFrame) -> list[str]:
    """Answers that cannot all be right. They are shown before anything else."""

    def names(rows: pd.DataFrame) -> str:
        return ", ".join(rows.config.unique())

    alarms = []
    found, refuted = runs[runs.status.isin(["SAT", "OPTIMUM", "FEASIBLE"])], runs[runs.status == "UNSAT"]
    refuters = dict(list(refuted[refuted.instance.isin(found.instance)].groupby("instance")))
    for instance, rows in found[found.instance.isin(refuters)].groupby("instance"):
        alarms.append(f"CONTRADICTION on {instance}: SAT by {names(rows)}, but UNSAT by {names(refuters[instance])}")
        if len(alarms) == 10 * SHOWN < len(refuters):
            alarms.append(f"CONTRADICTION on {len(refuters) - len(alarms)} more instances")
            break

    valued = found[found.objective.notna()]
    optima = valued[valued.status == "OPTIMUM"].drop_duplicates("instance")[["instance", "config", "objective"]]
    for run in valued.merge(optima, on="instance", suffixes=("", "_proved")).itertuples():
        beats = (
            run.objective < run.objective_proved
            if run.sense == "minimize"
            else run.sense == "maximize" and run.objective > run.objective_proved
        )
        if beats or (run.status == "OPTIMUM" and run.objective != run.objective_proved):
            alarms.append(
                f"CONTRADICTION on {run.instance}: {run.config_proved} proves {run.objective_proved} optimal, "
                f"but {run.config} has {run.objective}"
            )
    wrong = runs[runs.status == "WRONG"]
    if len(wrong):
        alarms.append(f"WRONG answers, counted as unsolved: {some(wrong.config + ' on ' + wrong.instance)}")
    if len(failed := runs[runs[CERTIFICATION] == FAILED]):
        alarms.append(f"FAILED proofs: {some(failed.config + ' on ' + failed.instance)}")
    return alarms


def under_one_name(runs: pd.DataFrame, warn: Callable[[str], None]) -> pd.DataFrame:
    """Join the names that one file got from different folders: the same bytes and family, and one ends the other."""
    files = runs[["instance_sha256", "family", "instance"]].drop_duplicates()
    files = files[files.instance_sha256 != ""]
    files = files[~files.instance.duplicated(keep=False)]
    longer, copies = {}, []
    for _, twins in files[files.instance_sha256.duplicated(keep=False)].groupby("instance_sha256"):
        names = dict(zip(twins.instance, twins.family))
        for name, family in names.items():
            fuller = [other for other in names if names[other] == family and other.endswith(f"/{name}")]
            if fuller and all(max(fuller, key=len).endswith(other) for other in fuller):
                longer[name] = max(fuller, key=len)
        if len(kept := [name for name in names if name not in longer]) > 1:
            copies.append(" = ".join(kept[:SHOWN]))
    if copies:
        warn(f"some instances have the same bytes, and each copy counts: {some(copies)}")
    if not longer:
        return runs
    warn(f"one file under two names counts once: {some(f'{short} is {full}' for short, full in longer.items())}")
    return runs.assign(instance=runs.instance.map(lambda name: longer.get(name, name)).astype(object))


def _where(texts: pd.Series, test: Callable[[str], bool]) -> pd.Series:
    """Each different text is tested once."""
    return texts.isin(list(filter(test, texts.unique())))


def unfair_times(runs: pd.DataFrame, warn: Callable[[str], None]) -> None:
    at_the_wall = _where(runs.message, lambda text: text.startswith(crowding.AT_THE_WALL))
    crowded = crowding.waited(runs.time, runs.wall_time) | _where(
        runs.message, lambda text: text.startswith(crowding.CUT_SHORT)
    )
    if crowded.any():
        examples = runs[crowded].assign(cut=at_the_wall).sort_values("cut", ascending=False, kind="stable")
        caution = crowding.caution(crowded.sum(), (crowded & at_the_wall).sum(), len(runs))
        warn(f"{caution}: {some(examples.config + ' on ' + examples.instance)}")
    unsaid = _where(runs.options, lambda text: '"plugin": ["' in text and '"plugin_code"' not in text)
    slow = runs.execution.isin(["interpreted", "partly compiled"]) | unsaid
    if slow.any() and runs.config.nunique() > 1:
        warn(
            f"the plugins of {some(runs.config[slow].unique())} were interpreted, wholly or in part, so their times "
            "do not measure the heuristic: compare nodes, and see `csprun explain`"
        )
    outside = _where(runs.options, lambda text: text.startswith('{"solver": '))
    if outside.any() and (inside := ~outside & runs.load_time.notna()).any():
        warn(
            f"the times of {some(runs.config[inside].unique())} leave out starting Python, while an outside solver's "
            'include its start; for equal terms, run csprun as one too, with solver = "csprun"'
        )


def unlike_rows(runs: pd.DataFrame, metric: Metric, warn: Callable[[str], None]) -> None:
    if len(unverified := runs[_where(runs.message, lambda text: text.startswith(UNVERIFIED))]):
        warn(f"some answers count, but are unverified: {some(unverified.config + ' on ' + unverified.instance)}")
    if metric.is_time:
        unfair_times(runs, warn)
        if len(kinds := runs.processor[runs.processor != ""].unique()) > 1:
            warn(f"the times come from unlike machines ({some(kinds)}): try --metric work, or --where processor=...")
    elif metric.name == "work" and len(releases := runs.version[runs.work.notna()].unique()) > 1:
        warn(f"the work was counted by different releases ({some(releases)}), whose weights may differ")


def without_duplicates(runs: pd.DataFrame, warn: Callable[[str], None]) -> pd.DataFrame:
    repeated = runs.duplicated(KEY, keep="last")
    if repeated.any():
        again = runs[repeated]
        warn(f"{len(again)} duplicate runs; only the last counts: {some(again.config + ' on ' + again.instance)}")
    records = (
        runs.loc[runs.options != "", ["config", "options"]].drop_duplicates().astype(object).groupby("config").options
    )
    if unlike := [
        config for config, texts in records if len(texts) > 1 and conflicts(list(texts), max(texts, key=len))
    ]:
        warn(f"one config name covers different options: {some(unlike)}")
    files = runs[["instance", "instance_sha256", "family"]].drop_duplicates()
    for name, column, what in (("instance", "instance_sha256", "files"), ("instance", "family", "families")):
        pairs = files.loc[files[column] != "", [name, column]].drop_duplicates()
        if (mixed := pairs[name][pairs[name].duplicated()]).size:
            warn(f"one {name} name covers different {what}: {some(mixed.unique())}")
    if runs.time_limit.nunique() > 1 and runs.groupby("instance").time_limit.nunique().max() > 1:
        warn("the runs on one instance had different time limits; --time-limit applies a common one")
    return runs[~repeated] if repeated.any() else runs
