"""Under `--knapsacks`: posts the dynamic programming for an equation whose sums are few enough."""

from collections.abc import Mapping

from csprun.engine import propagators
from csprun.engine.lower.lowering import Lowering
from csprun.model.expressions import Variable

MOST_CAPACITY, MOST_ITEM_VALUES = 1 << 13, 16
MOST_BITS = 1 << 22  # items × capacity


def post_knapsack(lowering: Lowering, factors: Mapping[Variable, int], constant: int) -> None:
    """The variable with the most values is the total. Where the items all weigh the same, bounds say enough."""
    domains = {x: lowering.domains.of(x) for x in factors}
    *items, total = sorted(factors, key=lambda x: domains[x].size)
    if len({abs(factors[x]) for x in items}) < 2 or domains[items[-1]].size > MOST_ITEM_VALUES:
        return
    if not all(map(lowering.domains.has_bits, factors)):
        return
    sign = 1 if sum(factors[x] for x in items) >= 0 else -1  # so that a weight counts what is packed
    terms = [[sign * factors[x] * value for value in domains[x].values()] for x in items]
    least, width = sum(map(min, terms)), sum(max(each) - min(each) for each in terms)
    totals = [sign * (constant - factors[total] * value) - least for value in domains[total].values()]
    totals = [each if 0 <= each <= width else -1 for each in totals]
    if 0 <= (capacity := max(totals)) <= min(MOST_CAPACITY, MOST_BITS // len(items)):
        weights = [[min(term - min(each), capacity + 1) for term in each] for each in terms]
        scope = lowering.group.indexes([*items, total])
        lowering.group.add(propagators.Knapsack, scope, [*weights, totals], capacity, lowering.style.backs_off)
