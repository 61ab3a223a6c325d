"""Brings one file over HTTP. What has arrived is kept in a part file, from which the next attempt goes on."""

import re
import sys
import time
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import Request, urlopen

from csprun.base.bars import Bar
from csprun.errors import InputError
from csprun.version import VERSION

PATIENCE = 30  # seconds of silence
ATTEMPTS = 5  # while each brings something, or the server is busy
BUSY = (429, 502, 503, 504)


class Unreachable(InputError):
    """The file could not be had, this time."""

    is_missing = False  # the server has no such file


def transfer(url: str, target: Path) -> None:
    part, tag = (target.with_name(target.name + suffix) for suffix in (".part", ".tag"))
    for left in reversed(range(ATTEMPTS)):
        before = _size(part)
        try:
            _continue(url, part, tag)
            break
        except HTTPError as error:
            if not left or error.code not in BUSY:
                refusal = Unreachable(f"{url} answered {error.code} {error.reason}")
                refusal.is_missing = error.code in (404, 410)
                raise refusal from None
            asked = error.headers.get("Retry-After", "")
            pause = min(int(asked), PATIENCE) if asked.isdecimal() else 2 ** (ATTEMPTS - 1 - left)
            print(f"{url} answered {error.code} {error.reason}; trying again in {pause} s", file=sys.stderr)
            time.sleep(pause)
        except (OSError, HTTPException, ValueError) as error:
            if not left or _size(part) <= before:
                cause = error.reason if isinstance(error, URLError) else error
                cause = getattr(cause, "strerror", None) or cause
                kept = f"; the {_size(part):,} bytes so far are kept for the next attempt" if _size(part) else ""
                raise Unreachable(f"{url} could not be read: {cause}{kept}") from None
    part.replace(target)
    tag.unlink(missing_ok=True)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _open(url: str, start: int, version: str) -> HTTPResponse:
    """From `start` if the server can, and if its file is still that `version`; otherwise the whole."""
    headers = {"User-Agent": f"csprun/{VERSION}"}
    if start:
        headers |= {"Range": f"bytes={start}-"} | ({"If-Range": version} if version else {})
    try:
        response: HTTPResponse = urlopen(Request(url, headers=headers), timeout=PATIENCE)
    except HTTPError as error:
        if error.code == 416 and start:
            return _open(url, 0, "")
        raise
    return response


def _continue(url: str, part: Path, tag: Path) -> None:
    with _open(url, _size(part), tag.read_text("latin-1") if tag.exists() else "") as response:
        resumed = re.fullmatch(r"bytes (\d+)-\d+/(\d+|\*)", response.headers.get("Content-Range", ""))
        start = int(resumed[1]) if resumed and response.status == 206 else 0
        if start > _size(part):
            raise HTTPException("the server sent another part than the one that was asked for")
        total = None if response.length is None else start + response.length
        total = int(resumed[2]) if resumed and resumed[2] != "*" else total
        etag = response.headers.get("ETag", "W/")
        pace = 0.1 if sys.stderr.isatty() else 30
        with (
            open(part, "ab", buffering=0) as file,
            Bar(desc=part.stem[-30:], total=total, initial=start, unit="B", unit_scale=True, mininterval=pace) as bar,
        ):
            file.truncate(start)
            tag.write_text(response.headers.get("Last-Modified", "") if etag.startswith("W/") else etag, "latin-1")
            while chunk := response.read1(1 << 16):
                file.write(chunk)
                bar.update(len(chunk))
    if total is not None and _size(part) != total:
        raise HTTPException(f"the connection closed after {_size(part):,} of {total:,} bytes")
