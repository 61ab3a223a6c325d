"""Reads an outside solver's output as it comes: the competition's lines, and whatever tells of a failure."""

import math
import re
import time
from collections.abc import Iterable

from csprun.formats.solutions import COLOURS
from csprun.results.bounds import Step, Steps

_OUT_OF_MEMORY = re.compile(r"OutOfMemoryError|MemoryError|bad_alloc|[Oo]ut of memory")
_REFUSAL = re.compile(
    r"(?i)unsupported|not (yet )?(supported|handled|implemented|in XCSP3-core)|NotImplemented|missing implementation"
)
_CRASH = re.compile(r"(Exception|[a-zA-Z]Error)\b(?![/.\w(-])|^Method build\w+$")
# Each of these ends where its line begins.
_ANSWER = re.compile(r"\n(?=[ \t]*[svo][ \t])")
_LAST_COMMENT = re.compile(r"(?s).*\n(?=[ \t]*c[ \t]+\S)")
_LAST_REMARK = re.compile(r"(?s).*\n(?=[ \t]*(?!([csvod]|at)\s)\S)")
_LONGEST_SOLUTION = 1 << 28
_MOST_COMPLAINTS = 3


class Transcript:
    """Keeps the last status, the last solution and the last remarks, however long the output is."""

    def __init__(self) -> None:
        self.answer = self.remark = self.comment = ""
        self.solution: list[str] = []
        self.complaints: list[str] = []
        self.out_of_memory = self.refused = False
        self._unfinished = bytearray()
        self._solution_length = 0
        self._claims, self._started = Steps(), time.monotonic()

    @property
    def message(self) -> str:
        """The solver's own words on what went wrong."""
        return "; ".join(self.complaints) or self.remark or self.comment

    @property
    def last_claim(self) -> int | None:
        """The objective on its last `o` line."""
        return claims[-1].objective if (claims := self._claims.listed()) else None

    def steps(self, objective: int, sign: int, cpu: float, wall: float) -> list[Step]:
        """Its `o` lines that lead up to the value that was verified. Their wall times are scaled to its CPU time."""
        claims = self._claims.listed()
        flip = (
            -1
            if all(step.objective != objective for step in claims) and claims and claims[-1].objective == -objective
            else 1
        )
        steps: list[Step] = []
        for moment, _, claimed in claims:
            if sign * objective <= sign * flip * claimed < (sign * steps[-1].objective if steps else math.inf):
                steps.append(Step(min(moment / wall, 1) * cpu, None, flip * claimed))
        return steps if steps and steps[-1].objective == objective else [*steps, Step(cpu, None, objective)]

    def feed(self, chunk: bytes) -> None:
        finished, newline, rest = chunk.rpartition(b"\n")
        if newline:
            text = COLOURS.sub("", (self._unfinished + finished).decode(errors="replace"))
            self._unfinished.clear()
            for line in self._telling(text):
                self._note(line.strip())
        if len(self._unfinished) < _LONGEST_SOLUTION:
            self._unfinished += rest

    def _telling(self, text: str) -> Iterable[str]:
        """The lines that may change what is kept. The others are many, and are passed over a block at a time."""
        text = f"\n{text}\n".replace("\r", "\n")
        starts = {found.end() for found in _ANSWER.finditer(text)}
        starts |= {found.end() for sign in (_LAST_COMMENT, _LAST_REMARK) if (found := sign.match(text))}
        lowered = text.lower() if text.isascii() else text.encode("ascii", "replace").decode().lower()
        for word in self._words_of_failure():
            starts |= {text.rfind("\n", 0, found.start()) + 1 for found in re.finditer(f"{word}.*", lowered)}
        return [text[start : text.find("\n", start)] for start in sorted(starts)]

    def _words_of_failure(self) -> list[str]:
        """One of them is in each line that would tell something new."""
        wants_complaint = len(self.complaints) < _MOST_COMPLAINTS
        words = [] if self.out_of_memory else ["memoryerror", "bad_alloc", "out of memory"]
        words += ["supported", "handled", "implement", "xcsp3-core"] * (wants_complaint or not self.refused)
        return words + ["exception", "error(?<=[a-z]error)", "method build"] * wants_complaint

    def _note(self, line: str) -> None:
        kind, _, rest = line.replace("\t", " ", 1).partition(" ")
        if kind == "s":
            self.answer = " ".join(rest.split())
        elif kind == "v":
            if "<instantiation" in rest or self._solution_length > _LONGEST_SOLUTION:
                self.solution, self._solution_length = [], 0
            self.solution.append(f"v {rest}")
            self._solution_length += len(rest) + 64
        elif kind == "o" and (value := re.match(r"\s*([-+]?\d{1,30})(\.0*)?(\s|$)", rest)):
            self._claims.add(Step(time.monotonic() - self._started, None, int(value[1])))
        elif line and kind not in ("d", "o", "at"):
            said = (rest if kind == "c" else line).strip()[:200]
            self.out_of_memory |= bool(_OUT_OF_MEMORY.search(line))
            self.remark, self.comment = (self.remark, said or self.comment) if kind == "c" else (said, self.comment)
            words = " ".join(word for word in said.split() if "/" not in word)  # a file's name may hold any word
            refusal = bool(_REFUSAL.search(words))
            self.refused |= refusal
            if (refusal or _CRASH.search(words)) and len(self.complaints) < _MOST_COMPLAINTS:
                self.complaints.append(said)
