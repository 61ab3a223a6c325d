"""Bytes that are written once and then read. Beyond a megabyte they go to a temporary file."""

import mmap
import tempfile

from cython import NULL, address, cast, cclass, cfunc, declare, final, p_char, void
from cython.cimports.cpython.buffer import PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cython.cimports.csprun.engine.kernel.memory import resized
from cython.cimports.csprun.engine.kernel.native import Int, Pointer
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memcpy

ROOM = declare(Int, 1 << 20)


@final
@cclass
class Spool:
    def __init__(self) -> None:
        self.buffer = cast(p_char, resized(NULL, ROOM))

    def __dealloc__(self) -> None:
        free(self.buffer)

    def close(self) -> None:
        for resource in self.mapped, self.file:
            if resource is not None:
                resource.close()

    @cfunc
    def append(self, data: Pointer, size: Int) -> void:
        rest = cast(p_char, data)
        while size:
            if self.buffered == ROOM:
                self._flush()
            taken: Int = min(size, ROOM - self.buffered)
            memcpy(self.buffer + self.buffered, rest, taken)
            self.buffered, rest, size = self.buffered + taken, rest + taken, size - taken

    @cfunc
    def _flush(self) -> void:
        if self.file is None:
            self.file = tempfile.TemporaryFile()  # noqa: SIM115
        self.file.seek(self.written)
        self.file.write(self.buffer[: self.buffered])
        self.written, self.buffered = self.written + self.buffered, 0

    @cfunc
    def truncate(self, size: Int) -> void:
        self.written, self.buffered = min(self.written, size), max(size - self.written, 0)

    @cfunc
    def contents(self) -> p_char:
        """Nothing may be appended from now on."""
        if not self.written:
            return self.buffer
        if self.mapped is None:
            self._flush()
            self.file.flush()
            self.mapped = mmap.mmap(self.file.fileno(), self.written, access=mmap.ACCESS_READ)
        view = declare(Py_buffer)  # type: ignore[name-defined]  # noqa: F821
        PyObject_GetBuffer(self.mapped, address(view), PyBUF_SIMPLE)
        start = cast(p_char, view.buf)
        PyBuffer_Release(address(view))
        return start
