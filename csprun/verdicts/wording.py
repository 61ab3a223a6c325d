"""A judgement in plain words, and as plain data."""

import math

from csprun.base.text import counted
from csprun.verdicts.effects import Effect
from csprun.verdicts.judge import Judgement
from csprun.verdicts.rule import PLURALS


def figure(ratio: float) -> str:
    if math.isnan(ratio):
        return "-"
    if ratio >= 1000:
        return "∞" if ratio > 1e9 else f"{ratio:,.0f}"
    return f"{ratio:#.3g}".rstrip(".")


def interval(found: Effect) -> str:
    return "-" if math.isnan(found.low) else f"{figure(found.low) if found.low > 1e-9 else 0} to {figure(found.high)}"


def sentence(config: str, baseline: str, judged: Judgement, margin: float, level: float) -> str:
    """It says how many instances it rests on, since people quote the sentence alone."""
    if judged.objection:
        return f"There is no verdict on {config} against {baseline}, since {judged.objection.removesuffix('.')}."
    of_gaps = any(found.metric.is_quality for found in judged.effects)  # where 10% would be taken for the objective's
    within = f"a ratio of {1 + margin:g}" if of_gaps else f"{margin:.0%}"
    claim = {
        "better": f"{config} is better than {baseline}",
        "worse": f"{config} is worse than {baseline}",
        "equivalent": f"{config} is equivalent to {baseline}, within {within}",
        "mixed": f"The verdict on {config} against {baseline} is mixed",
        "undecided": f"It is undecided whether {config} is better than {baseline}",
    }[judged.verdict]
    measured = [_measured(found, judged.instances, level) for found in judged.effects if found.instances]
    return f"{claim}: {', and '.join(measured)}." if measured else f"{claim}."


def _measured(found: Effect, instances: int, level: float) -> str:
    if found.is_of_loading:
        return f"the times on {counted(found.instances, 'instance')} are mostly loading"
    spread = "" if math.isnan(found.low) else f"{100 * level:g}% interval {interval(found)}, "
    share = "" if found.instances == instances else f"{found.instances:,} of "
    verb = "has" if found.metric.is_quality else "takes"
    over = f"over {share}{counted(instances, 'instance')}"
    return f"it {verb} {figure(found.ratio)} times the {found.metric.words} ({spread}{over})"


def caveats(judged: Judgement) -> list[str]:
    """Each without its capital and its full stop."""
    said = []
    for found in judged.effects:
        about = f"for the {found.metric.words}, " if len(judged.effects) > 1 else ""
        said += [about + caveat for caveat in _caveats(found, judged.verdict)]
    return said + judged.notes


def _caveats(found: Effect, verdict: str) -> list[str]:
    said = list(found.notes)
    if verdict == "undecided" and found.more_needed and not any(note.startswith("too few") for note in said):
        more = f"about {found.more_needed:,} more {PLURALS[found.unit]}" if found.more_needed > 1 else "one more"
        said.append(f"{more} might settle it")
    if found.unsolved or found.baseline_unsolved:
        counts = f"{found.unsolved} of its runs and {found.baseline_unsolved} of the baseline's"
        said.append(f"{counts} were unsolved, and count at what they spent")
    return said


def figures(found: Effect) -> dict[str, float | None]:
    """For JSON, which has no word for what is not finite."""
    return {name: value if math.isfinite(value := getattr(found, name)) else None for name in ("ratio", "low", "high")}


def as_data(judged: Judgement) -> dict[str, object]:
    """The figures at the top are those of its first effect."""
    effects = [
        {"metric": found.metric.name, "verdict": found.verdict, **figures(found), "instances": found.instances}
        for found in judged.effects
    ]
    return {"verdict": judged.verdict, **figures(judged.effect), "effects": effects, "notes": caveats(judged)}
