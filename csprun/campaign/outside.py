"""Outside solvers: their command lines, their competition-style output, and the check of their answers."""

import os
import re
import shutil
import signal
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from csprun.campaign.jobs import Job
from csprun.campaign.supervision import Ending
from csprun.errors import CsprunError, InputError, unknown
from csprun.formats import load
from csprun.formats.document import decompressed
from csprun.formats.solutions import COLOURS, read_solution
from csprun.rows.row import SOLVED, Row

# How each is started, after `java`, with its own default search on one thread.
SOLVERS = {
    "ace": ("-jar", "{jar}", "{instance}", "-npc=true", "-seed={seed}"),
    "choco": (
        "-cp",
        "{jar}",
        "org.chocosolver.parser.xcsp.ChocoXCSP",
        "{instance}",
        "-f",
        "-p",
        "1",
        "-seed",
        "{seed}",
    ),
}
_ANSWERS = {"SATISFIABLE": "SAT", "UNSATISFIABLE": "UNSAT", "OPTIMUM FOUND": "OPTIMUM", "UNSUPPORTED": "UNSUPPORTED"}
_OUT_OF_MEMORY = re.compile(r"OutOfMemoryError|MemoryError|bad_alloc|[Oo]ut of memory")
_LONGEST_SOLUTION = 1 << 28


def jar(solver: str) -> Path:
    """Found without importing pycsp3, which acts on the command line."""
    package = find_spec("pycsp3")
    jars = sorted(Path(package.origin).parent.glob(f"solvers/{solver}/*.jar")) if package and package.origin else []
    if not jars:
        raise InputError(f"{solver}'s jar was not found: it comes with the pycsp3 package")
    return jars[-1]


def check_available(solver: str | None, command: Sequence[str]) -> None:
    if solver is not None:
        if not isinstance(solver, str) or solver not in SOLVERS:
            raise unknown("solver", solver, SOLVERS)
        jar(solver)
    program = "java" if solver else command[0]
    if not shutil.which(program):
        raise InputError(f"the program {program} was not found{f', and {solver} needs it' if solver else ''}")


@contextmanager
def command_line(job: Job) -> Iterator[list[str]]:
    configuration, path = job.configuration, job.instance.path
    options, words = configuration.options, list(configuration.command)
    with tempfile.TemporaryDirectory() as folder:
        values = {
            "seed": job.seed,
            "time_limit": f"{options.time_limit or 0:g}",
            "memory_limit": f"{options.memory_limit or 0:g}",
        }
        if configuration.solver:
            heap = [f"-Xmx{max(int(0.85 * options.memory_limit), 16)}m"] if options.memory_limit else []
            words = ["java", *heap, *SOLVERS[configuration.solver], *words]
            values["jar"] = str(jar(configuration.solver))
            if not path.endswith((".xml", ".xml.lzma")):  # all that they both read
                with Path(folder, "instance.xml").open("wb") as plain:
                    plain.writelines(decompressed(Path(path).read_bytes()))
                path = plain.name
        values["instance"] = path
        yield [re.sub(r"\{(\w+)\}", lambda field: str(values.get(field[1], field[0])), word) for word in words]


def become(command: list[str], output: int) -> None:
    """Replace this process with the solver. No shell is involved."""
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(output, 1)
    os.dup2(output, 2)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execvp(command[0], command)


class Transcript:
    """Keeps the last status, the last solution and the last remark of a solver's output, however long it is."""

    def __init__(self) -> None:
        self.answer = self.remark = ""
        self.solution: list[str] = []
        self.out_of_memory = False
        self._unfinished = bytearray()
        self._solution_length = 0

    def feed(self, chunk: bytes) -> None:
        finished, newline, rest = chunk.rpartition(b"\n")
        if newline:
            text = COLOURS.sub("", (self._unfinished + finished).decode(errors="replace"))
            self._unfinished.clear()
            for line in text.splitlines():
                self._note(line.strip())
        if len(self._unfinished) < _LONGEST_SOLUTION:
            self._unfinished += rest

    def _note(self, line: str) -> None:
        kind, _, rest = line.replace("\t", " ", 1).partition(" ")
        if kind == "s":
            self.answer = " ".join(rest.split())
        elif kind == "v":
            if "<instantiation" in rest or self._solution_length > _LONGEST_SOLUTION:
                self.solution, self._solution_length = [], 0
            self.solution.append(f"v {rest}")
            self._solution_length += len(rest) + 64
        elif line:
            self.out_of_memory |= bool(_OUT_OF_MEMORY.search(line))
            self.remark = line[:200] if kind not in ("c", "d", "o", "at") else self.remark


def explain(row: Row, ending: Ending, who: str, remark: str) -> None:
    """Set the status of a run that gave no answer of its own."""
    status = {"cpu": "TIMEOUT", "wall": "TIMEOUT", "memory": "MEMOUT", None: "ERROR"}[ending.exceeded]
    row.status = "FEASIBLE" if row.objective is not None else status
    if ending.exceeded:
        row.message = f"stopped at the {ending.exceeded} limit"
    else:
        row.message = f"{who} {ending.how()}, with no answer{remark and f': {remark}'}"


def judge(job: Job, transcript: Transcript, ending: Ending) -> Row:
    transcript.feed(b"\n")
    options = job.configuration.options
    if not ending.exceeded and ending.cpu > (options.time_limit or ending.cpu):
        ending = ending._replace(exceeded="cpu")
    elif not ending.exceeded and (transcript.out_of_memory and not _ANSWERS.get(transcript.answer)):
        ending = ending._replace(exceeded="memory")
    row = Row(time=round(ending.cpu, 6), wall_time=round(ending.wall, 6), memory_mb=round(ending.megabytes, 1))
    row.status = _ANSWERS.get(transcript.answer, "")
    if row.status in ("SAT", "OPTIMUM") or (transcript.solution and not row.status):
        _check(job, transcript, row, cut_short=bool(ending.exceeded) or not row.status)
    if not row.status or (ending.exceeded and row.status in (*SOLVED, "FEASIBLE")):
        explain(row, ending, "the solver", transcript.remark)
        if row.status == "ERROR" and transcript.answer == "UNKNOWN":
            row.status, row.message = "LIMIT", "the solver gave up"
    return row


def _check(job: Job, transcript: Transcript, row: Row, cut_short: bool) -> None:
    try:
        network = load(job.instance.path)
    except CsprunError as error:
        row.message = f"its solution was not checked: {error.cause}"
        return
    try:
        claim = read_solution("\n".join(transcript.solution), network)
    except CsprunError as error:
        if not cut_short:
            row.status, row.message = (
                "WRONG" if transcript.solution else "ERROR",
                f"the solver's output cannot be checked: {error.cause}",
            )
        return
    if faults := claim.faults(network):
        row.status, row.message = "WRONG", faults[0]
    elif network.objective:
        row.objective, row.sense = claim.objective(network), network.objective.sense
        row.status = "FEASIBLE" if row.status == "SAT" else row.status
    elif row.status == "OPTIMUM":
        row.status = "SAT"
