"""The proof of what a run has refuted, as a file."""

from collections.abc import Callable
from pathlib import Path

from csprun.checker.proof_file import header
from csprun.config.resolution import refuse_what_has_no_proof
from csprun.config.settings import Options
from csprun.engine.proofs.prover import Prover
from csprun.engine.worker import Worker
from csprun.errors import CsprunError, InputError, Stopped, warn
from csprun.model.parts import OF_FORMAT_2
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, writing
from csprun.presolve import Presolved
from csprun.results.contradictions import answer_of, contradiction
from csprun.results.row import PROVED
from csprun.solving.observers import RunObserver
from csprun.solving.result import Result
from csprun.solving.signals import interruptible

_FAILURES = ("ERROR", "UNSUPPORTED", "WRONG")


class Proof(RunObserver):
    """It is written once the row has its costs, so it is not charged to the run, nor bound by the run's limits."""

    proves = True

    def __init__(self, path: Path, options: Options) -> None:
        """Whatever would stand in its way is refused now, before the search."""
        self.path = path
        self.prover: Prover | None = None
        refuse_what_has_no_proof(options)
        refuse_loss(path, kinds.PROOF)

    def attach(self, worker: Worker, presolved: Presolved) -> None:
        self.prover = Prover(worker, presolved.mapping.kept)
        self._presolved = presolved

    def finish(self, result: Result) -> None:
        try:
            if conclusion := _conclusion(result):
                with interruptible(), writing(self.path, kinds.PROOF) as file:
                    file.write(header(result.instance_sha256, self._needs_second_format()).encode())
                    self._write_result(result, file.write)
                    file.write(f"conclude {conclusion}\n".encode())
                result.proof = conclusion
            elif result.status not in _FAILURES:
                self.decline("a solution is its own proof" if result.status == "SAT" else "the run proved no bound")
        except Stopped as stop:
            result.status = "WRONG" if stop.status == "WRONG" else result.status
            result.message = stop.message or "the proof needs hundreds of times the work of the search"
            self.decline(result.message)
        except InputError as error:
            result.error = CsprunError(error.cause, self.path)
        except MemoryError:
            result.error = CsprunError("a proof could not be written: there is not enough memory", self.path)
        finally:
            if self.prover:
                self.prover.close()

    def _needs_second_format(self) -> bool:
        assert self.prover
        return self._presolved.mapping.removes_variables or bool(self.prover.provenance.parts & OF_FORMAT_2)

    def decline(self, why: str) -> None:
        warn(f"no proof is written: {why}" + f"; {self.path} is left as it was" * self.path.is_file())

    def write_steps(self, bound: int | None, send: Callable[[bytes], object], audits: bool = False) -> None:
        """Those of presolve, and then those of `Prover.write`."""
        assert self.prover
        send("".join(f"{line}\n" for line in self._presolved.justification).encode())
        self.prover.write(bound, send, audits)

    def _write_result(self, result: Result, send: Callable[[bytes], object]) -> None:
        assert self.prover
        shared = self.prover.worker.shared
        self.write_steps(
            None if shared.sign is None or result.proved_bound is None else shared.sign * result.proved_bound, send
        )
        if result.status == "OPTIMUM" and shared.best:
            values = self._presolved.mapping.restore(shared.best.values)
            send(f"solution {' '.join(map(str, values))}\n".encode())


class SecondSearch(RunObserver):
    """Workers keep no log. So the proof of what they have settled comes from one more search, on one core."""

    needs_one_core = False

    def __init__(self, proof: Proof, search: Callable[[RunObserver], Result]) -> None:
        self._proof = proof
        self._search = search

    def finish(self, result: Result) -> None:
        if result.status not in PROVED:
            if result.status not in _FAILURES:
                why = "a solution is its own proof" if result.status == "SAT" else "several cores prove no mere bound"
                self._proof.decline(why)
            return
        second = self._search(self._proof)
        result.proof, result.error, result.message = second.proof, second.error, second.message
        if second.status == "WRONG" or contradiction(map(answer_of, (result, second))):
            result.status = "WRONG"
            result.message = second.message or f"the search for the proof gave another answer: {second.proof}"


def _conclusion(result: Result) -> str | None:
    if result.status == "UNSAT":
        return "UNSAT"
    if result.proved_bound is None or result.status in _FAILURES:
        return None
    return f"{'OPTIMUM' if result.status == 'OPTIMUM' else 'BOUND'} {result.proved_bound}"
