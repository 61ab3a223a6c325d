"""Files to networks, and back."""

import hashlib
import os
import time
from pathlib import Path

from csprun.compiled import require_compiled
from csprun.errors import CsprunError, InputError
from csprun.formats.document import parse_xml
from csprun.model.network import Network
from csprun.text import read_bytes

require_compiled(f"{__name__}.scanning")


def load(path: str | os.PathLike[str], data: str | None = None, variant: str | None = None) -> Network:
    """Read an XCSP3 or XCSP 2 file, or compile a PyCSP3 model with its `data` and `variant`.

    Raises InputError for a bad file, and Unsupported for a valid one that csprun cannot handle.
    """
    started, path = time.process_time(), Path(path)
    try:
        if path.suffix.lower() == ".py":
            from csprun.formats.pycsp3_model import compile_model

            content = compile_model(path, data, variant)
        elif data is not None or variant is not None:
            raise InputError("--data and --variant go with a PyCSP3 model, which is a .py file")
        else:
            content = read_bytes(path)
        network = read(content)
    except CsprunError as error:
        raise error.at(path) from None
    network.path, network.sha256 = str(path), hashlib.sha256(content).hexdigest()
    network.load_time = time.process_time() - started
    return network


def read(content: bytes) -> Network:
    """The formats, and the compressions, are told apart by content."""
    root = parse_xml(content)
    if root.tag != "instance":
        raise InputError(f"not an XCSP instance: its root is <{root.tag}>, not <instance>", line=root.sourceline)
    if root.find("presentation") is not None or root.find("domains") is not None:
        from csprun.formats.xcsp2 import read_xcsp2

        return read_xcsp2(root)
    from csprun.formats.xcsp3.instance import read_xcsp3

    return read_xcsp3(root)
