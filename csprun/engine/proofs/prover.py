"""Attaches a log to a search, and afterwards writes the steps that refute what the search has refuted."""

from collections.abc import Callable
from contextlib import ExitStack
from itertools import count
from typing import Any

from csprun.config.resolution import resolve
from csprun.engine.assemble import Assembly, Parts
from csprun.engine.components import Components
from csprun.engine.consistency.arc import ArcConsistency
from csprun.engine.proofs.derivations import Derivations
from csprun.engine.proofs.elaboration import FOR_EVER, Elaboration
from csprun.engine.proofs.refuter import Refuter
from csprun.engine.proofs.search_log import SearchLog
from csprun.engine.proofs.statements import preamble
from csprun.engine.proofs.writer import Writer
from csprun.engine.propagation import Revision

PATIENCE, LEAST_WORK = 300, 20_000_000_000  # a proof may take so many times the work of its search, and that much more


class NoCuts:
    def forget(self) -> None:
        """As `Cuts`, for a proof that has none."""


class Prover:
    """Sources are numbered in the order in which the engines' parts come."""

    def __init__(self, assembly: Assembly) -> None:
        assert assembly.plan.provenance
        self.assembly, self.provenance = assembly, assembly.plan.provenance
        self.sources = [source for sources in self.provenance.sources for source in sources]
        numbers = count()
        self._numbers = [[next(numbers) for _ in sources] for sources in self.provenance.sources]
        # A relational consistency removes tuples, so a table may propagate what its constraint alone does not imply.
        cites = not assembly.tables
        self.log = SearchLog(assembly.components.branch, assembly.parts, self._numbers, len(self.sources), cites)
        self.searches = 0

    def close(self) -> None:
        self.log.moves.close()
        self.log.steps.close()

    def write(self, bound: int | None, send: Callable[[bytes], object], audits: bool = False) -> None:
        """With a bound on the cost, the steps rule out all that is below it.

        An audit has every clause and every explanation in the log, whether needed or not, and refutes nothing.
        """
        plan, originals = self.assembly.plan, len(self.assembly.network.variables)
        names = [f"h{x}" if x in self.provenance.meanings else "" for x in range(len(plan.domains))]
        for number, x in enumerate(self.assembly.in_file_order(list(range(originals)))):
            names[x] = f"x{number}"
        send("".join(preamble(self.provenance, names)).encode())
        self.assembly.pulse.replace_limits(min(PATIENCE * self.assembly.pulse.work + LEAST_WORK, FOR_EVER))
        engine, parts = self.assembly.spare()
        engine.propagation.add([kind(engine.domains, *arguments) for (kind, arguments), _ in plan.added], None)
        refuter = self._refuter(engine, parts)
        with ExitStack() as spools:
            spools.callback(refuter.derivations.steps.close)
            elaboration = Elaboration(refuter, self.log, [bool(name) for name in names])
            (elaboration.follow_log if audits else elaboration.refute)(plan.cost, bound)
            self.searches, sources = refuter.searches, [*self.sources, *(source for _, source in plan.added)]
            cuts = self._cuts(names)
            Writer(engine.domains, names, self.provenance.stand_ins, sources, cuts).write(
                refuter.derivations.steps, send, not audits
            )

    def _refuter(self, engine: Any, parts: Parts) -> Refuter:
        """It propagates all that the search did. Where it must search, it does so as VSIDS does."""
        for propagator in engine.propagation.propagators:
            propagator.never_back_off()
        engine.propagation.order_by(Revision.GREEDY)
        engine.propagation.lazy, engine.consistency = True, ArcConsistency(engine.propagation)
        if self.assembly.engine.consistency.has_relaxed():
            from csprun.engine.relaxation.relaxed import Relaxed

            engine.consistency = Relaxed(engine, self.assembly.plan, FOR_EVER, False)
            engine.consistency.statement = self.assembly.engine.consistency.statement
        components = Components(engine, self.assembly.network, self.assembly.plan, resolve("plain"), None)
        brancher = components.brancher("vsids", "phase")
        return Refuter(engine, brancher, Derivations(engine, parts, self._numbers, len(self.sources), 1))

    def _cuts(self, names: list[str]) -> Any:
        if not self.assembly.engine.consistency.has_relaxed():
            return NoCuts()
        from csprun.engine.proofs.cuts import Cuts

        of_propagator = {
            propagator: source
            for propagators, sources in zip(self.assembly.parts, self.provenance.sources)
            if isinstance(propagators, list)
            for propagator, source in zip(propagators, sources)
        }
        sources = of_propagator | dict(enumerate(self.provenance.table_sources))
        return Cuts(self.assembly.engine.consistency.statement, names, (sources | {None: ""}).__getitem__)
