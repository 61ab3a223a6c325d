"""Posts the constraints that list their solutions."""

from csprun.engine.kernel.tuples import Tuples
from csprun.engine.lower.expressions import require, variable
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.tabulated import Tabulated
from csprun.model.constraints import STAR, Relation, Terms, relation_of
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Variable, call


def column_values(lowering: Lowering, relation: Relation, column: int) -> Domain | None:
    """None if the column has a star."""
    if (relation, column) not in lowering.cache:
        values = set(relation.cells[column :: relation.arity])
        lowering.cache[relation, column] = None if STAR in values else Domain.of(values)
    return lowering.cache[relation, column]


def post_table(lowering: Lowering, terms: Terms, relation: Relation, is_extension: bool = False) -> None:
    """On an interval variable it is posted as a formula. An extension has a part of its own for that."""
    columns = [variable(lowering, term) for term in terms]
    positions: dict[Variable, int] = {}
    placed = tuple([positions.setdefault(x, len(positions)) for x in columns])
    if not all(map(lowering.domains.has_bits, positions)):
        if is_extension:
            lowering.labels.part("formula")
        _post_as_formula(lowering, columns, relation)
        return
    domains = tuple([lowering.domains.of(x) for x in positions])
    key = relation, placed, domains
    if key not in lowering.cache and lowering.rewrites and len(relation.cells) > lowering.thresholds.unshared_cells:
        lowering.cache["copied", relation] = copied = lowering.cache.get(("copied", relation), 0) + len(relation.cells)
        if copied > max(lowering.thresholds.copied_cells, len(relation.cells)) and len(positions) == len(columns):
            positions = {_stand_in(lowering, x, relation, i): i for i, x in enumerate(columns)}
            domains = tuple([lowering.domains.of(x) for x in positions])
            key = relation, placed, domains
    if key not in lowering.cache:
        sizes = [domain.size for domain in domains]
        lowering.cache[key] = Tabulated(
            lambda: Tuples(sizes).read(relation, placed, domains),
            relation.allowed,
            sizes,
            most_complemented=lowering.thresholds.complemented_tuples,
        )
    lowering.group.add(Tabulated, lowering.group.indexes(positions), lowering.cache[key])


def _stand_in(lowering: Lowering, x: Variable, relation: Relation, column: int) -> Variable:
    """A helper over the column's values, and one more for all the others. Unlike domains can then share a table."""
    if ("standing", relation, column) not in lowering.cache:
        values = set(relation.cells[column :: relation.arity]) - {STAR}
        lowering.cache["standing", relation, column] = Domain.of([*values, max(values, default=0) + 1])
    common, own = lowering.cache["standing", relation, column], lowering.domains.of(x)

    def define() -> Variable:
        if (own, common) not in lowering.cache:
            pairs = relation_of([(value, value if value in common else common.max) for value in own.values()], 2)
            sizes = [own.size, common.size]
            lowering.cache[own, common] = Tabulated(
                lambda: Tuples(sizes).read(pairs, (0, 1), (own, common)), True, sizes
            )
        helper = lowering.helper(x, common, listed=True)
        if lowering.labels.provenance:
            lowering.labels.provenance.stand_in(helper.index, common)
        with lowering.labels.stating(""):
            lowering.group.add(Tabulated, lowering.group.indexes([x, helper]), lowering.cache[own, common])
        return helper

    return lowering.group.shared((x, common), define)


def _post_as_formula(lowering: Lowering, columns: list[Variable], relation: Relation) -> None:
    matches = [
        call("and", 1, *(call("eq", x, value) for x, value in zip(columns, row) if value != STAR))
        for row in relation.rows()
    ]
    some = Call("or", (0, *matches))
    lowering.group.indexes(columns)
    require(lowering, some if relation.allowed else call("not", some))
