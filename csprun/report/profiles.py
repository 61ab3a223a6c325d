"""Where the effort went: the tables of the runs that were made with --profile."""

import json
from collections import Counter, defaultdict

import pandas as pd

from csprun.errors import InputError
from csprun.report.comparison import Comparison
from csprun.report.table import Table, cells, count, from_columns, names
from csprun.results.row import OF_PROPAGATORS, OF_STRATEGIES


def _totals(texts: pd.Series) -> dict[str, Counter[str]]:
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for text in filter(None, texts):
        try:
            for name, counters in json.loads(text).items():
                totals[name].update({key: int(number) for key, number in counters.items()})
                totals[name].update(
                    improved=counters.get("objective_gain", 0) > 0, bounded=counters.get("bound_gain", 0) > 0
                )
        except (ValueError, TypeError, AttributeError):
            raise InputError(f"the column {texts.name} holds {text[:40]!r}, which is no profile") from None
    return totals


def _table(block: Comparison, subject: str, title: str, counters: dict[str, str]) -> Table:
    """`counters` has the heading of each."""
    rows, column = [], f"{subject}_profile"
    for config in block.configs:
        runs = block.runs[(block.runs.config == config) & (block.runs[column] != "")]
        totals = _totals(runs[column])
        whole = max(runs.work.sum(), 1)
        for name in sorted(totals, key=lambda name: -totals[name]["work"]):
            rows.append(
                [config, name, len(runs), totals[name]["work"] / whole, *(totals[name][key] for key in counters)]
            )
    if not rows:
        flags = "--profile and --cores" if subject == "worker" else "--profile, or with profile = true in its file"
        raise InputError(f"no row has a profile: run the campaign with {flags}")
    data = pd.DataFrame(rows, columns=["config", subject, "runs", "share", *counters])
    columns = {"config": block.names(data.config), subject: names(data[subject])}
    columns["share of work"] = cells(data.share, "{:.1%}".format)
    table = from_columns(title, data, columns | {head: cells(data[key], count) for key, head in counters.items()})
    table.notes.append("Each figure is a sum over the runs that have a profile.")
    return table


def strategies(block: Comparison) -> Table:
    """Gains are in each instance's own units, so the table counts the runs that had any."""
    counters = {key: key for key in OF_STRATEGIES if not key.endswith("gain")}
    counters |= {"improved": "runs improved", "bounded": "runs bounded"}
    table = _table(block, "strategy", "Strategies", counters)
    table.notes.append(
        "A strategy improved a run if it bettered a solution, and bounded it if it raised the proved bound."
    )
    return table


def workers(block: Comparison) -> Table:
    return _table(block, "worker", "Workers", {key: key for key in OF_STRATEGIES if not key.endswith("gain")})


def propagators(block: Comparison) -> Table:
    return _table(block, "propagator", "Propagators", {key: key for key in OF_PROPAGATORS})
