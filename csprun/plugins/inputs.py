"""The files that a plugin reads, such as a model's weights. They are part of what it is, so a row has their digests."""

import hashlib
import os
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

_CODE = (".py", ".pyc", ".so", ".pth")
_open: list[tuple[dict[str, str], set[str]]] = []  # for each block of `noting`: the files read, and those written


@cache
def _foreign() -> tuple[str, ...]:
    """The folders of the system and of libraries."""
    libraries = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    ours = os.path.dirname(os.path.dirname(__file__))
    folders = [*libraries, site.getusersitepackages(), ours, "/proc", "/sys", "/dev", "/etc", "/usr/share", "/usr/lib"]
    folders += [os.path.expanduser(name) for name in ("~/.cache/matplotlib", "~/.config")]
    return tuple(os.path.realpath(folder) + os.sep for folder in folders)


def file_of(user: type) -> str:
    return str(getattr(sys.modules.get(user.__module__), "__file__", ""))


def digest(path: str) -> str:
    """Empty if it cannot be read."""
    blocks, _open[:] = _open[:], []
    try:
        status = os.stat(path)
        return _digest(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return ""
    finally:
        _open[:] = blocks


@cache
def _digest(path: str, *_version: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _open or isinstance(arguments[0], int):
        return
    path, (read, written) = os.path.realpath(os.fsdecode(arguments[0])), _open[-1]
    if arguments[2] & (os.O_WRONLY | os.O_RDWR):
        written.add(path)
    elif path not in read and not path.endswith(_CODE) and not path.startswith(_foreign()) and os.path.isfile(path):
        read[path] = digest(path)


@cache
def _listen() -> None:
    _foreign()
    sys.addaudithook(_hear)


@contextmanager
def noting() -> Iterator[dict[str, str]]:
    """Afterwards the result has the digest of each file that Python has opened, and only to read it."""
    _listen()
    _open.append(block := (dict[str, str](), set[str]()))
    try:
        yield block[0]
    finally:
        _open[:] = [each for each in _open if each is not block]
        for path in block[1]:
            block[0].pop(path, None)


def note(files: Mapping[str, str]) -> None:
    """As if they were read now."""
    if _open:
        _open[-1][0].update(files)
