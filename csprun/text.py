"""Decodes the text files that users supply, however their editor or spreadsheet saved them."""

import codecs
import re
from pathlib import Path

from csprun.errors import InputError

FALLBACK = "csprun-windows-1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(FALLBACK, _as_windows_1252)


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of a wide encoding without one."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    zeros = tuple(byte == 0 for byte in start[:4])
    return {
        (0, 1, 1, 1): "utf-32-le",
        (1, 1, 1, 0): "utf-32-be",
        (0, 1, 0, 1): "utf-16-le",
        (1, 0, 1, 0): "utf-16-be",
    }.get(zeros)  # type: ignore[arg-type]


def decode(data: bytes) -> str:
    """Unmarked text is UTF-8, and any bytes that cannot be are Windows-1252. Lines end in a line feed."""
    text = data.decode(marked_encoding(data) or "utf-8", FALLBACK)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(error.strerror or str(error), path) from None


def read_text(path: Path) -> str:
    return decode(read_bytes(path))


def natural_order(name: str) -> list[str]:
    """A sort key that puts f9 before f10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]
