"""The sizes of the items in each bin add up to a load that meets a condition."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from csprun.engine import propagators
from csprun.engine.lower.expressions import bounds, hull, outcome, positions, post_sum, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.errors import Unsupported
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.expressions import Call, Term, Variable, call
from csprun.model.parts import FIT, LOADS

MOST_BINS = 100_000


def post(lowering: Lowering, constraint: kinds.BinPacking) -> None:
    terms, sizes, conditions, start = constraint
    if isinstance(conditions, list):
        _post_listed_bins(lowering, terms, sizes, conditions, start)
    else:
        _post_like_bins(lowering, terms, sizes, conditions)
    if lowering.style.bounds_packings:
        _post_bound(lowering, *constraint)


class Bin(NamedTuple):
    number: int
    part: int  # its place among the constraint's parts for bins
    condition: Condition


def _post_listed_bins(
    lowering: Lowering, terms: Terms, sizes: Sequence[int], conditions: list[Condition], start: int
) -> None:
    for term in lowering.labels.each("member", terms):
        with lowering.group:
            require(lowering, call("in", term, positions(start, len(conditions))))
    bins = [Bin(start + k, k, condition) for k, condition in enumerate(conditions)]
    if lowering.style.knapsacks and all(map(_is_capacity, conditions)):
        _post_for_knapsacks(lowering, terms, sizes, bins)
        return
    _post_bins(lowering, terms, sizes, bins)
    operators = {operator for operator, _ in conditions}
    if operators <= {"eq", "le"}:
        lowering.labels.part("limits")
        with lowering.group:
            limits = [operand for _, operand in conditions]
            post_sum(lowering, limits, Condition("ge" if "le" in operators else "eq", sum(sizes)))


def _post_like_bins(lowering: Lowering, terms: Terms, sizes: Sequence[int], condition: Condition) -> None:
    """The condition holds of the bins that are used."""
    numbers = Domain(interval for term in terms for interval in bounds(lowering, term).intervals)
    if numbers.size > MOST_BINS:
        raise Unsupported(f"binPacking is supported for at most {MOST_BINS:,} bins")
    bins = [Bin(number, number, condition) for number in numbers.values()]
    operator, operand = condition
    if _is_capacity(condition):
        (_post_for_knapsacks if lowering.style.knapsacks else _post_bins)(lowering, terms, sizes, bins)
    elif operator == "le" and bounds(lowering, operand).min >= 0:
        _post_as_sums(lowering, terms, sizes, bins)
    else:
        for bin_ in bins:
            lowering.labels.part("bin", bin_.part)
            with lowering.group:
                unused = call("and", *(call("ne", term, bin_.number) for term in terms))
                load = variable(lowering, call("add", 0, *_summands(lowering, terms, sizes, bin_)))
                require(lowering, call("or", unused, call(operator, load, operand)))


def _is_capacity(condition: Condition) -> bool:
    return condition.operator == "le" and type(condition.operand) is int and condition.operand >= 0


def _summands(lowering: Lowering, terms: Terms, sizes: Sequence[int], bin_: Bin) -> list[Term]:
    items = [(term, size) for term, size in zip(terms, sizes) if bin_.number in bounds(lowering, term)]
    return [call("mul", size, call("eq", term, bin_.number)) for term, size in items]


def _post_bins(lowering: Lowering, terms: Terms, sizes: Sequence[int], bins: list[Bin]) -> None:
    """Each bin is a group. A sum needs a helper for each item and bin, and a `Load` needs none."""
    is_large = lowering.rewrites and len(terms) * len(bins) > lowering.thresholds.decomposed_packing
    if is_large and _suits_loads(lowering, terms, sizes, {bin_.condition.operand for bin_ in bins}):
        _post_as_loads(lowering, terms, sizes, bins)
    else:
        _post_as_sums(lowering, terms, sizes, bins)


def _suits_loads(lowering: Lowering, terms: Terms, sizes: Sequence[int], limits: set[Term]) -> bool:
    """The items must be bit sets, of which none is a limit too, and their sizes must not be negative."""
    if Call in map(type, [*terms, *limits]) or min(sizes) < 0 or sum(sizes) > LARGEST_INTEGER:
        return False
    items = variables(lowering, terms)
    return all(map(lowering.domains.has_bits, items)) and limits.isdisjoint(items)


def _post_as_sums(lowering: Lowering, terms: Terms, sizes: Sequence[int], bins: list[Bin]) -> None:
    for bin_ in bins:
        lowering.labels.part("bin", bin_.part)
        with lowering.group:
            post_sum(lowering, _summands(lowering, terms, sizes, bin_), bin_.condition)


def _post_as_loads(lowering: Lowering, terms: Terms, sizes: Sequence[int], bins: list[Bin]) -> None:
    weights = Counter[Variable]()
    for x, size in zip(variables(lowering, terms), sizes):
        weights[x] += size
    numbers = Domain.of(bin_.number for bin_ in bins)
    candidates: dict[int, list[Variable]] = defaultdict(list)
    for x, _ in (+weights).most_common():
        for number in (lowering.domains.of(x) & numbers).values():
            candidates[number].append(x)
    for bin_ in bins:
        items = candidates[bin_.number]
        own_sizes = [weights[x] for x in items]
        lowering.labels.part("bin", bin_.part)
        with lowering.group:
            scope = lowering.group.indexes(items)
            load = outcome(lowering, Domain.between(0, sum(own_sizes)), bin_.condition)
            with lowering.labels.computing(load):
                lowering.group.add(propagators.Load, scope, own_sizes, bin_.number, lowering.group.index(load))


def _post_for_knapsacks(lowering: Lowering, terms: Terms, sizes: Sequence[int], bins: list[Bin]) -> None:
    """Each bin gets a variable for its load, in one group. These add up (Shaw 2004)."""
    loads = []
    with lowering.group:
        for bin_ in bins:
            lowering.labels.part("bin", bin_.part)
            summands = _summands(lowering, terms, sizes, bin_)
            loads.append(outcome(lowering, bounds(lowering, call("add", 0, *summands)), bin_.condition))
            with lowering.labels.defining(loads[-1]):
                post_sum(lowering, summands, Condition("eq", loads[-1]))
        lowering.labels.part(LOADS)
        post_sum(lowering, loads, Condition("eq", sum(sizes)))


def _post_bound(
    lowering: Lowering, terms: Terms, sizes: Sequence[int], conditions: Condition | list[Condition], start: int
) -> None:
    """Where each bin has a capacity, and nothing can overflow."""
    if not isinstance(conditions, list):
        numbers = hull(lowering, variables(lowering, terms)) if Call not in map(type, terms) else Domain([])
        start = numbers.min
        conditions = [conditions] * numbers.size if _is_capacity(conditions) and numbers.size <= MOST_BINS else []
    capacities = [operand for operator, operand in conditions if operator in ("le", "eq")]
    if not 1 < len(capacities) == len(conditions) or Call in map(type, [*terms, *capacities]) or min(sizes) < 0:
        return
    largest = max(max(-domain.min, domain.max) for domain in (bounds(lowering, each) for each in set(capacities)))
    if sum(sizes) + largest * len(capacities) + abs(start) > LARGEST_INTEGER >> 2:
        return
    lowering.labels.part(FIT)
    with lowering.group:
        items, limits = (lowering.group.indexes(variables(lowering, each)) for each in (terms, capacities))
        lowering.group.add(propagators.Packing, items, sizes, limits, start, lowering.style.backs_off)
