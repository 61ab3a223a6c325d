"""The benchmark sets in the user's cache. A set's folder appears only once it is whole."""

import csv
import hashlib
import io
import json
import os
import shutil
from pathlib import Path

from csprun.base.cache import cache_folder, locked
from csprun.downloads.sets import SETS, BenchmarkSet
from csprun.errors import InputError, warn
from csprun.outputs import kinds
from csprun.outputs.writing import save

MIRROR = "CSPRUN_MIRROR"  # the environment variable that names a server with the same archives


def folder_of(wanted: BenchmarkSet) -> Path:
    return cache_folder("benchmarks") / wanted.name


def archive_of(wanted: BenchmarkSet) -> Path:
    name = wanted.archive if wanted.name in SETS else f"{wanted.name[-8:]}-{wanted.archive}"
    return cache_folder("benchmarks") / "archives" / name


def is_at_hand(wanted: BenchmarkSet) -> bool:
    """Whether `obtain` needs no network."""
    return folder_of(wanted).is_dir() or archive_of(wanted).is_file()


def obtain(wanted: BenchmarkSet) -> Path:
    folder, archive = folder_of(wanted), archive_of(wanted)
    if folder.is_dir() and not wanted.sha256:  # the cache may be another user's
        return folder
    archive.parent.mkdir(parents=True, exist_ok=True)
    with locked(archive.with_name(f"{wanted.name}.lock")):
        if not is_at_hand(wanted):
            _download(wanted, archive)
        try:
            if wanted.sha256 and archive.is_file():
                _verify(archive, wanted.sha256)
            if not folder.is_dir():
                _install(archive, folder)
        except InputError as error:
            if folder.is_dir():
                raise
            aside = archive.replace(archive.with_name(f"{archive.name}.refused"))
            raise InputError(f"{error.cause}. It is set aside, so the next attempt starts afresh", aside) from None
    return folder


def obtain_answers(wanted: BenchmarkSet) -> Path | None:
    """Of a set that is at hand. A failure is only a warning, since its instances are of use without them."""
    from csprun.downloads import challenge
    from csprun.downloads.transfer import Unreachable, transfer

    path, official = folder_of(wanted) / "answers.csv", archive_of(wanted).with_name(f"{wanted.name}.json")
    try:
        if not official.exists() and not path.exists():
            mirror = os.environ.get(MIRROR)
            transfer(f"{mirror.rstrip('/')}/{official.name}" if mirror else wanted.results, official)
        if official.exists() and os.access(path.parent, os.W_OK):  # afresh, since another release may have misread it
            csv.writer(text := io.StringIO()).writerow(challenge.COLUMNS)
            csv.writer(text).writerows(challenge.answers(json.loads(official.read_bytes())))
            save(path, kinds.ANSWERS, text.getvalue())
        return path
    except Unreachable as error:
        warn(f"there are no answers, since {error.cause}. Save {wanted.results} as {official}, and run this again")
    except (ValueError, LookupError, TypeError, AttributeError):
        warn(f"there are no answers, since {official} is not in the form of the Challenge's results")
    return None


def _download(wanted: BenchmarkSet, archive: Path) -> None:
    from csprun.downloads.transfer import Unreachable, transfer

    mirror = os.environ.get(MIRROR) if wanted.name in SETS else None
    try:
        transfer(f"{mirror.rstrip('/')}/{wanted.archive}" if mirror else wanted.url, archive)
    except Unreachable as error:
        advice = f"Without a network, get {wanted.url} on another machine, save it as {archive}, and run this again"
        if error.is_missing and not mirror:
            where = f"at {wanted.page}" if wanted.page else "on its publisher's page"
            advice = f"It may have moved. Look for it {where}, save it by hand as {archive}, and run this again"
        elif error.is_missing:
            advice += f". Its publisher lists it at {wanted.page}"
        raise Unreachable(f"{error.cause}.\n{advice}.") from None


def _verify(archive: Path, sha256: str) -> None:
    with open(archive, "rb") as file:
        found = hashlib.file_digest(file, "sha256").hexdigest()
    if found != sha256:
        raise InputError(f"its sha256 checksum is {found}, not {sha256}", archive)


def _install(archive: Path, folder: Path) -> None:
    """An archive's single top folder becomes the set's."""
    from csprun.downloads.unpacking import unpack

    staging = folder.with_name(f".{folder.name}")
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir()
    try:
        unpack(archive, staging)
        if not (inside := list(staging.iterdir())):
            raise InputError("the archive holds no file", archive)
        (inside[0] if len(inside) == 1 and inside[0].is_dir() else staging).rename(folder)
    finally:
        shutil.rmtree(staging, ignore_errors=True)
