"""Posts the scheduling and packing constraints."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from itertools import combinations
from math import comb

from csprun.engine import propagators
from csprun.engine.translate.builder import Builder
from csprun.engine.translate.expressions import bounds, outcome, post_sum, require, variable, variables
from csprun.engine.translate.narrowing import numbers
from csprun.engine.translate.programs import LARGEST, refuse_overflow
from csprun.errors import Unsupported
from csprun.model.constraints import Condition, Terms
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Term, Variable, call

MOST_BINS = 100_000
MOST_TASKS = 300  # for the rules that take quadratic time
MOST_CHOOSING = 120  # boxes, for each pair to have a helper that says how they lie


def post_no_overlap(builder: Builder, origins: Sequence[Terms], lengths: Sequence[Terms], zero_ignored: bool) -> None:
    """Each pair is a constraint. In one or two dimensions, each axis also gets an implied cumulative."""
    chooses = builder.rewrites and builder.style.learns and len(origins) <= MOST_CHOOSING
    chooses = chooses and not (zero_ignored and any(0 in bounds(builder, side) for box in lengths for side in box))
    for one, other in builder.each_part(combinations(zip(origins, lengths), 2)):
        with builder:
            _post_apart(builder, [side for axis in zip(zip(*one), zip(*other)) for side in axis], zero_ignored, chooses)
    if len(origins) < 3 or len(origins[0]) > 2 or any(bounds(builder, side).min < 0 for box in lengths for side in box):
        return
    builder.part = comb(len(origins), 2)
    if len(origins[0]) == 1:
        with builder:
            starts, spans = [corner[0] for corner in origins], [box[0] for box in lengths]
            _post_resource(builder, [variables(builder, each) for each in (starts, spans, [1] * len(starts))], 1)
        return
    for along, across in builder.each_part([(0, 1), (1, 0)], builder.part):
        low = min(bounds(builder, corner[across]).min for corner in origins)
        high = max(
            bounds(builder, corner[across]).max + bounds(builder, box[across]).max
            for corner, box in zip(origins, lengths)
        )
        if high - low < 1 << 40:
            with builder:
                starts, sides = [corner[along] for corner in origins], list(zip(*lengths))
                tasks = [variables(builder, each) for each in (starts, sides[along], sides[across])]
                _post_resource(builder, tasks, high - low)


def _post_apart(builder: Builder, sides: list[tuple[Term, Term]], zero_ignored: bool, chooses: bool) -> None:
    """If it `chooses`, no length is an ignored zero."""
    choice = builder.helper(builder.cited("which"), numbers(0, len(sides))) if chooses else None
    ends = _ends(builder, sides) if choice else {}
    origins = {k: builder.index(variable(builder, sides[k][0])) for k in ends}
    scope = [term for k, side in enumerate(sides) for term in ((ends[k], 0) if k in ends else side)]
    indexes, which = builder.indexes(variables(builder, scope)), builder.index(choice) if choice else -1
    with builder.defining(choice) if choice else nullcontext():
        builder.add(propagators.Apart, indexes, zero_ignored and not choice, which, origins)


def _ends(builder: Builder, tasks: Iterable[tuple[Term, Term]]) -> dict[int, Variable]:
    """For a search that learns, a variable for the end of each task whose origin and length both vary."""
    if not (builder.rewrites and builder.style.learns):
        return {}
    varying = {i: task for i, task in enumerate(tasks) if all(bounds(builder, term).size > 1 for term in task)}
    return {i: variable(builder, call("add", *variables(builder, task))) for i, task in varying.items()}


def _post_resource(builder: Builder, tasks: Sequence[Sequence[Variable]], limit: Term) -> None:
    """The origins, the lengths and the heights, none of which is negative."""
    refuse_overflow(sum(builder.domains[height.index].max for height in tasks[2]))
    columns, capacity = list(map(builder.indexes, tasks)), builder.index(variable(builder, limit))
    ends = {i: builder.index(end) for i, end in _ends(builder, zip(*tasks[:2])).items()}
    builder.add(propagators.Cumulative, *columns, capacity, builder.style.backs_off, ends)
    if builder.style.finds_edges and 2 < len(tasks[0]) <= MOST_TASKS:
        post_edge_finding(builder, list(zip(*columns)), capacity)


def post_edge_finding(builder: Builder, tasks: list[tuple[int, ...]], limit: int) -> None:
    """The tasks that take over half of the resource are disjunctive."""
    domains, backs_off = builder.domains, builder.style.backs_off
    reach = sum(max(-domains[x].min, domains[x].max) for task in tasks for x in task[:2])
    if reach * (sum(domains[height].max for *_, height in tasks) + abs(domains[limit].max)) >= LARGEST >> 2:
        return
    tall = [task for task in tasks if 2 * domains[task[2]].min > domains[limit].max]
    if len(tall) > 2:
        builder.add(propagators.Disjunctive, *zip(*tall), limit, backs_off)
    if len(tall) < len(tasks):
        builder.add(propagators.Energy, *zip(*tasks), limit, backs_off)


def post_cumulative(builder: Builder, origins: Terms, lengths: Terms, heights: Terms, condition: Condition) -> None:
    tasks = [variables(builder, terms) for terms in (origins, lengths, heights)]
    operator, operand = condition
    operand = variable(builder, operand) if isinstance(operand, Call) else operand
    if operator in ("le", "lt") and all(builder.domains[height.index].min >= 0 for height in tasks[2]):
        builder.part = 1 + 2 * len(origins)
        limit = operand if operator == "le" else operand - 1 if isinstance(operand, int) else call("sub", operand, 1)
        _post_resource(builder, tasks, limit)
        return
    builder.part = 0
    # The load changes only where a task starts or ends, and it is 0 before the first.
    require(builder, call(operator, 0, operand))
    ends = [variable(builder, call("add", origin, length)) for origin, length in zip(*tasks[:2])]
    for time in builder.each_part([*tasks[0], *ends], 1):
        running = [call("and", call("le", origin, time), call("lt", time, end)) for origin, end in zip(tasks[0], ends)]
        post_sum(
            builder,
            [call("mul", height, runs) for height, runs in zip(tasks[2], running)],
            Condition(operator, operand),
        )


def _is_capacity(condition: Condition) -> bool:
    return condition.operator == "le" and type(condition.operand) is int and condition.operand >= 0


def post_bin_packing(
    builder: Builder, terms: Terms, sizes: Sequence[int], conditions: Condition | list[Condition], start: int
) -> None:
    """A sum for each bin."""

    def load(bin_: int) -> list[Term]:
        return [
            call("mul", size, call("eq", term, bin_))
            for term, size in zip(terms, sizes)
            if bin_ in bounds(builder, term)
        ]

    def post_loads(capacities: Iterable[tuple[int, int, int]]) -> None:
        """Each bin, with its part and its capacity, gets a variable for its load. These add up (Shaw 2004)."""
        loads = []
        with builder:
            for builder.part, bin_, capacity in capacities:
                summands = load(bin_)
                loads.append(outcome(builder, bounds(builder, call("add", 0, *summands)), Condition("le", capacity)))
                with builder.defining(loads[-1]):
                    post_sum(builder, summands, Condition("eq", loads[-1]))
            builder.part = "total"
            post_sum(builder, loads, Condition("eq", sum(sizes)))

    if isinstance(conditions, list):
        for term in builder.each_part(terms, len(conditions)):
            with builder:
                require(builder, call("in", term, numbers(start, len(conditions))))
        if builder.style.knapsacks and all(map(_is_capacity, conditions)):
            return post_loads((k, start + k, capacity) for k, (_, capacity) in enumerate(conditions))
        for bin_, condition in builder.each_part(enumerate(conditions, start)):
            with builder:
                post_sum(builder, load(bin_), condition)
        if all(operator in ("eq", "le") for operator, _ in conditions):
            builder.part = len(conditions) + len(terms)
            with builder:
                exact = all(operator == "eq" for operator, _ in conditions)
                post_sum(
                    builder, [operand for _, operand in conditions], Condition("eq" if exact else "ge", sum(sizes))
                )
        return

    bins = Domain(interval for term in terms for interval in bounds(builder, term).intervals)
    if bins.size > MOST_BINS:
        raise Unsupported(f"binPacking is supported for at most {MOST_BINS:,} bins")
    operator, operand = conditions
    if builder.style.knapsacks and _is_capacity(conditions):
        return post_loads((bin_, bin_, operand) for bin_ in bins.values())
    empty_is_fine = operator == "le" and bounds(builder, operand).min >= 0
    for bin_ in bins.values():
        builder.part = bin_
        with builder:
            if empty_is_fine:
                post_sum(builder, load(bin_), conditions)
            else:
                unused = call("and", *(call("ne", term, bin_) for term in terms))
                require(
                    builder, call("or", unused, call(operator, variable(builder, call("add", 0, *load(bin_))), operand))
                )
