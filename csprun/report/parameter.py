"""How the cost depends on one parameter or option: each of its values against the baseline, with an interval."""

import re
from dataclasses import replace

import pandas as pd

from csprun.base.text import natural_order
from csprun.errors import InputError
from csprun.report.effects import Effects
from csprun.report.selection import attribute
from csprun.report.table import Cell, Table, names
from csprun.verdicts import wording
from csprun.verdicts.effects import Effect


def curves(effects: Effects, key: str | None) -> pd.DataFrame:
    """A `series` is the configurations whose names differ only by that value. The baseline's ratio is 1."""
    if key is None:
        raise InputError("this needs --parameter, with the name of a parameter or an option")
    firsts = effects.block.runs.drop_duplicates("config")
    found = {config: replace(judged.effect, verdict=judged.verdict) for config, judged in effects.overall.items()}
    found[effects.baseline] = Effect(1, 1, 1, "baseline")
    rows = []
    for config, value in zip(firsts.config, attribute(firsts, key)):
        if value != "-":
            series = " ".join(
                re.sub(
                    rf"[:,]?(\w*{re.escape(key)}=)?(?<![\w.]){re.escape(value)}(\.0)?(?![\w.])", "", config, count=1
                ).split()
            )
            rows.append((series, value, config, found[config]))
    if pd.Series([series for series, *_ in rows]).is_unique:  # their names do not tell
        rows = [(key, value, config, effect) for _, value, config, effect in rows]
    numeric = all(re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", value) for _, value, *_ in rows)
    rows.sort(key=lambda row: (row[0], float(row[1]) if numeric else natural_order(row[1])))
    return pd.DataFrame(
        [
            (series, float(value) if numeric else value, config, e.ratio, e.low, e.high, e.verdict)
            for series, value, config, e in rows
        ],
        columns=["series", "value", "config", "ratio", "low", "high", "verdict"],
    )


def parameter(effects: Effects, key: str | None) -> Table:
    data = curves(effects, key)
    rows = [
        [
            *names([row.series]),
            Cell(f"{row.value:g}", row.value) if isinstance(row.value, float) else Cell(row.value),
            Cell(wording.figure(row.ratio), row.ratio),
            Cell(wording.interval(Effect(row.ratio, row.low, row.high)), row.high),
            Cell(row.verdict),
        ]
        for row in data.itertuples()
    ]
    header = ["series", str(key), "ratio", f"{100 * effects.level:g}% interval", "verdict"]
    return Table(
        f"Effects of {key} on {effects.first_words}, against {effects.baseline}",
        data,
        header,
        rows,
        0,
        [
            *effects.method(),
            *(effects.sentence(config) for config, each in effects.overall.items() if len(each.effects) != 1),
        ],
    )
