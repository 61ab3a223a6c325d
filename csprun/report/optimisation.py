"""The tables of optimisation runs."""

import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Cell, Table, cells, count, from_columns, names


def _bounds(block: Comparison) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Over the optimisation instances: each objective value, whether it is the best one, and whether it is proved."""
    runs = block.runs[(block.runs.sense != "") | block.runs.objective.notna()]
    if runs.empty:
        raise InputError("there is no optimisation run: no row has an objective")
    senses = runs.groupby("instance").sense.max()
    values = block.matrix("objective")[block.family.index.isin(senses.index)]
    proved = block.matrix("status").loc[values.index] == "OPTIMUM"
    best = []
    for instance, row, proofs in zip(values.index, values.to_numpy(), proved.to_numpy()):
        found = [value for value, proof in zip(row, proofs) if pd.notna(value) and (proof or not proofs.any())]
        if len(set(found)) > 1 and not senses[instance] and not proofs.any():
            raise InputError(f"the rows of {instance} do not say whether it is minimised: add a column sense")
        winner = (max if senses[instance] == "maximize" else min)(found, default=None)
        best.append([winner is not None and value == winner for value in row])
    return values, pd.DataFrame(best, values.index, values.columns), proved


def optima(block: Comparison) -> Table:
    values, best, proved = _bounds(block)
    data = pd.DataFrame(
        {
            "config": block.configs,
            "optima": proved.sum(),
            "best_bounds": best.sum(),
            "with_solution": values.notna().sum(),
            "instances": len(values),
        }
    )
    columns = {
        "config": block.names(block.configs),
        f"optima proved ({len(values)})": cells(data.optima, count, max),
        "best bounds": cells(data.best_bounds, count, max),
        "with a solution": cells(data.with_solution, count, max),
    }
    return from_columns("Optimisation", data, columns)


def _remark(proved: bool, limit: int | None) -> str:
    return " (opt)" if proved else "" if pd.isna(limit) else f" (at best {limit})"


def bounds(block: Comparison) -> Table:
    values, best, proved = _bounds(block)
    data, columns = {"instance": list(values.index)}, {"instance": names(values.index)}
    limits = block.matrix("proved_bound").loc[values.index]
    for config in block.configs:
        data |= {f"{config} objective": values[config], f"{config} proved": proved[config].astype(int)}
        columns[block.labels[config]] = [
            Cell("-", float("nan"))
            if pd.isna(value)
            else Cell(f"{value}{_remark(proof, limit)}", value, wins and len(block.configs) > 1)
            for value, wins, proof, limit in zip(values[config], best[config], proved[config], limits[config])
        ]
    return from_columns("Best objective values", pd.DataFrame(data), columns)
