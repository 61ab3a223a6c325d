"""CPMpy's XCSP3 entry, with the settings of OR-Tools' own free search on one core.

That entry turns on core-guided search and local search only where there is no objective. OR-Tools always has both.
"""

import runpy
from typing import Any

from cpmpy.solvers.ortools import CPM_ortools

_solve = CPM_ortools.solve


def solve(solver: Any, *arguments: Any, **parameters: Any) -> Any:
    subsolvers = solver.ort_solver.parameters.subsolvers
    if "core_or_no_lp" not in list(subsolvers):
        subsolvers.append("core_or_no_lp")
    return _solve(solver, *arguments, **parameters | {"num_violation_ls": 1})


if __name__ == "__main__":
    CPM_ortools.solve = solve
    runpy.run_module("cpmpy.tools.xcsp3.xcsp3_cpmpy", run_name="__main__")
