"""Each of some values occurs first after the one before it."""

from csprun.engine.lower.expressions import post_intension, require, variable, variables
from csprun.engine.lower.lowering import Lowering
from csprun.model import constraints as kinds
from csprun.model.constraints import Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Slot, Term, call


def post(lowering: Lowering, constraint: kinds.Precedence) -> None:
    """`met` is how many of the values have been met so far, and a term's rank may pass it by one."""
    terms, values, covered = constraint
    ranks = call("add", 0, *(call("mul", k, call("eq", Slot(1), value)) for k, value in enumerate(values, 1)))
    ranking = call("eq", Slot(0), ranks)
    met: Term = 0
    with lowering.group:
        for x in lowering.labels.each("rank", variables(lowering, terms)):
            rank = lowering.helper(lowering.labels.cited("result"), Domain.between(0, len(values)))
            with lowering.labels.defining(rank):
                post_intension(lowering, Intension(ranking, (rank, x) if values else (rank,)))
            require(lowering, call("le", rank, call("add", met, 1)))
            met = variable(lowering, call("max", met, rank))
        lowering.labels.part("cover")
        require(lowering, call("ge", met, len(values) if covered else 0))
