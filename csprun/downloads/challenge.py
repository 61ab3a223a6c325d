"""The official results of a MiniZinc Challenge, as the answers that `--expect` reads."""

from collections.abc import Iterator
from typing import Any

COLUMNS = ("instance", "model", "data", "status", "objective")


def answers(official: dict[str, Any]) -> Iterator[tuple[Any, ...]]:
    """The best of any entry. In a result, S stands for a solution, and C for a search that is complete."""
    results, locations = official["results"], official.get("locations")
    for p, (problem, kind, instances) in enumerate(zip(results["problems"], results["kind"], results["instances"])):
        for i in instances:
            entries = [(codes[i], values[i]) for codes, values in zip(results["results"], results["objectives"])]
            files = [_below_top(locations["problems"][p]), _below_top(locations["instances"][i])] if locations else []
            model, data = (files[1], "") if files and files[1].endswith(".mzn") else files or ("", "")
            yield f"{problem}/{results['benchmarks'][i]}", model, data, *_best(kind, entries)


def _below_top(path: str | None) -> str:
    return (path or "").partition("/")[2].lstrip("/")


def _best(kind: str, entries: list[tuple[str, Any]]) -> tuple[str, int | None]:
    codes = {code.strip() for code, _ in entries}
    if codes.isdisjoint({"S", "SC"}):
        return "UNSAT" * ("C" in codes), None
    if kind == "SAT":
        return "SAT", None
    values = [value for code, value in entries if code.strip() in ("S", "SC") and type(value) is int]
    best = (min if kind == "MIN" else max)(values, default=None)
    return "OPTIMUM" if ("SC", best) in entries else "FEASIBLE", best
