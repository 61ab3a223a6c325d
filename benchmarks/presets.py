"""What each technique of the engine is worth, and what learning does to the papers' variable orders.

In alphabetical order, the families of competition/ go in turn to the half that it was tuned on, and to the other.
"""

import sys
from pathlib import Path

import pandas as pd
from measuring import ROOT, corpus, show

import csprun
from csprun.report.anytime import gap
from csprun.rows.row import SOLVED
from csprun.verdicts.intervals import fixed, mean


def rows_of(name: str, *folders: str) -> pd.DataFrame:
    campaign, out = Path(__file__).with_name(f"{name}.toml"), ROOT / f"out/{name}.csv"
    return csprun.batch([corpus() / folder for folder in folders], config=campaign, out=out, jobs=2)


def ratio(rows: pd.DataFrame, config: str, baseline: str, metric: str = "time") -> str:
    found = csprun.table(rows, "effects", config=[config, baseline], baseline=baseline, metric=metric).iloc[0]
    return f"{found.ratio:.2f} ({found.low:.2f} to {found.high:.2f})"


def gaps(rows: pd.DataFrame) -> pd.DataFrame:
    """In per cent, to the best value of any run."""
    found = {}
    for instance, runs in rows[rows.sense != ""].groupby("instance"):
        if len(values := runs.objective.dropna()):
            best = values.min() if (runs.sense == "minimize").any() else values.max()
            found[instance] = {
                c: 100 if pd.isna(v) else 100 * gap(v, best) for c, v in zip(runs.config, runs.objective)
            }
    return pd.DataFrame.from_dict(found, "index")


def techniques() -> None:
    """Each configuration is named after what it goes without."""
    rows = rows_of("presets", "competition")
    tuning = rows.family.isin(sorted(set(rows.family))[::2])
    solved = [rows[half & rows.status.isin(SOLVED)].config.value_counts() for half in (tuning, ~tuning)]
    shortfalls, lines = gaps(rows), [["nothing", solved[0]["nothing"], solved[1]["nothing"], "", ""]]
    for config in (config for config in rows.sort_values("position").config.unique() if config != "nothing"):
        rise = list(shortfalls[config] - shortfalls["nothing"])
        centre, radius = mean(rise), fixed(rise, 0.05)
        widened = f"{centre:+.1f} ({centre - radius:+.1f} to {centre + radius:+.1f})"
        lines.append([config, solved[0][config], solved[1][config], ratio(rows, config, "nothing"), widened])
    show(
        ["without", "solved, tuned half", "solved, other half", "time ÷ the first row's", "mean gap, in points"], lines
    )


def orders() -> None:
    rows, lines = rows_of("learning", "classic", "competition"), []
    solved = rows[rows.status.isin(SOLVED)].config.value_counts()
    for order in dict.fromkeys(config.split()[0] for config in rows.sort_values("position").config):
        without, learning = f"{order} none", f"{order} clauses"
        against = [
            ratio(rows, f"{order} {way}", f"dom/wdeg {way}") if order != "dom/wdeg" else ""
            for way in ("none", "clauses")
        ]
        lines.append([order, f"{solved[without]} and {solved[learning]}", ratio(rows, learning, without), *against])
    show(["order", "solved without and with", "time with ÷ without", "÷ dom/wdeg, without", "÷ dom/wdeg, with"], lines)


if __name__ == "__main__":
    for part in sys.argv[2:] or ["techniques", "orders"]:
        {"techniques": techniques, "orders": orders}[part]()
