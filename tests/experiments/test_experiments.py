"""`csprun experiment`: its files, its runs and its verdicts."""

import math
import os
import re
import signal
import statistics
import subprocess

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from csprun.errors import InputError
from csprun.experiments import PAPERS, SIZES, running
from csprun.experiments.experiment import Experiment
from csprun.experiments.source import Source
from csprun.report.latex.words import escaped
from csprun.runs.campaign_file import read_campaign
from tests.support.batching import SAT, descendants, gone, outcomes
from tests.support.helpers import CSPRUN, ROOT, pigeons, rows_of, run, wait_for
from tests.support.serving import tar_of

OWN = """title = "Mine <b>& yours</b>"
preset = "plain"
time_limit = 60

[[instances]]
family = "t{tightness}"
generate = "model-b"
variables = 12
values = 6
density = 0.5
tightness = [0.4, 0.5]
count = { quick = 4, full = 6 }

[[config]]
name = "{var} {branching}"
var = ["dom", "anti-dom"]
branching = ["2way", "dway"]

[[table]]
name = "by branching"
configs = "*"
baseline = "dom *"
group_by = "branching"
metric = "nodes"

[[figure]]
plot = "difficulty"
configs = "* 2way"

[[claim]]
says = "Small domains <i>first</i>"
configs = "dom 2way"
baseline = "anti-dom 2way"
metric = "nodes"
below = 1
paper = 0.5
tried = "We tried harder."
"""
CLAIM = OWN[OWN.index("[[claim]]") :]
MINE = "import csprun\nclass Mine(csprun.VariableOrder):\n    def score(self, x):\n        return -self.state.size(x)\n"


@pytest.fixture
def experiment(write, tmp_path):
    def run_experiment(*flags, text=OWN, **more):
        write("own.toml", text)
        return run("experiment", "own.toml", "--out", "out", *flags, cwd=tmp_path, **more)

    return run_experiment


def test_each_verdict_follows_from_its_interval(experiment, tmp_path):
    variants = ["above = 1", "between = [0.1, 0.9]", 'measure = "reduction"\nabove = 0', 'unit = "family"\nbelow = 1']
    text = OWN + "".join(CLAIM.replace("below = 1", variant) for variant in variants)
    text += CLAIM.replace("below = 1", 'measure = "solved"\nbelow = 1').replace("anti-dom 2way", "anti-*")
    experiment("--format", "csv", "--format", "markdown", text=text)
    out = tmp_path / "out"
    rows, claims = rows_of(out / "rows.csv"), rows_of(out / "claims.csv")
    nodes = {row["config"]: [] for row in rows}
    for row in sorted(rows, key=lambda row: row["instance"]):
        nodes[row["config"]].append(int(row["nodes"]))
    mine, theirs = np.array(nodes["dom 2way"]), np.array(nodes["anti-dom 2way"])
    logarithms = np.log((mine + 10) / (theirs + 10))
    expected = np.exp([logarithms.mean(), *stats.ttest_1samp(logarithms, 0).confidence_interval()])
    figures = [[float(claim[key] or "nan") for key in ("value", "low", "high")] for claim in claims]
    assert len(rows) == 32 and figures[0] == approx(expected)

    def fall(a, b, axis=-1):
        return 100 * (1 - a.mean(axis) / b.mean(axis))

    peer = stats.bootstrap((mine, theirs), fall, paired=True, method="percentile", rng=1).confidence_interval
    assert figures[3] == approx([fall(mine, theirs), *peer], abs=2)
    assert math.isnan(figures[4][1]) and figures[5] == [1, 1, 1]
    verdicts = ["reproduced", "not reproduced", "undecided", "reproduced", "undecided", "not reproduced"]
    assert [claim["verdict"] for claim in claims] == verdicts
    assert [bool(claim["units_needed"]) for claim in claims] == [False, False, True, False, False, False]
    assert f"{claims[2]['units_needed']} instances, not 8" in (out / "claims.md").read_text()
    assert "not reproduced (1)" in (said := (out / "claims.md").read_text()) and "(1) We tried harder." in said
    page = (out / "report.html").read_text()
    assert "Mine &lt;b&gt;&amp; yours" in page and "<i>" not in page and "<img" in page


@pytest.mark.parametrize("condition", ["below = 0.75", "above = 0.45", "between = [0.3, 0.7]"])
def test_an_undecided_claim_says_what_sample_would_decide_it(condition, write):
    (claim,) = Experiment(Source(write("own.toml", OWN.replace("below = 1", condition)), "quick")).claims

    def interval(units):
        return stats.lognorm.interval(0.95, 1.2 / math.sqrt(units), scale=0.6)

    first = next(units for units in range(20, 1000) if claim.verdict(*interval(units)) == "reproduced")
    assert first > 40 and claim.units_needed(0.6, *interval(20), 20) in range(first, first + first // 10)
    assert claim.units_needed(0.6, *interval(first), first) is claim.units_needed(0.6, 0, math.inf, 20) is None


def test_the_users_column_joins_every_block_and_reuses_the_rows(experiment, write, tmp_path):
    experiment()
    before = (tmp_path / "out/rows.csv").read_text()
    experiment("--plugin", write("mine.py", MINE), "--var", "mine", "--interpret", "--format", "csv")
    assert (tmp_path / "out/rows.csv").read_text().startswith(before)
    table = {(row["branching"], row["config"]): row["nodes"] for row in rows_of(tmp_path / "out/by branching.csv")}
    for way in "2way", "dway":
        assert table[way, f"mine branching={way}"] == table[way, f"dom {way}"] != table[way, f"anti-dom {way}"]
    experiment("--format", "csv")
    assert "mine" not in (tmp_path / "out/by branching.csv").read_text()
    assert "choose --var mine" in experiment("--plugin", "mine.py", status=2).stderr


def test_shards_and_an_interruption_lose_nothing(experiment, write, tmp_path):
    """The plugin holds the fifth run that it is in, while there is a gate."""
    hold = "    def __init__(self):\n        open('seen', 'a').write('x')\n"
    hold += "        while os.path.exists('gate') and os.path.getsize('seen') == 5: time.sleep(0.01)\n"
    mine = "--plugin", write("mine.py", f"import os, time\n{MINE}{hold}"), "--var", "mine", "--interpret"
    out, gate = tmp_path / "out", write("gate", "")
    write("own.toml", OWN)
    command = [*CSPRUN, "experiment", "own.toml", "--out", "out", "--shard", "1/2", *mine]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: (tmp_path / "seen").exists() and (tmp_path / "seen").stat().st_size == 5)
        process.send_signal(signal.SIGKILL)
    gate.unlink()
    first = (out / "rows-1-of-2.csv").read_text()
    assert "without --shard" in experiment("--shard", "1/2", *mine).stderr and not (out / "report.html").exists()
    assert (out / "rows-1-of-2.csv").read_text().startswith(first) and first.count("\n") > 5
    assert "48 runs" in experiment(*mine).stderr.splitlines()[-2]
    parts = [outcomes(rows_of(out / name)) for name in ("rows-1-of-2.csv", "rows.csv")]
    assert [len(part) for part in parts] == [24, 24] and len({run[:3] for part in parts for run in part}) == 48


def test_published_instances_come_from_the_corpus_or_the_cache(experiment, server, write, tmp_path):
    text = '[[instances]]\nset = "lecoutre-rlfap"\nfamily = "f"\nnames = ["scen11", "scen11-f8", "scen2"]\n'
    text += '[[instances]]\npath = "own/*.xml"\n[[config]]\nname = "a"\n'
    write("own/sat.xml", SAT)
    assert "`csprun download lecoutre-rlfap` gets it" in experiment(text=text).stderr and not server.starts
    assert "save it as" in experiment("--size", "full", text=text, status=2).stderr
    server.files["Rlfap.tgz"] = tar_of({"R/s/Rlfap-scen-11-f08.xml": pigeons(3), "R/Rlfap-scen-11.xml": SAT})
    assert "f goes without scen2" in experiment("--size", "full", text=text).stderr
    found = {row["instance"]: row["status"] for row in rows_of(tmp_path / "out/rows.csv")}
    assert found == {"sat": "SAT", "f/scen11": "SAT", "f/scen11-f8": "UNSAT"}
    write("corpus/x/scen2_ext.xml", SAT + " ")
    experiment("--corpus", "corpus", text=text)
    assert rows_of(tmp_path / "out/rows.csv")[-1]["instance"] == "f/scen2"


def test_a_timeout_is_repeated_only_where_its_own_table_solved(experiment, write, tmp_path):
    write("in/p.xml", pigeons(16))
    text = 'preset = "plain"\ntime_limit = 0.2\nrerun_timeouts = true\n[[instances]]\npath = "in"\n'
    text += '[[config]]\nname = "{cliques}"\ncliques = [true, false]\ntime_limit = 1\n[[config]]\nname = "apart"\n'
    experiment("--jobs", 2, text=text + '[[table]]\ntable = "ranking"\n')
    assert [(row["config"], row["time_limit"]) for row in rows_of(tmp_path / "out/reruns.csv")] == [("False", "2.0")]


def test_claims_about_promise(experiment, tmp_path):
    text = OWN[: OWN.index("[[config]]")].replace("plain", "promise").replace("0.4, 0.5", "0.2, 0.3")
    text += (
        '[[config]]\nname = "{var}"\nvar = ["dom", "anti-dom", "deg"]\npromise = "probes"\nruns = 5\nsuccesses = 3\n'
    )
    for measure in "r-squared", "rank-correlation", "mean":
        text += f'[[claim]]\nsays = "x"\nconfigs = "*"\nmeasure = "{measure}"\nmetric = "promise"\nabove = 0\n'
    experiment("--format", "csv", text=text)
    rows = rows_of(tmp_path / "out/rows.csv")
    promise, cost = ([float(row[key]) for row in rows] for key in ("promise", "search_cost"))
    means = [[statistics.mean(column[k::3]) for k in range(3)] for column in (promise, cost)]
    expected = [
        statistics.correlation(promise, [1 / each for each in cost]) ** 2,
        stats.spearmanr(*means)[0],
        statistics.mean(promise),
    ]
    assert [float(row["value"]) for row in rows_of(tmp_path / "out/claims.csv")] == approx(expected)
    assert {row["successes"] for row in rows} == {"3"}


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("title =", "titel =", "line 1: key titel: unknown key 'titel'; did you mean 'title'"),
        ("time_limit = 60", 'time_limit = "long"', "line 3: key time_limit: --time-limit must be a positive number"),
        ('"plain"', '"plane"', "line 2: key preset: unknown preset 'plane'"),
        ('"model-b"', '"model-c"', r"line 7: \[\[instances\]\] 1, key generate: unknown value 'model-c'"),
        ("density = 0.5", "density = 5", "line 10: .* key density: it must be from 0 to 1, not 5"),
        ("density = 0.5", "density = nan", "key density: it must be from 0 to 1"),
        ("values = 6\n", "", "key values: it is missing"),
        ("t{tightness}", "../{tightness}", "key family: it names a file"),
        ("t{tightness}", "t{tight}", "key family: in braces it may only name"),
        ("full = 6", "ful = 6", "key count: unknown size 'ful'"),
        ("quick = 4", "quick = true", "key count: it must be a whole number"),
        ('"anti-dom"]', '"anti-don"]', r"line 16: \[\[config\]\] 1, key var: unknown --var 'don'"),
        ("{var} {branching}", "{var}", "2 configurations are named 'dom'"),
        ("[[config]]", '[[config]]\nfamilies = "u*"', "key families: unknown family 'u\\*'"),
        ("[[config]]", '[[config]]\nsizes = "full"', r"at least one \[\[config\]\] table at the size quick"),
        ("[[config]]", '[[config]]\npromise = "maybe"', "key promise: unknown value"),
        ("[[table]]", "[table]", r"write each as a \[\[table\]\] table"),
        ("[[table]]", "[[tables]]", "unknown key 'tables'; did you mean 'table'"),
        ('"by branching"', '"rows"', "key name: the name 'rows' is taken"),
        ('"by branching"', '"../x"', "key name: it names a file"),
        ('baseline = "dom *"', 'baseline = "*dom *"', "key baseline: it must fit exactly one"),
        ('group_by = "branching"', 'group_by = "branch"', "key group_by: .*did you mean 'branching'"),
        ('"difficulty"', '"promise"', "measures no promise"),
        ('"difficulty"', '"cactus"\nsize = "big"', "key size: --size must be like 12x8cm"),
        (
            'configs = "dom 2way"',
            'configs = "dom 3way"',
            r"line 32: \[\[claim\]\] 1, key configs: unknown configuration",
        ),
        ('"nodes"\nbelow', '"checks"\nbelow', "key metric: dom 2way counts no checks"),
        ("below = 1", "", "exactly one of the keys below, above and between"),
        ("below = 1", "between = [2, 1]", "key between: it takes two numbers"),
        ("below = 1", "below = ", "not valid TOML"),
        ("[[config]]", '[[instances]]\npath = "absent"\n[[config]]', "key path: there is no absent"),
        ("[[config]]", '[[instances]]\nset = "minizink"\n[[config]]', "key set: .*did you mean 'minizinc'"),
    ],
)
def test_a_bad_file_is_refused_with_its_key_and_cause(old, new, said, write):
    assert old in OWN
    with pytest.raises(InputError, match=said):
        Experiment(Source(write("bad.toml", OWN.replace(old, new)), "quick"))


def test_nothing_is_made_for_a_bad_file_or_a_dry_run(experiment, tmp_path):
    experiment(text=OWN.replace("below", "blow"), status=2)
    assert "48 runs on 12 instances" in experiment("--size", "paper", "--dry-run").stdout
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("paper", PAPERS)
def test_every_paper_takes_a_column_at_every_size(paper, size):
    found = Experiment(Source(PAPERS[paper], size, {"var": "chs"}))
    assert all(block.columns[-1] in found.yours for view in found.views for block in view.blocks)
    assert all(claim.paper for claim in found.claims) and "estimated cost" in running.estimate(found, running.Means())


def test_the_second_paper_has_its_46_models():
    full, paper = (Experiment(Source(PAPERS["paper-2"], size)).sources.counts() for size in SIZES[1:])
    assert (len(full), len(paper), paper.total()) == (46, 46, 1876)


def test_the_released_campaign_files_of_the_papers_still_open():
    counts = [len(read_campaign(file, {})) for file in sorted((ROOT / "tests/format_1").glob("paper-*.toml"))]
    assert counts == [9, 48, 5, 38, 3, 4, 10]


@pytest.mark.tools
@pytest.mark.parametrize("paper", PAPERS)
def test_a_quick_paper_runs_offline_with_the_users_column_in_every_table(paper, server, write, tmp_path):
    mine = "--plugin", write("mine.py", MINE), "--var", "mine"
    done = run("experiment", paper, "--jobs", 2, "--out", "out", *mine, cwd=tmp_path)
    tables = [name for name in os.listdir(tmp_path / "out") if re.fullmatch(r"(?!claims).*\.md", name)]
    assert tables and all("mine" in (tmp_path / "out" / name).read_text() for name in tables)
    assert "could not be" not in done.stderr and not server.starts


def test_no_generator_outlives_a_killed_experiment(write, tmp_path):
    own = write("own.toml", OWN.replace("quick = 4", "quick = 100000"))
    with subprocess.Popen(
        [*CSPRUN, "experiment", own, "--jobs", "2"], cwd=tmp_path, stderr=subprocess.DEVNULL
    ) as driver:
        helpers = descendants(driver, 2)
        driver.kill()
    assert gone(helpers)


def test_the_papers_own_words_can_be_set_in_latex():
    for paper in PAPERS.values():
        found = Experiment(Source(paper, "full"))
        words = [view.title or "" for view in found.views]
        words += [text for claim in found.claims for text in (claim.says, claim.condition, claim.paper)]
        assert escaped(" ".join(words)).isascii()
