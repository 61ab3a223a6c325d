"""Builds the search around an assembled engine: its restarts, its learning, its bound and its dives."""

from collections.abc import Callable
from typing import Any

from csprun.engine.finding import find
from csprun.engine.heuristics import restarts
from csprun.engine.search.bound import Bound
from csprun.engine.search.restarting import Policy, Restarting
from csprun.engine.search.tree import Search
from csprun.model.network import Network
from csprun.options import registry
from csprun.options.settings import Options


def build(assembly: Any, on_improvement: Callable[[int], None], enumerating: bool) -> tuple[Search, Any]:
    """With its `Stints`, if it learns."""
    options, network, engine, order = assembly.options, assembly.network, assembly.engine, assembly.variables
    if options.last_conflict:
        form = "LastConflict" if options.last_conflict_variant == "original" else "ConflictWindow"
        order = find(f"heuristics.last_conflict.{form}")(engine, order, options.last_conflict)
    restarting = Restarting(engine, assembly.policy, options.restart_on == "failures", options.nogoods)
    if options.probing != "none":
        probing = find("heuristics.classic.RandomVariable")(engine)
        restarting.probe_first(probing, int(options.numbers("probing")[0]), options.freeze_weights)
    stints = None
    if options.learns:
        cutoff = options.choice("learning").arguments.get("cutoff")
        policy = cutoff and Policy(restarts.luby(cutoff))
        stints = restarting.turns = find("search.stints.Stints")(engine, policy, assembly.clause_bytes)
    search = (find("search.backjumping.Backjumping") if stints else Search)(engine, order, assembly.values, restarting)
    search.d_way, search.splitting = options.branching == "dway", assembly.splitting
    search.counts_all = options.all or (enumerating and not network.objective)
    if options.node_limit is not None:
        search.node_limit = options.node_limit
    if options.backtrack_limit is not None:
        search.backtrack_limit = options.backtrack_limit
    _prioritise(search, network, options)
    if network.objective:
        plan, sign = assembly.plan, 1 if network.objective.minimise else -1
        engine.bound = Bound(engine.domains, plan.cost, plan.cost_constraint, sign, on_improvement, options.strides)
        restarting.retreats = options.strides or options.lns != "none" or options.learns
        if options.lns != "none":
            restarting.lns = _lns(assembly)
    return search, stints


def _lns(assembly: Any) -> Any:
    network, choice, kinds = assembly.network, assembly.options.choice("lns"), [assembly.neighbourhood]
    candidates = network.variables
    if not assembly.neighbourhood:
        entries = [choice.entry] if choice.entry.home else registry.NEIGHBOURHOODS.values()
        kinds = [find(entry.home)(assembly.engine) for entry in entries if entry.home]
        candidates = (assembly.options.annotations and network.decision) or network.own or candidates
    cutoff = choice.arguments.get("cutoff", registry.NEIGHBOURHOODS["adaptive"].parameters["cutoff"].default)
    return find("search.lns.Lns")(assembly.engine, kinds, [x.index for x in candidates], int(cutoff))


def _prioritise(search: Search, network: Network, options: Options) -> None:
    """The variables of a search annotation count as the model's own, unless solutions are being counted."""
    decision = {x.index for x in network.decision}
    if network.own is not None:
        own = {x.index for x in network.own} | (set() if search.counts_all else decision)
        search.distinguish(own)
        decision &= own
    if options.annotations and decision:
        search.prefer(decision)
