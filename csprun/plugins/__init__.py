"""Users' own heuristics: the classes that they extend, the loading of their files, and their compiler."""

from csprun.plugins.api import (
    Branching,
    Heuristic,
    Neighbourhood,
    Propagator,
    RestartPolicy,
    Strategy,
    ValueOrder,
    VariableOrder,
    Weighting,
    in_use,
    name_of,
    options_of,
)
from csprun.plugins.faults import blame, misspelt_methods
from csprun.plugins.loading import Source, defined_by, flush_files, from_file, installed
from csprun.plugins.search import Outcome, Search
from csprun.plugins.state import State

__all__ = [
    "Branching",
    "Heuristic",
    "Neighbourhood",
    "Outcome",
    "Propagator",
    "RestartPolicy",
    "Search",
    "Source",
    "State",
    "Strategy",
    "ValueOrder",
    "VariableOrder",
    "Weighting",
    "blame",
    "defined_by",
    "flush_files",
    "from_file",
    "in_use",
    "installed",
    "misspelt_methods",
    "name_of",
    "options_of",
]
