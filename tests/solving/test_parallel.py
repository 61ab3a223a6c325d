"""One run on several cores."""

import json
import signal
import subprocess

import psutil
import pytest

import csprun
from csprun.config.dealing import dealt
from csprun.config.resolution import resolve
from csprun.engine.exchange import Exchange
from csprun.engine.stages import worker_for
from csprun.solving.parallel import forked
from tests.support.batching import descendants, gone
from tests.support.drawing import mixed, tables
from tests.support.helpers import CSPRUN, ROUNDS, brute_force, pigeons, read, run
from tests.support.optimising import knapsacks, optimum
from tests.support.plugging import plugin
from tests.support.proving import fault_in_proof, proved
from tests.support.searching import draw_options

HOPELESS = pigeons(30).replace("1..29", "1..30").replace('"CSP"', '"COP"')
HOPELESS = HOPELESS.replace(
    "</instance>", '<objectives><minimize type="maximum"> p[] </minimize></objectives></instance>'
)


@pytest.fixture
def short_rounds(monkeypatch, no_delay):
    monkeypatch.setattr(forked, "LEAST_ROUND", 3000)


@pytest.mark.parametrize("cores", [2, 3, 8])
def test_answers_equal_brute_force(cores, short_rounds):
    before = set(psutil.Process().children())
    for seed in range(ROUNDS * 24 // cores):
        net = knapsacks(seed, 1000, 8) if seed % 2 else mixed(seed, objective=seed % 4)
        options = draw_options((cores, seed)) if seed % 3 else {"restarts": "luby:1", "learning": "adaptive:cutoff=1"}
        result = csprun.solve(net, **{"preset": "default"} | options, cores=cores)
        assert result.status in ("SAT", "UNSAT", "OPTIMUM") and (result.status == "UNSAT") == (not brute_force(net))
        assert result.objective == (net.objective and optimum(net)), options
    assert set(psutil.Process().children()) <= before


def test_what_one_worker_tells_another_loses_no_solution_and_saves_work():
    told = saved = 0
    for seed in range(ROUNDS * 30):
        net, _ = tables(seed, 14, 4, 45, 0.25)
        options = resolve("plain", strategy="vsids", learning="adaptive:cutoff=2")
        teller, hearer, alone = (worker_for(net, options) for _ in range(3))
        tells, hears = Exchange(teller), Exchange(hearer)
        for _, _ in zip(range(8), teller.portfolio.steps()):
            if teller.portfolio.search.finished:
                break
            tells.send()
            tells.between_turns()
            news = tells.send()
            hears.receive([news])
            told += len(news.clauses) + len(news.domains)
        hears.send()
        for _ in hearer.portfolio.steps():
            hears.between_turns()
        alone.portfolio.run()
        assert (hearer.shared.best is None) == (alone.shared.best is None)
        saved += alone.engine.failures - hearer.engine.failures
    assert told > 30 and saved > 0


@pytest.mark.parametrize("cores", [2, 5])
def test_a_run_repeats_however_fast_each_worker_is(cores, write):
    body = "def restarted(self):\n    import os, time\n    time.sleep(os.urandom(1)[0] / 100_000)"
    options = {"plugin": plugin(write, "Weighting", body), "weighting": "mine", "interpret": True, "work_limit": 10**8}
    results = [csprun.solve(knapsacks(0, 1000, 120), "default", cores=cores, **options) for _ in range(3)]
    seen = {(each.status, each.objective, each.nodes, each.work, str(each.solution)) for each in results}
    assert len(seen) == 1 and results[0].work == pytest.approx(10**8, rel=0.05)


def test_every_strategy_is_dealt_and_each_worker_can_settle_the_question():
    everyone = {each.name for each in resolve().strategies}
    for cores in 2, 3, 8, 32:
        workers = dealt(resolve(cores=cores, node_limit=100))
        assert {each.name for options in workers for each in options.strategies} == everyone
        assert all(any(each.entry.complete for each in options.strategies) for options in workers)
        assert len({options.seed for options in workers}) == cores
        assert sum(options.node_limit for options in workers) == 100


def test_the_profile_has_each_worker_and_a_plugin_runs_where_it_is_dealt(write):
    body = "def turn(self, search):\n    search.run(cutoff=5)\ndef extra_columns(self):\n    return {'mine': 1}"
    options = {"plugin": plugin(write, "Strategy", body), "strategy": "+mine", "work_limit": 10**8, "profile": True}
    result = csprun.solve(knapsacks(0, 1000, 120), cores=3, **options)
    assert result.extra == {"mine": 1} and ["mine" in name for name in result.worker_profile].count(True) == 1
    assert sum(each["work"] for each in result.worker_profile.values()) == pytest.approx(result.work, rel=1e-3)


def test_a_plugins_fault_ends_the_run(write):
    file = plugin(write, "VariableOrder", "def score(self, x):\n    return 1 / 0")
    result = csprun.solve(read(pigeons(5).encode()), plugin=file, var="mine", cores=2)
    assert result.status == "ERROR" and "line 4" in result.message


def test_a_worker_that_dies_costs_its_share(write):
    file = plugin(write, "Strategy", "def turn(self, search):\n    import os\n    os.kill(os.getpid(), 9)")
    with pytest.warns(csprun.CsprunWarning, match="worker 2 was killed by signal 9"):
        result = csprun.solve(
            read(pigeons(9).encode()),
            "plain",
            plugin=file,
            strategy=["tree", "mine:share=0.9"],
            cores=2,
            restarts="luby:99",
        )
    assert result.status == "UNSAT"


def test_a_proof_comes_from_a_second_search(short_rounds):
    for seed in range(ROUNDS * 8):
        net = knapsacks(seed, 1000) if seed % 2 else tables(seed, 10, 3, 40, 0.3)[0]
        result, lines = proved(net, cores=2)
        assert (result.status == "SAT" or lines) and not fault_in_proof(net, result, lines)


@pytest.mark.parametrize("flags", ["--all", "--solutions all", "--trace -", "--tree t.svg"])
def test_what_needs_one_core_is_refused(flags, write, tmp_path):
    done = run("solve", write("p.xml", pigeons(4)), "--cores", 2, *flags.split(), status=2, cwd=tmp_path)
    assert "needs one core" in done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_every_worker(number, write):
    command = [*CSPRUN, "solve", write("p.xml", HOPELESS), "--preset", "plain", "--cores", "3"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as driver:
        workers = descendants(driver, 3)
        assert driver.stdout.readline() == "o 30\n"
        driver.send_signal(number)
        gone(workers)
        assert ("s SATISFIABLE\nv " in driver.stdout.read()) == (number != signal.SIGKILL)


def test_the_time_limit_is_on_the_clock_and_holds_inside_a_plugin(write):
    file = plugin(write, "Strategy", "def turn(self, search):\n    while True:\n        pass")
    flags = "--preset plain --strategy tree --strategy mine --restarts luby:9 --cores 2 --time-limit 1 --json".split()
    row = json.loads(run("solve", write("p.xml", HOPELESS), "--plugin", file, *flags).stdout)
    assert (row["status"], row["objective"], row["cores"]) == ("FEASIBLE", 30, 2) and row["wall_time"] >= 1


def test_the_memory_limit_covers_all_the_workers(write):
    file = plugin(write, "Weighting", "def __init__(self):\n    self.held = b'x' * (100 << 20)")
    flags = "--weighting mine --memory-limit 280 --node-limit 3000000 --json --interpret --cores".split()
    rows = [
        json.loads(run("solve", write("p.xml", pigeons(20)), "--plugin", file, *flags, n, fresh=True).stdout)
        for n in (1, 3)
    ]
    assert [row["status"] for row in rows] == ["LIMIT", "MEMOUT"]


def test_minizinc_gets_each_better_solution(write):
    model = "var 0..9: a :: output_var; var 0..9: b; constraint int_lt(a,b); solve "
    assert run("flatzinc", "-p", 2, "-i", write("m.fzn", f"{model}maximize a;")).stdout.endswith(
        "a = 8;\n----------\n==========\n"
    )
    done = run("flatzinc", "-p", 2, "-a", write("m.fzn", f"{model}satisfy;"))
    assert done.stdout.count("a = ") >= 9 and "needs one core" in done.stderr


def test_a_campaign_counts_cores_certifies_and_is_judged_by_wall_time(batch, write, tmp_path):
    log = tmp_path / "log"
    body = f"def root_propagated(self):\n    open({str(log)!r}, 'a').write('+')\n    __import__('time').sleep(0.1)\n    open({str(log)!r}, 'a').write('-')"
    plugin(write, "Weighting", body)
    write(
        "c.toml",
        'time_limit = 60\nprofile = true\nplugin = "mine.py"\nweighting = "mine"\n[[config]]\nname = "c{cores}"\ncores = [1, 2]\n',
    )
    rows = batch("--jobs", 2, paths=["in/birds"])
    assert "+++" not in log.read_text().replace("+-", "") and {row["cores"] for row in rows} == {"1", "2"}
    assert {row["certification"] for row in batch("--certify", paths=["in/birds"])} == {"certified"}
    done = run("report", tmp_path / "out.csv", "--table", "effects", "--table", "workers", "--baseline", "c1")
    assert "all times are wall times" in done.stdout and "2: tree" in done.stdout
    assert "the counters repeat" in run("replay", tmp_path / "out.csv", "--instance", "p6", "--config", "c2").stdout
