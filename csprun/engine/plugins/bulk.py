"""A plugin's `score_all` as a variable order."""

from cython import NULL, address, cast, cclass, cfunc, declare, double, final, void
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.csprun.engine.heuristics.variable_order import VariableOrder
from cython.cimports.csprun.engine.kernel.native import Doubles, Int, Words, ctz
from cython.cimports.csprun.engine.plugins.calling import Method, Plugin
from cython.cimports.csprun.engine.plugins.fixings import report_fixings
from cython.cimports.csprun.engine.plugins.reading import Phase
from cython.cimports.libc.math import INFINITY, isnan


@final
@cclass
class BulkScores(VariableOrder):
    """It is asked once at a node."""

    method: Method
    as_array: object
    array: object  # owns `known`
    known: Doubles
    asked_at: Int

    def __init__(self, plugin: Plugin) -> None:
        from numpy import ascontiguousarray

        VariableOrder.__init__(self, plugin.state.engine)
        self.method, self.as_array, self.asked_at = Method(plugin, "score_all"), ascontiguousarray, -1

    @cfunc
    def prepare(self) -> void:
        if self.asked_at == self.method.state.catch_up():
            return
        report_fixings(self.method.state)
        answer = self.method.interpret(Phase.TRYING, 0, 0, 0)
        try:
            array = self.as_array(answer, "float64")  # type: ignore[operator]
        except (TypeError, ValueError, RuntimeError) as error:
            raise self.method.fault(f"must return an array of numbers: {error}") from None
        if array.shape not in ((self.domains.originals,), (self.domains.originals, 1)):
            raise self.method.fault(f"returned the shape {array.shape}, for {self.domains.originals} variables")
        view = declare(Py_buffer)  # type: ignore[name-defined]  # noqa: F821
        PyObject_GetBuffer(array, address(view), PyBUF_SIMPLE)
        self.array, self.known, self.asked_at = array, cast(Doubles, view.buf), self.method.state.catch_up()
        PyBuffer_Release(address(view))

    @cfunc
    def score(self, x: Int) -> double:
        if isnan(self.known[x]):
            raise self.method.fault(f"gave variable {x} a score that is not a number")
        return self.known[x]

    @cfunc
    def select(self, among: Words) -> Int:
        """The common case, without a call for each score."""
        if among != NULL or self.random_ties or self.sign < 0:
            return VariableOrder.select(self, among)
        self.prepare()
        self.domains.pulse.spend(4 * self.future.count)
        best: Int = -1
        highest: double = -INFINITY
        known = self.known
        for w in range(self.future.words):
            rest = self.future.members[w]
            while rest:
                x = 64 * w + ctz(rest)
                rest &= rest - 1
                if best < 0 or not known[x] <= highest:
                    best, highest = x, self.score(x)
        return best
