"""`csprun tune`."""

import json
import math
from functools import partial
from pathlib import Path
from typing import Any

import click

from csprun.cli.commands.batch import results_path
from csprun.cli.files import FILE
from csprun.cli.flags import given, jobs_flag, rows_flag, scheduler_flag, search_flags
from csprun.cli.help import Command
from csprun.cli.studies import check_picture, rule_of, save_plot
from csprun.cli.verdict_flags import verdict_flags
from csprun.errors import InputError
from csprun.verdicts import wording


def _keys_of(space: str) -> dict[str, Any]:
    """KEY=VALUES, or a file of such keys."""
    from csprun.runs.campaign_file import read_toml

    key, equals, values = space.partition("=")
    if equals and not Path(space).exists():
        return {key.strip().replace("-", "_"): values.strip()}
    keys, _ = read_toml(path := Path(space))
    for key in keys:
        if isinstance(keys[key], dict) or key in ("config", "solver", "command", "seeds"):
            raise InputError(f"a space has options and parameters, and {key} is neither", path)
    if "plugin" in keys:
        files = keys["plugin"] if isinstance(keys["plugin"], list) else [keys["plugin"]]
        keys["plugin"] = [str(path.parent / str(file)) for file in files]
    return keys


def _as_json(tuning: Any) -> str:
    def figures(found: Any) -> dict[str, Any]:
        return {key: value if math.isfinite(value := getattr(found, key)) else None for key in ("ratio", "low", "high")}

    parts = {f"{part}_instances": [each.name for each in getattr(tuning.split, part)] for part in ("training", "test")}
    names = {key: getattr(tuning, key) for key in ("best", "verdict", "flags", "winner", "baseline", "runs")}
    return json.dumps(
        names | figures(tuning.effect) | {"training": figures(tuning.training), "unit": tuning.split.unit} | parts
    )


def _in_words(tuning: Any) -> list[str]:
    split, rule = tuning.split, tuning.rule
    return [
        f"Tuned on {len(split.training)} instances and judged on {len(split.test)} others, "
        f"split by {split.unit}, in {tuning.runs} runs.",
        f"The winner of {len(tuning.candidates)} candidates is:  {tuning.flags}",
        f"On {tuning.training.instances} training instances it took {wording.figure(tuning.training.ratio)} times the "
        f"{rule.metric.words} of the baseline. That flatters it, and is no verdict.",
        *(f"note: {remark}" for remark in ["the baseline was not tuned", *wording.caveats(tuning.effect)]),
        "On the test instances:",
        wording.sentence(tuning.winner, tuning.baseline, tuning.effect, rule, 1 - rule.alpha),
    ]


@search_flags(but=["trace"], ranges=True)
@click.command(
    "tune",
    cls=Command,
    examples=[
        "csprun tune instances --preset plain --var 'chs:alpha=0.1..0.9' --metric nodes --runs 200",
        "csprun tune instances --restarts 'luby:log(10..1000)' --space 'nogoods=true|false' --runs 400",
    ],
)
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="PATH...")
@click.option(
    "--space", "spaces", multiple=True, metavar="FILE.toml|KEY=VALUES", help="More of the space. May be repeated."
)
@click.option("--runs", type=int, default=400, show_default=True, help="The whole budget, the test's runs included.")
@click.option("--against", metavar="FLAGS", help="How the baseline differs, as for compare. [default: it is untuned]")
@rows_flag("tune.csv")
@click.option("--plot", type=FILE, metavar="FILE", help="Of the cost against each parameter. [default: --out, as .png]")
@click.option("--json", "as_json", is_flag=True, help="Print one object, with `best` and `verdict`.")
@jobs_flag
@scheduler_flag
@verdict_flags
def command(
    paths: tuple[Path, ...],
    spaces: tuple[str, ...],
    runs: int,
    against: str | None,
    out: Path,
    plot: Path | None,
    as_json: bool,
    jobs: int,
    scheduler: str | None,
    **flags: Any,
) -> None:
    """Tune parameters and options on half of the instances, and judge the winner on the rest.

    Where a value goes, write a range LOW..HIGH or log(LOW..HIGH), or choices A|B. The same command resumes.
    """
    from csprun.cli.baselines import baseline_keys
    from csprun.runs.discovery import find_instances
    from csprun.studies.tuning import Tuner

    if (rule := rule_of(flags)).unit != "instance":
        raise InputError("--unit follows from the split: it is the family where there are ten, and else the instance")
    check_picture(plot := plot or out.with_suffix(".png"))
    keys = {key: value for space in spaces for key, value in _keys_of(space).items()} | given(flags)
    tuner = Tuner(keys, rule, partial(baseline_keys, against) if against else None)
    tuning = tuner.tune(find_instances(paths), runs, results_path(out), jobs, scheduler)
    click.echo(_as_json(tuning) if as_json else "\n".join(_in_words(tuning)))
    save_plot(plot, tuning.plot())
    click.echo(f"The rows are in {out}, and the plot in {plot}.", err=True)
