"""The manual's commands are run as they are printed, and its links are followed."""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from csprun.cli.main import COMMANDS, csprun
from csprun.config.catalogue import catalogue
from csprun.config.settings import FIELDS, flag
from csprun.generators.families import FAMILIES
from csprun.report import TABLES
from csprun.report.keywords import report_of
from csprun.results.row import OF_PROPAGATORS, OF_STRATEGIES
from tests.support.helpers import CSPRUN, ROOT, intensions, pigeons, run, xml
from tests.support.manual import PAGES, blocks

# Each of these builds the engine afresh, so only the test with the mark `tools` runs them.
SETTING_UP = ("python3 -m venv env", ". env/bin/activate", "pip install .", "make test")


def without_times(text):
    return " ".join(re.sub(r"\d+\.\d+\*?", "TIME", text).split())


def follow(page, folder, environment, skipped=()):
    """One shell does all that the page says. Whatever it shows as text must have been printed."""
    script, shown, timed = ["set -e"], [], []
    for language, body, name in blocks(page):
        if name:
            script.append(f"printf %s {shlex.quote(body)} > {name}")
        script += [line for line in body.splitlines() if language == "sh" and line not in skipped]
        shown += [body] * (language == "text")
        timed += [body] * (language == "console" and page == "README.md")
    done = subprocess.run(
        ["bash", "-c", "\n".join(script)], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    assert shown or timed
    assert [text for text in shown if " ".join(text.split()) not in " ".join(done.stdout.split())] == []
    assert [text for text in timed if without_times(text) not in without_times(done.stdout)] == []


@pytest.fixture
def on_the_path(write):
    write("bin/csprun", f'#!/bin/sh\nexec {shlex.join(CSPRUN)} "$@"\n').chmod(0o755)
    folders = write("bin/x", "").parent, os.path.dirname(sys.executable), os.environ["PATH"]
    return os.environ | {"PATH": os.pathsep.join(map(str, folders))}


def test_the_readme(tmp_path, on_the_path):
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    follow("README.md", tmp_path, on_the_path, SETTING_UP)


def test_the_tutorial(tmp_path, on_the_path):
    follow("docs/tutorial.md", tmp_path, on_the_path, SETTING_UP)
    assert re.search(r"dom +& +9\.22", (tmp_path / "tutorial/table.tex").read_text())
    assert len(re.findall(r"\S.*", (tmp_path / "tutorial/mine.py").read_text())) <= 10


@pytest.mark.tools
@pytest.mark.timeout(3600)
@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md"])
def test_from_a_fresh_clone(page, tmp_path):
    """Of the committed tree. Its `make test` runs a single file."""
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path / "clone"], check=True)
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "outer"], check=True)
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "PYTEST"))}
    environment |= {
        "PATH": f"{tmp_path}/outer/bin{os.pathsep}{os.environ['PATH']}",
        "PYTEST_ADDOPTS": "tests/solving/test_promise.py",
    }
    follow(page, tmp_path / "clone", environment)


def test_the_examples_of_the_how_to_pages(write, tmp_path):
    ((text, name),) = [(body, name) for _, body, name in blocks("docs/experiments.md") if name]
    assert "FRBA visits fewer nodes" in run("experiment", write(name, text), cwd=tmp_path).stdout
    plugin = write("safest.py", next(body for language, body, _ in blocks("docs/plugins.md") if language == "python"))
    assert "s UNSAT" in run("solve", write("p.xml", pigeons(4)), "--plugin", plugin, "--val", "safest").stdout


def test_the_strategy_of_the_manual_improves_a_solution(write, tmp_path):
    plugin = write("halves.py", next(body for _, body, _ in blocks("docs/strategies.md")))
    run("generate", "knapsack", "--items", 90, "--dimensions", 5, "--out", tmp_path)
    flags = "--strategy +halves --work-limit 50000000 --profile --json".split()
    row = json.loads(run("solve", next(tmp_path.glob("*.xml")), "--plugin", plugin, *flags).stdout)
    assert row["strategy_profile"]["halves"]["solutions"] > 0


def test_the_pages_on_proofs(write, tmp_path, on_the_path):
    (tmp_path / "instances").symlink_to(ROOT / "instances")
    follow("docs/proofs.md", tmp_path, on_the_path)
    pairs = intensions("ne(a,b)", "ne(a,c)", "ne(b,c)")
    instance = write("three.xml", xml(dict.fromkeys("abc", "1..2"), pairs))
    (proof,) = [body for language, body, _ in blocks("docs/proof-format.md") if language == "proof"]
    proof = re.sub("SHA.*", hashlib.sha256(instance.read_bytes()).hexdigest(), proof)
    assert run("verify", instance, write("three.txt", proof)).stdout == "VERIFIED UNSAT\n"


@pytest.mark.parametrize("page", ["tuning", "learned", "referee"])
def test_the_pages_on_studies(page, tmp_path, on_the_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    follow(f"docs/{page}.md", tmp_path, on_the_path)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    for file, anchor in re.findall(r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)', text):
        assert (target := page.parent / file if file else page).exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)
    assert "../shared" not in text
    assert page == PAGES[0] or f"({page.relative_to(ROOT)})" in PAGES[0].read_text("utf-8")


def test_the_glossary_has_every_word_of_a_heading():
    glossary = set(re.findall(r"\w+", (ROOT / "docs/glossary.md").read_text("utf-8").lower()))
    of_promise, of_profiles = ("promise", "policies", "paper-5"), ("strategies", "propagators", "workers")
    headings = [*OF_STRATEGIES[:-2], *OF_PROPAGATORS]
    for paper, flags, tables in [
        ("field", {"baseline": "ACE"}, set(TABLES) - {*of_promise, *of_profiles, "parameter", "rule"}),
        ("paper-5", {"per_family": 1, "family": "*0.30"}, of_promise),
    ]:
        with report_of(ROOT / "results" / paper / "rows.csv.xz", flags) as report:
            report.group_by = []
            headings += [name for kind in tables for table in report.table(kind) for name in table.header]
            glossary |= {word for name in report.order for word in re.findall(r"\w+", name.lower())}
    words = {word for heading in headings for word in re.findall(r"[^\W\d]\w+", heading.lower())}
    assert len(words) > 50
    assert {word for word in words if not {word, word.removesuffix("s"), f"{word}s"} & glossary} == set()


def test_every_source_has_a_full_reference():
    entries = re.split(r"\n(?=\d\. |- )", (ROOT / "docs/references.md").read_text("utf-8"))
    sources = {
        item.source for section in catalogue().values() for item in section.items if re.search(r" \d{4}$", item.source)
    }
    assert len(sources) > 30
    for source in sources:
        words = re.findall(r"[A-Z][\w']+|\d{4}", source)
        assert any(all(word in entry for word in words) for entry in entries), source


@pytest.mark.parametrize(
    "words", [[], *([name] for name in COMMANDS), *(["generate", name] for name in FAMILIES)], ids=" ".join
)
def test_help_has_examples_whose_flags_exist(words):
    text = CliRunner().invoke(csprun, [*words, "--help"], terminal_width=78).output
    assert text.count("\n") <= 52 and text.split("\n\n")[1].startswith("Example")
    if "--help-all" in text:
        text = CliRunner().invoke(csprun, [*words, "--help-all"]).output
    examples = re.search(r"\nExamples?:\n(.*?)\n\n", text, re.S)[1].splitlines()
    assert any(" ".join(["csprun", *words]) in line for line in examples)
    for line in (line for line in examples if "$(" not in line):
        command, rest = csprun, shlex.split(line)[1:]
        while hasattr(command, "get_command"):
            command = command.get_command(click.Context(command), rest.pop(0))
        if "--help" not in rest:
            command.make_context("example", rest)
    assert max(len(re.findall(r"^  -", section, re.M)) for section in text.split("\n\n")) <= 22


def test_the_short_help_has_only_the_common_search_flags():
    shown = set(re.findall(r"^  (--[\w-]+)", CliRunner().invoke(csprun, ["batch", "--help"]).output, re.M))
    limits = {"--time-limit", "--backtrack-limit", "--node-limit", "--memory-limit"}
    assert shown & set(map(flag, FIELDS)) == {
        "--var",
        "--val",
        "--weighting",
        "--restarts",
        "--plugin",
        "--seed",
        "--cores",
        *limits,
    }


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("csprun ex", ["experiment", "explain"]),
        ("csprun solve f.xml --last-c", ["--last-conflict", "--last-conflict-variant"]),
        ("csprun compare --var fl", ["flb", "flba", "flb-fbs", "flba-fbs"]),
        ("csprun batch --preset pl", ["plain"]),
        ("csprun solve --restarts l", ["luby:"]),
        ("csprun experiment paper-3", ["paper-3"]),
        ("csprun download mini", ["minizinc"]),
        ("csprun generate qwh --h", ["--holes", "--help"]),
        ("csprun slove x", []),
    ],
)
def test_bash_completes(line, offered, on_the_path):
    script = f"""eval "$(csprun completion bash)"; COMP_WORDS=({line}); COMP_CWORD={len(line.split()) - 1}
        _csprun_completion csprun; echo "${{COMPREPLY[@]}}" """
    done = subprocess.run(["bash", "-c", script], env=on_the_path, capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (offered, "")
