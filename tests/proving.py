"""Solves with a proof, and checks texts that claim to be one."""

import tempfile
from pathlib import Path

import csprun
from csprun.checker.proof_file import header
from csprun.errors import warnings_to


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
