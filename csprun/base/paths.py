"""Files, as callers name them."""

import os
from collections.abc import Sequence
from pathlib import Path

File = str | os.PathLike[str]
Files = File | Sequence[File]


def listed(paths: Files) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))
