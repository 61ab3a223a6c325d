"""Where the objective's target is set. Over wide domains, improving by ones would never end."""

from csprun.engine.kernel.incumbent import Incumbent

LONGEST_STEP = 2**61 - 1


class Bisection:
    """The target falls by a step that doubles, but never by more than half of the costs that are left."""

    def __init__(self, incumbent: Incumbent, is_wide: bool) -> None:
        self._incumbent = incumbent
        self._step = 1 if is_wide else 0

    def aim(self) -> None:
        """Set the target below the best solution."""
        incumbent = self._incumbent
        half = (incumbent.best - incumbent.floor + 1) // 2
        incumbent.target = incumbent.best - max(min(self._step, half), 1)
        self._step = min(2 * self._step, LONGEST_STEP)

    def aim_higher(self) -> None:
        """No solution meets the target."""
        self._incumbent.raise_floor(self._incumbent.target + 1)
        self.aim()

    def give_up(self) -> None:
        """Seek any better solution again."""
        self._step = 1
        self.aim()
