"""A repeated flag multiplies or is refused, and a name may be written as its paper prints it."""

import json

import pytest

import csprun
from csprun.config.presets import OF_PAPERS
from csprun.config.resolution import resolve
from csprun.errors import InputError
from tests.support.helpers import pigeons, rows_of, run


@pytest.fixture
def birds(write, tmp_path):
    write("in/p4.xml", pigeons(4))

    def run_batch(flags, **more):
        run_batch.stderr = run("batch", "in", *flags.split(), cwd=tmp_path, **more).stderr
        return rows_of(tmp_path / "results.csv") if (tmp_path / "results.csv").exists() else []

    return run_batch


def test_repeated_flags_and_seeds_multiply(birds):
    rows = birds("--var dom --var lex --nogoods --no-nogoods --node-limit 5 --node-limit 500 --seeds 2 --seed 7")
    ran = [(json.loads(row["options"]), row["seed"]) for row in rows]
    assert sorted((each["var"], each["nogoods"], each["node_limit"], seed) for each, seed in ran) == [
        (var, nogoods, limit, seed)
        for var in ("dom", "lex")
        for nogoods in (False, True)
        for limit in (5, 500)
        for seed in "78"
    ]
    assert len({row["config"] for row in rows}) == 8


def test_presets_and_time_limits_multiply_too(birds):
    rows = birds("--preset plain --preset paper-1 --time-limit 5 --time-limit 9 --seed 1 --seed 1")
    assert [row["config"] for row in rows] == [
        f"{preset} time_limit={limit}" for preset in ("plain", "conflict-driven") for limit in (5.0, 9.0)
    ]


def test_a_longer_command_reuses_the_rows_of_a_shorter_one_however_it_is_spelt(birds):
    (first,) = birds("--preset conflict-driven --weighting h1 --backtrack-limit 1000")
    rows = birds("--backtrack-limit 1000 --weighting H2 --preset Paper-1 --weighting H1")
    assert rows[0] == first and [row["config"].split()[-1] for row in rows] == ["weighting=h1", "weighting=h2"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--var dom --var lex --name mine", "2 configurations are named 'mine'"),
        ("--var dom --var nonsense", "unknown --var 'nonsense'"),
        ("--seed 1 --seed 2 --seeds 3", "either repeat --seed, or give --seeds"),
        ("--out a.csv --out b.csv", "--out is given 2 times, but batch takes it once"),
    ],
)
def test_what_cannot_multiply_runs_nothing(birds, flags, said):
    assert birds(flags, status=2) == [] and said in birds.stderr


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("solve p.xml --var dom --var=lex", "--var is given 2 times, but solve takes it once; `csprun batch` runs"),
        ("solve p.xml --nogoods --no-nogoods", "--nogoods is given 2 times"),
        ("compare . --preset plain --preset default", "give the other values with --against"),
        ("compare . --var dom --against var=lex\tvar=deg", "--var is given twice"),
        ("tune . --var dom --var lex", "write its choices as 'A|B'"),
        ("ablate . --val lex --val max", "--val is given 2 times"),
        ("experiment paper-1 --var dom --var lex", "--var is given 2 times"),
    ],
)
def test_the_other_commands_refuse_a_repeated_flag(line, said, write, tmp_path):
    write("p.xml", pigeons(3))
    assert said in run(*line.split(" "), cwd=tmp_path, status=2).stderr


@pytest.mark.parametrize(
    ("option", "printed", "own"),
    [
        ("weighting", "H1", "h1"),
        ("weighting", "fullyAssigned", "fully-assigned"),
        ("var", "FRBA", "frba"),
        ("var", "CHS:alpha=0.1", "chs:alpha=0.1"),
        ("var", "ca.cd", "dom/wdeg-cacd"),
        ("var", "dom/wdeg ca.cd", "dom/wdeg-cacd"),
        ("var", "mddd", "dom/ddeg"),
        ("var", "LDF", "anti-dom"),
        ("var", "Anti-Brelaz", "anti-brelaz"),
        ("var", "DOM+deg", "dom+deg"),
        ("val", "RSVO", "rsvo"),
        ("val", "mRSVO", "mrsvo"),
        ("blame", "AllS", "alls"),
        ("consistency", "POAC", "poac"),
        ("restarts", "Luby:10", "luby:10"),
    ],
)
def test_a_name_as_its_paper_prints_it(option, printed, own):
    assert resolve("paper-4", **{option: printed}).by_name() == resolve("paper-4", **{option: own}).by_name()
    assert getattr(resolve("paper-4", **{option: printed}), option) == own


@pytest.mark.parametrize("paper", OF_PAPERS)
def test_a_preset_answers_to_its_paper(paper):
    assert resolve(paper.upper()).by_name() == resolve(OF_PAPERS[paper]).by_name()


def test_a_plugin_keeps_a_name_that_a_paper_has_too():
    class Mine(csprun.VariableOrder):
        name = "SDF"

        def score(self, x):
            return x

    assert resolve(var=Mine).choice("var").entry.plugin is Mine


@pytest.mark.parametrize(
    ("name", "advice"),
    [("frab", "did you mean 'frb' or 'frba'"), ("H1", "did you mean --weighting h1?"), ("zzzz", "the nearest of the")],
)
def test_an_unknown_name_gets_the_nearest_few(name, advice):
    with pytest.raises(InputError) as raised:
        resolve(var=name)
    assert advice in str(raised.value) and len(str(raised.value)) < 100
