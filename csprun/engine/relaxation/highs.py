"""The linear program in HiGHS. All that comes from here is floating point, and only a suggestion."""

from collections.abc import Sequence

import highspy
import numpy as np

from csprun.errors import warn

Laid = tuple[int | None, dict[int, int], int | None]
OPTIONS = {"output_flag": False, "parallel": "off", "presolve": "off", "solver": "simplex", "simplex_strategy": 1}


def _fit_threads(empty: highspy.Highs) -> None:
    """HiGHS has one pool of threads for the process, and refuses to run with another size than the pool has."""
    for threads in (1, 0):  # 0 takes whatever there is
        empty.setOptionValue("threads", threads)
        if empty.run() != highspy.HighsStatus.kError:
            return
    warn("HiGHS refuses to run, so the search goes on without the linear relaxation's bounds")


class Highs:
    """The engine writes the columns' bounds into `lower` and `upper`, and reads `values` and `duals`."""

    def __init__(self, rows: Sequence[Laid], bounds: Sequence[tuple[int, int]], cost: int) -> None:
        self._highs = highs = highspy.Highs()
        for name, value in OPTIONS.items():
            highs.setOptionValue(name, value)
        _fit_threads(highs)
        self.lower, self.upper = (np.array(side, dtype=float) for side in zip(*bounds))
        self._known = self.lower.copy(), self.upper.copy()
        self.values, self.duals = np.zeros(len(bounds)), np.zeros(len(rows))
        highs.addVars(len(bounds), self.lower, self.upper)
        if cost >= 0:
            highs.changeColCost(cost, 1.0)
        sizes = [len(factors) for _, factors, _ in rows]
        self._scales = scales = (
            np.array([max(map(abs, factors.values())) for _, factors, _ in rows], dtype=float) ** 0.5
        )
        highs.addRows(
            len(rows),
            np.array([-np.inf if low is None else low for low, _, _ in rows], dtype=float) / scales,
            np.array([np.inf if high is None else high for _, _, high in rows], dtype=float) / scales,
            sum(sizes),
            np.cumsum([0, *sizes[:-1]], dtype=np.int32),
            np.array([column for _, factors, _ in rows for column in factors], dtype=np.int32),
            np.array([each for _, factors, _ in rows for each in factors.values()], dtype=float) / scales.repeat(sizes),
        )

    def addresses(self) -> list[int]:
        return [array.ctypes.data for array in (self.lower, self.upper, self.values, self.duals)]

    def solve(self, most_iterations: int) -> tuple[int, bool]:
        """From the last basis. Return the iterations, and whether `values` is optimal. `duals` may be a ray."""
        highs, (lower, upper) = self._highs, self._known
        changed = np.flatnonzero((self.lower != lower) | (self.upper != upper)).astype(np.int32)
        lower[:], upper[:] = self.lower, self.upper
        highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        highs.setOptionValue("simplex_iteration_limit", most_iterations)
        highs.run()  # where it fails for numerical reasons, it suggests nothing
        status, iterations = highs.getModelStatus(), highs.getInfoValue("simplex_iteration_count")[1]
        if status == highspy.HighsModelStatus.kInfeasible:
            duals = highs.getDualRay()[2] if highs.getDualRayExist()[1] else ()
        else:
            solution = highs.getSolution()
            duals = solution.row_dual
            self.values[:] = values if len(values := solution.col_value) == len(self.values) else 0
        self.duals[:] = np.nan_to_num(duals / self._scales, posinf=0, neginf=0) if len(duals) == len(self.duals) else 0
        return max(iterations, 0), status == highspy.HighsModelStatus.kOptimal
