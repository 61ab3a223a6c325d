"""Where the objective's target is set. Over a wide range, improving by ones would never end."""

from csprun.engine.kernel.incumbent import Incumbent

LONGEST_STEP = 2**61 - 1
PATIENCE = 8  # solutions of one run, after which even a narrow objective is taken to be creeping


class Bisection:
    """The target falls by a step that doubles, but never by more than half of the costs that are left.

    A run that passes over costs loses its clauses. So it first finds `patience` solutions without doing that.
    """

    def __init__(self, incumbent: Incumbent, patience: float) -> None:
        self._incumbent = incumbent
        self._patience = patience
        self._solutions = 0
        self._step = 1

    def begin_run(self) -> None:
        self._solutions = 0

    def aim_lower(self) -> None:
        """There is a new best solution."""
        self._solutions += 1
        self._aim()

    def aim_higher(self) -> None:
        """No solution meets the target."""
        self._incumbent.raise_floor(self._incumbent.target + 1)
        self._aim()

    def give_up(self) -> None:
        """Seek any better solution again."""
        self._step = 1
        self._aim()

    def _aim(self) -> None:
        incumbent = self._incumbent
        if self._solutions < self._patience:
            self._step = 1
        half = (incumbent.best - incumbent.floor + 1) // 2
        incumbent.target = incumbent.best - max(min(self._step, half), 1)
        self._step = min(2 * self._step, LONGEST_STEP)
