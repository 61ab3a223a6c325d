"""What is wrong with a set of runs: contradictions, duplicates, and names that cover different things."""

from collections.abc import Callable, Iterable

import pandas as pd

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
    return alarms


def without_duplicates(runs: pd.DataFrame, warn: Callable[[str], None]) -> pd.DataFrame:
    repeated = runs.duplicated(KEY, keep="last")
    if repeated.any():
        again = runs[repeated]
        warn(f"{len(again)} duplicate runs; only the last counts: {some(again.config + ' on ' + again.instance)}")
    for name, column, what in (
        ("config", "options", "options"),
        ("instance", "instance_sha256", "files"),
        ("instance", "family", "families"),
    ):
        pairs = runs.loc[runs[column] != "", [name, column]].drop_duplicates()
        if (mixed := pairs[name][pairs[name].duplicated()]).size:
            warn(f"one {name} name covers different {what}: {some(mixed.unique())}")
    if runs.time_limit.nunique() > 1 and runs.groupby("instance").time_limit.nunique().max() > 1:
        warn("the runs on one instance had different time limits; --time-limit applies a common one")
    return runs[~repeated]
