"""Certifies a run that has ended: it is made once more with a proof, which the checker then reads."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from csprun.errors import CsprunError, warn, warnings_to
from csprun.formats import load
from csprun.results.contradictions import answer_of, contradiction
from csprun.results.row import CERTIFICATION, CERTIFIED, FAILED, NOT_CHECKED, PROVED, Row
from csprun.runs.jobs import Job
from csprun.runs.processes.supervision import Limits, apart
from csprun.solving.metering import Meter
from csprun.solving.run import Run
from csprun.verifying import Verification, verify

MOST_KEPT = 1 << 30  # bytes of a compressed proof


def certify(job: Job, row: Row, lifeline: int) -> None:
    """The measured run keeps no log, so certifying it changes none of its costs."""
    if CERTIFICATION in row.extra:
        row.status, row.message = "ERROR", f"--certify needs the column {CERTIFICATION}, which a plugin has taken"
        return
    row.extra[CERTIFICATION] = None
    if row.status not in PROVED:
        return
    if job.configuration.outside:
        row.extra[CERTIFICATION] = NOT_CHECKED
        return
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        outcome, why = _outcome(job, row, proof, lifeline)
        if (outcome == FAILED or job.configuration.keeps_proofs) and proof.exists():
            row.kept |= _compressed(proof)
    row.extra[CERTIFICATION] = outcome
    if outcome == FAILED:
        row.status, row.message = "WRONG", f"the proof of {row.status} fails: {why}"
    elif outcome == NOT_CHECKED:
        row.message = "; ".join(filter(None, [row.message, f"{NOT_CHECKED}: {why}"]))


def _outcome(job: Job, row: Row, proof: Path, lifeline: int) -> tuple[str, str]:
    """The limit is for writing the proof and checking it, which is done in a process that has run no engine."""
    seconds = job.configuration.proof_seconds
    written, writing = apart(lambda: _write(job, proof), _limits(seconds), lifeline)
    if written is None or writing.exceeded:
        return NOT_CHECKED, "the proof is too long for its limit" if writing.exceeded else f"its writer {writing.how()}"
    if written.status == "WRONG":
        return FAILED, written.message
    if contradiction(map(answer_of, (row, written))):
        return FAILED, f"the run gave {_answer(written)} when it was made again"
    if not proof.exists():
        return NOT_CHECKED, written.message or f"the run ended with {written.status} when it was made again"
    checked, checking = apart(
        lambda: _check(job, proof), _limits(seconds and max(seconds - writing.cpu, 0.01)), lifeline
    )
    if checked is None:
        return (
            NOT_CHECKED,
            "the proof is too long for its limit" if checking.exceeded else f"its checker {checking.how()}",
        )
    if not checked:
        return NOT_CHECKED if checked.unsettled else FAILED, f"at line {checked.line}, {checked.reason}"
    if (checked.conclusion, checked.objective) != (row.status, row.objective):
        return NOT_CHECKED, f"the proof shows only {checked.conclusion} {checked.objective}"
    return CERTIFIED, ""


def _answer(row: Row) -> str:
    return row.status + f" {row.objective}" * (row.objective is not None)


def _limits(seconds: float | None) -> Limits:
    return Limits(seconds, seconds and 3 * seconds + 3, None, 0)


def _write(job: Job, proof: Path) -> Row:
    for descriptor in 1, 2:  # what a plugin prints has been seen once
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
    options = replace(job.configuration.options, seed=job.seed, time_limit=None)
    run = Run(options, job.configuration.name, job.instance.path, Meter(None, None, alone=True))
    run.prove_to(proof)
    with warnings_to(lambda _: None):
        result = run.execute_file(data=job.instance.data)
    return Row(status=result.status, objective=result.objective, message=str(result.error or result.message))


def _check(job: Job, proof: Path) -> Verification:
    try:
        with warnings_to(lambda _: None):
            return verify(load(job.instance.path, job.instance.data), proof)
    except CsprunError as error:
        return Verification(line=1, reason=str(error), unsettled=True)


def _compressed(proof: Path) -> dict[str, bytes]:
    import zlib

    compressor, kept = zlib.compressobj(3, wbits=31), bytearray()
    with proof.open("rb") as file:
        while len(kept) <= MOST_KEPT and (chunk := file.read(1 << 20)):
            kept += compressor.compress(chunk)
    if len(kept) > MOST_KEPT:
        warn("a proof is too large to keep; `solve --proof` writes it again")
        return {}
    return {".proof.gz": bytes(kept + compressor.flush())}
