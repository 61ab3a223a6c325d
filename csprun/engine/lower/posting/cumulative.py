"""The heights of the tasks that run at any time add up to a load that meets a condition."""

from csprun.engine.lower.expressions import post_sum, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.engine.lower.resources import post_resource
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Terms
from csprun.model.expressions import Call, call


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
