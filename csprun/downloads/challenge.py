"""The official results of a MiniZinc Challenge, as the answers that `--expect` reads."""

import re
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import Any

COLUMNS = ("instance", "model", "data", "status", "objective")
_SOLVED, _CLOSED, _REFUTED = "S", "SC", {"C", "UC"}  # the codes of a result


def answers(official: dict[str, Any]) -> Iterator[tuple[object, ...]]:
    """The best of any entry. Files are matched by name, since some years list them in another order, or omit some."""
    results, locations = official["results"], official.get("locations", {})
    models, files = _below_top(locations.get("problems", ())), _below_top(locations.get("instances", ()))
    solvers = list(zip(results["results"], results["objectives"]))
    for problem, kind, instances in zip(results["problems"], results["kind"], results["instances"]):
        names = {results["benchmarks"][i] for i in instances}
        folder = _folder(problem, [path for path in files if path.stem in names])
        model = next((path for path in models if path.parts[0] == folder), "")
        inside = [path for path in files if path.parts[0] == folder]
        for i in instances:
            name = results["benchmarks"][i]
            entries = [(codes[i].strip(), values[i]) for codes, values in solvers]
            yield f"{problem}/{name}", *_pair(model, _named(name, inside)), *_best(kind, entries)


def _below_top(paths: Iterable[str | None]) -> list[PurePosixPath]:
    return [PurePosixPath(*PurePosixPath(path).parts[1:]) for path in paths if path and "/" in path]


def _folder(problem: str, files: list[PurePosixPath]) -> str:
    """The one that has the problem's name, or else most of its files."""
    folders = [path.parts[0] for path in files]
    return problem if problem in folders or not folders else max(folders, key=folders.count)


def _named(name: str, files: list[PurePosixPath]) -> PurePosixPath | None:
    """A file may have a prefix that the name lacks."""
    found = [path for path in files if path.stem == name] or [path for path in files if path.stem.endswith(f"_{name}")]
    return found[0] if len(found) == 1 else None


def _pair(model: PurePosixPath | str, file: PurePosixPath | None) -> tuple[str, str]:
    """The model and the data. An instance may be a model that needs none."""
    if file and file.suffix == ".mzn":
        return str(file), ""
    return (str(model), str(file)) if model and file else ("", "")


def _best(kind: str, entries: list[tuple[str, Any]]) -> tuple[str, int | None]:
    """An objective may be a number or a string."""
    codes = {code for code, _ in entries}
    if codes.isdisjoint({_SOLVED, _CLOSED}):
        return "UNSAT" if codes & _REFUTED else "", None
    if kind == "SAT":
        return "SAT", None
    found = [(code, int(value)) for code, value in entries if re.fullmatch(r"\s*-?\d+\s*", str(value))]
    best = (min if kind == "MIN" else max)((value for code, value in found if code in (_SOLVED, _CLOSED)), default=None)
    return "OPTIMUM" if (_CLOSED, best) in found else "FEASIBLE", best
