"""What is wrong with a set of runs: answers that contradict each other, and costs that mislead."""

from collections import defaultdict
from collections.abc import Callable, Iterable

import pandas as pd

from csprun.base.text import some
from csprun.results import crowding
from csprun.results.contradictions import Answer, contradiction, counts_all
from csprun.results.row import CERTIFICATION, FAILED, SOLVED, UNVERIFIED
from csprun.verdicts.metrics import Metric

SHOWN = 5
_CLAIM = ["file", "config", "status", "objective", "sense", "proved_bound", "count"]


def disputes(runs: pd.DataFrame) -> list[tuple[str, str]]:
    """Each instance on which answers contradict each other, and how."""
    return [(name, fault) for name, answers in _disputable(runs) if (fault := contradiction(answers))]


def contradictions(runs: pd.DataFrame) -> list[str]:
    """Answers that cannot all be right. They are shown before anything else."""
    alarms = [f"CONTRADICTION on {name}: {fault}" for name, fault in disputes(runs)]
    if len(alarms) > 10 * SHOWN:
        alarms[10 * SHOWN :] = [f"CONTRADICTION on {len(alarms) - 10 * SHOWN} more instances"]
    wrong = runs[runs.status == "WRONG"]
    if len(wrong):
        alarms.append(f"WRONG answers, counted as unsolved: {some(wrong.config + ' on ' + wrong.instance)}")
    if len(failed := runs[runs[CERTIFICATION] == FAILED]):
        alarms.append(f"FAILED proofs: {some(failed.config + ' on ' + failed.instance)}")
    return alarms


def _disputable(runs: pd.DataFrame) -> Iterable[tuple[str, list[Answer]]]:
    """The answers on each instance whose runs do not all say the same. Copies of a file go under its first name."""
    files = runs.loc[runs.instance_sha256 != "", ["instance", "instance_sha256"]].drop_duplicates("instance")
    first = dict(zip(files.instance, files.groupby("instance_sha256").instance.transform("first")))
    has_claim = runs.status.isin([*SOLVED, "FEASIBLE"]) | runs.proved_bound.notna()
    claims = runs.loc[has_claim, ["instance", "options", "solutions", *_CLAIM[1:-1]]]
    claims = claims.assign(
        file=claims.instance.map(first).fillna(claims.instance) if first else claims.instance,
        count=claims.solutions.where(_where(claims.options, counts_all)),
    )[_CLAIM]
    said = claims.drop_duplicates([name for name in _CLAIM if name != "config"]).file
    claims = claims[claims.file.isin(said[said.duplicated()])].drop_duplicates()
    answers = defaultdict(list)
    for file, config, status, objective, sense, bound, count in zip(*(claims[name].tolist() for name in _CLAIM)):
        numbers = [None if pd.isna(number) else int(number) for number in (objective, bound, count)]
        answers[file].append(Answer(config, status, numbers[0], sense, *numbers[1:]))
    return sorted(answers.items())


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
