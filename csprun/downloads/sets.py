"""Names each public benchmark set once, with its publisher's address."""

import hashlib
import re
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from csprun.errors import InputError, unknown


class BenchmarkSet(NamedTuple):
    name: str
    url: str
    about: str = ""
    sha256: str | None = None
    page: str = ""  # where the publisher lists it
    results: str = ""  # the address of a MiniZinc Challenge's official results

    @property
    def archive(self) -> str:
        """The file's name, at the publisher's and at a mirror."""
        return re.sub(r"[^\w.+-]", "_", unquote(urlsplit(self.url).path).rpartition("/")[2]).lstrip(".") or "archive"


_CRIL = "https://www.cril.univ-artois.fr/~lecoutre"
_SERIES = {
    "Blackhole": "the solitaire",
    "CarSequencing": "car sequencing",
    "Crossword": "crossword grids",
    "Driver": "logistics planning",
    "Dubois": "Dubois's unsatisfiable formulas",
    "Haystacks": "haystacks",
    "Knights": "knights' cycles",
    "Langford": "Langford's problem",
    "LatinSquare": "quasigroup completion: qcp, qwh and bqwh",
    "PigeonsPlus": "pigeonholes",
    "QRandom": "quasi-random networks: composed, ehi and geometric",
    "QueensKnights": "queens and knights",
    "Random": "random networks of Models B, D and RB",
    "Renault": "car configuration",
    "RenaultMod": "car configuration, made harder",
    "Rlfap": "radio link frequency assignment",
    "RoomMate": "stable room-mates",
    "Sat": "DIMACS formulas: aim, jnh and others",
    "SuperSolutions": "robust schedules",
}
_CHALLENGE, _MINIZINC = "https://www.minizinc.org/challenge", "https://github.com/MiniZinc/minizinc-benchmarks"
_SUITE = "26bcd0a78433025f7b6896a6fa8caf128795760b"

SETS = {
    each.name: each
    for each in (
        *(
            BenchmarkSet(
                f"xcsp3-{year}",
                f"{_CRIL}/compets/instancesXCSP{year % 100}.zip",
                f"the competition of {year}",
                page="https://xcsp.org/competitions",
            )
            for year in (2017, 2018, 2019, 2022, 2023, 2024, 2025)
        ),
        *(
            BenchmarkSet(
                f"lecoutre-{series.lower()}",
                f"{_CRIL}/seriesSiteXCSP/{series}.tgz",
                about,
                page="https://xcsp.org/instances",
            )
            for series, about in _SERIES.items()
        ),
        BenchmarkSet("minizinc", f"{_MINIZINC}/archive/{_SUITE}.tar.gz", "the MiniZinc suite", page=_MINIZINC),
        *(
            BenchmarkSet(
                f"challenge-{year}",
                f"{_CHALLENGE}/{year}/mznc{year}_probs.tar.gz",
                f"the MiniZinc Challenge of {year}, with its answers",
                page=f"{_CHALLENGE}/{year}/results",
                results=f"{_CHALLENGE}/{year}/results.json",
            )
            for year in range(2011, 2026)
        ),
    )
}


def set_named(text: str, sha256: str | None = None) -> BenchmarkSet:
    """A set of the list, or the archive at an address."""
    if sha256 is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", sha256):
        raise InputError(f"a sha256 is 64 hexadecimal digits, not {sha256!r}")
    if "://" not in text:
        if text not in SETS:
            raise unknown("benchmark set", text, SETS)
        return SETS[text]._replace(sha256=sha256.lower() if sha256 else SETS[text].sha256)
    if not re.fullmatch(r"https?://[^\s/\[\]]+/\S+|https?://\[[0-9a-fA-F:]+\]\S+", text):
        raise InputError(f"the address of an archive starts with https:// or http://, and has no spaces: not {text!r}")
    stem = BenchmarkSet("", text).archive.partition(".")[0][:60]
    return BenchmarkSet(f"{stem}-{hashlib.sha256(text.encode()).hexdigest()[:8]}", text, "", sha256 and sha256.lower())
