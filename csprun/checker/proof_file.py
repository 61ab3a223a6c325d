"""A proof as a file: its compression, its header, and its lines."""

import os
from collections.abc import Generator, Iterator
from importlib import import_module
from typing import IO

from csprun.checker.rejection import Rejected, Unsettled, quoted

FORMATS = "1", "2"  # the second adds the step `substitute`, and three kinds of part
LONGEST_LINE = 1 << 25  # bytes
MOST_COMPRESSION = 500  # times; a real proof shrinks by far less
_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ": "lzma", b"\x5d\x00\x00": "lzma"}


def header(sha256: str, needs_second: bool = False) -> str:
    """It names the oldest format that has all the proof's steps and parts."""
    return f"csprun-proof {FORMATS[needs_second]}\ninstance {sha256}\n"


class ProofFile:
    """`line` is the number of the line in hand."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.line, self.size = file, 0, os.fstat(file.fileno()).st_size
        start = file.peek(8)  # type: ignore[attr-defined]
        module = next((module for magic, module in _MAGIC.items() if start.startswith(magic)), None)
        self._text: IO[bytes] = import_module(module).open(file) if module else file

    def steps(self, sha256: str) -> Generator[str, None, None]:
        lines = self._lines()
        first = next(lines, "").removeprefix("\ufeff").split()
        if first[:1] != ["csprun-proof"]:
            raise Rejected("this is not a proof of csprun's")
        if " ".join(first[1:]) not in FORMATS:
            raise Rejected(
                f"this csprun reads proofs of format {' or '.join(FORMATS)}, not {quoted(' '.join(first[1:]))}"
            )
        self._refuse_if_cut_short()
        if next(lines, "").split() != ["instance", sha256]:
            raise Rejected(f"the proof is for another instance: this one has the SHA-256 {sha256}")
        yield from lines

    def _refuse_if_cut_short(self) -> None:
        """At once, where the end can be seen without reading the rest."""
        plain = self._text is self.file and self.size
        if plain and b"\nconclude" not in os.pread(self.file.fileno(), 4096, max(self.size - 4096, 0)):
            self.line = 0
            raise Rejected("the proof is cut short: it does not end with a conclusion")

    def _lines(self) -> Iterator[str]:
        room = LONGEST_LINE + MOST_COMPRESSION * self.size if self.size else float("inf")
        while True:
            try:
                line = self._text.readline(LONGEST_LINE)
            except Exception as error:  # each compression library has errors of its own
                raise Rejected(f"the file is cut short or damaged here: {error}") from None
            if not line:
                return
            self.line, room = self.line + 1, room - len(line)
            if len(line) == LONGEST_LINE:
                raise Unsettled(f"the line is too long: the limit is {LONGEST_LINE:,} bytes")
            if room < 0:
                raise Unsettled(f"the proof is too large: it expands more than {MOST_COMPRESSION} times")
            if not line.endswith(b"\n") and (self.line > 1 or line.startswith(b"csprun-proof")):
                raise Rejected("the proof is cut short: the line does not end")
            if not line.isspace():
                yield line.decode(errors="replace")
