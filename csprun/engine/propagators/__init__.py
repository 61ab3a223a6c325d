"""Filtering algorithms, one a file. Each is imported when an instance first needs it."""

from importlib import import_module

from csprun.base.text import module_name

_FOLDERS = {
    "counting": "AllDifferent Cardinality Count Different DistinctValues Flow",
    "expression": "Clause Element Extremum Intension Reified ReifiedEqual SameIndex",
    "linear": "Cycles Knapsack Linear Load LongLinear Packing ReifiedLinear",
    "scheduling": "AllApart Apart Cumulative Disjunctive Energy Precedences Presence",
    "sequence": "Channel Circuit Connected Lex UnlikeLists",
    "table": "ClassTable CompactTable Conflicts Layered SmallTable Str2 TinyTable",
}


def __getattr__(name: str) -> type:
    """`propagators.CompactTable` is the class of that name in table/compact_table.py."""
    module = module_name(name)
    for folder, names in _FOLDERS.items():
        if name in names.split():
            kind: type = getattr(import_module(f"{__name__}.{folder}.{module}"), name)
            globals()[name] = kind
            return kind
    raise AttributeError(name)
