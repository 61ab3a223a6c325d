"""`csprun.verify`: the readers and the checker, and nothing of the engine."""

import os
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

from csprun.checker.proof_file import ProofFile
from csprun.checker.rejection import Rejected, Unsettled
from csprun.checker.steps import Checker, Conclusion
from csprun.errors import InputError
from csprun.formats import load
from csprun.formats.building import Model
from csprun.model.network import Network

QUIET = 2.0  # seconds, before progress is shown
_BEYOND = {RecursionError: "an expression is nested too deeply", MemoryError: "there is not enough memory"}


@dataclass(frozen=True)
class Verification:
    """It is true if the proof is verified. If not, `line` is that of the first step that fails, and `reason` says why.

    The `conclusion` is UNSAT, OPTIMUM or BOUND. No solution improves on the `objective` of the latter two.
    A step is `unsettled` if it was beyond the checker's limits, rather than found wanting.
    """

    conclusion: str | None = None
    objective: int | None = None
    line: int | None = None
    reason: str = ""
    unsettled: bool = False

    @property
    def verified(self) -> bool:
        return self.conclusion is not None

    def __bool__(self) -> bool:
        return self.verified

    def __str__(self) -> str:
        if self.verified:
            return f"VERIFIED {self.conclusion}" + f" {self.objective}" * (self.objective is not None)
        return f"REJECTED{f' at line {self.line}' * bool(self.line)}: {self.reason}"


def verify(
    instance: Network | Model | str | os.PathLike[str], proof: str | os.PathLike[str], progress: bool = False
) -> Verification:
    """Check a proof of `solve` against its instance. Only a file that cannot be opened or loaded raises an error."""
    try:
        file = open(proof, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(error.strerror or str(error), proof) from None
    with file:
        given = load(instance) if isinstance(instance, str | os.PathLike) else instance
        network, text = given.network() if isinstance(given, Model) else given, ProofFile(file)
        steps = text.steps(network.sha256)
        try:
            return Verification(*_conclusion(network, _shown(steps, text) if progress and text.size else steps))
        except (Rejected, *_BEYOND) as error:
            unsettled = isinstance(error, (Unsettled, *_BEYOND))
            return Verification(None, None, text.line or None, _BEYOND.get(type(error), str(error)), unsettled)
        finally:
            steps.close()


def _conclusion(network: Network, steps: Iterator[str]) -> Conclusion:
    checker = None
    for step in steps:
        checker = checker or Checker(network)
        checker.step(step)
    if not checker or not checker.conclusion:
        raise Rejected("the proof is cut short: it does not end with a conclusion")
    if network.assumed:
        from csprun.presolve.unbounded import may_hide_a_solution

        if x := may_hide_a_solution(network, checker.conclusion.objective):
            raise Rejected(f"the file leaves {x.name} unbounded, and the proof covers only {x.domain}")
    return checker.conclusion


def _shown(steps: Iterator[str], text: ProofFile) -> Iterator[str]:
    start = time.monotonic() + QUIET
    for step in steps:
        yield step
        if time.monotonic() > start:
            break
    else:
        return
    from csprun.base.bars import Bar

    pace = 0.2 if sys.stderr.isatty() else 10
    with Bar(None, "checking", text.size, False, mininterval=pace, unit="B", unit_scale=True) as bar:
        for step in steps:
            yield step
            if not text.line & 63:
                bar.update(text.file.tell() - bar.n)
