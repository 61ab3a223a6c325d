"""Posts the constraints that list their solutions."""

from array import array
from collections.abc import Sequence

from csprun.engine.propagators.tuples import Tuples
from csprun.engine.translate.builder import Builder, Tabulated
from csprun.engine.translate.expressions import require, variable
from csprun.model.constraints import STAR, Relation, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Variable, call

MOST_UNSHARED = 2000  # cells of a table that is always copied for other domains
MOST_COPIED = 1 << 20  # cells in all the copies of a larger one


def column_values(builder: Builder, relation: Relation, column: int) -> Domain | None:
    """None if the column has a star."""
    if (relation, column) not in builder.cache:
        values = set(relation.cells[column :: relation.arity])
        builder.cache[relation, column] = None if STAR in values else Domain.of(values)
    return builder.cache[relation, column]


def relation_of(rows: Sequence[Sequence[int]], arity: int, allowed: bool = True) -> Relation:
    cells = array("q", [value for row in rows for value in row])
    return Relation(arity, cells, allowed, STAR in cells)


def post_table(builder: Builder, terms: Terms, relation: Relation, formula_part: int | None = None) -> None:
    """`formula_part` is the part of the constraint that a proof cites if the table is posted as a formula."""
    columns = [variable(builder, term) for term in terms]
    positions: dict[Variable, int] = {}
    placed = tuple([positions.setdefault(x, len(positions)) for x in columns])
    if not all(map(builder.has_bits, positions)):
        builder.part = formula_part or builder.part
        _post_as_formula(builder, columns, relation)
        return
    domains = tuple([builder.domains[x.index] for x in positions])
    key = relation, placed, domains
    if key not in builder.cache and builder.rewrites and len(relation.cells) > MOST_UNSHARED:
        builder.cache["copied", relation] = copied = builder.cache.get(("copied", relation), 0) + len(relation.cells)
        if copied > max(MOST_COPIED, len(relation.cells)) and len(positions) == len(columns):
            positions = {_stand_in(builder, x, relation, i): i for i, x in enumerate(columns)}
            domains = tuple([builder.domains[x.index] for x in positions])
            key = relation, placed, domains
    if key not in builder.cache:
        sizes = [domain.size for domain in domains]
        builder.cache[key] = Tabulated(lambda: Tuples(sizes).read(relation, placed, domains), relation.allowed, sizes)
    builder.add(Tabulated, builder.indexes(positions), builder.cache[key])


def _stand_in(builder: Builder, x: Variable, relation: Relation, column: int) -> Variable:
    """A helper over the column's values, and one more for all the others. Unlike domains can then share a table."""
    if ("standing", relation, column) not in builder.cache:
        values = set(relation.cells[column :: relation.arity]) - {STAR}
        builder.cache["standing", relation, column] = Domain.of([*values, max(values, default=0) + 1])
    common, own = builder.cache["standing", relation, column], builder.domains[x.index]

    def define() -> Variable:
        if (own, common) not in builder.cache:
            pairs = relation_of([(value, value if value in common else common.max) for value in own.values()], 2)
            sizes = [own.size, common.size]
            builder.cache[own, common] = Tabulated(
                lambda: Tuples(sizes).read(pairs, (0, 1), (own, common)), True, sizes
            )
        helper = builder.helper(x, common, listed=True)
        if builder.provenance:
            builder.provenance.stand_in(helper.index, common)
        with builder.stating(""):
            builder.add(Tabulated, builder.indexes([x, helper]), builder.cache[own, common])
        return helper

    return builder.shared((x, common), define)


def _post_as_formula(builder: Builder, columns: list[Variable], relation: Relation) -> None:
    """For a table on an interval variable."""
    matches = [
        call("and", 1, *(call("eq", x, value) for x, value in zip(columns, row) if value != STAR))
        for row in relation.rows()
    ]
    some = Call("or", (0, *matches))
    builder.indexes(columns)
    require(builder, some if relation.allowed else call("not", some))
