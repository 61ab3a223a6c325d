"""Chooses the order of propagation for a run."""

from csprun.config.settings import Options
from csprun.engine.kernel.propagation import Revision
from csprun.engine.kernel.schedule import Schedule
from csprun.engine.kernel.state import Engine

_REVISIONS = {
    "fifo": Revision.FIFO,
    "dom": Revision.BY_DOM,
    "dom/wdeg": Revision.BY_DOM_WDEG,
    "greedy": Revision.GREEDY,
}


def schedule_for(engine: Engine, options: Options) -> Schedule:
    """When nothing can tell one order from another, it is the fastest, since the tree is the same."""
    counts_checks = options.ac == "ac3"
    work_shapes_the_tree = options.learns or options.backoff or options.relaxes or len(options.strategies) > 1
    if not (counts_checks or work_shapes_the_tree or engine.order_matters()):
        return Schedule(Revision.GREEDY, is_lazy=True, wakes_as_declared=True, guards=options.rewriting)

    is_lazy = options.schedule == "lazy"
    revisions_are_heard = engine.events.hears_of_revisions()
    removals_follow_their_revision = not (is_lazy or options.learns or options.relaxes)
    skips_idle_calls = options.learns and options.rewriting and not revisions_are_heard
    return Schedule(
        _REVISIONS[options.revision],
        is_lazy,
        weights=engine.weights if options.revision == "dom/wdeg" else None,
        counts_checks=counts_checks,
        tells_of_blocks=revisions_are_heard and removals_follow_their_revision and not counts_checks,
        wakes_as_declared=skips_idle_calls,
        guards=skips_idle_calls and not counts_checks,
    )
