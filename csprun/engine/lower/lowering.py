"""What a posting function works with."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from csprun.engine import propagators
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.lower.groups import Conditional, Groups
from csprun.engine.lower.initial_domains import InitialDomains
from csprun.engine.lower.labels import Labels
from csprun.engine.lower.plan import Plan
from csprun.engine.lower.programs import Compiled
from csprun.engine.lower.provenance import Provenance
from csprun.engine.lower.style import Style
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, Slot, Term, Variable, call
from csprun.model.network import Network

Poster = Callable[[list[Variable]], None]  # posts one relation on any scope of like variables


class Rewriter(NamedTuple):
    """What `--rewriting` tries before the plain lowering of an expression. Each gives None where it does not apply."""

    constraint: Callable[["Lowering", Expression, list[Variable]], Poster | None]
    helper: Callable[["Lowering", Call], Variable | None]


class Lowering:
    """`domains` has the variables, `group` takes the propagators, and `labels` tells a proof what they enforce.

    Like constraints share their tables through the `cache`.
    """

    def __init__(self, network: Network, style: Style, pulse: Pulse, rewriter: Rewriter | None, proves: bool) -> None:
        self.style = style
        self.thresholds = style.thresholds
        self.pulse = pulse
        self.rewriter = rewriter
        self.domains = InitialDomains(network.variables, style.thresholds)
        self.labels = Labels(network, Provenance() if proves else None)
        self.group = Groups(len(network.variables), style, self.labels, pulse.check)
        self.cache: dict[Hashable, Any] = {}
        self.tabulation_budget = style.thresholds.tabulation_work
        self.splitting_budget = style.thresholds.splitting_work
        self._network = network
        self._provenance = self.labels.provenance  # which `labels` forgets while a conditional is collected
        self._constants: dict[int, Variable] = {}
        self._has_empty_domain = False

    @property
    def rewrites(self) -> bool:
        return self.group.rewrites

    def restrict(self, x: Variable, allowed: Domain) -> None:
        """Narrow an initial domain, before any constraint on it is posted."""
        domain = self.domains.of(x)
        if (key := ("restrict", domain, allowed)) not in self.cache:
            self.cache[key] = domain & allowed
        narrowed = self.cache[key]
        if self.labels.provenance and narrowed != domain:
            self.labels.provenance.restrict(self.labels.source(), x.index, narrowed)
        if narrowed.size:
            self.domains.all[x.index] = narrowed
        else:
            self._has_empty_domain = True

    def helper(
        self,
        meaning: Term | str,
        possible: Domain,
        allowed: Domain | None = None,
        bounds_only: bool = False,
        listed: bool = False,
    ) -> Variable:
        """A new variable, for a propagator of the open group to compute.

        Its meaning has one of the `possible` values, and the constraint may keep it to those that are `allowed`.
        """
        domain = possible if allowed is None else allowed
        self._has_empty_domain |= not domain.size
        x = self.domains.new(domain if domain.size else Domain.of([0]))
        is_constant = type(meaning) is int and allowed is None  # those are shared with what is not conditional
        if provenance := self._provenance if is_constant else self.labels.provenance:
            provenance.define(x.index, meaning, possible)
            if allowed is not None:
                provenance.restrict(self.labels.source(), x.index, allowed)
        if bounds_only:
            self.domains.needs_only_bounds.add(x.index)
        if listed:
            self.domains.needs_values.add(x.index)
        self._keep_out_of_holes(x)
        return x

    def constant(self, value: int) -> Variable:
        if value not in self._constants:
            self._constants[value] = self.helper(value, Domain.of([value]))
        return self._constants[value]

    @contextmanager
    def conditionally(self) -> Iterator[Conditional]:
        """Inside an open group, collect what is posted meanwhile, which need not hold. A proof hears nothing of it."""
        had_empty_domain, cache = self._has_empty_domain, self.cache
        self._has_empty_domain = False
        self.labels.provenance = None
        if self.rewrites:
            self.cache = cache.setdefault("not rewritten", {})
        with self.group.collecting() as conditional:
            yield conditional
            self._fail_on_an_empty_domain()
        self._has_empty_domain, self.cache = had_empty_domain, cache
        self.labels.provenance = self._provenance
        self.labels.whole()

    def plan(self) -> Plan:
        """Call it once all is posted. The plan has no cost yet."""
        intervals = self.domains.intervals()
        for x in sorted(intervals):
            if x < self.domains.originals:
                with self.group:
                    self._keep_out_of_holes(self._network.variables[x])
        if self._has_empty_domain:
            self._fail_on_an_empty_domain()
            intervals = self.domains.intervals()
        return Plan(
            network=self._network,
            thresholds=self.thresholds,
            domains=tuple(self.domains.all),
            intervals=intervals,
            scopes=tuple(self.group.scopes),
            filters=tuple(self.group.filters),
            origins=tuple(self.group.origins),
            borrowed=self.group.borrowed if self.style.rewrites else None,
            tables=tuple(self.group.tables),
            provenance=self._provenance,
        )

    def _keep_out_of_holes(self, x: Variable) -> None:
        """An interval variable needs a propagator for that."""
        domain = self.domains.of(x)
        if not domain.contiguous and not self.domains.has_bits(x):
            program = Compiled(call("in", Slot(0), domain), lambda _: (0, domain), True).program(1)
            with self.labels.stating(""):
                self.group.add(propagators.Intension, [self.group.index(x)], program, 0)

    def _fail_on_an_empty_domain(self) -> None:
        if self._has_empty_domain:
            with self.group:
                self.group.add(propagators.Linear, self.group.indexes([self.constant(0)]), [1], 1, 1)
