"""Calls a plugin's method: its compiled function if it has one, and the interpreter if that gives up."""

from collections.abc import Callable
from time import thread_time
from typing import Any

from cython import (
    NULL,
    Py_UCS4,
    address,
    bint,
    cast,
    cclass,
    cfunc,
    declare,
    double,
    exceptval,
    final,
    pointer,
    sizeof,
    void,
)
from cython import int as c_int
from cython.cimports.cpython.object import PyObject, PyTypeObject
from cython.cimports.cpython.ref import Py_XDECREF
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Pointer, has_bit
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.plugins.bridge import ALL_DATA, OTHER_ITEMS, SCRATCH, Entry, Memo, Scorer, Scores
from cython.cimports.csprun.engine.plugins.built_in import BuiltInVariables
from cython.cimports.csprun.engine.plugins.reading import Phase, Reading
from cython.cimports.libc.stdint import uintptr_t
from cython.cimports.libc.stdlib import calloc, free

from csprun.engine.plugins import built_in, cells
from csprun.errors import PluginError
from csprun.plugins.api import HOT_METHODS

# A function that gives up runs into debt, and one that succeeds pays it off. With too much, it rests for some calls.
# The debt grows with the turns of its loops, so that long calls are not made twice for long.
MOST_DEBT = declare(Int, 256)
REST = declare(Int, 1024)
FEW_CALLS = 200  # to the interpreter, or a hundredth of all. Those are timed, and more never count as compiled
FEW = declare(Int, FEW_CALLS)
VALUE = "value"  # the attribute of a cell
CALL = declare(Int, 32)  # the work of one, however it is made
PYTHON_CALL = declare(Int, 1000)  # that of a method that is never compiled


@final
@cclass
class Plugin:
    """A user's object, with what its compiled functions need."""

    def __init__(self, state: Reading, user: Any, compiled: Any) -> None:
        self.state, self.user, self.compiled = state, user, compiled
        self.memos = 0
        if compiled is None:
            return
        constants = compiled.translation.constants
        self.instance.self = cast(pointer(PyObject), user)
        self.instance.constants = cast(pointer(pointer(PyObject)), state.domains.arena.words(len(constants)))
        for k in range(len(constants)):
            self.instance.constants[k] = cast(pointer(PyObject), constants[k])
        self.instance.memos = cast(pointer(Memo), calloc(compiled.translation.memos + 1, sizeof(Memo)))
        if self.instance.memos == NULL:
            raise MemoryError
        self.memos = compiled.translation.memos

    def __dealloc__(self) -> None:
        self.forget()
        free(self.instance.memos)

    @cfunc
    @exceptval(check=False)
    def forget(self) -> void:
        for k in range(self.memos):
            owned, self.instance.memos[k].owned = self.instance.memos[k].owned, NULL
            self.instance.memos[k].epoch = 0
            Py_XDECREF(owned)

    def invoke(self, method: Callable, *arguments: object, may_try: bint = True) -> Any:
        """Call a method that is never compiled. If it `may_try` values, the domains must be consistent."""
        state = self.state
        state.domains.pulse.spend(PYTHON_CALL)
        outer, trials = state.phase, state.trials
        state.phase = Phase.TRYING if may_try else Phase.READING
        state.interpreting += 1
        try:
            answer = method(*arguments)
        finally:
            state.phase = outer
            state.interpreting -= 1
            state.disturb()
        if state.trials != trials:
            raise PluginError.about(method, "left a trial open")
        return answer

    def outside(self, function: Callable[[], Any]) -> Any:
        """From a method that is invoked, call code of the engine's that may call the plugins in turn."""
        state = self.state
        outer, interpreting = state.phase, state.interpreting
        state.phase = Phase.READING
        state.interpreting = 0
        state.disturb()
        try:
            return function()
        finally:
            state.phase = outer
            state.interpreting = interpreting

    def release(self) -> None:
        """The garbage collector cannot see the objects that the memos own, so the end of a run lets go of them."""
        self.forget()


@final
@cclass
class Method:
    """The arguments are integers; an object goes by its address."""

    def __init__(self, plugin: Plugin, name: str) -> None:
        self.plugin, self.state, self.name, self.kinds = plugin, plugin.state, name, HOT_METHODS.get(name, "")
        self.function = cast(Pointer, cast(uintptr_t, plugin.compiled.addresses.get(name, 0) if plugin.compiled else 0))
        self.debt = self.rest = 0

    @cfunc
    @exceptval(check=False)
    def is_ready(self) -> bint:
        if self.function == NULL or self.rest:
            self.rest -= self.rest > 0
            return False
        self.ticks = self.state.bridge.ticks
        self.state.bridge.epoch += self.state.interpreting  # the Python code that is calling may have rebound anything
        return True

    @cfunc
    def gave_up(self) -> void:
        state = self.state
        self.debt += 4 + (state.bridge.ticks - self.ticks) // 64
        if self.debt > MOST_DEBT:
            self.debt, self.rest = MOST_DEBT - 16, REST
        if state.fallbacks is not None:
            site = self.plugin.compiled.translation.sites[state.bridge.site]
            why = site.reason or (cast(bytes, state.bridge.why) + cast(bytes, state.bridge.type)).decode()
            state.fallbacks[site._replace(reason=why)] += 1 + self.rest

    @cfunc
    def call(self, phase: Phase, p: Int, q: Int, r: Int) -> Any:
        state = self.state
        state.domains.pulse.spend(CALL)
        if not self.is_ready():
            return self.interpret(phase, p, q, r)
        outer, state.phase, state.bridge.narrowing = state.phase, phase, phase == Phase.NARROWING
        state.compiled = True
        returned = cast(Entry, self.function)(address(state.bridge), address(self.plugin.instance), p, q, r)
        state.phase, state.bridge.narrowing, state.compiled = outer, False, False
        if returned == NULL:
            self.gave_up()
            return self.interpret(phase, p, q, r)
        answer = cast(object, returned)
        Py_XDECREF(returned)
        if len(state.journal):
            state.journal.clear()
        state.compiled_calls += 1
        self.debt -= self.debt > 0
        return answer

    @cfunc
    @exceptval(-1, check=False)
    def score_all(self, variables: Ints, count: Int, scores: pointer[Scores]) -> Int:
        """Return how many it has scored. The next, if any, is for the interpreter."""
        if not self.is_ready():
            return 0
        outer, self.state.phase, self.state.compiled = self.state.phase, Phase.TRYING, True
        done = cast(Scorer, self.function)(
            address(self.state.bridge), address(self.plugin.instance), variables, count, scores
        )
        self.state.phase, self.state.compiled = outer, False
        self.state.compiled_calls += done
        self.debt = max(self.debt - done, 0)
        if done < count:
            self.ticks += (self.state.bridge.ticks - self.ticks) * done // (done + 1)  # those were not in vain
            self.gave_up()
        return done

    @cfunc
    def interpret(self, phase: Phase, p: Int, q: Int, r: Int) -> Any:
        state = self.state
        if state.interpreting or state.interpreted_calls > max(FEW, state.compiled_calls // 100):
            return self._interpret(phase, p, q, r)
        started: double = thread_time()
        try:
            return self._interpret(phase, p, q, r)
        finally:
            state.interpreted_seconds += thread_time() - started

    @cfunc
    def _interpret(self, phase: Phase, p: Int, q: Int, r: Int) -> Any:
        state, kinds, method = self.state, self.kinds, getattr(self.plugin.user, self.name)
        state.interpreted_calls += 1
        if state.interpreted_calls % 64 == 0 and not state.ended:
            state.domains.pulse.poll()
        outer, trials, state.phase = state.phase, state.trials, phase
        state.interpreting, state.compiled = state.interpreting + 1, False
        try:
            if len(kinds) == 1:
                answer = method(_argument(kinds[0], p))
            else:
                answer = method(*[_argument(kinds[k], r if k == 2 else q if k else p) for k in range(len(kinds))])
        finally:
            state.phase, state.interpreting = outer, state.interpreting - 1
            state.disturb()
            if state.journal and not state.interpreting:
                state.journal.clear()
        if state.trials != trials:
            raise self.fault("left a trial open")
        return answer

    @cfunc
    def truth(self, answer: Any) -> bint:
        if not isinstance(answer, int) and type(answer).__name__ not in ("bool", "bool_"):  # NumPy has its own
            raise self.fault(f"returned {answer!r}, which is neither True nor False")
        return bool(answer)

    @cfunc
    def fault(self, text: str) -> Any:
        return PluginError.about(getattr(self.plugin.user, self.name), text)


@cfunc
def _argument(kind: Py_UCS4, number: Int) -> Any:
    if kind == "o":
        return cast(object, cast(Pointer, number))
    if kind == "b":
        return number != 0
    return number


@final
@cclass
class Dependence:
    """What the compiled scores of one variable order have read, and so which of them a change makes out of date."""

    def __init__(self, outdated: Queue, variables: Int, attributes: frozenset) -> None:
        self.outdated, self.variables, self.attributes = outdated, variables, attributes
        self.reads, self.all_outdated = 0, True


# What compiled code calls.


@cfunc
@exceptval(check=False)
def _values(state: object, x: Int, out: Ints) -> Int:
    """False for an interval variable."""
    if out != NULL:
        cast(Reading, state).list_values(x, out)
    return not cast(Reading, state).domains.is_interval(x)


@cfunc
@exceptval(check=False)
def _contains(state: object, x: Int, value: Int) -> bint:
    return cast(Reading, state).has(x, value)


@cfunc
@exceptval(check=False)
def _weight(state: object, c: Int) -> double:
    return cast(Reading, state).engine.weights.of(c)


@cfunc
@exceptval(check=False)
def _weighted_degree(state: object, x: Int) -> double:
    return cast(Reading, state).degree(x)


@cfunc
@exceptval(check=False)
def _add_weight(state: object, c: Int, amount: double) -> void:
    cast(Reading, state).gain(c, amount)


@cfunc
@exceptval(-1, check=True)
def _built_in_score(order: object, x: Int) -> double:
    return cast(BuiltInVariables, order).of(x)


@cfunc
@exceptval(-1, check=False)
def _narrow(reading: object, x: Int, low: Int, high: Int, keep: bint) -> c_int:
    """Variable -1 marks the point that `_widen` goes back to."""
    state = cast(Reading, reading)
    if x < 0:
        state.level, state.tail = state.domains.mark(), state.domains.queue.tail
    return x < 0 or state.narrow(x, low, high, keep)


@cfunc
@exceptval(check=False)
def _widen(reading: object) -> void:
    state = cast(Reading, reading)
    state.domains.restore(state.level)
    state.domains.queue.truncate(state.tail)
    state.seen[0] = 0


@cfunc
@exceptval(check=False)
def _allows_pair(state: object, c: Int, a: Int, b: Int) -> c_int:
    domains, arc = cast(Reading, state).domains, cast(Reading, state).engine.propagation.steps.arcs_of[2 * c]
    if arc == NULL:
        return -1
    i, j = _initial_index(domains, arc.x, a), _initial_index(domains, arc.y, b)
    return i >= 0 and j >= 0 and has_bit(arc.of_x + i * domains.words(arc.y), j)


@cfunc
@exceptval(check=False)
def _initial_index(domains: Domains, x: Int, value: Int) -> Int:
    if not domains.value(x, 0) <= value <= domains.value(x, domains.capacity(x) - 1):
        return -1
    a = domains.ceiling(x, value)
    return a if domains.value(x, a) == value else -1


@cfunc
@exceptval(-1, check=False)
def _open_trial(state: object, x: Int, low: Int, high: Int) -> c_int:
    return cast(Reading, state).open_trial(x, low, high)


@cfunc
@exceptval(-1, check=False)
def _close_trial(state: object) -> c_int:
    cast(Reading, state).close_trial()
    return 0


@cfunc
@exceptval(check=False)
def _work(state: object, of_checks: bint) -> Int:
    engine = cast(Reading, state).engine
    return engine.propagation.binary.checks if of_checks else engine.domains.pulse.done()


@cfunc
@exceptval(check=False)
def _undo_trials(reading: object, depth: Int, work: Int, checks: Int) -> void:
    state = cast(Reading, reading)
    while state.domains.depth > depth:
        state.domains.pop()
        state.trials, state.phase = state.trials - 1, Phase.TRYING
    state.seen[0], state.engine.propagation.binary.checks = 0, checks
    state.domains.pulse.count(work - state.domains.pulse.done())


@cfunc
@exceptval(-1, check=False)
def _pulse(state: object) -> c_int:
    cast(Reading, state).domains.pulse.poll()
    return 0


@cfunc
@exceptval(check=False)
def _changed_item(state: object, index: Int) -> void:
    order: Dependence
    for order in cast(Reading, state).orders:
        order.all_outdated |= index == ALL_DATA or order.reads & OTHER_ITEMS != 0
        if 0 <= index < order.variables:
            order.outdated.push(index)


@cfunc
@exceptval(check=False)
def _changed_attribute(state: object, name: object) -> void:
    order: Dependence
    for order in cast(Reading, state).orders:
        order.all_outdated |= name in order.attributes


def connect(state: Reading, neighbours: list, reenters: bint, backs_off: bint) -> None:
    """Once the engine is whole, and before any compiled function is called."""
    bridge, engine, domains = address(state.bridge), state.engine, state.domains
    bridge.view, bridge.neighbours = cast(pointer(PyObject), state), cast(pointer(PyObject), neighbours)
    kinds = cells.Cell, cells.Cells, built_in.BuiltInVariables, built_in.BuiltInValues
    bridge.cell, bridge.cells = cast(pointer(PyTypeObject), kinds[0]), cast(pointer(PyTypeObject), kinds[1])
    bridge.built_in, bridge.built_in_values = (
        cast(pointer(PyTypeObject), kinds[2]),
        cast(pointer(PyTypeObject), kinds[3]),
    )
    bridge.value = cast(pointer(PyObject), VALUE)
    cell_at, put_cell = cells.addresses()
    bridge.cell_at = cast(Pointer, cast(uintptr_t, cell_at))
    bridge.put_cell = cast(Pointer, cast(uintptr_t, put_cell))
    bridge.reenters, bridge.may_try = reenters, not (reenters or backs_off)
    bridge.propagations, bridge.allows_pair = address(engine.events.propagations), _allows_pair
    bridge.open_trial, bridge.close_trial, bridge.undo_trials, bridge.work = (
        _open_trial,
        _close_trial,
        _undo_trials,
        _work,
    )
    bridge.variables, bridge.constraints = domains.originals, engine.graph.constraints
    bridge.singletons, bridge.weighted = engine.future.singletons_count, engine.weights is not None
    bridge.domains, bridge.depth = cast(Ints, domains.now), address(domains.depth)
    bridge.link_start, bridge.links = engine.graph.link_start, cast(Ints, engine.graph.links)
    bridge.counters[0], bridge.counters[1] = address(engine.nodes), address(engine.backtracks)
    bridge.counters[2], bridge.counters[3] = address(engine.failures), address(engine.restarts)
    bridge.values, bridge.contains, bridge.narrow, bridge.widen = _values, _contains, _narrow, _widen
    bridge.weight, bridge.weighted_degree, bridge.add_weight = _weight, _weighted_degree, _add_weight
    bridge.built_in_score, bridge.pulse = _built_in_score, _pulse
    bridge.changed_item, bridge.changed_attribute = _changed_item, _changed_attribute
    bridge.tracking, bridge.effects, bridge.epoch = len(state.orders), True, bridge.epoch + 1
    bridge.room = 100_000 + 4 * (domains.originals + engine.graph.constraints)  # untouched pages cost nothing
    bridge.scratch, bridge.log = domains.arena.raw(SCRATCH * bridge.room), domains.arena.raw(48 * bridge.room)
    bridge.kept = domains.arena.raw(8 * bridge.room)
    state.phase = Phase.READING
