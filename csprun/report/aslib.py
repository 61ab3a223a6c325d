"""A campaign with its instances' features, as a scenario of ASlib, the library for algorithm selection."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from csprun.report.comparison import Comparison

FOLDS = 10
_STATUSES = {
    "TIMEOUT": "timeout",
    "FEASIBLE": "timeout",
    "LIMIT": "timeout",
    "MEMOUT": "memout",
    "UNSUPPORTED": "not_applicable",
}
_KEY = {"instance_id": "STRING", "repetition": "NUMERIC"}


def _quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _arff(relation: str, attributes: Mapping[str, str], rows: Iterable[Sequence[Any]]) -> str:
    lines = [
        f"@RELATION {relation}",
        "",
        *(f"@ATTRIBUTE {_quoted(name)} {kind}" for name, kind in attributes.items()),
        "",
        "@DATA",
    ]
    lines += [
        ",".join(_quoted(cell) if isinstance(cell, str) else "?" if pd.isna(cell) else f"{cell:.12g}" for cell in row)
        for row in rows
    ]
    return "\n".join(lines) + "\n"


def scenario(name: str, block: Comparison, features: pd.DataFrame) -> dict[str, str]:
    """The text of each of its files. Where there are enough families, each lies within one fold."""
    runs = block.runs[block.runs.instance.isin(features.index)].sort_values(["instance", "config", "seed"])
    measure, instances = "runtime" if block.metric.is_time else block.metric.name, list(features.index)
    statuses = runs.status.map(_STATUSES).fillna("crash").mask(runs.solved, "ok")
    repetitions = runs.groupby(["instance", "config"]).cumcount() + 1
    families = block.family[instances]
    folds = pd.factorize(families)[0] if families.nunique() >= FOLDS else range(len(instances))
    description = {
        "scenario_id": name,
        "performance_measures": [measure],
        "maximize": [False],
        "performance_type": ["runtime" if block.metric.is_time else "solution_quality"],
        "algorithm_cutoff_time": "?" if runs.time_limit.isna().all() else float(runs.time_limit.max()),
        **dict.fromkeys(["algorithm_cutoff_memory", "features_cutoff_time", "features_cutoff_memory"], "?"),
        "features_deterministic": list(features),
        "features_stochastic": None,
        "number_of_feature_steps": 1,
        "default_steps": ["all"],
        "feature_steps": {"all": {"provides": list(features)}},
        "metainfo_algorithms": {
            config: {"configuration": "", "deterministic": not block.several_seeds} for config in block.configs
        },
    }
    of_runs = {
        "algorithm": "STRING",
        measure: "NUMERIC",
        "runstatus": "{ok, timeout, memout, not_applicable, crash, other}",
    }
    return {
        "description.txt": "".join(
            f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in description.items()
        ),  # YAML
        "algorithm_runs.arff": _arff(
            "algorithm_runs", _KEY | of_runs, zip(runs.instance, repetitions, runs.config, runs.cost, statuses)
        ),
        "feature_values.arff": _arff(
            "feature_values",
            _KEY | dict.fromkeys(features, "NUMERIC"),
            ((each, 1, *features.loc[each]) for each in instances),
        ),
        "feature_runstatus.arff": _arff(
            "feature_runstatus",
            _KEY | {"all": "{ok, timeout, memout, presolved, crash, other}"},
            ((each, 1, "ok") for each in instances),
        ),
        "cv.arff": _arff(
            "cv", _KEY | {"fold": "NUMERIC"}, ((each, 1, fold % FOLDS + 1) for each, fold in zip(instances, folds))
        ),
    }
