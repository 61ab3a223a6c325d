"""A report: the chosen runs, in blocks, from which any table, plot or page can be had."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from csprun.errors import InputError, warnings_to
from csprun.report import (
    anytime,
    aslib,
    audit,
    naming,
    optimisation,
    parameter,
    profiles,
    promise,
    ranking,
    tables,
    winning,
)
from csprun.report.comparison import Comparison
from csprun.report.effects import Effects
from csprun.report.features import features_for
from csprun.report.loading import load_runs, sheets_of
from csprun.report.method import Method
from csprun.report.papers.stacking import LAYOUTS, Layout
from csprun.report.papers.vocabulary import paper_of
from csprun.report.plots.look import Look
from csprun.report.selection import Selection, blocks, campaign_order, new_names
from csprun.report.table import Table
from csprun.verdicts.metrics import QUALITIES, Metric
from csprun.verdicts.rule import Rule, rule_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from csprun.report.plots.style import Plot

_OF_QUALITY = ("effects", "parameter", "anytime", "optima", "bounds", "gap")  # the tables and plots that show it
_WITH_WHOLE_NAMES = ("selection", "policies")  # or with none
Block = tuple[dict[str, str], Comparison]


class Report:
    def __init__(
        self,
        paths: Sequence[Path],
        selection: Selection,
        group_by: Sequence[str] | None,
        method: Method,
        loaded: object = None,
    ) -> None:
        """`loaded` has the runs of the files, if they have been read already.

        If `group_by` is None, a paper's table has that paper's blocks, and any other has one.
        """
        self.paths, self.method, self.metric = paths, method, selection.cost
        self.warnings: list[str] = []
        warn = self.warnings.append
        with warnings_to(warn):
            runs = (
                naming.one_meaning_each(load_runs(paths, warn, self.metric.name), paths, warn)
                if loaded is None
                else loaded
            )
            runs = naming.under_one_name(runs, warn)
        self.selection = selection
        self.group_by = group_by
        everyone = campaign_order(runs)
        self.alarms = audit.contradictions(runs)
        chosen = selection.apply(runs, warn)
        doubts = audit.disputes(runs.loc[chosen.index]) if self.alarms else []
        self._alarm = f"the answers on {doubts[0][0]} are contradictory: {doubts[0][1]}" if doubts else None
        runs = naming.without_duplicates(chosen, warn)
        audit.unlike_rows(runs, self.metric, warn)
        if any(row for sheet in sheets_of(method.reruns) for row in sheet):  # there is none if no run was censored
            reruns = Selection(metric=selection.metric).apply(load_runs(method.reruns, warn, self.metric.name), warn)
            runs = ranking.with_reruns(runs, naming.without_duplicates(reruns, warn))
        names = new_names(method.rename, everyone)
        self.former_names = {new: old for old, new in names.items()}
        self.order = {names[config]: everyone.index(config) for config in selection.order(runs, everyone)}
        self.method = replace(method, baseline=names.get(method.baseline or "", method.baseline))
        self.runs = runs.assign(config=runs.config.map(names).astype(object)) if method.rename else runs
        self._groupings: dict[tuple[str, ...], list[Block]] = {}

    def _grouped(self, keys: Sequence[str]) -> list[Block]:
        if tuple(keys) not in self._groupings:
            renamed = [new for new, old in self.former_names.items() if new != old]
            self._groupings[tuple(keys)] = [
                (values, Comparison(runs, self.order, self.metric, self._warn_once, self._alarm, renamed))
                for values, runs in blocks(self.runs, keys)
            ]
        return self._groupings[tuple(keys)]

    def _warn_once(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    @property
    def blocks(self) -> list[Block]:
        return self._grouped(self.group_by or ())

    @property
    def has_objected(self) -> bool:
        """Whether a verdict that was asked for has been refused."""
        return any(block.evidence.has_objected for grouping in self._groupings.values() for _, block in grouping)

    @property
    def paper(self) -> str | None:
        """That whose preset all the runs have."""
        return paper_of([options for _, block in self.blocks for options in block.options.values()])

    def rule(self, metric: Metric) -> Rule:
        """For the costs of a block. A shift is meant for the metric that was asked for."""
        name, shift = (self.selection.metric, self.method.shift) if metric == self.metric else (metric.name, None)
        return rule_of(name, self.method.alpha, self.method.margin, self.method.unit, shift)

    def _refuse_quality(self, name: str) -> None:
        if self.selection.metric in QUALITIES and name not in _OF_QUALITY:
            raise InputError(f"--metric {self.selection.metric} serves --table effects and anytime, and not {name}")

    def effects(self, block: Comparison) -> Effects:
        method = self.method
        found = Effects(block, method.baseline, self.rule(self.metric), method.correction != "none", method.by_family)
        for text in found.warnings():
            self._warn_once(text)
        return found

    def _curve(self, block: Comparison) -> Effects:
        """With no baseline, the first configuration stands in."""
        return Effects(
            block,
            self.method.baseline or block.configs[0],
            self.rule(self.metric),
            self.method.correction != "none",
            False,
        )

    def features(self, block: Comparison) -> "DataFrame":
        return features_for(block, self.method.features, self.warnings.append)

    def scenario(self, name: str) -> dict[str, str]:
        if len(self.blocks) > 1:
            raise InputError("an ASlib scenario holds one block: leave out --group-by")
        return aslib.scenario(name, self.blocks[0][1], self.features(self.blocks[0][1]))

    def table(self, name: str) -> list[Table]:
        """One for each block."""
        self._refuse_quality(name)
        if name in LAYOUTS:
            return self._as_in_its_paper(LAYOUTS[name])
        method = self.method
        builders: dict[str, Callable[[Comparison], Table]] = {
            "summary": tables.summary,
            "instances": tables.instances,
            "families": tables.families,
            "pairwise": tables.pairwise,
            "completions": tables.completions,
            "reduction": partial(tables.reduction, baseline=method.baseline),
            "ranking": lambda block: ranking.ranking(
                block, method.min_difference, method.alpha, method.correction, block.labels
            ),
            "effects": lambda block: self.effects(block).table(),
            "anytime": anytime.anytime,
            "optima": optimisation.optima,
            "bounds": optimisation.bounds,
            "promise": promise.promise,
            "policies": promise.policies,
            "parameter": lambda block: parameter.parameter(self._curve(block), method.parameter),
            "selection": winning.selection,
            "rule": lambda block: winning.rules(block, self.features(block), method.baseline, method.alpha),
            "strategies": profiles.strategies,
            "propagators": profiles.propagators,
            "workers": profiles.workers,
        }
        built = [builders[name](block) for _, block in self.blocks]
        for table, (keys, block) in zip(built, self.blocks):
            table.block = keys
            if block.long_form and name not in _WITH_WHOLE_NAMES:
                table.notes.append(f"The names are short for: {block.long_form}")
        return built

    def _as_in_its_paper(self, layout: Layout) -> list[Table]:
        groupings = layout.groupings if self.group_by is None else [self.group_by]
        grouped = [block for keys in groupings for block in self._grouped(keys)]
        return [replace(layout.table(block, self.method), block=keys) for keys, block in grouped]

    def figure(self, kind: str, look: Look | None = None) -> "Plot":
        from csprun.report.plots.figures import draw

        self._refuse_quality(kind)
        prepared = {"effects": self.effects, "parameter": self._curve}.get(kind, lambda block: block)
        return draw(kind, [(keys, prepared(block)) for keys, block in self.blocks], self.method, look or Look())

    def plot(self, kind: str, form: str, look: Look | None = None) -> bytes:
        from csprun.report.plots.figures import IMAGE_FORMATS

        if form not in IMAGE_FORMATS:
            raise InputError("a plot needs --out with a file that ends in .png, .svg or .pdf")
        return bytes(self.figure(kind, look).image(form))
