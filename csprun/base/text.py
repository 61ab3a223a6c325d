"""Decodes the text files that users supply, however their editor or spreadsheet saved them."""

import codecs
import os
import re
from pathlib import Path

from csprun.errors import InputError, warn

FALLBACK = "csprun-windows-1252"
CODE_PAGE = "CSPRUN_ENCODING"  # the environment variable that --encoding sets
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """As Windows does, keep the five bytes that have no meaning as the characters of the same number."""
    assert isinstance(error, UnicodeDecodeError)
    strays = error.object[error.start : error.end]
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in strays), error.end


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


def code_page() -> str | None:
    """The encoding that the user has named for the files that are not UTF-8."""
    name = os.environ.get(CODE_PAGE)
    try:
        b"a".decode(name or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; use a name such as cp1251, cp932 or gbk") from None
    return name


def encoding_of(data: bytes, origin: object) -> str | None:
    """The one that the data shows, or else that the user has named. None if it is a guess, which is warned of.

    Such data is to be read as UTF-8 with the error handler FALLBACK.
    """
    if (marked := marked_encoding(data)) or data.isascii():
        return marked or "utf-8"
    for encoding in filter(None, ("utf-8", named := code_page())):
        try:
            data.decode(encoding)
            return encoding
        except UnicodeDecodeError as error:
            at = error.start
    line = data.count(b"\n", 0, at) + 1
    if named:
        raise InputError(f"its text is neither UTF-8 nor {named}", origin, line)
    warn(
        f"{origin} is not UTF-8, so Windows-1252 was assumed, and line {line} reads {word_at(data, at)!r}. If that is "
        f"garbled, give its encoding with --encoding or {CODE_PAGE}: cp1251 (Cyrillic), cp932 (Japanese), gbk or big5 "
        "(Chinese), cp949 (Korean), and so on"
    )
    return None


def word_at(data: bytes, at: int) -> str:
    """The text around a byte, as it reads under FALLBACK."""
    ends = rb'[\r\n\t,;"<>]'
    before, after = re.split(ends, data[max(at - 20, 0) : at])[-1], re.split(ends, data[at : at + 30])[0]
    return (before + after).decode("utf-8", FALLBACK)


def decode(data: bytes, origin: object = "the text") -> str:
    """Lines end in a line feed."""
    text = data.decode(encoding_of(data, origin) or "utf-8", FALLBACK)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(error.strerror or str(error), path) from None


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def natural_order(name: str) -> list[str]:
    """A sort key that puts f9 before f10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


_SUFFIXES = re.compile(r"(\.xml|\.xcsp3?|\.py|\.mzn|\.fzn(\.json)?)?(\.(lzma|xz|bz2|gz))?$", re.IGNORECASE)


def instance_name(path: str) -> str:
    return _SUFFIXES.sub("", path, count=1)
