"""Chooses the runs that a report is about, and splits them into blocks."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from csprun.base.text import natural_order, some
from csprun.config.parameters import written_in
from csprun.config.settings import FIELDS
from csprun.errors import InputError, unknown
from csprun.report.labels import labels_of
from csprun.report.patterns import matching
from csprun.results import clock
from csprun.results.bounds import steps_in, written
from csprun.results.row import SOLVED, STOPPED, Row
from csprun.verdicts.costs import favours_the_slower
from csprun.verdicts.metrics import QUALITIES, Metric

_COLUMNS = ("instance", "family", "config", "host", "version", "dual_graph", "execution", "processor")


def campaign_order(runs: pd.DataFrame) -> list[str]:
    """File by file, and by the first row of each where the file records no position."""
    firsts = runs.drop_duplicates("config")
    return list(firsts.sort_values(["_file", "position"], na_position="first", kind="stable").config)


def new_names(renamings: Sequence[str], configs: Sequence[str]) -> dict[str, str]:
    """From texts OLD=NEW, in which either side may have an = of its own. OLD may be a label."""
    names = {config: config for config in configs}
    known = {label: config for config, label in labels_of(configs).of.items()} | names
    for text in renamings:
        fitting = [old for old in known if text.startswith(f"{old}=")]
        if not fitting and "=" in text:
            raise unknown("config", text.rpartition("=")[0], configs)
        if not fitting or not (new := " ".join(text[len(old := max(fitting, key=len)) + 1 :].split())):
            raise InputError(f"--rename takes OLD=NEW, not {text!r}")
        names[known[old]] = new
    for name, uses in Counter([*names.values(), *["VBS"] * bool(renamings and "VBS" not in configs)]).items():
        if uses > 1:
            raise InputError(f"--rename gives a second configuration the name {name!r}")
    return names


def attribute(runs: pd.DataFrame, key: str) -> pd.Series:
    """A column, or one of the options of each run or of its heuristics' parameters, as text."""
    key = key.lstrip("-").replace("-", "_")
    if key in _COLUMNS:
        return runs[key]
    if key == "seed":
        return runs.seed.map("{:.0f}".format)
    options = {}
    for text in runs.options.unique():
        try:
            options[text] = dict(json.loads(text or "{}"))
            if "var" in options[text]:  # csprun's own, perhaps from before some options
                options[text] = {name: option.default for name, option in FIELDS.items()} | options[text]
                options[text] = written_in(options[text]) | options[text]
        except (ValueError, TypeError):
            raise InputError(f"the options column holds {text[:40]!r}, which is not a JSON object") from None
    known = {name for values in options.values() for name in values}
    if key not in known:
        raise unknown("option or column", key, [*_COLUMNS, "seed", *sorted(known)])
    shown = {
        text: value if isinstance(value := values.get(key, "-"), str) else json.dumps(value)
        for text, values in options.items()
    }
    return runs.options.astype(object).map(
        {text: value.removesuffix(".0") if value[:-2].isdigit() else value for text, value in shown.items()}
    )


@dataclass(frozen=True)
class Selection:
    configs: Sequence[str] = ()
    families: Sequence[str] = ()
    instances: Sequence[str] = ()
    where: Sequence[str] = ()
    per_family: int | None = None
    sample_seed: int = 0
    time_limit: float | None = None
    metric: str | None = None

    @property
    def cost(self) -> Metric:
        """What the column `cost` holds. Only the judge measures quality, and it reads the rows for that."""
        return Metric("time" if self.metric is None or self.metric in QUALITIES else self.metric)

    def apply(self, runs: pd.DataFrame, warn: Callable[[str], None]) -> pd.DataFrame:
        if self.configs:
            runs = runs[runs.config.isin(self._configs_among(list(runs.config.unique())))]
        for column, patterns in (("family", self.families), ("instance", self.instances)):
            if patterns:
                runs = runs[runs[column].isin(matching(patterns, list(runs[column].unique()), column))]
        for condition in self.where:
            key, equals, pattern = condition.partition("=")
            if not equals:
                raise InputError(f"--where takes KEY=VALUE, not {condition!r}")
            values = attribute(runs, key)
            runs = runs[values.isin(matching([pattern], list(values.unique()), f"value of {key}"))]
        if self.per_family:
            runs = runs[runs.instance.isin(self._sample(runs))]
        return self.costed(runs.copy(deep=self.time_limit is not None), warn)

    def order(self, runs: pd.DataFrame, everyone: Sequence[str]) -> list[str]:
        present = set(runs.config.unique())
        return [config for config in self._configs_among(everyone) if config in present]

    def _configs_among(self, everyone: Sequence[str]) -> list[str]:
        return matching(self.configs or ["*"], everyone, "config", labels_of(everyone).of)

    def _sample(self, runs: pd.DataFrame) -> pd.Series:
        """By a hash of each name, so that it depends on neither the order of the rows nor a library's version."""
        names = runs[["instance", "family"]].drop_duplicates("instance")
        draws = [hashlib.sha256(f"{self.sample_seed} {name}".encode()).hexdigest() for name in names.instance]
        return names.assign(draw=draws).sort_values("draw").groupby("family").head(self.per_family).instance

    def costed(self, runs: pd.DataFrame, warn: Callable[[str], None]) -> pd.DataFrame:
        """Add `solved`, and `cost`: the metric, where an unsolved run costs its time limit or what it spent."""
        if (runs.cores > 1).any():
            warn(clock.NOTE)
            _put_on_the_clock(runs)
        if self.time_limit is not None:
            _limit(runs, self.time_limit, warn)
        late = runs.status.isin(SOLVED) & (runs.time > runs.time_limit)
        runs["status"] = runs.status.mask(late, "TIMEOUT")
        runs["solved"] = runs.status.isin(SOLVED)
        measured, metric = runs[self.cost.name], self.cost
        lacking = runs.solved & measured.isna()
        if not metric.is_time:
            lacking |= ~runs.config.isin(runs.config[measured.notna()])
        if lacking.any():
            hint = ", which only --ac ac3 counts" if metric.name == "checks" else ""
            raise InputError(
                f"some runs of {some(runs.config[lacking].unique())} have no {metric.name}{hint}: "
                "choose another --metric, or leave them out with --config"
            )
        if (measured < 0).any():
            raise InputError(f"the column {metric.name} has negative values, so it cannot be a cost")
        if metric.is_time:
            if unlimited := int((~runs.solved & runs.time_limit.isna()).sum()):
                warn(f"{unlimited} unsolved runs had no time limit, and cost the time that they took")
            runs["cost"] = measured.where(runs.solved, runs.time_limit.fillna(measured).fillna(0))
            return runs
        timed_out = (runs.status == "TIMEOUT") | ((runs.status == "FEASIBLE") & (runs.message != "stopped by LIMIT"))
        if timed_out.any() and metric.name != "work":
            warn(favours_the_slower(metric.words))
        spent = measured.where(runs.status.isin([*SOLVED, *STOPPED]))
        runs["cost"] = spent.fillna(spent.groupby(runs.instance).transform("max")).fillna(0)
        return runs


def _put_on_the_clock(runs: pd.DataFrame) -> None:
    names = ["time", "search_time", "time_to_best", "bounds", "load_time", "wall_time"]
    cells = runs[names].astype(object).where(runs[names].notna(), None)
    rows = [clock.on_the_clock(Row(**each)) for each in cells.to_dict("records")]
    for name in names:
        runs[name] = pd.Series([getattr(row, name) for row in rows], runs.index, dtype=runs[name].dtype)


def _limit(runs: pd.DataFrame, seconds: float, warn: Callable[[str], None]) -> None:
    """A run that went on for longer has the objective value that it had then, if its bounds tell."""
    if (runs.time_limit < seconds).any():
        warn(f"some runs had a limit below {seconds:g} s, and keep it")
    longer = runs.time > seconds
    in_time = [[step for step in steps_in(cell) if step.time <= seconds] for cell in runs.bounds[longer]]
    for column, cells in {
        "objective": [steps[-1].objective if steps else None for steps in in_time],
        "bounds": list(map(written, in_time)),
    }.items():
        runs.loc[longer, column] = pd.Series(cells, runs.index[longer], dtype=object)
    runs["time_limit"] = runs.time_limit.clip(upper=seconds).fillna(seconds)


def blocks(runs: pd.DataFrame, keys: Sequence[str]) -> list[tuple[dict[str, str], pd.DataFrame]]:
    """The runs for each combination of the keys' values."""
    if not keys:
        return [({}, runs)]
    groups = list(runs.groupby([attribute(runs, key) for key in keys]))
    groups.sort(key=lambda group: [(value != "none", natural_order(value)) for value in group[0]])
    return [(dict(zip(keys, values)), block) for values, block in groups]
