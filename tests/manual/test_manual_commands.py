"""Each command of the pages that `test_manual.py` does not follow from top to bottom, in a folder that suits it."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from csprun.downloads.sets import SETS
from tests.support.helpers import CSPRUN, ROOT, pigeons, run
from tests.support.manual import PAGES, blocks
from tests.support.serving import tar_of, zip_of

FOLLOWED = ("README.md", "tutorial.md", "proofs.md", "tuning.md", "learned.md", "referee.md")
LINES = [
    line
    for page in PAGES
    if page.name not in FOLLOWED
    for language, body, _ in blocks(page)
    for line in re.sub(r" +#.*", "", body).splitlines()
    if language == "sh" and re.search(r"\bcsprun ", line)
]
NEEDS_TOOLS = r"mzn|suite/|register|experiment paper|--scheduler|zsh|fish"
PYCSP3 = """from pycsp3 import *
x = VarArray(size=getattr(data, "n", data), dom=range(8))
satisfy(AllDifferent(x) if variant("table") else Increasing(x))
"""
MINIZINC = "int: m; array[1..3] of var 1..m: x; constraint x[1] < x[2];"
CAMPAIGN = """preset = "plain"
profile = true
time_limit = 60
[[config]]
name = "{var}"
var = ["dom", "frba", "dom/wdeg-cacd"]
"""


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    files = {f"instances/{name}.xml": pigeons(n) for n, name in enumerate(["a", "b", "c", "d", "graph14"], 2)}
    files |= {
        "FILE": pigeons(4),
        "INSTANCE": pigeons(4),
        "DIR/p.xml": pigeons(4),
        "campaign.toml": CAMPAIGN,
        "mine.py": next(body for _, body, name in blocks("docs/tutorial.md") if name),
        "model.py": PYCSP3,
        "data.json": '{"n": 3}',
        "first.json": '{"p[0]": 1}',
        "a.json": '{"k": 1}',
        "flat.fzn": "var 1..2: x :: output_var;\nsolve satisfy;\n",
        "bin/csprun": f'#!/bin/sh\nexec {shlex.join(CSPRUN)} "$@"\n',
    }
    files |= dict.fromkeys(["model.mzn", "suite/model.mzn"], MINIZINC)
    files |= dict.fromkeys(["data.dzn", "x.dzn", "suite/x.dzn"], "m = 3;")
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / "bin/csprun").chmod(0o755)
    run("batch", "instances", "--config", "campaign.toml", "--out", "rows.csv", cwd=folder)
    header, *rows = (folder / "rows.csv").read_text().splitlines(keepends=True)
    for name, part in {"a": rows[::2], "b": rows[1::2], "reruns": []}.items():
        (folder / f"{name}.csv").write_text("".join([header, *part]))
    return folder


def marked(line):
    return pytest.param(line, marks=[pytest.mark.tools] * bool(re.search(NEEDS_TOOLS, line)))


@pytest.mark.parametrize("line", list(map(marked, LINES)))
def test_a_command_runs(line, prepared, tmp_path, request):
    folder = shutil.copytree(prepared, tmp_path / "here")
    if out := re.search(r"--out (\w+\.csv)", line):
        (folder / out[1]).unlink(missing_ok=True)
    if "download" in line:
        files, served = {"top/a/p.xml": pigeons(3)}, request.getfixturevalue("server").files
        served |= {SETS["xcsp3-2024"].archive: zip_of(files), SETS["lecoutre-rlfap"].archive: tar_of(files)}
    if "HEAD" in line:
        from distributed import LocalCluster

        cluster = LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None)
        request.addfinalizer(cluster.close)
        line = line.replace("tcp://HEAD:8786", cluster.scheduler_address)
    if line.startswith("minizinc"):
        line = f"csprun register && {line}"
    shell = next((name for name in ("zsh", "fish") if name in line), "bash")
    if not shutil.which(shell):
        pytest.skip(f"there is no {shell}")
    line = "autoload compinit && compinit -u && " * (shell == "zsh") + line
    path = os.pathsep.join([str(folder / "bin"), os.path.dirname(sys.executable), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "HOME": str(folder), "SLURM_ARRAY_TASK_ID": "1"}
    done = subprocess.run([shell, "-c", line], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert all((folder / name).exists() for name in re.findall(r"--(?:out|html|tree) ([^\s$]+)(?!\S)", line))


def test_the_page_on_python(prepared, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(prepared, tmp_path / "here"))
    shutil.copytree(ROOT / "instances/langford", "instances/langford", ignore=shutil.ignore_patterns("*-9.*", "*-10.*"))
    bodies = [body for language, body, _ in blocks("docs/python.md") if language == "python"]
    script = "from mine import Culprit\n" + "".join(bodies).replace("print(solution)", "break") + "print(len(rows))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[0], done.stdout.split()[-1]) == (0, "SAT", "12"), done.stderr
