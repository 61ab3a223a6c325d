"""The mean size of a mistake's tree under a variable order, exactly or from a sample of searches."""

import math

from csprun.engine.observers.fail_firstness import FailFirstness
from csprun.engine.worker import Worker
from csprun.errors import Stopped

MOST_NODES = 20_000_000  # beyond, there is no figure: one from the searches that did end would be too low
ENOUGH_NODES, FEWEST_SEARCHES = 1_000_000, 10  # a sample ends early once it has both
Estimate = tuple[float | None, float | None, float | None]


def mistake_size(worker: Worker, exact: bool, searches: int) -> Estimate:
    """With the ends of its 95% interval, if it is sampled. There is none where no mistake is made."""
    engine, wide = worker.engine, worker.plan.has_wide_variables
    tree = FailFirstness(engine, worker.components.variable_order(worker.options.var), MOST_NODES)
    try:
        if not wide and engine.root():
            sample = [tree.exact()] if exact else []
            while not exact and len(sample) < searches and (tree.nodes < ENOUGH_NODES or len(sample) < FEWEST_SEARCHES):
                sample.append(tree.sample())
            return _ratio(sample)
    except Stopped:
        if tree.nodes <= MOST_NODES:
            raise
    return None, None, None


def _ratio(sample: list[tuple[float, float]]) -> Estimate:
    """The interval is the delta method's, for the logarithm of the ratio."""
    nodes, mistakes = map(sum, zip(*sample))
    if not mistakes or len(sample) < 2:
        return nodes / mistakes if mistakes else None, None, None
    from scipy.special import stdtrit

    ratio, n = nodes / mistakes, len(sample)
    error = math.sqrt(sum((spent - ratio * made) ** 2 for spent, made in sample) * n / (n - 1)) / nodes
    factor = math.exp(float(stdtrit(n - 1, 0.975)) * error)
    return ratio, max(ratio / factor, 1.0), ratio * factor
