"""Writes an output whole or not at all, and replaces only a file of its own kind."""

import errno
import filecmp
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

from csprun.errors import InputError
from csprun.outputs.kinds import Kind

START = 1 << 16  # bytes of a file, by which its kind is told


def save(path: Path, kind: Kind, content: str | bytes, packed: bool = False) -> None:
    with writing(path, kind, packed) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def writing(path: Path, kind: Kind, packed: bool = False) -> Iterator[IO[bytes]]:
    """The file takes its name only once the block has ended well.

    A suffix such as .gz compresses it, unless what is written is `packed` already.
    """
    refuse_loss(path, kind)
    try:
        with (
            open(path, "ab") if _is_stream(path) else _drafted(path, kind) as raw,
            nullcontext(raw) if packed else _packed(raw, path, "wb") as file,
        ):
            yield file
    except OSError as error:
        if error.errno == errno.EPIPE:
            raise
        raise InputError(f"{kind.name} could not be written: {error.strerror or error}", path) from None


def refuse_loss(path: Path | None, kind: Kind) -> None:
    """Refuse what `writing` would. A command calls this first, so that a wrong name costs no work."""
    if path is None or _is_stream(path):
        return
    if path.is_dir():
        raise InputError(f"it is a folder, so {kind.name} cannot be written there", path)
    existing = next(place for place in (path.resolve(), *path.resolve().parents) if place.exists())
    if existing != path.resolve() and not existing.is_dir():
        raise InputError(f"{existing} is not a folder", path)
    if not os.access(existing, os.W_OK):
        raise InputError("Permission denied", path)
    if kind.start is not None and path.exists() and path.stat().st_size and not kind.begins(_start_of(path)):
        raise _loss(path, kind)


def _loss(path: Path, kind: Kind) -> InputError:
    return InputError(f"{kind.name} would overwrite this file, which is something else: use another name", path)


def _is_stream(path: Path) -> bool:
    """A pipe or a device has no content to lose, and nor has what the shell has opened as /dev/stdout."""
    is_special = path.exists() and not path.is_file() and not path.is_dir()
    return is_special or str(path).startswith(("/dev/std", "/dev/fd/"))


@contextmanager
def _drafted(path: Path, kind: Kind) -> Iterator[IO[bytes]]:
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".csprun-", dir=target.parent) as folder:
        with open(draft := Path(folder, "draft"), "wb") as file:
            yield file
            file.flush()
            if target.exists():
                os.fsync(file.fileno())
        refuse_loss(path, kind)  # another output may have taken the name meanwhile
        if target.exists():
            if kind.start is None and target.stat().st_size and not filecmp.cmp(draft, target, shallow=False):
                raise _loss(path, kind)
            shutil.copymode(target, draft)
        draft.replace(target)


def _packed(raw: IO[bytes], path: Path, mode: str) -> Any:
    """The same content always gives the same bytes. The levels are fast ones, since a proof is large."""
    match path.suffix.lower():
        case ".gz":
            import gzip

            return gzip.GzipFile("", mode, 3, raw, mtime=0)
        case ".bz2":
            import bz2

            return bz2.open(raw, mode)
        case ".xz" | ".lzma" as suffix:
            import lzma

            form = lzma.FORMAT_XZ if suffix == ".xz" else lzma.FORMAT_ALONE
            return lzma.open(raw, mode, format=form, preset=1) if mode == "wb" else lzma.open(raw)
    return nullcontext(raw)


def _start_of(path: Path) -> bytes:
    with open(path, "rb") as raw, _packed(raw, path, "rb") as file:
        try:
            return bytes(file.read(START))
        except Exception:  # each compression library has errors of its own
            return b""
