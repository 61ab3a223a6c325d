"""Short names, text that fits a terminal, and the papers' layouts."""

import json
import os
import random
import re

import pandas as pd
import pytest

import csprun
from csprun.config.records import recorded
from csprun.config.resolution import resolve
from csprun.report.labels import labels_of
from csprun.report.table import Cell, Table
from csprun.report.text import text
from csprun.results.spreadsheet import line_of
from tests.support.helpers import run

HEADER = ["instance", "config", "options", "status", "time", "time_limit", "nodes", "checks"]


@pytest.fixture
def report(write):
    """`runs` pairs each configuration's options with its times, on instances of the families f and g in turn."""

    def invoke(preset, runs, *flags):
        lines = [HEADER]
        for keys, times in runs:
            name = " ".join([preset, *(f"{key}={value}" for key, value in keys.items())])
            options = json.dumps(recorded(resolve(preset, **keys)))
            lines += [
                [
                    f"{'fg'[i % 2]}/{i}",
                    name,
                    options,
                    "SAT" if time < 10 else "TIMEOUT",
                    time,
                    10,
                    100 * time,
                    1000 * time,
                ]
                for i, time in enumerate(times)
            ]
        invoke.file = write("rows.csv", "".join(map(line_of, lines)))
        return run("report", invoke.file, *flags).stdout

    return invoke


def grid(printed):
    """The lines of the first table, without its rules and with single spaces."""
    return [" ".join(line.split()) for line in printed.split("\n\n")[1].splitlines() if not line.startswith("---")]


@pytest.mark.parametrize(
    ("configs", "labels"),
    [
        (["promise node_limit=5 var=dom", "promise node_limit=5 var=lex"], ["dom", "lex"]),
        (["plain", "plain var=frba"], ["plain", "frba"]),
        (["default", "plain var=frba"], ["default", "plain frba"]),
        (["plain aging=20,2 weighting=h1", "plain aging=none weighting=h2"], ["aging=20,2 h1", "aging=none h2"]),
        (["plain val=lex var=dom", "plain val=max var=lex"], ["val=lex dom", "max var=lex"]),
        (["plain var=chs:alpha=0.1", "plain var=chs:alpha=0.2", "mine"], ["chs:alpha=0.1", "chs:alpha=0.2", "mine"]),
        (["plain var=dom"], None),
        (["my heuristic", "my baseline"], None),
        (["plain var=dom", "plain var=lex", "dom"], None),
    ],
)
def test_a_made_up_name_keeps_only_what_differs(configs, labels):
    assert list(labels_of(configs).of.values()) == (labels or configs)


WEIGHTS = [
    ({"weighting": "wipeout"}, [2, 10]),
    ({"weighting": "h1"}, [3, 5]),
    ({"weighting": "h1", "aging": "20,2"}, [1, 6]),
]


def test_tables_have_the_labels_and_data_has_the_whole_names(report):
    printed = report("conflict-driven", WEIGHTS)
    assert [line.split()[0] for line in grid(printed)] == ["config", "wipeout", "h1", "h1", "VBS"]
    assert "short for: conflict-driven weighting=... aging=..." in printed and "--table paper-1" in printed
    assert "conflict-driven weighting=h1," in report("conflict-driven", WEIGHTS, "--format", "csv")
    assert csprun.table(report.file).config[0] == "conflict-driven weighting=wipeout"
    assert csprun.plot(report.file).axes[0].get_legend().texts[0].get_text() == "wipeout (1)"


def test_a_label_can_be_chosen_and_renamed(report):
    chosen = "--table", "effects", "--config", "wipeout", "--config", "h1"
    assert "against h1\n" in report("conflict-driven", WEIGHTS, *chosen, "--baseline", "H1")
    renamed = report("conflict-driven", WEIGHTS, *chosen, "--baseline", "*=h1", "--rename", "wipeout=old")
    assert [line.split()[0] for line in grid(renamed)] == ["config", "old"]


@pytest.mark.parametrize("seed", range(60))
def test_text_fits_its_width_and_loses_nothing(seed):
    draw = random.Random(seed)
    page, words = draw.randint(40, 140), iter(f"w{number}x" for number in range(10**6))

    def phrase(most):
        return " ".join(next(words) for _ in range(draw.randint(1, most)))

    numeric = [False, *(draw.random() < 0.8 for _ in range(draw.randint(1, 25)))]
    header = [phrase(5) for _ in numeric]
    rows = [[Cell(next(words), 1, True) if each else Cell(phrase(15)) for each in numeric] for _ in range(4)]
    printed = text(Table(phrase(40), pd.DataFrame(), header, rows, 1, [phrase(60)]), page)
    assert max(map(len, printed.splitlines())) <= page
    assert len(set(re.findall(r"w\d+x", printed))) == int(next(words)[1:-1])


def test_a_wide_table_is_cut_into_parts_that_repeat_the_names(report):
    runs = [({"var": f"chs:alpha=0.{k}"}, [1, 2]) for k in range(1, 10)]
    printed = report("plain", runs, "--table", "instances")
    assert max(map(len, printed.splitlines())) <= 132 and printed.count("\nf/0 ") == 2
    narrow = run("report", report.file, "--table", "instances", env=os.environ | {"COLUMNS": "60"}).stdout
    assert max(map(len, narrow.splitlines())) <= 60
    for _ in range(2):  # the second replaces the first
        run("report", report.file, "--table", "instances", "--out", report.file.with_suffix(".txt"))
    assert report.file.with_suffix(".txt").read_text() == printed


def test_the_first_papers_layout(report):
    assert grid(report("conflict-driven", WEIGHTS, "--table", "paper-1")) == [
        "Instance dom/wdeg H1 aH1",
        "f/0 t 2.00 3.00 1.00*",
        "n 200 300 100",
        "g/1 t TIMEOUT 5.00* 6.00",
        "n - 500 600",
    ]


def test_a_papers_name_never_hides_a_difference(report):
    runs = [*WEIGHTS, ({"weighting": "h2", "restarts": "luby:9"}, [1, 1])]
    assert grid(report("conflict-driven", runs, "--table", "paper-1"))[0].endswith("aH1 h2 luby:9")
    assert "paper-1" not in report("plain", WEIGHTS)


FAILURES = [
    ({"var": var, "restarts": restarts, "last_conflict": k}, times)
    for restarts, k, table in [
        ("geometric:10,1.1", 0, [[1, 10, 10], [2, 3, 10]]),
        ("none", 5, [[4, 4, 4], [10, 5, 1]]),
        ("none", 0, [[1, 1, 1], [2, 2, 2]]),
    ]
    for var, times in zip(["chs", "frba"], table)
]


def test_the_second_papers_layouts(report):
    assert grid(report("failure-based", FAILURES, "--table", "paper-2")) == [
        "CHS FRBA",
        *["no restart LC-0 #solved 3 3", "ast(3) 3.00* 6.00", "tt(3) 3.00* 6.00", "solvedRates 2.00 2.00"],
        *["LC-5 #solved 3* 2", "ast(2) 8.00 6.00*", "tt(3) 12.00* 16.00", "solvedRates 2.00* 1.50"],
        *["restart LC-0 #solved 1 2*", "ast(1) 1.00* 2.00", "tt(2) 11.00 5.00*", "solvedRates 1.00 2.00*"],
    ]
    assert grid(report("failure-based", FAILURES, "--table", "paper-2-pairs")) == [
        *["CHS FRBA", "no restart LC-0 2* 0", "LC-5 2* 0", "restart LC-0 1 1"]
    ]
    assert grid(report("failure-based", FAILURES[:2], "--table", "paper-2-problems")) == [
        *["Problems CHS FRBA", "f (2) 1 (1.00)* 1 (2.00)", "g (1) 0 (10.00) 1 (3.00)*", "Sum of bests 1 1"]
    ]


def test_the_third_papers_layout(report):
    orders = [{"val": "rvo"}, {"val": "lex"}, {"val": "rsvo", "lookahead": "sac1"}]
    runs = [({"var": var, **keys}, [time]) for var in ("dom/ddeg", "dom/deg") for keys, time in zip(orders, [3, 4, 5])]
    lines = grid(report("survivors-first", runs, "--table", "paper-3"))
    assert lines[:4] == [
        "Solver Checks CPU time",
        "f: mddd averaged 4,000 checks/problem",
        "mddd+RVO 25.00%* 25.00%*",
        "mddd+RSVO+SAC1 -25.00% -25.00%",
    ]
    assert lines[4:] == [line.replace("mddd", "mdd") for line in lines[1:4]]
    latex = report("survivors-first", runs, "--table", "paper-3", "--format", "latex")
    assert latex.count(r"\begin{tabular}") == 1 and "\\midrule\n\\multicolumn{3}{l}{f: mdd averaged" in latex


def test_the_fourth_papers_layouts(report):
    runs = [({"blame": "old"}, [5, 6, 7, 8, 9, 10]), ({"blame": "alls"}, [1, 1, 1, 1, 1, 1])]
    assert grid(report("strong-consistency", runs, "--table", "paper-4"))[:4] == [
        "Benchmark Old AllS",
        "Overall Completion (6) 5 6*",
        "ΣCPU sec. (6) >45.00 6.00*",
        "Average NV (5) 700 100*",
    ]
    assert grid(report("strong-consistency", runs, "--table", "paper-4-ranking"))[:2] == [
        "Benchmark Ranking",
        "All benchmarks, put together (6) AllS > Old",
    ]


def test_the_fifth_papers_figures_as_a_table(write):
    lines = [["instance", "config", "options", "status", "time", "time_limit", "promise", "search_cost"]]
    for var, promise in ("dom", 0.5), ("anti-dom", 0.1):
        options = json.dumps(recorded(resolve("promise", var=var)))
        lines += [[f"t-0.{k}/a", var, options, "SAT", 1, 9, promise / k, round(k / promise)] for k in (1, 2)]
    printed = run("report", write("rows.csv", "".join(map(line_of, lines))), "--table", "paper-5").stdout
    assert grid(printed)[:7] == [
        *["Heuristic 0.1 0.2", "Mean promise", "SDF 0.5* 0.25*", "LDF 0.1 0.05"],
        *["Mean search cost", "SDF 2* 4*", "LDF 10 20"],
    ]
