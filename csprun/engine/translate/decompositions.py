"""For each kind of constraint, its propagators. One that is a list of simpler ones becomes several constraints."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from csprun.engine import propagators
from csprun.engine.translate import counting, packing
from csprun.engine.translate.automata import post_automaton
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import (
    bounds,
    listed,
    outcome,
    post_intension,
    post_linear,
    post_sum,
    require,
    variable,
    variables,
)
from csprun.engine.translate.hybrid import post_hybrid
from csprun.engine.translate.linear_forms import comparison, plain_sum
from csprun.engine.translate.logic import post_logic
from csprun.engine.translate.narrowing import numbers
from csprun.engine.translate.registered import REGISTERED, post_registered
from csprun.engine.translate.reified import post_clause, post_reified_sum
from csprun.engine.translate.subscripts import post_subscripts
from csprun.engine.translate.tables import post_table, relation_of
from csprun.errors import Unsupported
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call
from csprun.model.network import Objective


def post(builder: Builder, constraint: Constraint) -> None:
    match constraint:
        case _ if type(constraint) in REGISTERED:
            post_registered(builder, constraint)
        case kinds.Sum():
            with builder:
                terms, coefficients, condition = constraint
                if linear := plain_sum(terms, coefficients, *condition):
                    post_linear(builder, linear)
                    if builder.style.presolves:
                        post_subscripts(builder, linear)
                else:
                    post_sum(builder, _products(terms, coefficients), condition)
        case kinds.ReifiedSum():
            with builder:
                post_reified_sum(builder, constraint)
        case kinds.Clause():
            with builder:
                post_clause(builder, constraint)
        case kinds.Intension():
            with builder:
                post_intension(builder, constraint)
        case kinds.Extension(terms, relation):
            with builder:
                post_table(builder, terms, relation, formula_part=1)
        case kinds.Hybrid():
            with builder:
                post_hybrid(builder, *constraint)
        case kinds.Logic():
            with builder:
                post_logic(builder, constraint, post)
        case kinds.Regular(terms, automaton):
            with builder:
                post_automaton(builder, terms, automaton)
        case kinds.AllDifferent(terms, exempt):
            with builder:
                counting.post_all_different(builder, terms, exempt)
        case kinds.AllDifferentLists(lists, exempt_lists):
            for one, other in builder.each_part(combinations(lists, 2)):
                with builder:
                    _differ(builder, one, other, exempt_lists)
        case kinds.AllEqual(terms, exempt):
            for a, b in builder.each_part(combinations(terms, 2) if exempt else pairwise(terms)):
                with builder:
                    x, y = variables(builder, (a, b))
                    excused = [call("in", z, Domain.of(exempt)) for z in (x, y)]
                    require(builder, call("or", call("eq", x, y), *excused) if exempt else call("eq", x, y))
        case kinds.Ordered(terms, lengths, operator):
            for (a, b), length in builder.each_part(zip(pairwise(terms), lengths)):
                with builder:
                    require(builder, call(operator, call("add", a, length), b))
        case kinds.Precedence():
            with builder:
                _precedence(builder, *constraint)
        case kinds.Count():
            with builder:
                counting.post_count(builder, *constraint)
        case kinds.NValues():
            with builder:
                counting.post_n_values(builder, *constraint)
        case kinds.Cardinality():
            counting.post_cardinality(builder, *constraint)
        case kinds.Extremum():
            with builder:
                _extremum(builder, *constraint)
        case kinds.ArgExtremum():
            with builder:
                _arg_extremum(builder, *constraint)
        case kinds.Element():
            with builder:
                _element(builder, *constraint)
        case kinds.ElementMatrix():
            with builder:
                _element_of_matrix(builder, *constraint)
        case kinds.Channel():
            with builder:
                _channel(builder, *constraint)
        case kinds.Circuit():
            with builder:
                _circuit(builder, *constraint)
        case kinds.NoOverlap():
            packing.post_no_overlap(builder, *constraint)
        case kinds.Cumulative():
            with builder:
                packing.post_cumulative(builder, *constraint)
        case kinds.BinPacking():
            packing.post_bin_packing(builder, *constraint)
        case _:
            raise Unsupported("the engine has no propagator for it")


def post_objective(builder: Builder, objective: Objective) -> None:
    """The engine minimises one helper variable: the objective, or its negation."""
    terms = _products(objective.terms, objective.coefficients)
    try:
        with builder:
            if objective.kind in ("sum", "product"):
                value: Term = Call("add" if objective.kind == "sum" else "mul", tuple(terms))
            else:
                operands = variables(builder, terms)
                counted = objective.kind == "nValues"
                possible = Domain.between(1, len(terms)) if counted else _hull(builder, operands)
                value = builder.helper("objective", possible, bounds_only=True)
                with builder.defining(value):
                    if counted:
                        counting.post_n_values(builder, operands, (), Condition("eq", value))
                    else:
                        _extremum(builder, operands, objective.kind == "maximum", Condition("eq", value))
            signed = value if objective.minimise else call("neg", value)
            possible = bounds(builder, signed)
            cost = builder.helper("cost", Domain.between(possible.min, possible.max), bounds_only=True)
            with builder.defining(cost):
                post_linear(builder, comparison("eq", signed, cost))
    except Unsupported as error:
        raise Unsupported(f"the objective: {error.cause}") from None
    builder.plan = builder.plan._replace(cost=cost.index, cost_constraint=len(builder.plan.scopes) - 1)


def _products(terms: Terms, coefficients: Terms) -> list[Term]:
    return [term if factor == 1 else call("mul", factor, term) for term, factor in zip(terms, coefficients)]


def _hull(builder: Builder, operands: Sequence[Variable]) -> Domain:
    domains = [builder.domains[x.index] for x in operands]
    return Domain.between(min(domain.min for domain in domains), max(domain.max for domain in domains))


def _differ(builder: Builder, one: Terms, other: Terms, exempt: Sequence[Sequence[int]]) -> None:
    xs, ys = variables(builder, one), variables(builder, other)
    if not exempt:
        builder.add(propagators.UnlikeLists, builder.indexes(xs), builder.indexes(ys))
        return
    excuses = [call("and", *(call("eq", x, value) for x, value in zip(xs, row))) for row in exempt]
    require(builder, call("or", *(call("ne", x, y) for x, y in zip(xs, ys)), *excuses))


def _precedence(builder: Builder, terms: Terms, values: Sequence[int], covered: bool) -> None:
    """`met` is how many of the values have been met so far, and a term's rank may pass it by one."""
    met: Term = 0
    for x in builder.each_part(variables(builder, terms)):
        ranks = call("add", 0, *(call("mul", k, call("eq", x, v)) for k, v in enumerate(values, 1)))
        rank = builder.helper(builder.cited("result"), Domain.between(0, len(values)))
        with builder.defining(rank):
            require(builder, call("eq", rank, ranks))
        require(builder, call("le", rank, call("add", met, 1)))
        met = variable(builder, call("max", met, rank))
    builder.part = len(terms)
    require(builder, call("ge", met, len(values) * covered))


def _extremum(builder: Builder, terms: Terms, largest: bool, condition: Condition) -> None:
    operands = variables(builder, terms)
    indexes = builder.indexes(operands)
    result = outcome(builder, _hull(builder, operands), condition)
    with builder.computing(result):
        builder.add(propagators.Extremum, indexes, builder.index(result), largest)


def _arg_extremum(builder: Builder, terms: Terms, largest: bool, start: int, rank: str, condition: Condition) -> None:
    operands = variables(builder, terms)
    extreme = builder.helper(call("max" if largest else "min", *operands), _hull(builder, operands))
    with builder.defining(extreme):
        _extremum(builder, operands, largest, Condition("eq", extreme))
    hits = {i: call("eq", x, extreme) for i, x in enumerate(operands, start)}
    if rank == "any":
        operator, operand = condition
        operand = variable(builder, operand) if isinstance(operand, Call) else operand
        require(builder, call("or", *(call("and", hit, call(operator, i, operand)) for i, hit in hits.items())))
    else:
        beyond = start - 1 if rank == "last" else start + len(terms)
        _extremum(builder, [call("if", hit, i, beyond) for i, hit in hits.items()], rank == "last", condition)


def _element(builder: Builder, terms: Terms, position: Term, start: int, rank: str, condition: Condition) -> None:
    index = listed(builder, position, numbers(start, len(terms)))
    builder.part = 0
    operator, operand = condition
    condition = Condition(operator, variable(builder, operand) if isinstance(operand, Call) else operand)
    if constants := _constants(terms):
        rows = [(i, value) for i, value in enumerate(constants, start)]
        _look_up(builder, [index], rows, condition)
    else:
        items = dict(enumerate(variables(builder, terms), start))
        possible = Domain(interval for x in items.values() for interval in builder.domains[x.index].intervals)
        named = builder.domains[index.index].values() if builder.rewrites else items
        arguments = {value: builder.index(items[value]) for value in named}, builder.index(index)
        result = outcome(builder, possible, condition)
        with builder.computing(result):
            builder.add(propagators.Element, *arguments, builder.index(result), builder.style.few_values)
    if rank != "any":
        for i, term in builder.each_part(enumerate(terms, start), 1):
            earlier = call("gt" if rank == "first" else "lt", index, i)
            require(builder, call("imp", earlier, call("not", call(operator, term, condition.operand))))


def _constants(terms: Terms) -> list[int]:
    """All of them, or none."""
    constants = [term for term in terms if isinstance(term, int)]
    return constants if len(constants) == len(terms) else []


def _look_up(builder: Builder, keys: list[Variable], rows: Sequence[tuple[int, ...]], condition: Condition) -> None:
    """A table from the keys to a result that meets the condition."""
    key = "look up", *rows
    if key not in builder.cache:
        builder.cache[key] = relation_of(rows, len(keys) + 1), Domain.of(row[-1] for row in rows)
    relation, possible = builder.cache[key]
    result = outcome(builder, possible, condition)
    with builder.computing(result):
        post_table(
            builder, [*keys, result if builder.has_bits(result) else listed(builder, result, possible)], relation
        )


def _element_of_matrix(
    builder: Builder,
    rows: Sequence[Terms],
    row: Term,
    column: Term,
    row_start: int,
    column_start: int,
    condition: Condition,
) -> None:
    height, width, cells = len(rows), len(rows[0]), [term for terms in rows for term in terms]
    keys = [listed(builder, row, numbers(row_start, height)), listed(builder, column, numbers(column_start, width))]
    constants = _constants(cells)
    table = [
        (row_start + k // width, column_start + k % width, value)
        for k, value in enumerate(constants or range(len(cells)))
    ]
    builder.part = 0 if constants else 1
    if constants:
        _look_up(builder, keys, table, condition)
    else:
        position = builder.helper(builder.cited("result"), numbers(0, len(cells)))
        builder.needs_values.add(position.index)
        _look_up(builder, keys, table, Condition("eq", position))
        _element(builder, cells, position, 0, "any", condition)


def _channel(builder: Builder, sources: Terms, source_start: int, targets: Terms, target_start: int) -> None:
    xs = [listed(builder, term, numbers(target_start, len(targets))) for term in sources]
    inverse = len(sources) == len(targets)
    ys = (
        [listed(builder, term, numbers(source_start, len(sources))) for term in targets]
        if inverse
        else variables(builder, targets)
    )
    builder.part = 0
    builder.add(propagators.Channel, builder.indexes(xs), source_start, builder.indexes(ys), target_start)
    if inverse and (xs, source_start) != (ys, target_start):
        builder.part = 2
        builder.add(propagators.Channel, builder.indexes(ys), target_start, builder.indexes(xs), source_start)
    builder.part = 1
    counting.post_all_different(builder, xs, ())


def _circuit(builder: Builder, terms: Terms, start: int, size: Term | None, may_be_empty: bool) -> None:
    successors = [listed(builder, term, numbers(start, len(terms))) for term in terms]
    builder.part = 1
    counting.post_all_different(builder, successors, ())
    builder.part = 0
    builder.add(propagators.Circuit, builder.indexes(successors), start, may_be_empty)
    if builder.style.connects:
        builder.add(propagators.Connected, builder.indexes(successors), start, builder.style.backs_off)
    if size is not None:
        builder.part = 2
        post_sum(builder, [call("ne", x, node) for node, x in enumerate(successors, start)], Condition("eq", size))
