"""Text: reading the files that users supply, and wording names and lists."""

import codecs
import json
import re
from collections.abc import Iterable
from pathlib import Path

from csprun.errors import InputError

END_OF_FILE = "\x1a"  # as the command `copy` of Windows appends it
ESCAPED = "backslashreplace"  # for a format that is ASCII but for its comments, which may then be in any encoding


def decode(data: bytes, origin: object = "the text", encoding: str | None = None, errors: str = "strict") -> str:
    """Unicode, unless an `encoding` is named. Lines end in a line feed. A character that is cut off is dropped."""
    try:
        text = codecs.getincrementaldecoder(encoding or json.detect_encoding(data))(errors).decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"its encoding is not {encoding or 'UTF-8'}: save it as UTF-8", origin, line) from None
    return text.rstrip(END_OF_FILE).replace("\r\n", "\n").replace("\r", "\n")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(error.strerror or str(error), path) from None


def read_text(path: Path, errors: str = "strict") -> str:
    return decode(read_bytes(path), path, errors=errors)


def natural_order(name: str) -> list[str]:
    """A sort key that puts f9 before f10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


_SUFFIXES = re.compile(r"(\.xml|\.xcsp3?|\.py|\.mzn|\.fzn(\.json)?)?(\.(lzma|xz|bz2|gz))?$", re.IGNORECASE)


def instance_name(path: str) -> str:
    return _SUFFIXES.sub("", path, count=1)


def some(items: Iterable[str], most: int = 5) -> str:
    """The first few of a list that may be long."""
    listed = list(items)
    return "; ".join(listed[:most]) + (f"; and {len(listed) - most} more" if len(listed) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def module_name(class_name: str) -> str:
    """LongLinear is in long_linear."""
    return re.sub(r"(?<=.)([A-Z])", r"_\1", class_name).lower()
