"""Under `--presolve`: recovers the subscripts of an array of several dimensions.

Flattening turns a[i, j] into an `element` whose index is n i + j. As a sum, that equation passes on only bounds. But
each value of the index has one value of each subscript, so a binary table for each makes it arc consistent.
"""

from collections.abc import Sequence
from itertools import product
from math import prod

from csprun.engine.translate.builder import Builder
from csprun.engine.translate.linear_forms import Comparison
from csprun.engine.translate.tables import post_table, relation_of
from csprun.model.constraints import Relation
from csprun.model.domain import Domain

MOST_CELLS, MOST_DIMENSIONS = 1 << 12, 4


def post_subscripts(builder: Builder, linear: Comparison) -> None:
    factors, constant = linear.coefficients, linear.low
    if constant is None or constant != linear.high or not 2 < len(factors) <= MOST_DIMENSIONS + 1:
        return
    *subscripts, index = sorted(factors, key=lambda x: builder.domains[x.index].size)
    domains = [builder.domains[x.index] for x in subscripts]
    if index.index not in builder.needs_values or abs(sign := factors[index]) != 1:
        return
    if prod(domain.size for domain in domains) > MOST_CELLS or not all(map(builder.has_bits, factors)):
        return
    key = "subscripts", sign * constant, tuple([-sign * factors[x] for x in subscripts]), tuple(domains)
    if key not in builder.cache:
        builder.cache[key] = _relations(*key[1:])
    for x, relation in zip(subscripts, builder.cache[key]):
        post_table(builder, [index, x], relation)


def _relations(offset: int, strides: Sequence[int], domains: Sequence[Domain]) -> list[Relation]:
    """Of the index with each subscript. There are none if two cells have one index."""
    cells = {
        offset + sum([stride * value for stride, value in zip(strides, cell)]): cell
        for cell in product(*[domain.values() for domain in domains])
    }
    if len(cells) < prod(domain.size for domain in domains) or max(map(abs, cells)) >> 62:
        return []
    return [relation_of([(index, cell[k]) for index, cell in cells.items()], 2) for k in range(len(domains))]
