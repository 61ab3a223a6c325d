"""Ranks configurations by one-tailed Wilcoxon signed-rank tests on their costs."""

import math
from collections.abc import Mapping
from itertools import pairwise, permutations

import numpy as np
import pandas as pd

from csprun.base.text import counted, some
from csprun.report.comparison import Comparison
from csprun.report.table import Cell, Table, cells, count, from_columns, names

MOST_EXACT = 50  # differences without ties, for the exact distribution
MOST_ENUMERATED = 13  # differences with ties, for trying every choice of signs


def with_reruns(runs: pd.DataFrame, reruns: pd.DataFrame) -> pd.DataFrame:
    """Add `ranked_cost`: for a censored run that was repeated at a longer limit, what that repeat cost."""
    key = ["instance", "config", "seed"]
    longer = runs[key].merge(reruns[[*key, "cost"]], on=key, how="left").cost.to_numpy()
    return runs.assign(ranked_cost=np.where(runs.solved | np.isnan(longer), runs.cost, np.fmax(longer, runs.cost)))


def corrected(p_values: np.ndarray, correction: str) -> np.ndarray:
    """Over all the one-tailed tests of a table, two for each pair."""
    if correction != "holm":
        return np.minimum(p_values * (len(p_values) if correction == "bonferroni" else 1), 1)
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)


def signed_rank_p(differences: pd.Series) -> float:
    """The chance of differences, none of them 0, as far below 0 as these. SciPy's own choice of method varies."""
    n, ranks = len(differences), differences.abs().rank().to_numpy()
    if not n:
        return 1.0
    untied = len(np.unique(ranks)) == n
    if n > (MOST_EXACT if untied else MOST_ENUMERATED):  # the normal approximation, without a second's import
        z = np.dot(ranks, np.sign(differences)) / math.sqrt(np.dot(ranks, ranks))
        return math.erfc(-z / math.sqrt(2)) / 2
    from scipy.stats import PermutationMethod, wilcoxon

    method = "exact" if untied else PermutationMethod(n_resamples=np.inf)
    return float(wilcoxon(differences, alternative="less", method=method).pvalue)


def ranking(
    block: Comparison, min_difference: float | None, alpha: float, correction: str, labels: Mapping[str, str]
) -> Table:
    cost, rows = block.matrix("ranked_cost") if "ranked_cost" in block.runs else block.cost, []
    objections: dict[str, None] = {}
    if min_difference is None:
        min_difference = float(block.metric.is_time)
    for a, b in permutations(block.configs, 2):
        if objection := block.evidence.objection([a, b]):
            objections[objection] = None
            rows.append((a, b, math.nan, 0))
            continue
        counts = (block.solved[a] | block.solved[b]) & block.is_first_copy
        differences = (cost[a] - cost[b])[counts].round(9)
        if block.is_mostly_loading(counts):
            differences = differences[:0]
        differences = differences[(differences.abs() >= min_difference) & (differences != 0)]
        rows.append((a, b, signed_rank_p(differences), len(differences)))
    data = pd.DataFrame(rows, columns=["config_a", "config_b", "p_value", "pairs"])
    data["p_corrected"] = corrected(data.p_value.to_numpy(float), correction)
    data["significant"] = (data.p_corrected < alpha).astype(int)

    def p_cells(values: pd.Series) -> list[Cell]:
        return [
            Cell("-" if math.isnan(p) else f"{p:.3g}", p, bool(significant))
            for p, significant in zip(values, shown.significant)
        ]

    # Of each pair, show the direction that has the evidence.
    sides = data.assign(pair=[frozenset(row[:2]) for row in rows])
    shown = sides.sort_values("p_value", kind="stable").drop_duplicates("pair").sort_index()
    columns = {
        "faster" if block.metric.is_time else "lower": names(shown.config_a.map(labels)),
        "slower" if block.metric.is_time else "higher": names(shown.config_b.map(labels)),
        "instances": cells(shown.pairs, count),
        "p": p_cells(shown.p_value),
    }
    if correction != "none":
        columns[f"p ({correction})"] = p_cells(shown.p_corrected)
    table = from_columns("Ranking", data, columns)
    beats = {(labels[row.config_a], labels[row.config_b]) for row in data.itertuples() if row.significant}
    dropped = (
        f"; differences under {min_difference:g} {'s' if block.metric.is_time else block.metric.words} are dropped"
    )
    table.notes = [
        *(
            [f"There is no verdict, since {some(objections)}."]
            if objections
            else [chain(list(labels.values()), beats, cost.sum().rename(labels))]
        ),
        f"One-tailed Wilcoxon signed-rank tests at {alpha:g}{dropped * bool(min_difference)}.",
    ]
    if unsolved := (~block.by_any).sum():
        table.notes.append(f"It leaves out {counted(unsolved, 'instance')} that none solved.")
    return table


def chain(configs: list[str], beats: set[tuple[str, str]], totals: pd.Series) -> str:
    """`A > B ≡ C`: by wins less losses, then by total time. Each sign is the test between its two neighbours.

    Ties are not transitive, so the significant pairs that the signs do not imply follow in brackets.
    """
    order = sorted(configs, key=lambda a: (sum(((b, a) in beats) - ((a, b) in beats) for b in configs), totals[a]))
    signs = [">" if (a, b) in beats else "<" if (b, a) in beats else "≡" for a, b in pairwise(order)]
    line = " ".join([order[0], *(f"{sign} {config}" for sign, config in zip(signs, order[1:]))])
    hidden = [
        f"{a} > {b}"
        for (i, a), (j, b) in permutations(enumerate(order), 2)
        if (a, b) in beats and abs(i - j) > 1 and ">" not in signs[i:j]
    ]
    return f"{line} (but {', '.join(hidden)})" if hidden else line
