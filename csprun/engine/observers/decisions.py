"""Records each decision of a search, with the features and the scores of the variables that it was chosen from."""

from typing import Any

from cython import cclass, cfunc, declare, final, void
from cython.cimports.csprun.engine.kernel.events import Event, Observer
from cython.cimports.csprun.engine.kernel.native import Int
from cython.cimports.csprun.engine.kernel.state import Engine

from csprun.engine.observers.features import Features
from csprun.errors import Stopped


@final
@cclass
class Decisions(Observer):
    """Each entry of `kept` has the future variables, their features, their scores, and the variable and value taken."""

    engine: Engine
    features: Features
    order: Any
    most: Int
    kept = declare(list, visibility="readonly")

    def __init__(self, engine: Engine, order: object, most: Int) -> None:
        self.engine, self.features, self.order, self.most, self.kept = engine, Features(engine), order, most, []
        engine.events.overhear(self, Event.DECIDING)

    @cfunc
    def deciding(self, x: Int, a: Int) -> void:
        if len(self.kept) == self.most:
            raise Stopped("LIMIT")
        matrix, work = self.features.variables(), self.engine.domains.pulse.waive()
        try:
            scores = self.order.scores()
        except NotImplementedError:
            scores = {}
        finally:
            self.engine.domains.pulse.resume(work)
        future = matrix[:, 0].nonzero()[0]
        self.kept.append((future, matrix[future], [scores.get(y) for y in future], x, self.engine.domains.value(x, a)))
