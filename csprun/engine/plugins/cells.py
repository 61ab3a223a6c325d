"""Reversible cells for any Python value. The engine's trail keeps only how many of their changes still stand."""

from typing import Any

from cython import NULL, cast, cclass, cfunc, exceptval, final, pointer, size_t, void
from cython import int as c_int
from cython.cimports.cpython.list import PyList_GET_ITEM
from cython.cimports.cpython.number import PyNumber_AsSsize_t
from cython.cimports.cpython.object import PyObject
from cython.cimports.csprun.engine.kernel.domains import Domains
from cython.cimports.csprun.engine.kernel.native import Int, Ints


@final
@cclass
class Cells:
    domains: Domains
    items: list
    changes: list  # each position, and then what it held
    standing: Ints

    def __init__(self, domains: Domains, count: Int, initial: object) -> None:
        self.domains, self.items, self.changes = domains, [initial] * count, []
        self.standing = domains.arena.ints(1)

    @cfunc
    def _undo(self) -> void:
        while len(self.changes) > self.standing[0]:
            old = self.changes.pop()
            self.items[cast(Int, self.changes.pop())] = old

    @cfunc
    def _position(self, key: object) -> Int:
        if len(self.changes) > self.standing[0]:
            self._undo()
        position: Int = PyNumber_AsSsize_t(key, IndexError)
        if not -len(self.items) <= position < len(self.items):
            raise IndexError(f"there is no cell {key}")
        return position + len(self.items) * (position < 0)

    def __len__(self) -> int:
        return len(self.items)

    def __getitem__(self, key: object) -> Any:
        return self.items[self._position(key)]

    def __setitem__(self, key: object, value: object) -> None:
        self._put(self._position(key), value)

    @cfunc
    def _put(self, position: Int, value: object) -> void:
        self.changes.append(position)
        self.changes.append(self.items[position])
        self.domains.trail.set(self.standing, len(self.changes))
        self.items[position] = value


@final
@cclass
class Cell:
    cells: Cells

    def __init__(self, domains: Domains, initial: object) -> None:
        self.cells = Cells(domains, 1, initial)

    @property
    def value(self) -> Any:
        return self.cells[0]

    @value.setter
    def value(self, value: Any) -> None:
        self.cells[0] = value


# What compiled plugins call, with a `Cell` or with `Cells`.


@cfunc
def _up_to_date(holder: object) -> Cells:
    cells: Cells = cast(Cell, holder).cells if type(holder) is Cell else cast(Cells, holder)
    if len(cells.changes) > cells.standing[0]:
        cells._undo()
    return cells


@cfunc
@exceptval(check=False)
def _cell_at(holder: object, position: Int) -> pointer[PyObject]:
    items = _up_to_date(holder).items
    if not -len(items) <= position < len(items):
        return NULL
    return PyList_GET_ITEM(items, position + len(items) * (position < 0))


@cfunc
@exceptval(-1, check=False)
def _put_cell(holder: object, position: Int, value: object) -> c_int:
    cells = _up_to_date(holder)
    cells._put(position + len(cells.items) * (position < 0), value)
    return 0


def addresses() -> tuple[int, int]:
    return cast(size_t, _cell_at), cast(size_t, _put_cell)
