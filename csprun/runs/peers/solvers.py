"""Outside solvers: the file that they are given, their command line, and the check of their answers."""

import os
import re
import shutil
import signal
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from csprun.base.text import read_bytes
from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats import flatzinc_text, is_flatzinc, is_json, is_model, load
from csprun.formats.conversion import as_xcsp3, is_xcsp2
from csprun.formats.flatzinc.stated import stated_values
from csprun.formats.solutions import Claim, read_solution
from csprun.model.network import Network
from csprun.results.bounds import written
from csprun.results.crowding import wall_message
from csprun.results.row import SOLVED, UNVERIFIED, Row
from csprun.runs.jobs import Job
from csprun.runs.peers.flatzinc_transcript import FlatZincTranscript, Outputs, with_objective_shown
from csprun.runs.peers.known import SOLVERS, command_line, improving_flags, minizinc_solver, seed_for, version_of
from csprun.runs.peers.transcript import Transcript
from csprun.runs.processes.supervision import Ending
from csprun.solving.completion import Completion, complete

_ANSWERS = {"SATISFIABLE": "SAT", "UNSATISFIABLE": "UNSAT", "OPTIMUM FOUND": "OPTIMUM", "UNSUPPORTED": "UNSUPPORTED"}


class Launch(NamedTuple):
    command: list[str]
    instance: str  # the file that the solver reads
    stop: int
    version: str
    outputs: Outputs | None  # for a MiniZinc solver


def check_available(solver: str | None, command: Sequence[str]) -> None:
    if solver is not None:
        command_line(solver, command, None)
    elif not shutil.which(command[0]):
        raise InputError(f"the program {command[0]} was not found")


def prepare(job: Job, folder: str) -> Launch:
    """A model or an XCSP 2 file is converted into `folder`. A solver known by name always gets plain UTF-8."""
    configuration, path = job.configuration, job.instance.path
    solver, options, words = configuration.solver, configuration.options, configuration.command
    if solver:
        words = command_line(solver, words, options.memory_limit)
    flat, outputs = is_flatzinc_file(path), None
    if name := minizinc_solver(solver):
        if not flat:
            raise Unsupported("a MiniZinc solver reads only MiniZinc and FlatZinc")
        if is_json(text := flatzinc_text(read_bytes(Path(path)))):
            raise Unsupported("a MiniZinc solver is given FlatZinc only as text, and this file is JSON")
        text, outputs = with_objective_shown(text)
        Path(path := os.path.join(folder, "instance.fzn")).write_bytes(text)
        words = [*words[:3], *(improving_flags(name) if outputs.objective else ()), *words[3:]]
    elif flat and solver in SOLVERS and solver != "csprun":
        raise Unsupported(f"{solver} reads only XCSP3")
    elif (
        not flat and any("{instance}" in word for word in words) and (solver or is_model(path) or is_xcsp2(Path(path)))
    ):
        path = os.path.join(folder, "instance.xml")
        Path(path).write_bytes(as_xcsp3(Path(job.instance.path)))
    values = {
        "instance": path,
        "original": job.instance.path,
        "seed": seed_for(solver, job.seed),
        "time_limit": f"{options.time_limit or 0:g}",
        "memory_limit": f"{options.memory_limit or 0:g}",
    }
    command = [re.sub(r"\{(\w+)\}", lambda field: str(values.get(field[1], field[0])), word) for word in words]
    return Launch(
        command,
        path,
        SOLVERS[solver].stop if solver in SOLVERS else signal.SIGTERM,
        version_of(solver, configuration.command),
        outputs,
    )


def is_flatzinc_file(path: str) -> bool:
    return not is_model(path) and is_flatzinc(read_bytes(Path(path)), path)


def transcript_for(launch: Launch, own_flattening: bool) -> Transcript:
    return FlatZincTranscript(launch.outputs, own_flattening) if launch.outputs else Transcript()


def become(command: list[str], output: int) -> None:
    """Replace this process with the solver. No shell is involved."""
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(output, 1)
    os.dup2(output, 2)
    for number in signal.SIGPIPE, signal.SIGINT:
        signal.signal(number, signal.SIG_DFL)
    os.execvp(command[0], command)


def explain(row: Row, ending: Ending, who: str, remark: str) -> None:
    """Set the status of a run that gave no answer of its own."""
    status = {"cpu": "TIMEOUT", "wall": "TIMEOUT", "memory": "MEMOUT", None: "ERROR"}[ending.exceeded]
    row.status = "FEASIBLE" if row.objective is not None else status
    if ending.exceeded == "wall":
        row.message = wall_message(ending.cpu, ending.wall)
    elif ending.exceeded:
        row.message = f"stopped at the {ending.exceeded} limit"
    else:
        row.message = f"{who} {ending.how()}, with no answer{remark and f': {remark}'}"


def measured(ending: Ending) -> Row:
    return Row(time=round(ending.cpu, 6), wall_time=round(ending.wall, 6), memory_mb=round(ending.megabytes, 1))


def judge(job: Job, instance: str, transcript: Transcript, ending: Ending) -> Row:
    """`instance` is the file that the solver read."""
    transcript.feed(b"\n")
    options = job.configuration.options
    if not ending.exceeded and ending.cpu > (options.time_limit or ending.cpu):
        ending = ending._replace(exceeded="cpu")
    elif not ending.exceeded and (transcript.out_of_memory and not _ANSWERS.get(transcript.answer)):
        ending = ending._replace(exceeded="memory")
    row = measured(ending)
    row.status = _ANSWERS.get(transcript.answer, "")
    if row.status in ("SAT", "OPTIMUM") or (transcript.solution and not row.status):
        _check(job, instance, transcript, row, cut_short=bool(ending.exceeded) or not row.status)
    if not row.status or (ending.exceeded and row.status in (*SOLVED, "FEASIBLE")):
        explain(row, ending, "the solver", transcript.message)
        if row.status == "ERROR" and transcript.refused:
            row.status = "UNSUPPORTED"
        elif (
            row.status == "ERROR" and transcript.answer == "UNKNOWN" and not (ending.exit_code or transcript.complaints)
        ):
            row.status, row.message = "LIMIT", "the solver gave up"
    if row.objective is not None:
        steps = transcript.steps(row.objective, 1 if row.sense == "minimize" else -1, ending.cpu, ending.wall)
        row.bounds, row.time_to_best = written(steps), round(steps[-1].time, 6)
    if row.status == "UNSUPPORTED":
        row.message = f"the solver refused it{transcript.message and f': {transcript.message}'}"
    elif row.status == "FEASIBLE" and not row.message and transcript.complaints:
        row.message = f"the solver {ending.how()}: {transcript.message}"
    return row


def _networks(job: Job, instance: str) -> tuple[Network, Network]:
    """As the solver saw it, and as the user gave it. A conversion keeps the order of the variables."""
    seen, original = load(instance), job.instance.path
    if instance != original and is_model(original):
        seen.forget_lines()
    return seen, load(original) if instance != original and is_xcsp2(Path(original)) else seen


def _check(job: Job, instance: str, transcript: Transcript, row: Row, cut_short: bool) -> None:
    """WRONG is for a violation that can be shown. An answer that cannot be checked stands, and is called unverified."""
    text = "\n".join(transcript.solution)
    if job.configuration.keeps_output:
        row.kept[".solution"] = f"{text}\n".encode()
    try:
        seen, network = _networks(job, instance)
    except CsprunError as error:
        row.message = f"{UNVERIFIED}{error.cause}"
        return
    try:
        valid, remark, objective = _verdict(text, seen, network)
    except (CsprunError, OverflowError) as error:
        if cut_short:
            return
        valid, remark, objective = None, getattr(error, "cause", str(error)), None
    if valid is False:
        row.status, row.message = "WRONG", remark
    elif valid is None and not transcript.solution:
        row.status, row.message = "ERROR", f"the solver's output cannot be checked: {remark}"
    else:
        row.message = "" if valid else f"{UNVERIFIED}{remark}"
        _accept(network, objective if valid else transcript.last_claim, row)


def _verdict(text: str, seen: Network, network: Network) -> Completion:
    if network.outputs is not None:
        return complete(network, *stated_values(text, network), modest=True)
    values, cost = read_solution(text, seen)
    claim = Claim(values[: len(network.variables)], cost)
    faults = claim.faults(network)
    return Completion(False, faults[0]) if faults else Completion(True, "", claim.objective(network))


def _accept(network: Network, objective: int | None, row: Row) -> None:
    if network.objective:
        row.objective, row.sense = objective, network.objective.sense
        row.status = "FEASIBLE" if row.status == "SAT" else row.status
    elif row.status == "OPTIMUM":
        row.status = "SAT"
