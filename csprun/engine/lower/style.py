"""The options of a run that bear on lowering."""

from typing import NamedTuple, Self

from csprun.config.settings import Options
from csprun.engine.lower import thresholds
from csprun.engine.lower.thresholds import Thresholds


class Style(NamedTuple):
    thresholds: Thresholds
    table_filter: str
    rewrites: bool
    backs_off: bool
    learns: bool
    names_choices: bool  # whether rewriting gives a helper to a choice between inequalities on wide variables
    finds_edges: bool
    connects: bool
    flows: bool
    knapsacks: bool
    bounds_packings: bool
    states_rows: bool  # whether a strategy needs linear rows
    seeks_cores: bool  # whether a strategy needs the cost as a sum

    @classmethod
    def of(cls, options: Options) -> Self:
        strategies = {each.entry.name for each in options.strategies}
        return cls(
            thresholds=thresholds.CURRENT,
            table_filter=options.table_filter,
            rewrites=options.rewriting and not options.relational,
            backs_off=options.backoff,
            learns=options.learns,
            names_choices=options.cycles and options.learns,
            finds_edges=options.edge_finding,
            connects=options.connectivity,
            flows=options.flows,
            knapsacks=options.knapsacks,
            bounds_packings=options.packing,
            states_rows=options.relaxes,
            seeks_cores="core" in strategies,
        )

    @property
    def few_values(self) -> int:
        """Beyond so many, only bounds are filtered. They are cheaper, and explain better."""
        return 64 if self.rewrites and self.learns else 1024
