"""The network that is left when presolve has ended."""

from collections.abc import Iterable
from copy import copy

from csprun.model.constraints import Constraint
from csprun.model.domain import Domain
from csprun.model.expressions import Replacing, Variable
from csprun.model.network import Implied, Network
from csprun.model.substitution import Substitutions
from csprun.presolve.mapping import Mapping


def rebuilt(
    given: Network,
    constraints: dict[int, Constraint],
    implied: list[Implied],
    domains: dict[Variable, Domain],
    substitutions: Substitutions,
) -> tuple[Network, Mapping]:
    """The constraints are by their given numbers, and have no replaced variable. Unless it must, it copies none."""
    network = copy(given)
    network.constraints = list(constraints.values())
    network.implied = [*given.implied, *implied]
    if len(constraints) < len(given.constraints):
        network.origins = [given.origins[c] for c in constraints]
        network.places = [given.place(c) for c in constraints]
    if not domains and not substitutions.replaced:
        return network, Mapping(range(len(given.variables)))

    kept = [x for x in given.variables if x not in substitutions.replaced]
    new = {x: Variable(x.name, number, domains.get(x, x.domain), x.symbolic) for number, x in enumerate(kept)}
    renumbered = Replacing(new.get)

    def roots(variables: Iterable[Variable]) -> list[Variable]:
        """The variables that are left of them."""
        images = [substitutions.image(x).x for x in variables]
        return [new[x] for x in dict.fromkeys(images) if x is not None]

    network.variables = list(new.values())
    network.constraints = renumbered(network.constraints)
    network.implied = renumbered(network.implied)
    network.objective = renumbered(given.objective)
    network.decision = roots(given.decision)
    network.own = None if given.own is None else roots(given.own)
    network.strategy = [phase._replace(variables=roots(phase.variables)) for phase in given.strategy]
    hinted = [(substitutions.image(x), value) for x, value in given.hint]
    network.hint = [(new[y], (value - offset) // factor) for (factor, y, offset), value in hinted if y is not None]
    network.arrays = {name: renumbered(array) for name, array in given.arrays.items()}
    network.outputs = None
    removed = [(x, substitutions.image(x)) for x in list(substitutions.replaced)]
    return network, Mapping([x.index for x in kept], removed)
