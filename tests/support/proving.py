"""Solves with a proof, and checks texts that claim to be one.

    python -m tests.support.proving WORK FILE...

checks every explanation that `default` uses on those files, within that limit on its work.
"""

import os
import sys
import tempfile
from pathlib import Path

import csprun
from csprun.checker.proof_file import header
from csprun.checker.rejection import Rejected
from csprun.checker.steps import Checker
from csprun.errors import Stopped, warnings_to
from csprun.solving.proving import Proof
from csprun.solving.run import Run, in_process


def proved(net, preset="default", **options):
    """The result, and the lines of its proof after the header."""
    with tempfile.TemporaryDirectory() as folder, warnings_to(lambda _: None):
        result = csprun.solve(net, preset, proof=(path := Path(folder, "proof")), **options)
        return result, path.read_text().splitlines()[2:] if path.exists() else None


def checked(net, lines):
    """The header is always right."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.write(header(net.sha256) + "".join(f"{line}\n" for line in lines))
        file.flush()
        return csprun.verify(net, file.name)


def fault_in_proof(net, result, lines):
    if result.status not in ("UNSAT", "OPTIMUM") and result.proved_bound is None:
        return f"{result.status} {result.message}" if result.status in ("WRONG", "ERROR") or lines else None
    verification = checked(net, lines or [])
    if not verification:
        return f"{verification} in {lines and verification.line and lines[verification.line - 3][:300]}"
    claim = result.status if result.status in ("UNSAT", "OPTIMUM") else "BOUND"
    return None if (verification.conclusion, verification.objective) == (claim, result.proved_bound) else verification


def audit(net, preset="default", **options):
    """Check every explanation that a search has used, even if it has not ended. Return their number, and any fault."""
    built, resolved, meter = in_process(net, preset, options)
    proof = Proof(Path(os.devnull), resolved)
    run = Run(resolved, preset, "", meter, [proof])
    with run.guarded():
        run.explore(built)
    if not proof.prover or (run.worker.shared.best and not built.objective):
        return 0, None
    pieces, checker = [], Checker(built)
    try:
        proof.write_steps(proof.prover.log.sought(), pieces.append, audits=True)
    except Stopped as stop:  # it is no fault that a proof gives up
        return 0, stop.message or None
    finally:
        proof.prover.close()
    lines = b"".join(pieces).decode().splitlines()
    for line in lines:
        try:
            checker.step(line)
        except Rejected as fault:
            return 0, f"{fault!r} in {line[:300]}"
    return sum(line.count(" c") + line.count(" h") for line in lines if line.startswith("nogood")), None


if __name__ == "__main__":
    faults = 0
    for path in sys.argv[2:]:
        count, fault = audit(csprun.load(path), work_limit=int(sys.argv[1]))
        print(f"{path}: {fault or f'{count:,} explanations'}", flush=True)
        faults += bool(fault)
    sys.exit(faults > 0)
