"""Attaches a log to a search, and afterwards writes the steps that refute what the search has refuted."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, cast

from csprun.config.resolution import resolve
from csprun.engine.context import Context
from csprun.engine.heuristics.built_in import own_order
from csprun.engine.instantiation import Filter, bare_engine, instantiate
from csprun.engine.kernel.matrix import Matrix
from csprun.engine.kernel.propagation import Propagation, Revision
from csprun.engine.kernel.schedule import Schedule
from csprun.engine.lower.provenance import Provenance
from csprun.engine.proofs.cycle_rows import CycleRows
from csprun.engine.proofs.derivations import Derivations
from csprun.engine.proofs.elaboration import FOR_EVER, Elaboration
from csprun.engine.proofs.refuter import Refuter
from csprun.engine.proofs.search_log import SearchLog
from csprun.engine.proofs.statements import preamble
from csprun.engine.proofs.writer import Writer
from csprun.engine.propagators.linear.cycles import Cycles
from csprun.engine.search.brancher import Brancher
from csprun.engine.search.variable_sets import variable_sets
from csprun.engine.worker import Worker

if TYPE_CHECKING:
    from csprun.engine.proofs.cuts import Cuts
    from csprun.engine.relaxation.propagator import LinearRelaxation
    from csprun.engine.relaxation.stating import Statement

PATIENCE, LEAST_WORK = 300, 20_000_000_000  # a proof may take so many times the work of its search, and that much more


class Prover:
    """`numbers` has the file's number of each of the plan's variables.

    Sources are numbered in the order of the engine's propagators.
    """

    def __init__(self, worker: Worker, numbers: Sequence[int]) -> None:
        assert worker.plan.provenance
        self.worker = worker
        self.provenance = worker.plan.provenance
        self.sources = [source for sources in self.provenance.sources for source in sources]
        self.searches = 0
        self._variables = numbers
        counter = count()
        self._numbers = [[next(counter) for _ in sources] for sources in self.provenance.sources]
        # A relational consistency removes tuples, so a table may propagate what its constraint alone does not imply.
        cites = not worker.consistencies.tables
        self.log = SearchLog(worker.components.search.branch, worker.filters, self._numbers, len(self.sources), cites)

    def close(self) -> None:
        self.log.moves.close()
        self.log.steps.close()

    def write(self, bound: int | None, send: Callable[[bytes], object], audits: bool = False) -> None:
        """With a bound on the cost, the steps rule out all that is below it.

        An audit has every clause and every explanation in the log, whether needed or not, and refutes nothing.
        """
        pulse, cores = self.worker.engine.pulse, self.worker.components.reformulation
        provenances = [self.provenance, *([cores.provenance] if cores and cores.provenance else [])]
        names = self._names(provenances)
        send("".join(preamble([step for each in provenances for step in each.steps], names)).encode())
        pulse.replace_limits(min(PATIENCE * pulse.work + LEAST_WORK, FOR_EVER))
        refuter, filters = self._refuter()
        with closing(refuter.derivations.steps) as steps:
            elaboration = Elaboration(refuter, self.log, [bool(name) for name in names])
            (elaboration.follow_log if audits else elaboration.refute)(self.worker.plan.cost, bound)
            self.searches = refuter.searches
            sources = [*self.sources, *(source for _, source in (cores.added if cores else ()))]
            cycles = CycleRows(refuter.engine.propagation, names, self._sources_of(filters).__getitem__)
            stand_ins = self.provenance.stand_ins
            writer = Writer(refuter.engine.domains, names, stand_ins, sources, self._cuts(names), cycles)
            writer.write(steps, send, not audits)

    def _names(self, provenances: Sequence[Provenance]) -> list[str]:
        """A helper of which the proof says nothing has the empty name."""
        names = [""] * len(self.worker.plan.domains)
        for x, number in enumerate(self._variables):
            names[x] = f"x{number}"
        for provenance in provenances:
            for x in provenance.meanings:
                names[x] = f"h{x}"
        return names

    def _has_relaxed(self) -> bool:
        relaxation = self.worker.engine.relaxation
        return relaxation is not None and relaxation.program is not None

    def _refuter(self) -> tuple[Refuter, list[Filter]]:
        """Its engine propagates all that the search did. Where it must search, it does so as VSIDS does."""
        worker, cores = self.worker, self.worker.components.reformulation
        plan = replace(worker.plan, domains=tuple(cores.domains)) if cores else worker.plan
        domains, filters = instantiate(plan, worker.engine.pulse)
        propagation = Propagation(domains, plan.scopes, filters, plan.borrowed)
        propagation.add([kind(domains, *arguments) for (kind, arguments), _ in (cores.added if cores else ())], None)
        for propagator in propagation.propagators:
            propagator.never_back_off()
        propagation.cycles = Cycles(propagation)
        propagation.keep_to(Schedule(Revision.GREEDY, is_lazy=True))
        relaxation = None
        if self._has_relaxed():
            from csprun.engine.relaxation.propagator import LinearRelaxation

            relaxation = LinearRelaxation(propagation, plan, FOR_EVER, False, self._statement())
        context = Context(bare_engine(propagation, worker.options.seed, relaxation), plan, resolve("plain"))
        orders = own_order(context, "var", "vsids"), own_order(context, "val", "phase")
        brancher = Brancher(*orders, None, None, variable_sets(context).own)
        derivations = Derivations(context.engine, filters, self._numbers, len(self.sources), 1)
        return Refuter(context.engine, brancher, derivations), filters

    def _statement(self) -> "Statement":
        return cast("LinearRelaxation", self.worker.engine.relaxation).statement

    def _cuts(self, names: list[str]) -> "Cuts | None":
        if not self._has_relaxed():
            return None
        from csprun.engine.proofs.cuts import Cuts

        sources = self._sources_of(self.worker.filters) | {None: ""}
        sources.update(enumerate(self.provenance.table_sources))
        return Cuts(self._statement(), names, sources.__getitem__)

    def _sources_of(self, filters: Sequence[Filter]) -> dict[object, str]:
        """Of each propagator of an engine."""
        return {
            propagator: source
            for filter_, sources in zip(filters, self.provenance.sources)
            if not isinstance(filter_, Matrix)
            for propagator, source in zip(filter_, sources)
        }
