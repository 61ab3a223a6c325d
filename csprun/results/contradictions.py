"""The one rule by which answers on an instance contradict each other."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from csprun.config.records import record_in
from csprun.results.row import SOLVED, WITH_SOLUTION, Row


class Answer(NamedTuple):
    """`by` names who gives it. `solutions` is there if all were to be counted."""

    by: str
    status: str
    objective: int | None = None
    sense: str | None = None
    proved_bound: int | None = None
    solutions: int | None = None


@lru_cache(maxsize=4096)
def counts_all(options: str) -> bool:
    """A plugin's constraints may rule some solutions out, so its count is not the instance's."""
    record = record_in(options)
    return bool(record.get("all")) and not record.get("propagator")


def answer_of(row: Row) -> Answer:
    count = row.solutions if counts_all(row.options) else None
    return Answer(row.config, row.status, row.objective, row.sense, row.proved_bound, count)


def contradiction(answers: Iterable[Answer]) -> str | None:
    """Why they cannot all be right. One that has failed says nothing."""
    standing = [answer for answer in answers if answer.status not in ("WRONG", "ERROR", "UNSUPPORTED")]
    return _on_satisfiability(standing) or _on_the_objective(standing) or _on_the_count(standing)


def _on_satisfiability(answers: Sequence[Answer]) -> str | None:
    finders = dict.fromkeys(answer.by for answer in answers if answer.status in WITH_SOLUTION)
    refuters = dict.fromkeys(answer.by for answer in answers if answer.status == "UNSAT")
    return f"SAT by {', '.join(finders)}, but UNSAT by {', '.join(refuters)}" if finders and refuters else None


def _on_the_objective(answers: Sequence[Answer]) -> str | None:
    """No solution is better than an optimum, or than a proved bound."""
    values = [(answer.objective, answer.by) for answer in answers if answer.objective is not None]
    optima = [(each.objective, each.by) for each in answers if each.objective is not None and each.status == "OPTIMUM"]
    for value, by in optima[1:]:
        if value != optima[0][0]:
            return f"{optima[0][1]} proves {optima[0][0]} optimal, but {by} has {value}"
    sign = next(({"minimize": 1, "maximize": -1}.get(each.sense) for each in answers if each.sense), None)
    if not sign or not values:
        return None
    best, finder = min(values, key=lambda found: sign * found[0])
    if optima and sign * best < sign * optima[0][0]:
        return f"{optima[0][1]} proves {optima[0][0]} optimal, but {finder} has {best}"
    for answer in answers:
        if answer.objective != best and answer.proved_bound is not None and sign * best < sign * answer.proved_bound:
            return f"{answer.by} proves the bound {answer.proved_bound}, but {finder} has {best}"
    return None


def _on_the_count(answers: Sequence[Answer]) -> str | None:
    """No count exceeds one that is complete."""
    counts = [(each.solutions, each.by) for each in answers if each.solutions is not None]
    complete = [(each.solutions, each.by) for each in answers if each.solutions is not None and each.status in SOLVED]
    if complete and (least := min(complete))[0] < (most := max(counts))[0]:
        return f"{least[1]} counts {least[0]} solutions in all, but {most[1]} has {most[0]}"
    return None
