"""Where a configuration wins: what choosing by instance could gain, and a short rule for the choice."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Cell, Table, cells, count, from_columns, names
from csprun.verdicts.effects import FEWEST

if TYPE_CHECKING:
    from sklearn.tree._tree import Tree

FOLDS, MOST_CONDITIONS = 5, 3
FEWEST_INSTANCES = 20  # with a winner, for a rule to be sought


def selection(block: Comparison) -> Table:
    """The single best has the least mean cost, with an unsolved run counted twice."""
    costs = block.cost.where(block.solved, 2 * block.cost)
    single, least = costs.mean().idxmin(), costs.min(axis=1)
    means = [costs[single].mean(), least.mean()]
    data = pd.DataFrame(
        {
            "choice": [f"single best: {single}", "virtual best"],
            "solved": [block.solved[single].sum(), block.by_any.sum()],
            "par2": means,
            "ratio": [1, means[1] / means[0] if means[0] else 1],
        }
    )
    columns = {"choice": names(data.choice), f"solved ({len(block.instances)})": cells(data.solved, count)}
    columns |= {"PAR2": cells(data.par2, block.show), "÷ the single best's": cells(data.ratio, "{:.2f}".format)}
    table = from_columns("The single best and the virtual best", data, columns)
    table.notes = ["The virtual best takes the cheapest run of each instance, so it also profits from luck."]
    return table


class Finding(NamedTuple):
    """`right` and `guessing` are shares of the instances, and `unit` is what the folds keep apart."""

    config: str
    baseline: str
    rule: str
    instances: int
    right: float = np.nan
    guessing: float = np.nan
    p: float = np.nan
    unit: str = ""


def rules(block: Comparison, features: pd.DataFrame, baseline: str | None, alpha: float) -> Table:
    base = block.find(baseline, "") if baseline else block.configs[0]
    if not (rivals := [config for config in block.configs if config != base]):
        raise InputError(f"there is no configuration to compare with {base}")
    data = pd.DataFrame([_finding(block, features, config, base, alpha / len(rivals)) for config in rivals])

    def shares(values: pd.Series) -> list[Cell]:
        return cells(values, lambda share: "-" if np.isnan(share) else f"{share:.0%}")

    columns = {
        "config": block.names(data.config),
        "wins if": names(data.rule),
        "instances": cells(data.instances, count),
    }
    table = from_columns(
        f"When a configuration beats {block.labels[base]}",
        data,
        columns | {"right": shares(data.right), "guessing": shares(data.guessing)},
    )
    unseen = "its family" if "family" in set(data.unit) else "it"
    table.notes = [
        f"right: how often an instance's winner is named by a rule that was fitted without {unseen}, in {FOLDS} folds. "
        "guessing: always naming the more frequent winner. A rule is shown only if a sign test puts it above guessing. "
        "Ties are left out."
    ]
    return table


def _finding(block: Comparison, features: pd.DataFrame, config: str, baseline: str, alpha: float) -> Finding:
    try:
        from sklearn.model_selection import GroupKFold, cross_val_predict
        from sklearn.tree import DecisionTreeClassifier
    except ImportError:
        raise InputError(
            'a rule needs scikit-learn: install csprun with its extra, as in pip install ".[rules]"'
        ) from None
    from scipy.stats import binomtest

    if objection := block.evidence.objection([config, baseline]):
        return Finding(config, baseline, f"no rule: {objection}", 0)
    costs = block.cost.where(block.solved, np.inf).loc[features.index]
    decided = (costs[config] != costs[baseline]) & block.is_first_copy[features.index]
    wins, known = (costs[config] < costs[baseline])[decided], features[decided]
    known = known.fillna(known.median()).loc[:, known.nunique() > 1].clip(-1e30, 1e30)
    if len(wins) < FEWEST_INSTANCES or known.empty:
        return Finding(
            config, baseline, f"no rule: it needs {FEWEST_INSTANCES} unlike instances with a winner", len(wins)
        )
    families = block.family[wins.index]
    unit, groups = ("family", families) if families.nunique() >= FEWEST else ("instance", np.arange(len(wins)) % FOLDS)
    tree = DecisionTreeClassifier(
        max_leaf_nodes=MOST_CONDITIONS + 1, min_samples_leaf=0.08, min_impurity_decrease=0.02, random_state=0
    )
    right = cross_val_predict(tree, known, wins, groups=groups, cv=GroupKFold(FOLDS)) == wins
    guessed = wins == (wins.mean() >= 0.5)
    gained, lost = int((right & ~guessed).sum()), int((guessed & ~right).sum())
    p = binomtest(gained, gained + lost, alternative="greater").pvalue if gained else 1.0
    paths = (
        [" and ".join(path) for path in _winning_paths(tree.fit(known, wins).tree_, list(known), 0, [])]
        if p < alpha
        else []
    )
    rule = "; or ".join(filter(None, paths)) or "no rule clearly beats guessing"
    return Finding(config, baseline, rule, len(wins), right.mean(), guessed.mean(), p, unit)


def _winning_paths(tree: "Tree", features: list[str], node: int, path: list[str]) -> Iterator[list[str]]:
    """A test whose outcomes all have the same winner is left out."""
    outcomes = _outcomes(tree, node)
    if outcomes == {True}:
        yield path
    elif len(outcomes) > 1:
        name, threshold = features[tree.feature[node]], tree.threshold[node]
        for child, sign in (tree.children_left[node], "≤"), (tree.children_right[node], ">"):
            yield from _winning_paths(tree, features, child, [*path, f"{name} {sign} {threshold:.4g}"])


def _outcomes(tree: "Tree", node: int) -> set[bool]:
    if tree.children_left[node] < 0:
        return {bool(tree.value[node][0].argmax())}
    return _outcomes(tree, tree.children_left[node]) | _outcomes(tree, tree.children_right[node])
