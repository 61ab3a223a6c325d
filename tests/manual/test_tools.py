"""What needs other programs: Java, LaTeX, Chromium, or a build from nothing. `make test-tools` runs these."""

import os
import re
import subprocess
import sys

import pytest

from csprun.cli.commands.report import TABLES
from csprun.errors import InputError
from csprun.runs.peers.known import command_line
from tests.support.batching import BEST
from tests.support.campaigns import campaign
from tests.support.generating import EXAMPLES, text_of
from tests.support.helpers import ROOT, intensions, pigeons, rows_of, run, table, xml
from tests.support.reporting import AWKWARD_RUNS, PLAIN
from tests.support.tools import needs
from tests.support.xcsp2 import xcsp2

pytestmark = pytest.mark.tools


@needs("java")
def test_ace_and_choco_read_every_generated_family_and_agree(write, tmp_path):
    for name in EXAMPLES:
        write(f"in/{name}.xml", text_of(name))
    config = write(
        "c.toml",
        'time_limit = 60\nmemory_limit = 2000\n[[config]]\n[[config]]\nsolver = ["ace", "choco"]\nname = "{solver}"',
    )
    run("batch", tmp_path / "in", "--config", config, "--out", tmp_path / "rows.csv")
    answers = {(row["instance"], row["status"]) for row in rows_of(tmp_path / "rows.csv")}
    assert len(answers) == len(EXAMPLES) and {status for _, status in answers} <= {"SAT", "UNSAT"}


@pytest.mark.parametrize("peer", ["ace", "choco", "cosoco", "cp-sat"])
def test_a_peer_solves_what_it_can_only_read_converted(peer, batch, write):
    """The last instance is the kind on which ACE's default reviser gives an invalid solution."""
    try:
        command_line(peer, [], None)
    except InputError as error:
        pytest.skip(str(error))
    write("in/old.xml", xcsp2("P", "A C", "C A 1"))
    write("in/best.xml", BEST.replace("<constraints>", f"<constraints>{intensions('ne(a,3)')}"))
    model = write("m.py", "from pycsp3 import *\nx = VarArray(size=2, dom=range(3))\nsatisfy(x[0] < x[1])\n")
    group = (
        f"<group>{table('%0 %1', [(v, v) for v in range(3)], 'conflicts')}<args> p q </args><args> q r </args></group>"
    )
    write("in/z.xml", xml({"one": 1, **dict.fromkeys("pqr", "0..2")}, table("one p", [(1, 1)], "conflicts") + group))
    write("c.toml", f"time_limit = 100\n[[config]]\nsolver = '{peer}'")
    rows = batch(paths=["in", model])
    assert [row["status"] for row in rows] == "OPTIMUM SAT SAT UNSAT UNSAT SAT SAT".split(), [
        row["message"] for row in rows
    ]


@needs("pdflatex")
@pytest.mark.parametrize(("options", "width"), [("", "345pt"), ("[twocolumn]", "229pt")])
def test_every_table_compiles_with_no_overfull_box(options, width, write, tmp_path):
    """A longtable cannot stand in two columns, so there the campaign is a short one."""
    cases = [(PLAIN, "A", TABLES[:7]), (AWKWARD_RUNS, "NA", TABLES[:3])]
    cases += [(campaign(5), "dom", ["summary", "families"])] if options else []
    cases += [] if options else [(campaign(60, seeds), "dom", TABLES[:-1]) for seeds in (1, 3)]
    tables = [
        run(
            *("report", write("rows.csv", rows), *(f"--table={name}" for name in names)),
            *("--baseline", base, "--format", "latex", "--text-width", width),
        ).stdout
        for rows, base, names in cases
    ]
    preamble = rf"\documentclass{options}{{article}}\usepackage{{booktabs,longtable,graphicx}}\begin{{document}}"
    write("paper.tex", "\n".join([preamble, *tables, r"\end{document}"]))
    for _ in range(2):
        command = ["pdflatex", "-halt-on-error", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-800:]
    assert re.findall("Overfull.*", done.stdout) == []


@needs("git")
@pytest.mark.parametrize("route", ["wheel", "sdist", "git"])
def test_installing_outside_the_checkout(route, write, tmp_path):
    """Of the committed tree."""

    def call(*command):
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        return subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True).stdout

    source = f"git+{ROOT.as_uri()}"
    if route != "git":
        call("git", "clone", ROOT, "clone")
        call(sys.executable, "-m", "build", f"--{route}", "--outdir", "dist", "clone")
        (source,) = (tmp_path / "dist").iterdir()
    call(sys.executable, "-m", "venv", "venv")
    call("venv/bin/pip", "install", source)
    call("venv/bin/csprun", "batch", write("p.xml", pigeons(5)), "--out", "rows.csv")
    call("venv/bin/csprun", "report", "rows.csv", "--html", "page.html")
    assert "s UNSATISFIABLE" in call("venv/bin/csprun", "solve", "p.xml")
    mine = "--plugin", ROOT / "examples/my_heuristics.py", "--var", "my-frba"
    assert '"execution": "compiled"' in call("venv/bin/csprun", "solve", "p.xml", *mine, "--json")
    call("venv/bin/csprun", "register", "--folder", "solvers")
