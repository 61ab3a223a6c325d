"""What the page's scripts are given. Every median, ratio, interval and verdict is worked out here."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from csprun.errors import InputError, warnings_to
from csprun.report.comparison import Comparison
from csprun.report.effects import Effects
from csprun.report.loading import sheets_of
from csprun.report.page.privacy import Privacy
from csprun.report.plots.colours import look_of
from csprun.report.report import Report
from csprun.results.kept import kept_file
from csprun.results.row import SOLVED, STATUSES
from csprun.results.spreadsheet import guarded, text_of
from csprun.verdicts import wording
from csprun.verdicts.effects import Effect
from csprun.verdicts.metrics import USUAL, Metric

MOST_COMPARED = 400_000  # runs, added up over the metrics and baselines that get verdicts
MOST_OUTPUT, ALL_OUTPUT = 20_000, 4_000_000  # characters of one run's kept output, and of them all


def _numbers(values: pd.Series) -> list[object]:
    return [None if value != value else int(value) if value.is_integer() else value for value in values.tolist()]


def _by_metric(report: Report, block: Comparison) -> dict[str, Comparison]:
    """The block under each metric that all its configurations have."""
    found = {block.metric.name: block}
    for name in (name for name in USUAL if name not in found and block.runs[name].notna().any()):
        with suppress(InputError):
            runs = replace(report.selection, metric=name, time_limit=None).costed(block.runs.copy(), lambda _: None)
            found[name] = Comparison(runs, block.looks, Metric(name), lambda _: None)
            found[name].evidence = block.evidence
    return found


def _effects(report: Report, block: Comparison, baseline: str) -> dict[str, object]:
    method = report.method
    effects = Effects(block, baseline, report.rule(block.metric), method.correction != "none", False)
    lines = [
        {
            "config": block.configs.index(config),
            "verdict": judged.verdict,
            "sentence": effects.sentence(config),
            "caveats": "; ".join(wording.caveats(judged)),
            **wording.figures(judged.effect if judged.effect.metric == block.metric else Effect()),
        }
        for config, judged in effects.overall.items()
    ]
    return {"lines": lines, "method": " ".join(effects.method())}


def _block(report: Report, keys: dict[str, str], block: Comparison, budget: int) -> dict[str, object]:
    """The runs are in columns. A metric's `cells` names the median run of each instance and configuration."""
    runs, metrics = block.runs, _by_metric(report, block)
    first = block.configs[0]
    with suppress(InputError):
        first = block.find(report.method.baseline, "")
    wanted = list(product(metrics, dict.fromkeys([first, *block.configs]))) if len(block.configs) > 1 else []
    wanted.sort(key=lambda pair: (pair[0] != block.metric.name) + (pair[1] != first))
    places, effects = pd.Index(runs["_place"]), dict[str, dict[int, Any]]()
    for name, baseline in wanted[: max(budget // len(runs), 1)]:
        effects.setdefault(name, {})[block.configs.index(baseline)] = _effects(report, metrics[name], baseline)
    return {
        "name": ", ".join(f"{key} = {value}" for key, value in keys.items()),
        "instances": block.instances,
        "family": pd.Index(block.families).get_indexer(block.family).tolist(),
        "families": block.families,
        "configs": [
            dict(zip(("name", "colour", "marker", "dash"), (block.labels[config], *look_of(block.looks[config], 1))))
            for config in block.configs
        ],
        "baseline": block.configs.index(first),
        "runs": {
            "place": places.tolist(),
            "instance": pd.Index(block.instances).get_indexer(runs.instance).tolist(),
            "config": pd.Index(block.configs).get_indexer(runs.config).tolist(),
            "status": pd.Index(STATUSES).get_indexer(runs.status).tolist(),
            "objective": ["" if pd.isna(value) else str(value) for value in runs.objective.tolist()],
        },
        "metrics": {
            name: {
                "words": "CPU time" if name == "time" else each.metric.words,
                "isTime": each.metric.is_time,
                "cost": _numbers(each.runs.cost.astype(float)),
                "cells": places.get_indexer(each.matrix("_place").to_numpy().ravel()).tolist(),
                "effects": effects.get(name, {}),
            }
            for name, each in metrics.items()
        },
    }


def overview(report: Report) -> dict[str, object]:
    budget = MOST_COMPARED // len(report.blocks)
    return {
        "statuses": STATUSES,
        "solved": len(SOLVED),  # they come first
        "metric": report.metric.name,
        "margin": report.method.margin,
        "blocks": [_block(report, keys, block, budget) for keys, block in report.blocks],
    }


def rows(report: Report, privacy: Privacy) -> dict[str, Any]:
    """The chosen rows as their files have them. Each column lists its different cells once."""
    with warnings_to(lambda _: None):
        sheets = [(sheet, [cells for _, cells in sheet]) for sheet in sheets_of(report.paths)]
    frames = [
        pd.DataFrame(cells, columns=[name or f" {k}" for k, name in enumerate(sheet.columns)], dtype=object)
        for sheet, cells in sheets
    ]
    whole = pd.concat(frames, ignore_index=True)
    whole.loc[~whole.index.isin(report.runs["_place"])] = ""
    columns = {}
    for name in (name for name in whole if name[0] != " " and privacy.shows(name)):
        codes, cells = pd.factorize(whole[name].fillna(""))
        shown = [guarded(privacy.cell(name, text_of(cell))) for cell in cells.tolist()]
        columns[name] = {"cells": shown, "codes": codes.tolist()}
    return {
        "columns": columns,
        "files": [privacy.file(path) for path in report.paths],
        "file": np.repeat(range(len(frames)), list(map(len, frames))).tolist(),
        "output": {place: privacy.text(text) for place, text in _outputs(report).items()},
    }


def _outputs(report: Report) -> dict[int, str]:
    """Those of the unsolved runs first. Of a long one, the start and the end."""
    keeping = [k for k, path in enumerate(report.paths) if path.with_name(f"{path.name}.runs").is_dir()]
    runs, found, room = report.runs[report.runs["_file"].isin(keeping)].sort_values("solved"), {}, ALL_OUTPUT
    for place, file, instance, config, seed in zip(
        *(runs[name] for name in ("_place", "_file", "instance", "config", "seed"))
    ):
        path = kept_file(report.paths[file], instance, report.former_names[config], int(seed), ".output")
        with suppress(OSError):
            text = path.read_text("utf-8", "replace") if room > 0 or not path.exists() else f"It is in {path}."
            if len(text) > MOST_OUTPUT:
                text = f"{text[: MOST_OUTPUT // 2]}\n[The rest is in {path}.]\n{text[-MOST_OUTPUT // 2 :]}"
            found[place], room = text, room - len(text)
    return found
