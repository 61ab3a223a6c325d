"""How propagation is ordered. No choice here changes the fixpoint, but most change the work that it takes."""

from typing import NamedTuple


class Schedule(NamedTuple):
    revision: int  # a `Revision`
    is_lazy: bool  # whether a propagator that is not cheap waits until no variable is queued
    weights: object = None  # the `Weights`, for the revision order dom/wdeg
    counts_checks: bool = False  # whether binary constraints are revised value by value
    tells_of_blocks: bool = False  # whether the observer of revisions hears of a whole block at once
    wakes_as_declared: bool = False  # whether a propagator is woken only by the changes that can make it prune
    guards: bool = False  # whether guards wake the propagators that they can
