"""How often each of some values occurs."""

from collections.abc import Sequence

from csprun.engine import propagators
from csprun.engine.lower.expressions import outcome, post_sum, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.posting.count import members_of, post_count
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Variable, call

MOST_FLOW_VALUES = 63  # a word holds them, and one more for all the others


def post(lowering: Lowering, constraint: kinds.Cardinality) -> None:
    terms, values, occurs, closed = constraint
    for term in lowering.labels.each("member", terms if closed else ()):
        with lowering.group:
            require(lowering, call("in", variable(lowering, term), members_of(lowering, values)))
    with lowering.group:
        _post_counts(lowering, terms, values, occurs, closed)


def _post_counts(lowering: Lowering, terms: Terms, values: Terms, occurs: Sequence[Condition], closed: bool) -> None:
    """Where the values are distinct constants, the sum of the counts is bounded too."""
    labels = lowering.labels
    operands = variables(lowering, terms)
    counts = [outcome(lowering, Domain.between(0, len(terms)), each) for each in labels.each("count", occurs)]
    labels.whole()
    members = members_of(lowering, values)
    distinct = members if isinstance(members, Domain) and members.size == len(values) else None
    if distinct and all(map(lowering.domains.has_bits, operands)):
        _post_together(lowering, operands, values, counts)
    else:
        for value, count in labels.each("count", zip(values, counts)):
            post_count(lowering, operands, [value], Condition("eq", count))
    if distinct:
        covered = closed or all(not (lowering.domains.of(x) - distinct).size for x in operands)
        labels.part("total")
        post_sum(lowering, counts, Condition("eq" if covered else "le", len(terms)))


def _post_together(lowering: Lowering, operands: list[Variable], values: Terms, counts: list[Variable]) -> None:
    place = {value: v for v, value in enumerate(values)}
    domains = [lowering.domains.of(x) for x in operands]
    places = {domain: [place.get(value, len(values)) for value in domain.values()] for domain in set(domains)}
    arguments = lowering.group.indexes(operands), [places[each] for each in domains], lowering.group.indexes(counts)
    lowering.group.add(propagators.Cardinality, *arguments)
    if lowering.style.flows and 1 < len(values) <= MOST_FLOW_VALUES:
        lowering.labels.part("flow")
        lowering.group.add(propagators.Flow, *arguments, lowering.style.backs_off)
