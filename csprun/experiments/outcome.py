"""An experiment's tables, figures and verdicts, from its rows."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from csprun.errors import InputError, warn
from csprun.experiments.claims import Claim
from csprun.experiments.columns import Column
from csprun.experiments.experiment import Experiment
from csprun.experiments.judging import claims_table
from csprun.experiments.measures import Estimate, estimate, solved_on_benchmark
from csprun.experiments.running import RERUNS, files_of_rows, planned
from csprun.experiments.scope import Scope
from csprun.experiments.views import Block, View
from csprun.report import audit
from csprun.report.loading import load_runs
from csprun.report.method import Method
from csprun.report.report import Report
from csprun.report.selection import Selection
from csprun.report.table import Table
from csprun.results.row import COLUMNS
from csprun.runs.jobs import Instance
from csprun.runs.results_file import has_rows
from csprun.verdicts.rule import rule_of

if TYPE_CHECKING:
    from csprun.report.plots.style import Plot


class Outcome:
    """Rows that the folder has from another set-up, such as an earlier column of the user's, take no part."""

    def __init__(self, experiment: Experiment, instances: Sequence[Instance], out: Path) -> None:
        self.experiment, self._instances, self.files = experiment, instances, files_of_rows(out)
        self._reruns = [out / RERUNS] * has_rows(out / RERUNS, COLUMNS)
        runs, wanted = load_runs(self.files, warn), planned(experiment.columns, instances)
        self.runs = runs[[key in wanted for key in zip(runs.instance, runs.config, runs.seed)]]
        self.alarms = audit.contradictions(self.runs)
        self.has_objected = False  # whether the judge has refused a claim its verdict
        self.cautions: dict[str, list[str]] = {}  # by the name of a view
        self.tables: list[tuple[View, list[Table]]] = []
        self.figures: list[tuple[View, Plot]] = []
        for view in (view for view in experiment.views if view.scope.among(instances)):
            try:
                self._make(view)
            except InputError as error:
                warn(f"{view.name} could not be made: {error}")
        judged = [(claim, self._estimate(claim)) for claim in experiment.claims]
        self.claims = claims_table(judged) if judged else None

    def _report(self, scope: Scope, columns: Sequence[Column], view: View | None, method: Method) -> Report:
        """Unless each family stands apart, only those families count on which all the columns run."""
        apart, runs = bool(view and view.by_family), self.runs
        families = scope.families if apart else scope.families.intersection(*(each.families for each in columns))
        runs = runs[runs.config.isin([each.name for each in columns]) & runs.family.isin(families)]
        runs = runs[runs.instance.isin(scope.among(self._instances))]
        if view is None:  # a claim counts a file once
            files = runs[runs.instance_sha256 != ""].drop_duplicates("instance").sort_values("instance")
            runs = runs[~runs.instance.isin(files.instance[files.instance_sha256.duplicated()])]
        names = [each.name for each in columns if (runs.config == each.name).any()]
        if not names:
            raise InputError("it has no runs at this size")
        metric = scope.metric if scope.names_metric else None
        selection = Selection(names, per_family=view.per_family if view else None, metric=metric)
        group_by = ["family"] if apart else [] if view and view.blocks[0].heading else None
        return Report(self.files, selection, group_by, method, runs)

    def _block(self, view: View, block: Block) -> Report:
        reruns = self._reruns if view.kind.endswith("ranking") else ()
        method = replace(view.method, baseline=block.baseline.name if block.baseline else None, reruns=reruns)
        return self._report(view.scope, block.columns, view, method)

    def _make(self, view: View) -> None:
        reports = [self._block(view, block) for block in view.blocks]
        if view.look:
            self.figures.append((view, reports[0].figure(view.kind, view.look)))
        else:
            tables = [
                replace(table, title=view.title or table.title, block={**block.heading, **table.block})
                for block, report in zip(view.blocks, reports)
                for table in report.table(view.kind)
            ]
            self.tables.append((view, tables))
        self.cautions[view.name] = list(dict.fromkeys(text for report in reports for text in report.warnings))

    def _estimate(self, claim: Claim) -> Estimate | None:
        if not claim.scope.among(self._instances):
            return None
        try:
            ((_, block),) = self._report(claim.scope, [*claim.columns, *claim.baselines], None, Method()).blocks
        except InputError as error:
            warn(f"the claim {claim.says!r} could not be judged: {error}")
            return None
        mine, theirs = ([column.name for column in side] for side in (claim.columns, claim.baselines))
        rule = rule_of(claim.scope.metric, unit=claim.unit)
        found = estimate(claim.measure, block, mine, theirs, rule)
        self.has_objected |= found.is_refused
        if claim.fixed_benchmark and not found.is_refused:
            return found._replace(on_benchmark=solved_on_benchmark(block.runs, mine, theirs))
        return found
