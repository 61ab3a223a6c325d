"""The equation that gives the index of an array of several dimensions implies a table for each subscript.

Flattening turns a[i, j] into an `element` whose index is n i + j. As a sum, that equation passes on only bounds. But
each value of the index has one value of each subscript, so the binary tables make it arc consistent.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from math import prod

from csprun.model.constraints import Element, Extension, Relation, Sum, relation_of
from csprun.model.domain import LARGEST_INTEGER, Domain
from csprun.model.linear import plain_sum
from csprun.presolve.problem import Problem

MOST_CELLS, MOST_DIMENSIONS = 1 << 12, 4


def apply(problem: Problem) -> None:
    indexes = {element.position for _, element in problem.constraints_of(Element)}
    relations = cache(_relations)
    for c, (terms, coefficients, condition) in problem.constraints_of(Sum) if indexes else ():
        if condition.operator != "eq" or not 2 < len(terms) <= MOST_DIMENSIONS + 1:
            continue
        if not (equation := plain_sum(terms, coefficients, *condition)):
            continue
        factors = equation.coefficients
        *subscripts, index = sorted(factors, key=lambda x: problem.domain(x).size)
        domains = tuple(map(problem.domain, subscripts))
        sign = factors[index]
        if index in indexes and abs(sign) == 1 and prod(domain.size for domain in domains) <= MOST_CELLS:
            strides = tuple([-sign * factors[x] for x in subscripts])
            for x, relation in zip(subscripts, relations(sign * condition.operand, strides, domains)):
                problem.imply(Extension([index, x], relation), *problem.justification.cited(c))


def _relations(offset: int, strides: Sequence[int], domains: Sequence[Domain]) -> list[Relation]:
    """The relation of the index with each subscript. There are none if two cells have one index."""
    cells = {
        offset + sum([stride * value for stride, value in zip(strides, cell)]): cell
        for cell in product(*[domain.values() for domain in domains])
    }
    if len(cells) < prod(domain.size for domain in domains) or max(map(abs, cells)) > LARGEST_INTEGER:
        return []
    return [relation_of([(index, cell[k]) for index, cell in cells.items()], 2) for k in range(len(domains))]
