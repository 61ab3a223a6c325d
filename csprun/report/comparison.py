"""The runs of a block as matrices, instances by configurations, and the measures that papers define on them."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from csprun.base.text import natural_order, some
from csprun.config.records import record_in
from csprun.config.settings import FIELDS
from csprun.errors import InputError
from csprun.report.judging import Evidence
from csprun.report.labels import labels_of
from csprun.report.patterns import matching
from csprun.report.table import Cell, amount, seconds
from csprun.verdicts.metrics import MOSTLY, Metric


class Comparison:
    """Only the instances that every configuration has run take part.

    With several seeds a cell is its median run by cost, and of two middle ones the dearer. So an
    instance counts as solved when more than half of its seeds solve it.
    """

    def __init__(
        self,
        runs: pd.DataFrame,
        order: Mapping[str, int],
        metric: Metric,
        warn: Callable[[str], None],
        alarm: str | None = None,
        renamed: Collection[str] = (),
    ) -> None:
        self.metric, self.looks = metric, order  # each configuration's number among the colours and markers
        present = set(runs.config)
        self.configs = [config for config in order if config in present]
        self.renamed = renamed
        self.labels, self.long_form = labels_of(self.configs)
        counts = runs.groupby(["instance", "config"]).size().unstack()[self.configs]
        _report_missing(counts, warn)
        self.instances = sorted(counts.dropna().index, key=natural_order)
        if not self.instances:
            raise InputError("no instance was run by all the configurations; choose some with --config")
        self.runs = runs if len(self.instances) == len(counts) else runs[runs.instance.isin(self.instances)]
        self.evidence = Evidence(self.runs, self.instances, metric.name, alarm)
        self.several_seeds = bool(counts.max().max() > 1)

        ranked = self.runs
        if self.several_seeds:
            bounds = pd.to_numeric(self.runs.objective) * np.where(self.runs.sense == "maximize", -1, 1)
            ranked = ranked.assign(unsolved=~ranked.solved, bound=bounds).sort_values(
                ["unsolved", "cost", "bound", "seed"]
            )
            cells = ranked.groupby(["instance", "config"])
            ranked = ranked[cells.cumcount() == cells.cost.transform("size") // 2]
        rows, columns = (
            pd.Index(self.instances).get_indexer(ranked.instance),
            pd.Index(self.configs).get_indexer(ranked.config),
        )
        self._medians, self._places = ranked, np.argsort(rows * len(self.configs) + columns)
        self.family = self.runs.drop_duplicates("instance").set_index("instance").family.reindex(self.instances)
        self.families = sorted(self.family.unique(), key=natural_order)
        self.solved, self.cost = self.matrix("solved").astype(bool), self.matrix("cost")
        self.by_all, self.by_any = self.solved.all(axis=1), self.solved.any(axis=1)

    def names(self, configs: Iterable[str]) -> list[Cell]:
        return [Cell(self.labels.get(config, config)) for config in configs]

    @cached_property
    def options(self) -> dict[str, dict[str, Any]]:
        """Of each configuration. They are empty for an outside solver, and where the rows do not tell."""
        texts = self.runs.drop_duplicates("config").set_index("config").options
        usual = {name: option.default for name, option in FIELDS.items()}
        records = {config: record_in(texts[config]) for config in self.configs}
        return {config: usual | dict(record) if "var" in record else {} for config, record in records.items()}

    @cached_property
    def is_first_copy(self) -> pd.Series:
        """For each instance, whether no earlier one has the same bytes."""
        digests = self.matrix("instance_sha256").max(axis=1)
        return (digests == "") | ~digests.duplicated()

    @cached_property
    def loading(self) -> pd.DataFrame:
        """The part of each cost that went to loading."""
        return self.matrix("load_time").fillna(0).where(self.solved, 0) * self.metric.includes_loading

    @cached_property
    def is_loading(self) -> pd.Series:
        """For each instance, whether every configuration's cost is mostly loading."""
        return (self.loading > MOSTLY * self.cost).all(axis=1)

    def is_mostly_loading(self, among: pd.Series) -> bool:
        """Whether that holds for every configuration's total over these instances, which then marks no winner."""
        return bool((self.loading[among].sum() > MOSTLY * self.cost[among].sum()).all())

    def least(self, among: pd.Series) -> pd.Series:
        """What picks the winner of a total cost over these instances."""
        return None if self.is_mostly_loading(among) else min

    def show(self, cost: float) -> str:
        return seconds(cost) if self.metric.is_time else amount(cost)

    def matrix(self, column: str) -> pd.DataFrame:
        cells = self._medians[column].to_numpy()[self._places].reshape(len(self.instances), len(self.configs))
        return pd.DataFrame(
            cells, pd.Index(self.instances, name="instance"), pd.Index(self.configs, name="config"), cells.dtype
        )

    def spread(self, how: str) -> pd.DataFrame:
        """The `min` or the `max` of each cell's cost over its seeds."""
        return (
            self.runs.groupby(["instance", "config"])
            .cost.agg(how)
            .unstack()
            .reindex(index=self.instances, columns=self.configs)
        )

    @property
    def best_cost(self) -> pd.Series:
        """The virtual best's: the least time among those that solved the instance, or else the least limit."""
        return self.cost.where(self.solved).min(axis=1).fillna(self.cost.min(axis=1))

    def by_family(self, values: pd.DataFrame | pd.Series) -> pd.DataFrame:
        return values.groupby(self.family).sum().reindex(self.families)

    def family_scores(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """For each family: how many each configuration solved, and its `tt`."""
        return self.by_family(self.solved), self.by_family(self.cost.mul(self.by_any, axis=0)).round(9)

    def find(self, pattern: str | None, purpose: str) -> str:
        if pattern is None:
            raise InputError(f"{purpose} needs --baseline, one of {', '.join(self.labels.values())}")
        found = matching([pattern], self.configs, "baseline", self.labels)
        if len(found) > 1:
            raise InputError(f"the baseline {pattern!r} fits several configurations: {some(found)}")
        return found[0]


def _report_missing(counts: pd.DataFrame, warn: Callable[[str], None]) -> None:
    def cells(mask: pd.DataFrame) -> str:
        return some(f"{mask.columns[j]} on {mask.index[i]}" for i, j in np.argwhere(mask.to_numpy()))

    if (absent := counts.isna()).to_numpy().any():
        warn(f"missing runs leave {absent.any(axis=1).sum()} of {len(counts)} instances out: {cells(absent)}")
    if (short := counts < counts.max()).to_numpy().any():
        warn(f"some seeds are missing, and the median is of the others: {cells(short)}")
