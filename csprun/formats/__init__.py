"""Files to networks, and back."""

import hashlib
import os
import re
import time
from collections.abc import Sequence
from pathlib import Path

from csprun.base.compiled import require_compiled
from csprun.base.text import ESCAPED, decode, read_bytes
from csprun.errors import CsprunError, InputError
from csprun.formats.document import decompressed, parse_xml
from csprun.model.network import Network

require_compiled(f"{__name__}.scanning")
Data = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None
_FLATZINC = re.compile(r'%|\{\s*"|(var|array|predicate|constraint|solve|int|bool|float|set)\b')


def is_model(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(".py")


def is_minizinc(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(".mzn")


def data_list(data: Data) -> list[str]:
    items = [] if data is None else [data] if isinstance(data, str | os.PathLike) else data
    return [os.fspath(item) for item in items]


def content_of(path: Path, data: Data = None, variant: str | None = None, pycsp3: str | None = None) -> bytes:
    """The file's bytes, or the XCSP3 that a PyCSP3 model compiles to."""
    listed = data_list(data)
    if is_model(path):
        from csprun.formats.pycsp3_model import compile_model

        return compile_model(
            path, f"[{','.join(listed)}]" if listed[1:] else listed[0] if listed else None, variant, pycsp3
        )
    if listed or variant is not None or pycsp3 is not None:
        raise InputError(
            "--data goes with a .mzn model, or like --variant and --pycsp3 with a PyCSP3 model, which is a .py file",
            path,
        )
    return read_bytes(path)


def _cpu_time() -> float:
    """With that of the children that have ended."""
    return time.process_time() + sum(os.times()[2:4])


def load(
    path: str | os.PathLike[str], data: Data = None, variant: str | None = None, pycsp3: str | None = None
) -> Network:
    """Read an XCSP3, XCSP 2 or FlatZinc file, or compile a MiniZinc or PyCSP3 model with its `data`.

    The latter may have a `variant`, and `pycsp3` flags. Raises InputError for a bad file, and Unsupported for a valid
    one that csprun cannot handle.
    """
    path, flat = Path(path), None
    if is_minizinc(path) and variant is None and pycsp3 is None:
        from csprun.formats.minizinc import files, flattening

        flat = flattening.flatten(path, data_list(data))
    started, made = _cpu_time(), bool(flat) or is_model(path)
    content = read_bytes(flat.path) if flat else content_of(path, data, variant, pycsp3)
    try:
        network = read(content, path)
    except CsprunError as error:
        if made:
            error.line, error.cause = None, f"in the instance that it compiles to, {error.cause}"
        raise error.at(path) from None
    if made:
        network.forget_lines()
    network.path, network.flatten_time = str(path), flat and flat.seconds
    network.sha256 = files.digest(path, data_list(data)) if flat else hashlib.sha256(content).hexdigest()
    network.load_time = _cpu_time() - started
    return network


def parse(text: str | bytes) -> Network:
    """Read an instance from its XCSP3, XCSP 2 or FlatZinc text."""
    started, content = _cpu_time(), text.strip().encode("utf-8-sig") if isinstance(text, str) else text
    network = read(content)
    network.sha256, network.load_time = hashlib.sha256(content).hexdigest(), _cpu_time() - started
    return network


def is_flatzinc(content: bytes, origin: object) -> bool:
    """By its first word; or, where that is neither FlatZinc's nor XML's, by its name."""
    start = next(decompressed(content), b"")[:9999]
    start_text = decode(start, errors=ESCAPED).lstrip()
    return bool(_FLATZINC.match(start_text) or (".fzn" in str(origin).lower() and start_text[:1] not in "<"))


def flatzinc_text(content: bytes) -> bytes:
    """Decompressed, and in UTF-8."""
    return decode(b"".join(decompressed(content)), errors=ESCAPED).encode()


def is_json(text: bytes) -> bool:
    return text[:9999].lstrip().startswith(b"{")


def read(content: bytes, origin: object = "the instance") -> Network:
    """The formats, and the compressions, are told apart by content."""
    if is_flatzinc(content, origin):
        from csprun.formats.flatzinc.json_form import read_flatzinc_json
        from csprun.formats.flatzinc.reader import read_flatzinc

        return read_flatzinc_json(text) if is_json(text := flatzinc_text(content)) else read_flatzinc(text)
    root = parse_xml(content)
    if root.tag != "instance":
        raise InputError(f"not an XCSP instance: its root is <{root.tag}>, not <instance>", line=root.sourceline)
    if root.find("presentation") is not None or root.find("domains") is not None:
        from csprun.formats.xcsp2 import read_xcsp2

        return read_xcsp2(root)
    from csprun.formats.xcsp3.instance import read_xcsp3

    return read_xcsp3(root)
