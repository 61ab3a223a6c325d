"""The stages from a network to a worker: presolve, shuffle, lower and build."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from csprun.config.settings import Options
from csprun.engine.build import build
from csprun.engine.kernel.pulse import Pulse
from csprun.engine.lower import lower, thresholds
from csprun.engine.lower.plan import Plan
from csprun.engine.lower.style import Style
from csprun.engine.shared import Shared
from csprun.engine.worker import Worker
from csprun.model.network import Network
from csprun.model.shuffling import shuffled
from csprun.presolve import RULES, Presolved, presolve
from csprun.presolve.wide import equates_wide_variables

if TYPE_CHECKING:
    from csprun.plugins.compiler.compiled import Compiled


def presolved(network: Network, options: Options, pulse: Pulse, proves: bool = False) -> Presolved:
    """A plugin knows the variables as the file has them, so none is removed in a run with one."""
    if options.annotations and network.warm_start and not network.hint:
        network = network.with_hint(network.warm_start)
    substitutes = options.presolves_by("presolve") and equates_wide_variables(network, thresholds.CURRENT.bits)
    rules = [
        rule for rule in RULES if options.presolves_by(rule.option) or (substitutes and rule.option == "substitution")
    ]
    result = presolve(network, rules, pulse.check, proves=proves, keeps_variables=bool(options.users()))
    if not options.shuffle:
        return result
    permuted, numbers = shuffled(result.network, options.seed)
    return result._replace(network=permuted, mapping=result.mapping.renumbered(numbers))


def lowered(network: Network, options: Options, pulse: Pulse, proves: bool = False) -> Plan:
    return lower(network, Style.of(options), pulse, proves)


def worker_for(
    network: Network,
    options: Options,
    watch: Callable[[], None] = lambda: None,
    compiled: "Mapping[type, Compiled] | None" = None,
) -> Worker:
    """All the stages at once, for whoever reads only the counters of a search. `watch` is as for `Pulse`."""
    pulse = Pulse(watch)
    plan = lowered(presolved(network, options, pulse).network, options, pulse)
    return build(plan, options, pulse, Shared(plan.sign), compiled)
