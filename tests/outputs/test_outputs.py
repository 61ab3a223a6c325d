"""No command replaces a file of another kind, and each writes whole or not at all."""

import base64
import gzip
import json
import os
import re
import resource
import signal
import sys

import pytest

from csprun.errors import InputError
from csprun.outputs import kinds
from csprun.outputs.writing import save, writing
from tests.support.batching import solver
from tests.support.helpers import pigeons, run
from tests.support.xcsp2 import xcsp2

# Each command, with the suffix of its output.
COMMANDS = {
    "report out.csv --out": ".csv",
    "report out.csv --table instances --out": ".csv",
    "report out.csv --table pairwise --out": ".txt",
    "report out.csv --table families --out": ".md",
    "report out.csv --table effects --baseline dom --out": ".tex",
    "report out.csv --plot cactus --out": ".svg",
    "report out.csv --html": ".html",
    "record in --out": ".csv",
    "record in/birds --out": ".csv.gz",
    "features in --out": ".csv",
    "ablate in --preset plain --var dom --metric nodes --table": ".csv",
    "solve in/birds/p5.xml --preset plain --proof": "",
    "solve in/birds/p5.xml --preset plain --trace": "",
    "solve in/birds/p5.xml --preset plain --tree": ".html",
    "convert old.xml --out": ".xml",
}


@pytest.fixture
def command(batch, write, tmp_path):
    batch()
    write("old.xml", xcsp2("R", "A B"))
    return lambda words, name, **more: run(*words.split(), name, cwd=tmp_path, **more)


@pytest.mark.parametrize(("words", "suffix"), COMMANDS.items())
def test_an_output_replaces_only_its_own_kind(words, suffix, command, write, tmp_path):
    rows = (tmp_path / "out.csv").read_text()
    others = [rows, "My results\n\n" + rows.replace(",", ";"), rows.encode("utf-16"), pigeons(3), "import csprun\n"]
    others += ["instance,status\np5,UNSAT\n", "% My paper\n\\documentclass{article}\n", "a,b\n1,2\n"]
    for content in others:
        held = (path := write(f"mine{suffix}", content)).read_bytes()
        assert "would overwrite" in command(words, path.name, status=2).stderr and path.read_bytes() == held
    for _ in range(2):
        command(words, f"new/own{suffix}")
    assert os.listdir(tmp_path / "new") == [f"own{suffix}"]


def little_room():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (150, 150))


@pytest.mark.parametrize(
    "words", ["record in --out", "features in --out", "solve in/birds/p6.xml --preset plain --trace"]
)
def test_a_full_disk_leaves_the_earlier_output(words, command, tmp_path):
    command(words, "new/own.csv")
    held = (tmp_path / "new/own.csv").read_bytes()
    assert "could not be written" in command(words, "new/own.csv", status=2, preexec_fn=little_room).stderr
    assert os.listdir(tmp_path / "new") == ["own.csv"] and (tmp_path / "new/own.csv").read_bytes() == held


def test_an_interrupt_leaves_the_earlier_output(write, tmp_path):
    path = write("proof", "csprun-proof 1\n")
    with pytest.raises(KeyboardInterrupt), writing(path, kinds.PROOF) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_text() == "csprun-proof 1\n" and os.listdir(tmp_path) == ["proof"]


def test_a_link_is_followed_and_a_mode_is_kept(write, tmp_path):
    (path := write("proof", "csprun-proof 1\n")).chmod(0o600)
    (link := tmp_path / "link").symlink_to(path)
    save(link, kinds.PROOF, "csprun-proof 2\n")
    assert link.is_symlink() and (path.read_text(), path.stat().st_mode & 0o777) == ("csprun-proof 2\n", 0o600)
    with pytest.raises(InputError, match="would overwrite"):
        save(link, kinds.TRACE, "")


def test_generating_replaces_no_other_instance(tmp_path):
    words = "generate", "queens", "--size", 4, "--out", tmp_path
    for _ in range(2):
        path = tmp_path / run(*words).stdout.strip()
    path.write_text(pigeons(3))
    assert "would overwrite" in run(*words, status=2).stderr and path.read_text() == pigeons(3)


def all_text_of(page):
    """With the data that it holds compressed."""
    text = page.read_text()
    packed = [gzip.decompress(base64.b64decode(found)).decode() for found in re.findall(r"H4sI[\w+/=]{40,}", text)]
    return text + "".join(each for each in packed if each.startswith('{"'))


def test_a_page_holds_no_host_path_or_command(batch, write, tmp_path):
    script = "import sys\nprint('c on secret-host, reading', sys.argv[1])\nraise SystemExit(f'no {sys.executable}')"
    plugin = write(
        "my plugins/bad.py", "import csprun\nclass Bad(csprun.VariableOrder):\n    def score(self, x): return 1 / 0\n"
    )
    write("c.toml", solver(script) + f"[[config]]\npreset = 'plain'\nplugin = {json.dumps(str(plugin))}\nvar = 'bad'\n")
    batch("--keep-output", paths=[tmp_path / "in"])
    out = tmp_path / "out.csv"
    out.write_text(out.read_text().replace(f",{os.uname().nodename},", ",secret-host.example.org,"))
    secrets = ["secret-host", str(tmp_path), os.path.dirname(sys.executable), "raise SystemExit"]
    run("report", out, "--html", tmp_path / "shared.html")
    shared = all_text_of(tmp_path / "shared.html")
    assert [secret for secret in secrets if secret in shared] == [] and "bad.py, line 3" in shared
    run("report", out, "--html", tmp_path / "own.html", "--private")
    assert all(secret in all_text_of(tmp_path / "own.html") for secret in secrets)
