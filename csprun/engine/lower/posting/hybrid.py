"""A hybrid table: as the starred table that it stands for where that is small, and else as a formula."""

from collections.abc import Sequence
from itertools import product
from math import prod

from csprun.engine.lower.expressions import compile_condition, post_intension, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.tables import post_table
from csprun.model.constraints import STAR, Condition, Hybrid, HybridRelation, Intension, Relation, Terms, relation_of
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Expression, abstract, call
from csprun.model.linear import satisfying


def post(lowering: Lowering, constraint: Hybrid) -> None:
    with lowering.group:
        _post_hybrid(lowering, *constraint)


def _post_hybrid(lowering: Lowering, terms: Terms, hybrid: HybridRelation) -> None:
    columns = variables(lowering, terms)
    domains = tuple([lowering.domains.of(x) for x in columns])
    if (hybrid, domains) not in lowering.cache:
        lowering.cache[hybrid, domains] = _expanded(lowering, hybrid, domains)
    lowering.group.indexes(columns)
    if (relation := lowering.cache[hybrid, domains]) and all(map(lowering.domains.has_bits, columns)):
        post_table(lowering, columns, relation)
        return
    if hybrid not in lowering.cache:
        some = Call("or", (0, *(call("and", 1, *row) for row in hybrid.rows)))
        lowering.cache[hybrid] = abstract(some if hybrid.allowed else call("not", some))
    template, slots = lowering.cache[hybrid]
    post_intension(lowering, Intension(template, [columns[slot.position] for slot in slots]))


def _expanded(lowering: Lowering, hybrid: HybridRelation, domains: Sequence[Domain]) -> Relation | None:
    rows, budget = [], lowering.thresholds.hybrid_cells // len(domains)
    for row in hybrid.rows:
        links = [test for test in row if not isinstance(test.operands[1], int | Domain)]
        condition, slots = abstract(call("and", 1, *links))
        linked, left = [slot.position for slot in slots], list(domains)
        for operator, (slot, operand) in row:
            if isinstance(operand, int | Domain):
                left[slot.position] = satisfying(left[slot.position], Condition(operator, operand))
        listed = [i for i, domain in enumerate(domains) if left[i] != domain or i in linked]
        budget -= (size := prod(left[i].size for i in listed))
        if budget < 0:
            return None
        if size:
            rows.append((condition, linked, [i for i in listed if i not in linked], left))
    tuples: dict[tuple[int, ...], None] = {}
    for condition, linked, free, left in rows:
        lowering.pulse.check()
        cells, positions = [STAR] * len(domains), linked + free
        starts = _solutions(lowering, condition, [left[i] for i in linked])
        for start, rest in product(starts, product(*(left[i].values() for i in free))):
            for i, value in zip(positions, start + rest):
                cells[i] = value
            tuples[tuple(cells)] = None
    return relation_of(list(tuples), len(domains), hybrid.allowed)


def _solutions(lowering: Lowering, condition: Expression, domains: Sequence[Domain]) -> list[tuple[int, ...]]:
    if not domains:
        return [()]
    found = compile_condition(condition, domains).program(len(domains)).solutions(domains, lowering.pulse)
    values = [domain.values() for domain in domains]
    return list(zip(*([values[i][a] for a in found.column(i)] for i in range(len(domains)))))
