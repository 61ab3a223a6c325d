"""`csprun download`, from a server on the loopback."""

import hashlib
import json
import random
import re
import subprocess
import tarfile
from pathlib import Path

import pytest

from csprun.downloads import unpacking
from csprun.downloads.challenge import answers
from csprun.downloads.sets import SETS, set_named
from csprun.downloads.store import archive_of, folder_of, obtain
from csprun.errors import CsprunWarning, InputError
from csprun.experiments.experiment import Experiment
from csprun.experiments.source import Source
from csprun.runs.discovery import find_instances
from tests.support.helpers import CSPRUN, ROOT, run, wait_for
from tests.support.serving import tar_of, zip_of

FILES = {"top/a/one.xml": "1", "top/two.xml": random.Random(0).randbytes(20_000).hex()}
DRIVER = SETS["lecoutre-driver"]


def holds_the_files(folder):
    found = {f"top/{file.relative_to(folder)}": file.read_text() for file in Path(folder).rglob("*") if file.is_file()}
    return found == FILES


@pytest.mark.parametrize(("name", "pack"), [("xcsp3-2024", zip_of), ("lecoutre-rlfap", tar_of), ("minizinc", tar_of)])
def test_a_set_is_fetched_once_and_then_listed(name, pack, server):
    server.files[SETS[name].archive] = pack(FILES)
    done = run("download", name)
    assert holds_the_files(done.stdout.strip()) and "100%" in done.stderr
    assert run("download", name).stdout == done.stdout and server.starts == [0]
    assert re.findall(r"^(\S+) .*in the cache", run("download").stdout, re.M) == [name]


def test_a_dropped_connection_is_taken_up_where_it_stopped(server):
    server.files[DRIVER.archive], server.cuts = tar_of(FILES), [5000, 9000]
    assert holds_the_files(obtain(DRIVER)) and server.starts == [0, 5000, 9000]


def test_a_killed_download_resumes(server):
    server.files[DRIVER.archive], server.cuts = tar_of(FILES), [7000]
    server.released.clear()
    part = Path(f"{archive_of(DRIVER)}.part")
    with subprocess.Popen([*CSPRUN, "download", DRIVER.name], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: part.exists() and part.stat().st_size == 7000)
        process.kill()
    server.released.set()
    assert not folder_of(DRIVER).exists()
    assert holds_the_files(obtain(DRIVER)) and server.starts == [0, 7000]


@pytest.mark.parametrize("trouble", ["the file has changed", "the server has no ranges", "the part is too long"])
def test_a_part_that_cannot_be_continued_is_fetched_afresh(trouble, server):
    server.files[DRIVER.archive], server.cuts = tar_of({"old": "ab" * 9} | FILES), [3000, 3000]
    with pytest.raises(InputError, match="the 3,000 bytes so far are kept"):
        obtain(DRIVER)
    server.ranges = trouble != "the server has no ranges"
    server.files[DRIVER.archive] = tar_of(FILES)
    if trouble != "the file has changed":
        Path(f"{archive_of(DRIVER)}.tag").unlink()
    if trouble == "the part is too long":
        Path(f"{archive_of(DRIVER)}.part").write_bytes(bytes(10**5))
    assert holds_the_files(obtain(DRIVER)) and server.starts[-1] == 0


def test_without_the_server_it_says_which_file_to_put_where(server):
    said = run("download", DRIVER.name, status=2).stderr
    url, place = re.search(r"get (\S+) on another machine, save it as (\S+),", said).groups()
    assert url == DRIVER.url and "404" in said and DRIVER.page in said
    Path(place).write_bytes(tar_of(FILES))
    assert holds_the_files(run("download", DRIVER.name).stdout.strip())


def test_a_checksum_is_checked(server):
    archive = server.files["mine.zip"] = zip_of(FILES)
    url = f"{server.url}/mine.zip"
    assert "checksum is" in run("download", url, "--sha256", "0" * 64, status=2).stderr
    assert not folder_of(set_named(url)).exists()
    assert holds_the_files(run("download", url, "--sha256", hashlib.sha256(archive).hexdigest().upper()).stdout.strip())


@pytest.mark.parametrize("pack", [tar_of, zip_of])
@pytest.mark.parametrize("name", ["../../escaped", "a/../../../escaped", "..\\..\\escaped", "{}/escaped", "C:/escaped"])
def test_no_member_lands_outside_the_folder(name, pack, server, tmp_path):
    server.files[DRIVER.archive] = pack(FILES | {name.format(tmp_path): "x"})
    with pytest.raises(InputError, match="outside its folder"):
        obtain(DRIVER)
    assert not list(tmp_path.rglob("*escaped")) and not list(tmp_path.rglob("one.xml"))


def test_links_are_left_out(server, tmp_path):
    link = tarfile.TarInfo("top/a")
    link.type, link.linkname = tarfile.SYMTYPE, str(tmp_path)
    server.files[DRIVER.archive] = tar_of({"link": link} | FILES)
    with pytest.warns(CsprunWarning, match="left out"):
        assert holds_the_files(obtain(DRIVER))
    assert not (tmp_path / "one.xml").exists()


def test_an_archive_that_is_too_large_is_refused(server, monkeypatch):
    monkeypatch.setattr(unpacking, "MOST_GROWTH", -(10**9))
    server.files[DRIVER.archive] = zip_of(FILES)
    with pytest.raises(InputError, match="unpacks to more"):
        obtain(DRIVER)


def flipped(archive):
    return archive[:9000] + bytes([archive[9000] ^ 1]) + archive[9001:]


@pytest.mark.parametrize("pack", [tar_of, zip_of])
@pytest.mark.parametrize("spoil", [flipped, lambda archive: archive[:9000], lambda _: b"<html>Log in first</html>"])
def test_a_damaged_archive_is_set_aside(spoil, pack, server):
    server.files[DRIVER.archive] = spoil(pack(FILES))
    with pytest.raises(InputError, match="not a whole zip or tar archive"):
        obtain(DRIVER)
    server.files[DRIVER.archive] = pack(FILES)
    assert holds_the_files(obtain(DRIVER))


@pytest.mark.parametrize(
    ("text", "cause"), [("xcsp3-2021", "did you mean"), ("file:///etc/x.zip", "starts with https")]
)
def test_a_bad_name_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        set_named(text)


def test_a_busy_server_is_asked_again(server):
    server.files[DRIVER.archive], server.busy = tar_of(FILES), 5
    assert "503" in run("download", DRIVER.name, status=2).stderr
    server.busy = 4
    assert holds_the_files(run("download", DRIVER.name).stdout.strip())


def test_a_challenge_comes_with_its_answers(server):
    wanted = SETS["challenge-2024"]
    server.files[wanted.archive] = tar_of({"top/p/m.mzn": "", "top/q/one.mzn": ""})
    assert "there are no answers" in run("download", wanted.name).stderr
    results = {"problems": ["p", "q"], "kind": ["MAX", "SAT"], "instances": [[0, 1, 2], [3]]}
    results |= {"benchmarks": ["a", "b", "c", "one"], "objectives": [[5, 7, " ", " "], [4, 8, 99, " "]]}
    results["results"] = [["SC", "S", "C", "UNK"], ["S", "S", "ERR", "S"]]
    files = {"problems": ["top//p/m.mzn", None], "instances": [*(f"top//p/{x}.dzn" for x in "abc"), "top/q/one.mzn"]}
    server.files[f"{wanted.name}.json"] = json.dumps({"results": results, "locations": files}).encode()
    assert Path(run("download", wanted.name).stdout.strip(), "answers.csv").read_text().split()[1:] == [
        "p/a,p/m.mzn,p/a.dzn,OPTIMUM,5",
        "p/b,p/m.mzn,p/b.dzn,FEASIBLE,8",
        "p/c,p/m.mzn,p/c.dzn,UNSAT,",
        "q/one,q/one.mzn,,SAT,",
    ]


def test_in_a_competition_a_family_is_a_problem_and_an_instance_counts_once(write, tmp_path):
    files = {
        "CSP/Rb-1_c24": "a",
        "MiniCSP/Rb-1_mc24": "a",
        "MiniCSP/Rb-2_mc24": "b",
        "COP/Tsp_c24": "c",
        "own/x-1": "a",
    }
    for name, text in files.items():
        write(f"set/{name}.xml", text)
    assert {each.name: each.family for each in find_instances([tmp_path / "set"])} == {
        "COP/Tsp_c24": "Tsp",
        "CSP/Rb-1_c24": "Rb",
        "MiniCSP/Rb-2_mc24": "Rb",
        "own/x-1": "own",
    }


# The folders are the publishers'. Their files have numbers of two or three digits.
PUBLISHED = {
    "Rlfap/Rlfap-m1-all/Rlfap-": "graph-03 scen06-sub-00 scen07-sub-01 graph-08-f10 graph-08-f11 graph-14-f27 graph-14-f28 scen-02-f24 scen-02-f25 scen-03-f10 scen-03-f11 scen-11 scen-11-f07 scen-11-f08 scen-11-f09 scen-11-f10 scen-11-f11 scen-11-f12",
    "Driver/Driver-m1-s1/driverlogw-": "05c 08c 08cc 09",
    "LatinSquare/LatinSquare-xcsp2/q": "cp-10-67-00_X2 cp-10-67-02_X2 cp-15-120-00_X2 cp-15-120-01_X2 cp-15-120-03_X2 cp-15-120-05_X2 wh-15-106-0_X2 wh-15-106-2_X2 wh-20-166-0_X2 wh-20-166-2_X2 wh-20-166-4_X2",
    "QRandom/QRandom-composed-s25/composed-": "25-01-25-0 25-10-20-0 75-01-02-0 75-01-80-0",
    "QRandom/QRandom-ehi-s85/ehi-": "85-297-01 90-315-01",
    "Random/Random-B-2-23-23/rand-2-23-23-253-131-": "0 2",
    "instancesXCSP18/CSP/Frb/frb-": "30-15-1_c18 35-17-1_c18",
    "Sat/Sat-m1-aim050/aim-50-": "1-6-sat-1",
    "Blackhole/Blackhole-xcsp2-s04/Blackhole-": "4-04-1_X2",
    "Haystacks/Haystacks-m1-s1/Haystacks-": "05",
    "Knights/Knights-m1-s1/Knights-": "010-05 015-05",
    "QueensKnights/QueensKnights-m1-s1/QueensKnights-": "010-05-mul 012-05-mul",
    "RoomMate/RoomMate-int-s1/RoomMate-": "sr0020-int",
    "SuperSolutions/SuperSolutions-Taillard-os04/SuperTaillard-os-04-": "01 11",
    "PigeonsPlus/PigeonsPlus-m1-s1/pigeonsPlus-": "06-03",
    "RenaultMod/RenaultMod-m1-s1/RenaultMod-": "00",
}


@pytest.mark.parametrize("paper", ["paper-1", "paper-4"])
def test_a_paper_finds_its_instances_where_the_publishers_have_them(paper, server, recwarn):
    for each in SETS.values():
        top = each.archive.partition(".")[0]
        names = [stem + end for stem in PUBLISHED if stem.startswith(f"{top}/") for end in PUBLISHED[stem].split()]
        server.files[each.archive] = tar_of({f"{name}.xml.lzma": name for name in names})
    for published in Experiment(Source(ROOT / f"csprun/experiments/papers/{paper}.toml", "full")).sources.published:
        assert len(published.instances([], may_download=True)) == published.count
    assert not recwarn.list


def test_the_answers_of_early_challenges_are_matched_by_name():
    """The files are in another order than the results, one has a prefix, and the last problem's model is not listed."""
    results = {"problems": ["p3", "q"], "kind": ["MIN", "SAT"], "instances": [[0, 1, 2], [3]]}
    results |= {"benchmarks": ["p1", "p12", "gone", "one"], "results": [["SC", "S ", "SC", "UC"]]}
    results["objectives"] = [["-5", "7", 1, " "]]
    files = {
        "problems": ["top/p/m.mzn"],
        "instances": ["top/p/big_p12.dzn", "top/p/p1.dzn", "top/p/p2.dzn", "top/q/one.mzn"],
    }
    assert list(answers({"results": results, "locations": files})) == [
        ("p3/p1", "p/m.mzn", "p/p1.dzn", "OPTIMUM", -5),
        ("p3/p12", "p/m.mzn", "p/big_p12.dzn", "FEASIBLE", 7),
        ("p3/gone", "", "", "OPTIMUM", 1),
        ("q/one", "q/one.mzn", "", "UNSAT", None),
    ]
