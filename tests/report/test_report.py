"""Every measure, on a small set of runs whose tables are worked out in the comments."""

import csv
import io
import json
import math
from itertools import product

import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from csprun import plot
from csprun.errors import InputError
from csprun.report import loading
from csprun.report.ranking import signed_rank_p
from csprun.results.spreadsheet import Sheet
from tests.support.helpers import ROOT, run
from tests.support.reporting import AWKWARD, AWKWARD_RUNS, HEADER, PLAIN, RUNS, text_of


def test_summary(table):
    assert table(text_of(RUNS)) == [
        ["A", 3, 1.5 + 0.5, 2, 1.5 + 8 + 10 + 0.5, 4, 650, 2 / 3 + 1, (1.5 + 8 + 20 + 0.5 + 20) / 5, 5],
        ["B", 3, 2.25 + 0.75, 2, 2.25 + 10 + 4 + 0.75, 4, 30, 2 / 3 + 1, (2.25 + 20 + 4 + 0.75 + 20) / 5, 5],
        ["VBS", 4, 2, 2, 1.5 + 8 + 4 + 0.5, 4, 650, 2, (14 + 20) / 5, 5],
    ]
    assert table.header[:8] == "config solved ast ast_instances tt tt_instances nodes solved_rates".split()


def test_instances(table):
    rows = table(text_of(RUNS), "instances")
    assert rows[1] == ["f/2", "UNSAT", 8, 900, "TIMEOUT", 10, 5000, "A"]
    assert [row[-1] for row in rows] == ["A", "A", "B", "A", ""]


def test_families_and_pairs(table):
    assert table(text_of(RUNS), "families") == [
        ["f", 3, 2, 19.5, 0, 2, 16.25, 1],
        ["g", 2, 1, 0.5, 1, 1, 0.75, 0],
        ["sum of bests", "", "", "", 1, "", "", 1],
    ]
    more_solved = [
        ["h/1", "A", "SAT", 9, 10],
        ["h/1", "B", "LIMIT", 1, 10],
        ["h/2", "A", "SAT", 9, 10],
        ["h/2", "B", "SAT", 0, 10],
    ]
    tie = [["i/1", config, "SAT", 1, 10] for config in "AB"]
    assert table(text_of(RUNS + more_solved + tie), "pairwise") == [["A", "B", 2, 1, 1]]


def test_completions(table, report):
    assert table(text_of(RUNS), "completions") == [
        ["f", "A", 2, 3, 19.5, 3, 1, 100, 1],
        ["f", "B", 2, 3, 16.25, 3, 1, 40, 1],
        ["g", "A", 1, 2, 0.5, 1, 0, 1200, 1],
        ["g", "B", 1, 2, 0.75, 1, 0, 20, 1],
        ["overall", "A", 3, 5, 20, 4, 1, 650, 2],
        ["overall", "B", 3, 5, 17, 4, 1, 30, 2],
    ]
    shown = report(text_of(RUNS), "--table", "completions")
    assert ">16.25*" in shown and ">0.500" not in shown


def test_reduction(table, report):
    assert table(text_of(RUNS), "reduction", "--baseline", "A") == [
        ["A", 0, 0, 2000, 6, 2, 5],
        ["B", 75, 10, 500, 5.4, 2, 5],
    ]
    with pytest.raises(InputError, match="needs --baseline"):
        report(text_of(RUNS), "--table", "reduction")


def races(**times):
    return text_of(
        [
            [f"i{i}", name, "SAT" if time < 100 else "TIMEOUT", time, 100]
            for name, row in times.items()
            for i, time in enumerate(row)
        ]
    )


def exact_p(differences):
    """The share of sign patterns whose positive ranks sum to no more than these do."""
    ranks = {difference: rank for rank, difference in enumerate(sorted(differences, key=abs), 1)}
    observed = sum(rank for difference, rank in ranks.items() if difference > 0)
    patterns = list(product([0, 1], repeat=len(ranks)))
    return sum(sum(sign * rank for rank, sign in enumerate(signs, 1)) <= observed for signs in patterns) / len(patterns)


def test_ranking(table, report):
    a, b = [1, 2, 3, 4, 5, 6, 20, 7, 100], [3, 6, 8, 10, 12, 100, 17, 7.5, 100]
    content = races(A=a, B=b, C=[time + 0.5 * (time < 100) for time in b])
    p = exact_p([-2, -4, -5, -6, -7, -94, 3])  # 7 against 7.5 is too close, and no one solved the last
    assert table(content, "ranking")[0] == ["A", "B", p, 7, p, 1]
    assert table(content, "ranking", "--min-difference", 0.1)[0][3] == 8
    assert "A > B ≡ C" in report(content, "--table", "ranking")
    assert table(content, "ranking", "--correction", "bonferroni")[0][4:] == [6 * p, 0]
    assert table(races(A=a, B=b), "ranking", "--correction", "holm")[0][4:] == [2 * p, 1]


def test_a_chain_of_ties_names_the_difference_between_its_ends(report):
    a = [10, 20, 30, 40, 50, 60]
    content = races(A=a, B=[time + 0.6 for time in a], C=[time + 1.2 for time in a])
    assert "A ≡ B ≡ C (but A > C)" in report(content, "--table", "ranking")


def test_runs_at_twice_the_limit_feed_the_ranking_alone(table, write):
    content = races(A=[99.5, 10, 20], B=[100, 5, 27])
    reruns = "--reruns", write("again.csv", text_of([["i0", "B", "SAT", 150, 200]]))
    assert table(content, "ranking")[0][2:4] == [exact_p([5, -7]), 2]
    assert table(content, "ranking", *reruns)[0][2:4] == [exact_p([-50.5, 5, -7]), 3]
    assert table(content, "summary", *reruns) == table(content)


def test_optima_and_bounds(table):
    rows = [
        ["low", "A", "OPTIMUM", 1, 9, 5, "minimize"], ["low", "B", "FEASIBLE", 9, 9, 5, "minimize"],
        ["high", "A", "FEASIBLE", 9, 9, -4, "maximize"], ["high", "B", "FEASIBLE", 9, 9, -3, "maximize"],
        ["hard", "A", "TIMEOUT", 9, 9, None, "minimize"], ["hard", "B", "FEASIBLE", 9, 9, 2**60 + 1, "minimize"],
        ["plain", "A", "SAT", 1, 9, None, None], ["plain", "B", "SAT", 1, 9, None, None],
    ]  # fmt: skip
    content = text_of(rows, [*HEADER[:5], "objective", "sense"])
    assert table(content, "optima") == [["A", 1, 1, 2, 3], ["B", 0, 3, 3, 3]]
    assert table(content, "bounds")[1] == ["high", -4, 0, -3, 0]


def test_filters_and_a_lower_limit(table):
    content = text_of(RUNS)
    assert [row[:2] for row in table(content, "summary", "--family", "g", "--config", "B", "--config", "A")] == [
        ["B", 1],
        ["A", 1],
        ["VBS", 1],
    ]
    assert table(content, "summary", "--time-limit", 3)[0][:6] == ["A", 2, 2, 2, 2, 2]
    assert [row[0] for row in table(content, "instances", "--instance", "*/2")] == ["f/2", "g/2"]
    samples = {
        tuple(row[0] for row in table(content, "instances", "--per-family", 1, "--sample-seed", seed))
        for seed in range(6)
    }
    assert len(samples) > 1 and {(f[0], g[0]) for f, g in samples} == {("f", "g")}


def test_blocks_by_option(table):
    rows = [
        ["i", f"{var} {k}", "SAT", 1 + k + len(var), 20, json.dumps({"var": var, "last_conflict": k})]
        for var in ("frb", "frba")
        for k in (0, 5)
    ]
    content = text_of(rows, [*HEADER[:5], "options"])
    found = [(row[0], row[2], row[-1]) for row in table(content, "summary", "--group-by", "last_conflict")]
    assert found == [
        ("frb 0", 4, 0),
        ("frba 0", 5, 0),
        ("VBS", 4, 0),
        ("frb 5", 9, 5),
        ("frba 5", 10, 5),
        ("VBS", 9, 5),
    ]
    assert [row[0] for row in table(content, "summary", "--where", "var=frb")] == ["frb 0", "frb 5", "VBS"]


def test_seeds_count_by_their_median_and_show_their_spread(table, report):
    times = {"x": [1, 7, 3], "y": [10, 2, 10]}
    rows = [
        [name, "A", "SAT" if time < 10 else "TIMEOUT", time, 10, seed]
        for name in times
        for seed, time in enumerate(times[name])
    ]
    content = text_of(rows, [*HEADER[:5], "seed"])
    first = table(content)[0]
    summary = dict(zip(table.header, first))
    assert [summary[key] for key in ("solved", "tt", "solved_min", "solved_max", "tt_min", "tt_max")] == [
        1,
        3,
        1,
        2,
        1,
        7,
    ]
    assert "3.00 [1.00, 7.00]" in report(content, "--table", "instances")


def test_files_merge_and_what_is_amiss_is_said(table, report):
    assert table((text_of(RUNS[:3]), text_of(RUNS[3:]))) == table(text_of(RUNS)) and not report.stderr
    assert table(text_of(RUNS)) == table((text_of(RUNS), text_of(RUNS[:1])))
    assert "1 duplicate runs" in report.stderr and "A on f/1" in report.stderr
    assert table(text_of(RUNS[1:]))[0][-1] == 4 and "missing runs" in report.stderr and "A on f/1" in report.stderr
    assert table(text_of(RUNS) + "h/1,A,SA")[0][-1] == 5 and "cut off" in report.stderr


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_a_contradiction_comes_first(form, report):
    first = report(
        text_of([*RUNS, ["z", "A", "SAT", 1, 10], ["z", "B", "UNSAT", 1, 10]]), "--format", form
    ).splitlines()[0]
    assert "CONTRADICTION on z: SAT by A, but UNSAT by B" in first


EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN.replace("1200", "1.200"),
        "My results, café\n\n".encode() + PLAIN.replace("\nf/2", "\n,,,,,,\nf/2").encode(),
        PLAIN.replace("instance,config,status,time,time_limit", "Instance, CONFIG ,Status,Time,Time Limit").replace(
            "SAT", "sat"
        ),
        PLAIN.replace("1200", '"1,200"').replace("2.25", "2.25E+00"),
        PLAIN.replace("1.5", '"1,5"')
        .replace("2.25", '"2,25"')
        .replace("10.2", "10")
        .replace("0.5", '"0,5"')
        .replace("0.75", '"0,75"'),
        PLAIN + "Total,,,39.2,100,,\n",
        text_of(RUNS[:4]) + text_of(RUNS[:3:-1]).rstrip("\n"),
    ],
    ids=range(11),
)
def test_a_spreadsheet_changes_no_table(content, report):
    assert report(content, "--table", "summary", "--table", "instances") == report(
        PLAIN, "--table", "summary", "--table", "instances"
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("time_limit", "limit"), "lacks the column time_limit"),
        (PLAIN.replace("2.25", "soon"), "line 3: in the column time, 'soon' is not a number"),
        (PLAIN.replace("MEMOUT", "FINE"), "line 6: in the column status, unknown status 'FINE'"),
        (PLAIN.replace("1.5", ""), "line 2: the run is solved, but has no time"),
        (text_of([["i", "A", "SAT", "1,234", 2000]]), "decimal comma or a thousands separator"),
        (text_of([["i", "A", "SAT", 1, 2, 2]], [*HEADER[:5], "format"]), "has format 2"),
        (text_of([]), "no rows"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_refused(content, message, report):
    with pytest.raises(InputError, match=message):
        report(content)


def test_names_stay_text(report, tmp_path):
    assert "\n'=1+1," in AWKWARD_RUNS
    assert {row[0] for row in csv.reader(io.StringIO(report(AWKWARD_RUNS, "--format", "csv")))} == {
        "config",
        "VBS",
        "'=1+1",
        *AWKWARD[1:],
    }
    assert all(f"\n{name} " in report(AWKWARD_RUNS) for name in AWKWARD)
    assert r"a\_b \& 5\% \{c\} \#1 \$x\textasciicircum{}2\$ \textbackslash{}relax" in report(
        AWKWARD_RUNS, "--format", "latex"
    )
    assert {
        line.replace("\\|", "").count("|")
        for line in report(AWKWARD_RUNS, "--format", "markdown").splitlines()
        if line.startswith("|")
    } == {8}
    report(AWKWARD_RUNS, "--html", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "<b>x</b>" not in page and "&lt;b&gt;x" in page and "default-src 'none'" in page


def test_latex_is_booktabs_with_the_best_in_bold(report):
    assert report(PLAIN, "--table", "pairwise", "--family", "g", "--format", "latex").splitlines()[1:] == [
        r"\begin{tabular}{llrrr}",
        r"\toprule",
        r"A & B & A wins & B wins & ties \\",
        r"\midrule",
        r"A & B & \textbf{1} & 0 & 0 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]


@pytest.mark.parametrize(
    ("kind", "suffix", "magic"),
    [("cactus", "png", b"\x89PNG"), ("scatter", "svg", b"<?xml"), ("profile", "pdf", b"%PDF")],
)
def test_plots(kind, suffix, magic, report, tmp_path):
    for content in PLAIN, races(A=[100], B=[100]), races(A=[0], B=[0]):
        report(content, "--plot", kind, "--out", tmp_path / f"plot.{suffix}")
        assert (tmp_path / f"plot.{suffix}").read_bytes().startswith(magic)


def test_a_report_never_overwrites_its_input(write):
    rows = write("rows.csv", PLAIN)
    assert "would overwrite" in run("report", rows, "--out", rows, status=2).stderr and rows.read_text() == PLAIN


@pytest.mark.parametrize(
    ("name", "start"), [("t.tex", "\\begin"), ("t.CSV", "config,"), ("t.md", "| config"), ("t.html", "<!")]
)
def test_the_suffix_decides_the_format(name, start, report, tmp_path):
    report(PLAIN, "--out", tmp_path / name)
    assert start in (tmp_path / name).read_text()[:200]


@pytest.mark.parametrize(
    "flags", ["--out x.pdf", "--out x.xlsx", "--out x.tex --format csv", "--html x.pdf", "--plot cactus --out x.tex"]
)
def test_a_suffix_that_would_mislead_is_refused(flags, write, tmp_path):
    rows = write("rows.csv", PLAIN)
    run("report", rows, *flags.split(), cwd=tmp_path, status=2)
    assert list(tmp_path.iterdir()) == [rows]


def test_the_method_of_the_signed_rank_test_is_fixed():
    tied = [-1, -1, 2, -3, -3, -4]  # ranks 1.5, 1.5, 3, 4.5, 4.5 and 6: five of the 64 sign patterns sum to at most 3
    assert signed_rank_p(pd.Series(tied)) == approx(5 / 64)
    assert signed_rank_p(-pd.Series(range(1, 51))) == pytest.approx(2.0**-50, rel=1e-9, abs=0)
    mixed = pd.Series([1, -2, -2, 3, -3, -3, -5] * 4)
    assert signed_rank_p(mixed) == approx(stats.wilcoxon(mixed, alternative="less", method="asymptotic").pvalue)
    z = (60 * 61 / 4) / math.sqrt(60 * 61 * 121 / 24)
    assert signed_rank_p(-pd.Series(range(1, 61))) == pytest.approx(math.erfc(z / math.sqrt(2)) / 2, rel=1e-9, abs=0)


def test_the_fast_reader_reads_as_the_careful_one(write):
    stored = (ROOT / "tests/format_1/results.csv").read_text()
    path = write("rows.csv", stored.replace("birds/p5", "007").replace(",dom,", ",'=NA,"))
    careful = loading._load(Sheet(path, loading.REQUIRED), [], print)
    fast = loading._load_plain(Sheet(path, loading.REQUIRED), []).astype({"options": object})
    pd.testing.assert_frame_equal(fast[careful.columns], careful)


@pytest.mark.parametrize(("size", "warns"), [("12x7cm", False), ("5x3cm", True)])
def test_small_scatter_panels_stay_readable_or_get_a_warning(size, warns, write, recwarn):
    lines = [f"i{k},c{c},SAT,{1 + k * c},60" for k in range(6) for c in range(5)]
    rows = write("rows.csv", "\n".join(["instance,config,status,time,time_limit", *lines, ""]))
    figure = plot(rows, "scatter", size=size)
    assert any("too small" in str(each.message) for each in recwarn) == warns
    assert all(axes.bbox.width > 0.8 * figure.dpi for axes in figure.axes) != warns
