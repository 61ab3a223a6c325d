"""A campaign with its instances' features, as a scenario of ASlib, the library for algorithm selection."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from csprun.report.comparison import Comparison

FOLDS = 10
PENALTY = 10  # times the greatest cost, for an unsolved run under a metric that has no cutoff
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


def _arff(relation: str, attributes: Mapping[str, str], rows: Iterable[Sequence[object]]) -> str:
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


def _cutoff(runs: pd.DataFrame, measure: str) -> int:
    """In whole seconds, as the format wants it. No run took longer."""
    spent = runs[measure][runs.solved | runs.time_limit.isna()]
    return max(math.ceil(pd.concat([runs.time_limit, spent]).fillna(0).max()), 1)


def _readme(block: Comparison, runs: pd.DataFrame, unsolved: float) -> str:
    limits = ", ".join(f"{limit:g} s" for limit in sorted(runs.time_limit.dropna().unique())) or "none"
    lines = [
        "This scenario was written by csprun, from the rows of a campaign and of `csprun features`.",
        f"The algorithms are configurations, and each repetition is a seed. The measure is the {block.metric.words}.",
        f"The time limit was {limits}. algorithm_cutoff_time is that or the longest run, rounded up to whole seconds.",
        f"A run that did not solve its instance has the value {unsolved:g}, so it never beats one that did.",
        "A run has the status timeout at any limit on time or on a counter, even if it had found a solution.",
        "It has the status crash if it ended in an error or a wrong answer, and not_applicable if it was refused.",
        "The features were computed without a limit, and their cost was not measured. Their cutoff is the algorithms'.",
        "A feature that does not apply to an instance is missing, and the feature step then has the status other.",
        f"With {FOLDS} families or more, each family lies within one fold.",
    ]
    return "\n".join([*lines, ""])


def scenario(name: str, block: Comparison, features: pd.DataFrame) -> dict[str, str]:
    """The text of each of its files. Where there are enough families, each lies within one fold."""
    runs = block.runs[block.runs.instance.isin(features.index)].sort_values(["instance", "config", "seed"])
    measure, instances = "runtime" if block.metric.is_time else block.metric.name, list(features.index)
    statuses = runs.status.map(_STATUSES).fillna("crash").mask(runs.solved, "ok")
    repetitions = runs.groupby(["instance", "config"]).cumcount() + 1
    families = block.family[instances]
    folds = pd.factorize(families)[0] if families.nunique() >= FOLDS else range(len(instances))
    cutoff = _cutoff(runs, block.metric.name if block.metric.is_time else "time")
    unsolved = cutoff if block.metric.is_time else PENALTY * max(runs.cost.max(), 1)
    costs = runs.cost.where(runs.solved, unsolved)
    description = {
        "scenario_id": name,
        "performance_measures": [measure],
        "maximize": [False],
        "performance_type": ["runtime" if block.metric.is_time else "solution_quality"],
        **dict.fromkeys(["algorithm_cutoff_time", "features_cutoff_time"], cutoff),
        **dict.fromkeys(["algorithm_cutoff_memory", "features_cutoff_memory"], "?"),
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
        "readme.txt": _readme(block, runs, unsolved),
        "description.txt": "".join(
            f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in description.items()
        ),  # YAML
        "algorithm_runs.arff": _arff(
            "algorithm_runs", _KEY | of_runs, zip(runs.instance, repetitions, runs.config, costs, statuses)
        ),
        "feature_values.arff": _arff(
            "feature_values",
            _KEY | dict.fromkeys(features, "NUMERIC"),
            ((each, 1, *features.loc[each]) for each in instances),
        ),
        "feature_runstatus.arff": _arff(
            "feature_runstatus",
            _KEY | {"all": "{ok, timeout, memout, presolved, crash, other}"},
            ((each, 1, "other" if features.loc[each].isna().any() else "ok") for each in instances),
        ),
        "cv.arff": _arff(
            "cv", _KEY | {"fold": "NUMERIC"}, ((each, 1, fold % FOLDS + 1) for each, fold in zip(instances, folds))
        ),
    }
