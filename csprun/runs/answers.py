"""Known answers, against which a campaign's rows are held."""

import os
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from csprun.base.text import instance_name
from csprun.errors import CsprunError, InputError
from csprun.results.contradictions import Answer, answer_of, contradiction
from csprun.results.numbers import whole
from csprun.results.row import Row
from csprun.results.spreadsheet import Sheet, named_encoding, status_of, text_of
from csprun.runs.jobs import Instance, Job


class Known(NamedTuple):
    parts: list[str]
    status: str
    objective: int | None
    solutions: int | None


class Answers:
    def __init__(self, path: Path) -> None:
        self._by_file: dict[str, list[Known]] = defaultdict(list)
        self._by_pair: dict[tuple[str, ...], list[tuple[list[str], Known]]] = defaultdict(list)
        sheet = Sheet(path, ("status",), encoding=named_encoding())
        if "instance" not in sheet.columns and "model" not in sheet.columns:
            raise InputError("its header lacks the column instance, or else model", path)
        for line, cells in sheet:
            known = dict(zip(sheet.columns, map(text_of, cells)))
            parts = instance_name(known.get("instance", "")).replace("\\", "/").split("/")
            try:
                numbers = whole(known.get("objective", "")), whole(known.get("solutions", ""))
                answer = Known(parts, known["status"] and status_of(known["status"]), *numbers)
                self._by_file[parts[-1]].append(answer)
                if files := [name.replace("\\", "/") for name in (known.get("model"), known.get("data")) if name]:
                    self._by_pair[tuple(map(os.path.basename, files))].append((files, answer))
            except CsprunError as error:
                raise error.at(path, line) from None

    def find(self, instance: Instance) -> Known | None:
        """One name must end with the other. Among several, the one that shares most with the file's path; no tie."""
        files = instance.path, *instance.data
        for names, answer in self._by_pair.get(tuple(map(os.path.basename, files)), ()):
            if all(f"/{file}".endswith(f"/{name}") for file, name in zip(files, names)):
                return answer
        name, path = instance_name(instance.name).split("/"), instance_name(instance.path).split("/")

        def shared(one: list[str], other: list[str]) -> int:
            return next(
                (k for k, (a, b) in enumerate(zip(one[::-1], other[::-1])) if a != b), min(len(one), len(other))
            )

        fitting = [
            answer
            for answer in self._by_file.get(name[-1], ())
            if shared(answer.parts, name) == min(len(answer.parts), len(name))
        ]
        most = max((shared(answer.parts, path) for answer in fitting), default=0)
        best = [answer for answer in fitting if shared(answer.parts, path) == most]
        return best[0] if len({answer[1:] for answer in best}) == 1 else None

    def contradiction(self, job: Job, row: Row) -> str | None:
        answer = self.find(job.instance)
        if answer is None:
            return None
        known = Answer("the known answer", answer.status, answer.objective, row.sense)
        if answer.solutions is not None:
            known = known._replace(
                status=answer.status or ("SAT" if answer.solutions else "UNSAT"), solutions=answer.solutions
            )
        found = answer_of(row)
        return _in_words(found, known) if contradiction([found, known]) else None


def _in_words(found: Answer, known: Answer) -> str:
    if (found.status == "UNSAT") != (known.status == "UNSAT") and known.status:
        return f"{found.status}, but {known.status} was expected"
    if found.solutions is not None:
        return f"{found.solutions} solutions, but {known.solutions} were expected"
    bound = f" and the bound {found.proved_bound}" if found.proved_bound not in (None, found.objective) else ""
    return f"{found.status} with objective {found.objective}{bound}, but {known.objective} was expected"
