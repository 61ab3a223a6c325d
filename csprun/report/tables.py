"""The tables that count what was solved, and how fast."""

from itertools import combinations

import numpy as np
import pandas as pd

from csprun.base.text import counted
from csprun.report.comparison import Comparison
from csprun.report.labels import VIRTUAL_BEST
from csprun.report.table import Cell, Table, cells, count, from_columns, names, with_ties
from csprun.results.row import CERTIFICATION, CERTIFIED
from csprun.verdicts.metrics import MOSTLY

SEEDS = "With several seeds, each instance counts by its median run."
LOADING = "Where the time is mostly loading, no winner is marked: see --metric search_time."


def _errors(block: Comparison) -> list[str]:
    counts = block.runs.config[block.runs.status == "ERROR"].value_counts()
    listed = ", ".join(f"{counts[config]} of {block.labels[config]}" for config in block.configs if config in counts)
    return [f"Runs that ended in an error count as unsolved: {listed}."] if listed else []


def _idle_seeds(block: Comparison) -> list[str]:
    if not block.several_seeds:
        return []
    trees = block.runs[block.runs.solved].groupby(["instance", "config"]).nodes.nunique()
    return ["The seeds changed no tree: see --ties random and --shuffle."] if trees.max() == 1 else []


def _open_instances(block: Comparison) -> list[str]:
    """Those that only the objective tells apart."""
    count = (block.matrix("objective").notna().any(axis=1) & ~block.by_any).sum()
    if not count or len(block.configs) < 2:
        return []
    return [f"This leaves out the solutions of {counted(count, 'instance')} that none solved: see --table effects."]


def summary(block: Comparison) -> Table:
    """A row for each configuration, and one for the virtual best."""
    rivals, nodes = len(block.configs), block.matrix("nodes")
    fastest = block.cost.where(block.solved, np.inf).to_numpy().argmin(axis=1)

    def with_best(matrix: pd.DataFrame, column: object) -> pd.DataFrame:
        return pd.concat([matrix, pd.Series(column, block.instances)], axis=1, ignore_index=True)

    solved, cost = with_best(block.solved, block.by_any), with_best(block.cost, block.best_cost)
    data = pd.DataFrame(
        {
            "config": [*block.configs, VIRTUAL_BEST],
            "solved": solved.sum(),
            "ast": cost[block.by_all].sum(),
            "ast_instances": block.by_all.sum(),
            "tt": cost[block.by_any].sum(),
            "tt_instances": block.by_any.sum(),
            "nodes": with_best(nodes, nodes.to_numpy()[np.arange(len(nodes)), fastest])[block.by_all].mean(
                skipna=False
            ),
            "solved_rates": block.by_family(solved).div(block.by_family(block.by_any), axis=0).sum(),
            "par2": cost.where(solved, 2 * cost).mean(),
            "instances": len(block.instances),
        }
    )
    columns = {
        "config": block.names(data.config),
        f"solved ({len(block.instances)})": cells(data.solved, count, max, rivals),
        f"ast ({block.by_all.sum()})": cells(data.ast, block.show, block.least(block.by_all), rivals),
        f"tt ({block.by_any.sum()})": cells(data.tt, block.show, block.least(block.by_any), rivals),
        "nodes": cells(data.nodes, count, min, rivals),
        "solved rates": cells(data.solved_rates, "{:.2f}".format, max, rivals),
        "PAR2": cells(data.par2, block.show, block.least(block.by_any), rivals),
    }
    if block.several_seeds:
        runs = block.runs.assign(tt=block.runs.cost * block.runs.instance.map(block.by_any))
        by_seed = runs.groupby(["config", "seed"])[["solved", "tt"]].sum().groupby("config")
        for measure, show in ("solved", count), ("tt", block.show):
            for end in "min", "max":
                data[f"{measure}_{end}"] = [*by_seed[measure].agg(end)[block.configs], np.nan]
            ends = zip(data[f"{measure}_min"][:rivals], data[f"{measure}_max"])
            columns[f"{measure} by seed"] = [
                *(Cell(f"{show(low)} to {show(high)}", low) for low, high in ends),
                Cell("-"),
            ]
    claims = block.runs[block.runs[CERTIFICATION] != ""]
    if len(claims):
        claims = claims.assign(certified=claims[CERTIFICATION] == CERTIFIED).groupby("config").certified
        for name, counts in ("certified", claims.sum()), ("certifiable", claims.size()):
            data[name] = [*counts.reindex(block.configs), np.nan]
        columns["certified"] = [
            Cell(f"{count(done)} of {count(asked)}", done) if asked > 0 else Cell("-")
            for done, asked in zip(data.certified, data.certifiable)
        ]
    table = from_columns("Summary", data, columns, totals=1)
    table.notes = [
        f"ast: {block.metric.unit} over the instances that all solved; nodes: the mean over those. "
        "tt: over those that any solved."
    ]
    table.notes += ["certified: the runs with a verified proof, of those that claim UNSAT or OPTIMUM."] * bool(
        len(claims)
    )
    table.notes += [SEEDS] * block.several_seeds + [LOADING] * block.is_mostly_loading(block.by_all)
    table.notes += [*_idle_seeds(block), *_errors(block), *_open_instances(block)]
    return table


def instances(block: Comparison) -> Table:
    status, nodes, name = (
        block.matrix("status"),
        block.matrix("nodes"),
        block.metric.name if not block.metric.is_time else "time",
    )
    times, visited = block.cost.where(block.solved), nodes.where(block.solved)
    fastest, smallest = (
        values.eq(values.min(axis=1), axis=0) & (len(block.configs) > 1) for values in (times, visited)
    )
    fastest = fastest.mul(~block.is_loading, axis=0)
    smallest = smallest.mul(~smallest.all(axis=1), axis=0)
    lows, highs = (block.spread("min"), block.spread("max")) if block.several_seeds else (None, None)
    data: dict[str, object] = {"instance": block.instances}
    columns = {"instance": names(block.instances)}
    for config, label in block.labels.items():
        data |= {
            f"{config} status": status[config],
            f"{config} {name}": block.cost[config],
            f"{config} nodes": block.cost[config] if name == "nodes" else nodes[config],
        }
        texts = [
            block.show(cost) if ok else word
            for cost, ok, word in zip(*(m[config].tolist() for m in (block.cost, block.solved, status)))
        ]
        if lows is not None and highs is not None:
            data |= {f"{config} {name}_min": lows[config], f"{config} {name}_max": highs[config]}
            texts = [
                f"{text} [{block.show(low)}, {block.show(high)}]"
                for text, low, high in zip(texts, lows[config], highs[config])
            ]
        columns[f"{label} {name}"] = list(map(Cell, texts, block.cost[config].tolist(), fastest[config].tolist()))
        if name != "nodes" and nodes[config].notna().any():
            values = visited[config].tolist()
            columns[f"{label} nodes"] = list(map(Cell, map(count, values), values, smallest[config].tolist()))
    data["best"] = times.fillna(np.inf).idxmin(axis=1).where(block.by_any, "")
    table = from_columns("Instances", pd.DataFrame(data), columns)
    labels = block.labels.values()
    table.groups = {f"{label} {measure}": (label, measure) for label in labels for measure in (name, "nodes")}
    costs = [table.header.index(f"{label} {name}") for label in labels]
    for row in table.rows:  # node counts are printed in full, so only costs can look alike
        for column, cell in zip(costs, with_ties([row[column] for column in costs])):
            row[column] = cell
    table.notes = [f"{SEEDS} In brackets: the fastest seed and the slowest."] * block.several_seeds
    return table


def _winners(solved: pd.DataFrame, tt: pd.DataFrame) -> pd.DataFrame:
    """Most solved, then least `tt`. A tie has several winners, unless all tie."""
    most = solved.eq(solved.max(axis=1), axis=0) & (solved > 0)
    best = most & tt.eq(tt.where(most).min(axis=1), axis=0)
    return best.mul(~best.all(axis=1), axis=0)


def _searching(block: Comparison, tt: pd.DataFrame) -> pd.DataFrame:
    """With 0 for a family whose times are mostly loading, so that they decide nothing."""
    return tt.mul(~(block.by_family(block.loading) > MOSTLY * tt).all(axis=1), axis=0)


def families(block: Comparison) -> Table:
    solved, tt = block.family_scores()
    best, sizes = _winners(solved, _searching(block, tt)), block.family.value_counts()[block.families]
    data: dict[str, list[object]] = {"family": [*block.families, "sum of bests"], "instances": [*sizes, None]}
    columns = {"family": names([*(f"{family} ({size})" for family, size in sizes.items()), "sum of bests"])}
    for config, total in zip(block.configs, cells(best.sum(), count, max)):
        data |= {f"{config} solved": [*solved[config], None], f"{config} tt": [*tt[config], None]}
        data[f"{config} best"] = [*best[config].astype(int), total.value]
        rows = zip(solved[config], tt[config], best[config])
        columns[block.labels[config]] = [
            *(Cell(f"{n} ({block.show(time)})", n + 1 / (2 + time), wins) for n, time, wins in rows),
            total,
        ]
    table = from_columns("Families", pd.DataFrame(data), columns, totals=1)
    table.rows = [[row[0], *with_ties(row[1:])] for row in table.rows]
    table.notes = [
        f"Solved ({block.metric.unit} over the instances that any solved). The best solves most, then costs least."
    ]
    return table


def pairwise(block: Comparison) -> Table:
    solved, tt = block.family_scores()
    tt, rows = _searching(block, tt), []
    for a, b in combinations(block.configs, 2):
        best = _winners(solved[[a, b]], tt[[a, b]])
        rows.append((a, b, (best[a] & ~best[b]).sum(), (best[b] & ~best[a]).sum(), (best[a] == best[b]).sum()))
    data = pd.DataFrame(rows, columns=["config_a", "config_b", "wins_a", "wins_b", "ties"])
    shown = [[*block.names(row[:2]), *cells(row[2:4], count, max), *cells(row[4:], count)] for row in rows]
    return Table("Families won, by pairs", data, ["A", "B", "A wins", "B wins", "ties"], shown)


def completions(block: Comparison) -> Table:
    nodes, records, shown = block.matrix("nodes"), [], []
    for family, inside in [
        *((family, block.family == family) for family in block.families),
        ("overall", block.family.notna()),
    ]:
        some, every = inside & block.by_any, inside & block.by_all
        solved, cpu, visited = (block.solved[inside].sum(), block.cost[some].sum(), nodes[every].mean(skipna=False))
        censored = (~block.solved[some]).sum()
        for config in block.configs:
            records.append(
                (
                    family,
                    config,
                    solved[config],
                    inside.sum(),
                    cpu[config],
                    some.sum(),
                    censored[config],
                    visited[config],
                    every.sum(),
                )
            )
        times = [
            cell._replace(text=">" * bool(cut) + cell.text)
            for cell, cut in zip(cells(cpu, block.show, block.least(some)), censored)
        ]
        shown += [
            [*names([family, f"completions ({inside.sum()})"]), *cells(solved, count, max)],
            [*names(["", f"Σ{'CPU' if block.metric.is_time else block.metric.words} ({some.sum()})"]), *times],
            [*names(["", f"average nodes ({every.sum()})"]), *cells(visited, count, min)],
        ]
    header = [
        "family",
        "config",
        "completions",
        "instances",
        "cpu",
        "cpu_instances",
        "censored",
        "nodes",
        "nodes_instances",
    ]
    note = (
        "In brackets, the instances counted: all; those that any solved; those that all solved. > marks a lower bound."
    )
    data = pd.DataFrame(records, columns=header)
    return Table("Completions", data, ["family", "measure", *block.labels.values()], shown, 3, [note])


def reduction(block: Comparison, baseline: str | None) -> Table:
    base = block.find(baseline, "the reduction table")
    cost = "time" if block.metric.is_time else "cost" if block.metric.name == "checks" else block.metric.name
    checks, time = block.matrix("checks")[block.by_all].mean(skipna=False), block.cost.mean()
    gains = {
        name: (100 * (1 - means / means[base])).replace([np.inf, -np.inf], np.nan)
        for name, means in (("checks", checks), ("time", time))
    }
    data = pd.DataFrame(
        {
            "config": block.configs,
            "checks_reduction": gains["checks"],
            f"{cost}_reduction": gains["time"],
            "mean_checks": checks,
            f"mean_{cost}": time,
        }
    ).assign(checks_instances=block.by_all.sum(), instances=len(block.instances))

    def percent(value: float) -> str:
        return "-" if np.isnan(value) else f"{value:.2f}%"

    columns = {
        "config": block.names(block.configs),
        "checks reduction": cells(data.checks_reduction, percent, max),
        f"{cost} reduction": cells(gains["time"], percent, block.least(block.by_any) and max),
        f"mean checks ({block.by_all.sum()})": cells(checks, count),
        f"mean {cost} ({len(block.instances)})": cells(
            time, lambda value: f"{value:.3g}" if value < 1 else block.show(value)
        ),
    }
    table = from_columns(f"Reduction against {block.labels[base]}", data, columns)
    table.notes = [f"Checks are averaged over the instances that all solved, and {cost} over all."]
    return table
