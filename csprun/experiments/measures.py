"""Estimates what a claim is about, with its 95% interval. Where several configurations are named, they are pooled."""

import math
import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from csprun.experiments.claims import Measure
from csprun.report.comparison import Comparison
from csprun.report.promise import explained
from csprun.verdicts.effects import FEWEST
from csprun.verdicts.rule import PLURALS, Rule

RESAMPLES = 4000
Names = Sequence[str]


class Estimate(NamedTuple):
    value: float
    low: float = math.nan
    high: float = math.nan
    doubtful: bool = False  # the unsolved runs could turn it, or it does not measure the search
    notes: Sequence[str] = ()
    units: int = 0  # that the interval rests on
    is_refused: bool = False  # by the judge, whose objection is its note
    on_benchmark: "Estimate | None" = None  # with the instances fixed


def _ratio(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    """The effect, as `compare` and the effects table compute it."""
    judged = block.evidence.judge(mine, theirs, rule)
    found = judged.effect
    if found.unit != rule.unit or math.isnan(found.low):
        return _too_few(found.ratio, rule.unit)
    doubtful = found.verdict == "undecided" and not found.low <= 1 <= found.high
    notes = [f"{note[0].upper()}{note[1:]}." for note in found.notes] if doubtful else []
    return Estimate(found.ratio, found.low, found.high, doubtful, notes, found.units)


def _too_few(value: float, unit: str) -> Estimate:
    return Estimate(value, notes=[f"An interval needs {FEWEST} {PLURALS[unit]} with solved runs."])


def bootstrap(
    statistic: Callable[..., float], matrices: Sequence[pd.DataFrame], family: pd.Series, unit: str
) -> Estimate:
    """The percentile interval, from drawing the instances, or whole families, again with replacement."""
    arrays = [matrix.to_numpy(float) for matrix in matrices]
    labels = family[matrices[0].index] if unit == "family" else matrices[0].index
    codes, units = pd.factorize(labels)
    rows, generator = np.arange(len(codes)), np.random.RandomState(0)  # whose numbers NumPy never changes
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        value = float(statistic(*arrays))
        if len(units) < FEWEST:
            return _too_few(value, unit)
        draws = (generator.multinomial(len(units), [1 / len(units)] * len(units)) for _ in range(RESAMPLES))
        values = [statistic(*(array[drawn] for array in arrays)) for drawn in (rows.repeat(n[codes]) for n in draws)]
        low, high = np.nanpercentile(values, [2.5, 97.5], method="nearest")
    return Estimate(value, float(low), float(high), units=len(units))


def _costs(block: Comparison) -> pd.DataFrame:
    """As the papers do: a time counts wherever any configuration solved, and a count only where all did."""
    return block.cost[block.by_any if block.metric.is_time else block.by_all]


def _mean(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    return bootstrap(np.mean, [_costs(block)], block.family, rule.unit)


def _ratio_of_means(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    return bootstrap(
        lambda a, b: a.mean() / b.mean(), [_costs(block)[mine], _costs(block)[theirs]], block.family, rule.unit
    )


def _reduction(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    found = _ratio_of_means(block, mine, theirs, rule)
    value, low, high = (100 * (1 - ratio) for ratio in found[:3])
    return found._replace(value=value, low=high, high=low)


def _supported(runs: pd.DataFrame) -> pd.DataFrame:
    """As the judge does, leave out an instance that some side cannot run."""
    return runs[~runs.instance.isin(runs.instance[runs.status == "UNSUPPORTED"])]


def _solved(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    shares = (
        _supported(block.runs).groupby(["instance", "config"]).solved.mean().unstack().reindex(columns=block.configs)
    )
    return bootstrap(lambda a, b: a.mean() / b.mean(), [shares[mine], shares[theirs]], block.family, rule.unit)


def solved_on_benchmark(runs: pd.DataFrame, mine: Names, theirs: Names) -> Estimate:
    """The same ratio, where the instances are fixed and only the seeds are random.

    By the delta method, its variance is the sum over the instances of that of `mine - ratio × theirs` among the seeds.
    The interval is a t interval of its logarithm, with Satterthwaite's degrees of freedom.
    """
    from scipy.stats import t

    solved = _supported(runs).pivot(index=["instance", "seed"], columns="config", values="solved")
    solved = solved.reindex(columns=[*mine, *theirs]).dropna().astype(float)
    ours, others = solved[mine].mean(axis=1), solved[theirs].mean(axis=1)
    total, other_total = (each.groupby("instance").mean().sum() for each in (ours, others))
    ratio = total / other_total if other_total else math.nan
    residuals = (ours - ratio * others).groupby("instance")
    variances = residuals.var() / residuals.size()
    lucky = int((variances > 1e-12).sum())
    if lucky < FEWEST or variances.isna().any():
        needs = f"two seeds, and {FEWEST} instances on which the seed matters"
        return Estimate(ratio, notes=[f"An interval on this benchmark needs {needs}."])
    freedom = variances.sum() ** 2 / (variances**2 / (residuals.size() - 1)).sum()
    factor = math.exp(t.ppf(0.975, freedom) * math.sqrt(variances.sum()) / total)
    return Estimate(ratio, ratio / factor, ratio * factor, units=lucky)


def _promise_and_cost(block: Comparison) -> list[pd.DataFrame]:
    return [block.matrix(column)[block.by_all] for column in ("promise", "search_cost")]


def _r_squared(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    return bootstrap(
        lambda promise, cost: explained(promise.ravel(), cost.ravel()),
        _promise_and_cost(block),
        block.family,
        rule.unit,
    )


def _rank_correlation(block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    from scipy.stats import rankdata

    def spearman(promise: np.ndarray, cost: np.ndarray) -> float:
        return float(np.corrcoef(rankdata(promise.mean(axis=0)), rankdata(cost.mean(axis=0)))[0, 1])

    return bootstrap(spearman, _promise_and_cost(block), block.family, rule.unit)


_ESTIMATORS: dict[str, Callable[[Comparison, Names, Names, Rule], Estimate]] = {
    "ratio": _ratio,
    "ratio-of-means": _ratio_of_means,
    "reduction": _reduction,
    "solved": _solved,
    "mean": _mean,
    "r-squared": _r_squared,
    "rank-correlation": _rank_correlation,
}


def estimate(measure: Measure, block: Comparison, mine: Names, theirs: Names, rule: Rule) -> Estimate:
    if objection := block.evidence.objection([*mine, *theirs]):
        return Estimate(math.nan, notes=[f"There is no verdict, since {objection}."], is_refused=True)
    found = _ESTIMATORS[measure.name](block, mine, theirs, rule)
    if measure.name in ("ratio-of-means", "reduction") and block.is_mostly_loading(block.by_any):
        return found._replace(doubtful=True, notes=["These times are mostly loading."])
    return found
