"""The measures of the promise study, over the rows of `csprun promise --out`."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Table, cells, count, from_columns, names

EVERY = "all"
POLICIES = ("promise", "fail-firstness", "both")


def explained(promise: np.ndarray, cost: np.ndarray) -> float:
    """R² between promise and the reciprocal of search cost."""
    inverse = 1 / np.maximum(cost, 1)
    return (
        float(np.corrcoef(promise, inverse)[0, 1] ** 2)
        if len(promise) > 2 and np.ptp(promise) and np.ptp(inverse)
        else np.nan
    )


def measures(block: Comparison) -> pd.DataFrame:
    """For each family and each order, and for all the orders pooled; over the instances that all of them finished."""
    promise, cost = block.matrix("promise"), block.matrix("search_cost")
    complete = promise.notna().all(axis=1) & cost.notna().all(axis=1)
    if not complete.any():
        raise InputError("no instance has a promise under every order: these should be rows of `csprun promise --out`")
    rows = []
    for family in block.families:
        inside = complete & (block.family == family)
        for name, configs in (
            [*((config, [config]) for config in block.configs), (EVERY, block.configs)] if inside.any() else ()
        ):
            p, c = (matrix.loc[inside, configs].to_numpy().ravel() for matrix in (promise, cost))
            rows.append(
                (
                    family,
                    name,
                    p.mean(),
                    c.mean(),
                    explained(p, c),
                    inside.sum(),
                    (promise[inside].max(axis=1) > 0).sum(),
                )
            )
    return pd.DataFrame(
        rows, columns=["family", "config", "promise", "search_cost", "r_squared", "instances", "satisfiable"]
    )


def explained_by_policies(block: Comparison) -> pd.DataFrame:
    """For each family, with the orders pooled: R² of 1 / search cost on promise, on 1 / mistake size, and on both."""
    promise, size, cost = matrices = [block.matrix(name) for name in ("promise", "mistake_size", "search_cost")]
    complete = pd.concat(matrices, axis=1).notna().all(axis=1)
    if not complete.any():
        raise InputError("no instance has a mistake's size under every order: see `csprun promise --out`")
    rows = []
    for family in block.families:
        if (inside := complete & (block.family == family)).any():
            p, f, c = (matrix[inside].to_numpy().ravel() for matrix in (promise, 1 / size, 1 / cost.clip(lower=1)))
            rows.append((family, inside.sum(), _fit([p], c), _fit([f], c), _fit([p, f], c)))
    return pd.DataFrame(rows, columns=["family", "instances", *POLICIES])


def _fit(predictors: list[np.ndarray], outcome: np.ndarray) -> float:
    varying = [(each - each.mean()) / each.std() for each in predictors if np.ptp(each)]
    if not varying or not np.ptp(outcome) or len(outcome) < len(varying) + 2:
        return np.nan
    design, centred = np.column_stack(varying), outcome - outcome.mean()
    return float((design @ np.linalg.lstsq(design, centred, rcond=None)[0]).var() / centred.var())


def policies(block: Comparison) -> Table:
    data = explained_by_policies(block)
    columns = {"family": names(data.family), "instances": cells(data.instances, count)}
    columns |= {f"R², {name}": cells(data[name], share) for name in POLICIES}
    table = from_columns("What explains the cost of search", data, columns)
    table.notes = [
        "R² is of a linear fit of 1 / search cost. Fail-firstness is 1 / the mean size of a mistake's tree, "
        "which is csprun's measure and not the paper's."
    ]
    return table


def ticks(families: Sequence[str]) -> tuple[str, list[str]]:
    """What the families differ in, such as tightness, and each without what they all begin with."""
    prefix = stems.pop() if len(stems := {family.rstrip("0123456789.") for family in families}) == 1 else ""
    return prefix.rstrip("-_ ") or "family", [family.removeprefix(prefix) or family for family in families]


def share(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.2f}"


def promise(block: Comparison) -> Table:
    data = measures(block)
    columns = {
        "family": names(data.family),
        "order": block.names(data.config),
        "mean promise": cells(data.promise, "{:.3g}".format),
        "mean search cost": cells(data.search_cost, count),
        "R²": cells(data.r_squared, share),
        "satisfiable": cells(data.satisfiable, count),
    }
    table = from_columns("Promise", data, columns)
    table.notes = ["R² is between promise and the reciprocal of search cost."]
    return table
