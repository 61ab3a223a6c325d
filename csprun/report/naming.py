"""Makes each name in a set of runs mean one thing, and each run count once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from operator import eq
from pathlib import Path
from typing import Any

import pandas as pd

from csprun.base.text import some
from csprun.config.records import change_among, is_same_program, without_limits

KEY = ["instance", "config", "seed"]
SHOWN = 5


def one_meaning_each(runs: pd.DataFrame, paths: Sequence[Path], warn: Callable[[str], None]) -> pd.DataFrame:
    """Where one name means different things in different files, each meaning is called after its first file."""
    if len(paths) < 2:
        return runs
    labels = [
        path.name if sum(path.name == other.name for other in paths) == 1 else f"file {k}"
        for k, path in enumerate(paths, 1)
    ]
    files = runs.loc[runs.instance_sha256 != "", ["instance", "instance_sha256", "_file"]].drop_duplicates()
    unlike = files[files.groupby("instance").instance_sha256.transform("nunique") > 1]
    runs = _apart(runs, "instance", zip(unlike.instance, unlike["_file"], unlike.instance_sha256), eq, labels, warn)

    firsts = runs[runs.options != ""].drop_duplicates(["config", "_file"])
    repeated = set(runs.config[runs.duplicated(KEY)])  # where no run is repeated, the limits may vary by instance
    meanings = [
        (row.config, file, (row.options if row.config in repeated else without_limits(row.options), row.solver_version))
        for row, file in zip(firsts.itertuples(), firsts["_file"])
    ]
    return _apart(runs, "config", meanings, _is_same_configuration, labels, warn)


def _is_same_configuration(one: tuple[str, str], other: tuple[str, str]) -> bool:
    return not change_among([one[0], other[0]]) and is_same_program(one[1], other[1])


def _apart(
    runs: pd.DataFrame,
    column: str,
    meanings: Iterable[tuple[str, int, Any]],
    is_same: Callable[[Any, Any], bool],
    labels: Sequence[str],
    warn: Callable[[str], None],
) -> pd.DataFrame:
    """`meanings` has what each name means in each file."""
    earlier, homes = defaultdict[str, dict[int, Any]](dict), dict[tuple[str, int], int]()
    for name, file, meaning in meanings:
        homes[name, file] = next((home for home, its in earlier[name].items() if is_same(its, meaning)), file)
        earlier[name].setdefault(homes[name, file], meaning)
    new = {key: f"{key[0]} ({labels[home]})" for key, home in homes.items() if len(earlier[key[0]]) > 1}
    if not new:
        return runs
    what = "files" if column == "instance" else "options"
    warn(f"one {column} name covers different {what}, which are kept apart: {some(dict.fromkeys(new.values()))}")
    names = [new.get(key, key[0]) for key in zip(runs[column], runs["_file"])]
    return runs.assign(**{column: pd.Series(names, runs.index, dtype=object)})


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
        warn(f"some instances have the same bytes, and each copy counts, except in a verdict: {some(copies)}")
    if not longer:
        return runs
    warn(f"one file under two names counts once: {some(f'{short} is {full}' for short, full in longer.items())}")
    return runs.assign(instance=runs.instance.map(lambda name: longer.get(name, name)).astype(object))


def without_duplicates(runs: pd.DataFrame, warn: Callable[[str], None]) -> pd.DataFrame:
    repeated = runs.duplicated(KEY, keep="last")
    if repeated.any():
        again = runs[repeated]
        warn(f"{len(again)} duplicate runs; only the last counts: {some(again.config + ' on ' + again.instance)}")
    records = (
        runs.loc[runs.options != "", ["config", "options"]].drop_duplicates().astype(object).groupby("config").options
    )
    if unlike := [config for config, texts in records if change_among(list(texts))]:
        warn(f"one config name covers different options: {some(unlike)}")
    files = runs[["instance", "instance_sha256", "family"]].drop_duplicates()
    for name, column, what in (("instance", "instance_sha256", "files"), ("instance", "family", "families")):
        pairs = files.loc[files[column] != "", [name, column]].drop_duplicates()
        if (mixed := pairs[name][pairs[name].duplicated()]).size:
            warn(f"one {name} name covers different {what}: {some(mixed.unique())}")
    if runs.time_limit.nunique() > 1 and runs.groupby("instance").time_limit.nunique().max() > 1:
        warn("the runs on one instance had different time limits; --time-limit applies a common one")
    return runs[~repeated] if repeated.any() else runs
