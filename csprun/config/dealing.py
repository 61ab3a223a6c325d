"""The options of each worker, for a run on several cores."""

from dataclasses import replace
from itertools import cycle, islice

from csprun.config.settings import COUNTED_LIMITS, Options
from csprun.config.strategies import StrategyConfig

SEEDS_APART = 1_000_003  # so that the workers of runs with consecutive seeds differ
MAINSTAY = 1 / 4  # of its share, in a worker that was not dealt it
RESTARTS = "geometric:100,1.5"  # of the other workers, where the run has none


def dealt(options: Options) -> list[Options]:
    """The strategies go out by their shares, each to the worker that has the least so far.

    Every worker also has a little of the *mainstays*: the largest complete strategy, and neighbourhood search.
    """
    count, strategies = options.cores, options.strategies
    by_share = sorted(strategies, key=lambda each: -each.share)
    hands: list[list[StrategyConfig]] = [[] for _ in range(count)]
    for strategy in islice(cycle(by_share), max(count, len(strategies))):
        min(hands, key=lambda hand: sum(each.share for each in hand)).append(strategy)
    mainstays = [each for each in by_share if each.entry.complete][:1]
    mainstays += [each for each in by_share if each.entry.is_built_in("lns")][:1]
    return [_of_worker(options, number, _mix(strategies, hand, mainstays)) for number, hand in enumerate(hands)]


def _mix(
    everyone: list[StrategyConfig], hand: list[StrategyConfig], mainstays: list[StrategyConfig]
) -> list[StrategyConfig]:
    """In the order of the run's list."""
    shares = {each.name: MAINSTAY * each.share for each in mainstays} | {each.name: each.share for each in hand}
    return [each._replace(share=shares[each.name]) for each in everyone if each.name in shares]


def _of_worker(options: Options, number: int, strategies: list[StrategyConfig]) -> Options:
    """It has its part of each counted limit. With a single strategy, all but the first worker break ties at random."""
    limits = {name: getattr(options, name) for name in COUNTED_LIMITS}
    parts = {name: (limit + options.cores - 1 - number) // options.cores for name, limit in limits.items() if limit}
    own = replace(options, cores=1, seed=options.seed + SEEDS_APART * number, **parts)
    if number and len(options.strategies) == 1:
        own = replace(own, ties="random")
        strategies = [each._replace(restarts=RESTARTS) if each.restarts == "none" else each for each in strategies]
    return own.with_strategies(strategies)
