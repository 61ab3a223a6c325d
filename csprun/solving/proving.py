"""The proof of what a run has refuted, as a file."""

import os
import stat
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from csprun.checker.proof_file import header
from csprun.engine.assemble import Assembly
from csprun.engine.proofs.prover import Prover
from csprun.errors import CsprunError, InputError, Stopped, warn
from csprun.model.network import Network
from csprun.options.resolution import refuse_what_has_no_proof
from csprun.options.settings import Options
from csprun.solving.result import Result
from csprun.solving.signals import interruptible

_FAILURES = ("ERROR", "UNSUPPORTED", "WRONG")
_COMPRESSIONS = {
    ".gz": ("gzip", {"compresslevel": 3}),
    ".bz2": ("bz2", {}),
    ".xz": ("lzma", {"preset": 1}),
    ".lzma": ("lzma", {"preset": 1}),
}


class Proof:
    """It is written once the row has its costs, so it is not charged to the run, nor bound by the run's limits."""

    def __init__(self, path: Path, options: Options, inputs: Sequence[object]) -> None:
        """Whatever would stand in its way is refused now, before the search."""
        self.path = path
        self.prover: Prover | None = None
        refuse_what_has_no_proof(options)
        for other in options.trace, *options.plugin, *inputs:
            if isinstance(other, str | Path) and other and _is_same(path, Path(other)):
                raise InputError("the proof would overwrite a file of the run", path)
        if path.is_dir():
            raise InputError("it is a folder, and a proof is a file", path)
        if not path.parent.is_dir():
            raise InputError("its folder does not exist", path)
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError("Permission denied", path)

    def log(self, assembly: Assembly) -> None:
        if self.prover:
            self.prover.close()
        self.prover = Prover(assembly)

    def write(self, result: Result, network: Network) -> None:
        try:
            if conclusion := _conclusion(result):
                with interruptible(), _replacing(self.path) as file:
                    file.write(header(network.sha256).encode())
                    self._write_steps(result, network, file.write)
                    file.write(f"conclude {conclusion}\n".encode())
                result.proof = conclusion
            elif result.status not in _FAILURES:
                self._warn("a solution is its own proof" if result.status == "SAT" else "the run proved no bound")
        except Stopped as stop:
            result.status = "WRONG" if stop.status == "WRONG" else result.status
            result.message = stop.message or "the proof needs hundreds of times the work of the search"
            self._warn(result.message)
        except (OSError, MemoryError) as error:
            cause = getattr(error, "strerror", None) or "there is not enough memory"
            result.error = CsprunError(f"the proof could not be written: {cause}", self.path)
        finally:
            if self.prover:
                self.prover.close()

    def _warn(self, why: str) -> None:
        warn(f"no proof is written: {why}" + f"; {self.path} is left as it was" * self.path.is_file())

    def _write_steps(self, result: Result, network: Network, send: Callable[[bytes], object]) -> None:
        assert self.prover
        assembly, objective, bound = self.prover.assembly, network.objective, result.proved_bound
        self.prover.write(bound * (1 if objective.minimise else -1) if objective and bound is not None else None, send)
        if result.status == "OPTIMUM":
            values = assembly.in_file_order(assembly.engine.incumbent.solution())
            send(f"solution {' '.join(map(str, values))}\n".encode())


def _conclusion(result: Result) -> str | None:
    if result.status == "UNSAT":
        return "UNSAT"
    if result.proved_bound is None or result.status in _FAILURES:
        return None
    return f"{'OPTIMUM' if result.status == 'OPTIMUM' else 'BOUND'} {result.proved_bound}"


def _is_same(one: Path, other: Path) -> bool:
    return one.samefile(other) if one.exists() and other.exists() else one.resolve() == other.resolve()


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """The new file takes the place of an old one only once it is whole. A pipe or a device is written directly."""
    module, level = _COMPRESSIONS.get(path.suffix.lower(), ("io", {}))
    direct, target = path.exists() and not stat.S_ISREG(path.stat().st_mode), path.resolve()
    draft = path if direct else target.with_name(f".{target.name[:200]}.{os.getpid()}")
    try:
        with import_module(module).open(draft, "wb", **level) as file:
            yield file
        if not direct:
            draft.replace(target)
    finally:
        with suppress(OSError):
            if not direct:
                draft.unlink()
