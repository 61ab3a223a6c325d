"""The domains that a search starts from, and which of them are bit sets."""

from collections.abc import Sequence

from csprun.engine.lower.programs import refuse_overflow
from csprun.engine.lower.thresholds import Thresholds
from csprun.model.domain import Domain
from csprun.model.expressions import Variable


class InitialDomains:
    """The first `originals` are the network's own, and the rest are the helpers'."""

    def __init__(self, variables: Sequence[Variable], thresholds: Thresholds) -> None:
        self.all = [x.domain for x in variables]
        self.originals = len(variables)
        self.needs_values: set[int] = set()  # these are bit sets, however wide
        self.needs_only_bounds: set[int] = set()  # and these are not, however narrow
        self._thresholds = thresholds
        for domain in set(self.all):
            refuse_overflow(max(-domain.min, domain.max))

    def of(self, x: Variable) -> Domain:
        return self.all[x.index]

    def has_bits(self, x: Variable) -> bool:
        return self.is_bit_set(x.index)

    def is_bit_set(self, x: int) -> bool:
        size, thresholds = self.all[x].size, self._thresholds
        is_small = size <= thresholds.bits or size <= thresholds.short_intervals * len(self.all[x].intervals)
        return (is_small or x in self.needs_values) and x not in self.needs_only_bounds

    def new(self, domain: Domain) -> Variable:
        refuse_overflow(max(-domain.min, domain.max))
        self.all.append(domain)
        return Variable("helper", len(self.all) - 1, domain)

    def intervals(self) -> frozenset[int]:
        return frozenset([x for x in range(len(self.all)) if not self.is_bit_set(x)])
