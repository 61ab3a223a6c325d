"""Where a run's output and solution are kept: in a folder beside the results file."""

import hashlib
from pathlib import Path
from urllib.parse import quote

MOST_BYTES = 8 << 20  # of a run's output; of a longer one, the start and the end are kept


def _safe(name: str) -> str:
    """One part of a path, which no other name gives."""
    text = quote(name, safe=" =,+()[]").replace(".", "%2E", name.startswith("."))
    return text if len(text) <= 150 else f"{text[:120]}~{hashlib.sha256(name.encode()).hexdigest()[:16]}"


def kept_file(results: Path, instance: str, config: str, seed: int, suffix: str) -> Path:
    return results.with_name(f"{results.name}.runs") / _safe(instance) / _safe(config) / f"{seed}{suffix}"


class Output:
    def __init__(self) -> None:
        self._bytes = bytearray()

    def add(self, chunk: bytes) -> None:
        self._bytes += chunk
        if len(self._bytes) > MOST_BYTES:
            self._bytes[MOST_BYTES // 2 : -MOST_BYTES // 4] = b"\n[...]\n"

    def __bytes__(self) -> bytes:
        return bytes(self._bytes)
