"""The heights of the tasks that run at any time add up to a load that meets a condition."""

from itertools import combinations

from csprun.engine.lower.expressions import bounds, post_sum, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.resources import height_if_present, post_resource
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.expressions import Call, Term, Variable, call
from csprun.model.parts import MOST_PAIRED_TASKS


def post(lowering: Lowering, constraint: kinds.Cumulative) -> None:
    with lowering.group:
        _post_cumulative(lowering, *constraint)


def _post_cumulative(lowering: Lowering, origins: Terms, lengths: Terms, heights: Terms, condition: Condition) -> None:
    tasks = [variables(lowering, terms) for terms in (origins, lengths, heights)]
    operator, operand = condition
    operand = variable(lowering, operand) if isinstance(operand, Call) else operand
    if operator in ("le", "lt") and all(lowering.domains.of(height).min >= 0 for height in tasks[2]):
        lowering.labels.part("resource")
        limit = operand if operator == "le" else operand - 1 if isinstance(operand, int) else call("sub", operand, 1)
        post_resource(lowering, tasks, limit)
        if lowering.style.names_choices and lowering.rewrites and len(origins) <= MOST_PAIRED_TASKS:
            _post_orders(lowering, list(zip(origins, lengths, heights)), limit)
        return
    lowering.labels.part("idle")
    # The load changes only where a task starts or ends, and it is 0 before the first.
    require(lowering, call(operator, 0, operand))
    ends = [variable(lowering, call("add", origin, length)) for origin, length in zip(*tasks[:2])]
    for time in lowering.labels.each("time", [*tasks[0], *ends]):
        running = [call("and", call("le", origin, time), call("lt", time, end)) for origin, end in zip(tasks[0], ends)]
        post_sum(
            lowering,
            [call("mul", height, runs) for height, runs in zip(tasks[2], running)],
            Condition(operator, operand),
        )


def _post_orders(lowering: Lowering, tasks: list[tuple[Term, Term, Term]], limit: Term) -> None:
    """Of two tasks with wide origins that do not fit side by side, a search must be able to choose the first."""
    most = bounds(lowering, limit).max
    for k, pair in enumerate(combinations(tasks, 2)):
        (origin, length, height), (other_origin, other_length, other_height) = pair
        heights = [bounds(lowering, each) for each in (height, other_height)]
        if sum(map(height_if_present, heights)) <= most or not all(_is_wide(lowering, task) for task in pair):
            continue
        ways = [
            call("le", call("add", origin, length), other_origin),
            call("le", call("add", other_origin, other_length), origin),
        ]
        if sum(each.min for each in heights) <= most:
            ways.append(call("le", call("add", height, other_height), limit))
        lowering.labels.part("apart", k)
        require(lowering, call("or", *ways))


def _is_wide(lowering: Lowering, task: tuple[Term, Term, Term]) -> bool:
    """Whether its origin keeps only its bounds, and it surely has a length."""
    origin, length, _ = task
    return isinstance(origin, Variable) and not lowering.domains.has_bits(origin) and bounds(lowering, length).min > 0
