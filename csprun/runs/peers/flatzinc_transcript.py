"""Prepares a flat file for a MiniZinc solver, and reads that solver's output as it comes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from csprun.formats.flatzinc import solutions as form
from csprun.formats.flatzinc.set_outputs import FlatSets, sets_in
from csprun.runs.peers.transcript import Transcript


class Outputs(NamedTuple):
    """What it takes to read a solution of a flat file."""

    objective: str | None  # a variable's name, or a number
    sets: Sequence[FlatSets]


def with_objective_shown(text: bytes) -> tuple[bytes, Outputs]:
    """Unless its objective is an output, a solver's improving solutions do not say what they cost."""
    found = re.search(rb"\b(?:min|max)imize\s+([-\w]+)(?:\[(\d+)\])?\s*;(?:\s|%.*)*\Z", text[-2000:])
    if not found:
        return text, Outputs(None, sets_in(text))
    name = found[1]
    if found[2] and (array := re.search(rb":\s*%s\b[^=;]*=\s*\[([^]]*)\]" % name, text)):
        name = b"".join(array[1].split(b",")[int(found[2]) - 1 : int(found[2])]).strip()
    declared = re.search(rb"(?<!:):\s*%s\b(?=\s*(?:::|=|;))([^;]*)" % re.escape(name), text)
    if declared and b"output_var" not in declared[1]:
        text = text[: declared.start(1)] + b" :: output_var " + text[declared.start(1) :]
    return text, Outputs(name.decode(), sets_in(text))


class FlatZincTranscript(Transcript):
    """`solution` gets the lines of the last whole solution, with its `_objective`.

    If the file is the solver's own flattening of a model, only the model's names mean the same in csprun's.
    """

    def __init__(self, outputs: Outputs, own_flattening: bool) -> None:
        super().__init__()
        self._outputs, self._own_flattening, self._lines = outputs, own_flattening, list[str]()

    def _in_the_models_terms(self, text: str) -> Iterator[str]:
        truths = {"true": [1], **form.assignments(text)}
        for name, _, cells in self._outputs.sets:
            if all(has in truths or has == "false" for cell in cells for _, has in cell):
                members = [",".join(str(member) for member, has in cell if truths.get(has) == [1]) for cell in cells]
                yield f"{name} = [{', '.join(f'{{{each}}}' for each in members)}];"
        yield from filter(None, re.sub(r"\bX_INTRODUCED_\w*\s*=[^;]*;", "", text).split("\n"))

    def _end_solution(self) -> None:
        text, objective = "\n".join(self._lines), self._outputs.objective
        self.solution = [*(self._in_the_models_terms(text) if self._own_flattening else self._lines), form.SEPARATOR]
        self._lines, self.answer = [], "SATISFIABLE"
        if objective and (found := re.search(rf"(?m)^{objective}\s*=\s*(-?\d+)\s*;", text)):
            self.solution.insert(0, f"_objective = {found[1]};")
            super()._note(f"o {found[1]}")

    def _telling(self, text: str) -> Iterable[str]:
        """All but the comments."""
        return re.findall(r"\n([^%\n].*)", f"\n{text}")

    def _note(self, line: str) -> None:
        if line == form.SEPARATOR:
            self._end_solution()
        elif line == form.COMPLETE:
            self.answer = "OPTIMUM FOUND"
        elif line in (form.UNSATISFIABLE, form.UNKNOWN):
            self.answer = line.strip("=")
        elif (
            line.endswith(";") or re.match(r"\w+ =|[\[| ]", line) or (self._lines and not self._lines[-1].endswith(";"))
        ):
            self._lines.append(line)
        elif not line.startswith("%"):
            super()._note(f"c {line}" if line.startswith("=====") else line)
