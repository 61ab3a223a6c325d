"""No two terms are equal, unless their value is exempt."""

from collections import Counter
from collections.abc import Sequence

from csprun.engine import propagators
from csprun.engine.lower.expressions import require, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Terms
from csprun.model.domain import Domain
from csprun.model.expressions import call


def post(lowering: Lowering, constraint: kinds.AllDifferent) -> None:
    with lowering.group:
        post_all_different(lowering, *constraint)


def post_all_different(lowering: Lowering, terms: Terms, exempt: Sequence[int]) -> None:
    occurrences = Counter(variables(lowering, terms))
    for x, count in occurrences.items():
        if count > 1:
            require(lowering, call("in", x, Domain.of(exempt)))
    if len(occurrences) < 2:
        return
    matched = [x for x in occurrences if lowering.domains.has_bits(x)]
    domains = [lowering.domains.of(x) for x in matched]
    union = Domain(interval for domain in set(domains) for interval in domain.intervals)
    pairs = sum([domain.size for domain in domains])
    sparse = lowering.rewrites and len(matched) == len(occurrences) and 8 * pairs < len(matched) * union.size
    lowering.group.add(
        propagators.Different, lowering.group.indexes(occurrences), sorted(set(exempt)), sparse and pairs < 1 << 20
    )
    if len(matched) > 2 and len(matched) * union.size <= lowering.thresholds.matching_bits:
        lowering.group.add(
            propagators.AllDifferent, lowering.group.indexes(matched), domains, exempt, lowering.style.backs_off
        )
