"""Decides which propagators, and which helper variables, stand for each constraint of a network."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from csprun.engine.pulse import Pulse
from csprun.engine.translate.builder import Builder, Plan, Rewriter, Style
from csprun.engine.translate.cliques import add_cliques
from csprun.engine.translate.decompositions import post, post_objective
from csprun.engine.translate.narrowing import narrow
from csprun.errors import Unsupported
from csprun.model.constraints import Constraint
from csprun.model.network import Network

if TYPE_CHECKING:
    from csprun.engine.translate.provenance import Provenance


def _rewriter() -> Rewriter:
    from csprun.engine.translate.rewriting import mapped, rewritten

    return Rewriter(rewritten, mapped)


def translate(network: Network, pulse: Pulse, style: Style, provenance: "Provenance | None" = None) -> Plan:
    builder = Builder(network, pulse, style, _rewriter() if style.rewrites else None, provenance)

    constraints = dict(enumerate(network.constraints))
    if style.substitutes and not provenance:
        from csprun.engine.translate.substitution import substituted

        constraints = substituted(constraints, pulse.check)

    def each(given: dict[int, Constraint], step: Callable[[Builder, Constraint], bool | None]) -> dict[int, Constraint]:
        """Apply a step to the constraints, and return those that it does not finish with."""
        unfinished = {}
        for count, (c, constraint) in enumerate(given.items()):
            if count % 64 == 0:
                pulse.check()
            builder.origin, builder.part = c, None
            try:
                if not step(builder, constraint):
                    unfinished[c] = constraint
            except Unsupported as error:
                raise Unsupported(f"{network.label(c)}: {error.cause}") from None
        return unfinished

    each(each(constraints, narrow), post)
    builder.origin, builder.part = -1, None
    if style.cliques:
        add_cliques(builder)
    if style.presolves:
        from csprun.engine.translate.precedences import add_resources

        add_resources(builder, constraints)
    if network.objective:
        post_objective(builder, network.objective)
    return builder.finish()
