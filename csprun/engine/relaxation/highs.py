"""The linear program in HiGHS. All that comes from here is floating point, and only a suggestion."""

from collections.abc import Sequence

import highspy
import numpy as np

from csprun.engine.relaxation.columns import Laid
from csprun.errors import warn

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
        self.values, self.duals, self._scales = np.zeros(len(bounds)), np.zeros(0), np.zeros(0)
        highs.addVars(len(bounds), self.lower, self.upper)
        if cost >= 0:
            highs.changeColCost(cost, 1.0)
        self.add(rows)
        size = len(rows) + len(bounds) + sum([len(row.factors) for row in rows]) // 8
        self.overhead = 100_000 + 150 * size  # the work of a solve
        self.pivot_work = 6000 + size

    def add(self, rows: Sequence[Laid]) -> None:
        sizes = [len(factors) for _, factors, _ in rows]
        scales = np.array([max(map(abs, factors.values())) for _, factors, _ in rows], dtype=float) ** 0.5
        self._highs.addRows(
            len(rows),
            np.array([-np.inf if low is None else low for low, _, _ in rows], dtype=float) / scales,
            np.array([np.inf if high is None else high for _, _, high in rows], dtype=float) / scales,
            sum(sizes),
            np.cumsum([0, *sizes[:-1]], dtype=np.int32),
            np.array([column for _, factors, _ in rows for column in factors], dtype=np.int32),
            np.array([each for _, factors, _ in rows for each in factors.values()], dtype=float) / scales.repeat(sizes),
        )
        self._scales, self.duals = np.append(self._scales, scales), np.append(self.duals, np.zeros(len(rows)))

    def drop(self, rows: Sequence[int]) -> None:
        if rows:
            self._highs.deleteRows(len(rows), np.array(rows, dtype=np.int32))
            self._scales, self.duals = np.delete(self._scales, rows), np.delete(self.duals, rows)

    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def basic(self) -> list[int]:
        """For each place in the basis, its column, or else a negative number."""
        return list(self._highs.getBasicVariables()[1])

    def multipliers(self, place: int) -> dict[int, float]:
        """Of the rows, for their sum to have 1 for that basic column and 0 for the others."""
        found = self._highs.getBasisInverseRow(place)[1]
        found = (
            np.nan_to_num(found / self._scales, posinf=0, neginf=0) if len(found) == len(self._scales) else np.zeros(0)
        )
        used = np.flatnonzero(abs(found) > 1e-10)
        return dict(zip(used.tolist(), found[used].tolist()))

    def addresses(self) -> list[int]:
        """They last until rows are added or dropped."""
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
