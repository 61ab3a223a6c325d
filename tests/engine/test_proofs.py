"""Every search has a proof that verifies, and the commands that write and check one."""

import gzip
import json
import os
import random
import shutil
from itertools import cycle

import pytest

import csprun
from csprun.config.presets import PRESETS
from csprun.config.registry import RELATIONAL, SINGLETON
from csprun.engine.proofs import prover
from csprun.runs import certifying
from csprun.solving import proving
from tests.support.batching import BEST, SAT
from tests.support.drawing import KINDS, Draw, element, mixed, tables, words
from tests.support.flatzinc import BUILTINS, Drawn
from tests.support.helpers import ROOT, ROUNDS, network, pigeons, read, rows_of, run, table, tree
from tests.support.medium import Medium
from tests.support.proving import audit, checked, fault_in_proof, proved
from tests.support.searching import draw_options
from tests.support.xcsp2 import xcsp2

SEARCHES = [
    {"var": "random", "val": "random"},
    {"var": "random", "val": "random", "learning": "clauses", "branching": "split"},
    {"relaxation": "lp", "learning": "clauses"},
    {"consistency": "bt"},
    {"relaxation": "lp", "var": "random"},
]


def certified(net, preset="default", **options):
    """The status of a run whose proof verifies, and whose tree is that of a run without one."""
    result, lines = proved(net, preset, **options)
    assert fault_in_proof(net, result, lines) is None, options
    without = csprun.solve(net, preset, **options)
    assert (tree(result), result.work) == (tree(without), without.work)
    return result.status


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_constraint(kind, lowering, rewriting):
    for seed, options in zip(range(ROUNDS * {"intension": 25}.get(kind, 5)), cycle(SEARCHES)):
        draw = Draw(f"proved {kind} {seed} {lowering}", 5, plain=seed % 2)
        constraints = "".join(getattr(draw, kind)() for _ in range(draw.choice([1, 1, 2, 3])))
        costs = element("minimize", 'type="sum"', list=words(draw.names), coeffs=draw.numbers(5, -3, 3))
        net = draw.network(constraints, costs if seed % 3 else draw.objective())
        result, lines = proved(net, "plain", seed=seed, rewriting=rewriting, **options)
        assert lines and fault_in_proof(net, result, lines) is None, (seed, options)


@pytest.mark.parametrize("lowering", ["intervals"], indirect=True)
def test_a_table_that_is_posted_as_a_formula(lowering, rewriting):
    conflicts = element("extension", list="x y z", conflicts="(0,*,1)(1,1,*)(*,*,3)(*,*,0)(1,0,1)")
    net = network({"x": "0 1", "y": "0 1", "z": "0 1 3"}, conflicts)
    assert certified(net, "plain", rewriting=rewriting) == "UNSAT"


def test_a_proof_gives_up_when_it_needs_far_more_work_than_its_search(monkeypatch):
    monkeypatch.setattr(prover, "PATIENCE", 1)
    monkeypatch.setattr(prover, "LEAST_WORK", 0)
    result, lines = proved(read(pigeons(8)), "plain")
    assert (result.status, lines) == ("UNSAT", None) and "hundreds of times the work" in result.message


def test_a_table_that_unlike_domains_share(rewriting):
    for seed in range(ROUNDS * 60):
        draw = random.Random(seed)
        domains = {f"v{i}": words(sorted(draw.sample(range(7), 5))) for i in range(6)}
        rows = {tuple(draw.choice([0, 2, 3, 5, 6, *"*" * (seed % 2)]) for _ in range(3)) for _ in range(30)}
        shared = table("%0 %1 %2", sorted(rows, key=str), "conflicts" if seed % 4 == 0 else "supports")
        scopes = "".join(f"<args> {words(draw.sample(list(domains), 3))} </args>" for _ in range(6))
        net = network(
            domains, f"<group>{shared}{scopes}</group>", f'<maximize type="sum"> {words(domains)} </maximize>'
        )
        certified(net, "plain", rewriting=rewriting, **SEARCHES[seed % 5])


def test_every_flatzinc_builtin(lowering):
    for name in BUILTINS:
        for seed in range(ROUNDS * 3):
            text = Drawn(name, ["", "_reif", "_imp"][seed % 3], f"{seed} {lowering}").text()
            try:
                net = read(text.replace("satisfy", ["minimize x0", "maximize x0"][seed % 2]))
            except csprun.CsprunError:
                continue
            result, lines = proved(net, **random.Random(text).choice(SEARCHES[:3]))
            assert fault_in_proof(net, result, lines) is None, text


@pytest.mark.parametrize(
    "options",
    [{"preset": name} for name in PRESETS]
    + [{"preset": "strong-consistency", "consistency": name} for name in (*SINGLETON, *RELATIONAL)],
    ids=str,
)
def test_every_preset_and_consistency(options):
    nets = [tables(seed, 12, 4, 34, 0.36, (2, 2, 3))[0] for seed in range(ROUNDS * 4)]
    nets += [mixed(seed, objective=True) for seed in range(ROUNDS * 5)]
    assert {certified(net, **options) for net in [*nets, read(pigeons(6))]} >= {"UNSAT", "OPTIMUM"}


@pytest.mark.parametrize("preprocess", RELATIONAL)
@pytest.mark.parametrize("preset", ["plain", "default"])
def test_learning_from_tables_that_have_lost_tuples(preset, preprocess):
    nets = [tables(seed, 11, 4, 30, 0.36, (2, 2, 3))[0] for seed in (808, *range(ROUNDS * 4))]
    nets += [tables(seed, 16, 4, 50, 0.33, (2, 3, 3))[0] for seed in range(ROUNDS * 4)]
    nets += [mixed(seed, objective=True) for seed in range(ROUNDS * 4)]
    assert {certified(net, preset, preprocess=preprocess, learning="clauses") for net in nets} >= {"UNSAT", "OPTIMUM"}


def test_drawn_options(no_delay):
    for seed in range(ROUNDS * 60):
        net = mixed(seed, seed % 3) if seed % 4 else tables(seed, 11, 4, 30, 0.36, (2, 2, 3))[0]
        certified(net, **draw_options(seed, substitution=False), node_limit=5000)


def test_plugins_heuristics_and_xcsp_2():
    class Backwards(csprun.VariableOrder):
        def score(self, x):
            return -x

    assert certified(read(pigeons(6)), "plain", var=Backwards, interpret=True) == "UNSAT"
    assert certified(read(xcsp2("P", "A B", "A B 3"))) == "UNSAT"


def test_a_run_that_stops_early_proves_its_bound():
    statuses = [certified(read(Medium(seed).text(optimising=True)), work_limit=2_000_000) for seed in range(ROUNDS * 6)]
    assert "FEASIBLE" in statuses


def test_the_explanations_of_an_unfinished_search_are_checked():
    count, fault = audit(read(pigeons(12)), "plain", learning="clauses", node_limit=300)
    assert (count > 1000, fault) == (True, None)


def test_no_proof_rests_on_an_assumed_bound():
    text = "var int: x :: output_var; var int: y; constraint int_times(x, x, y); constraint int_le(9000000000000, y); solve satisfy;"
    net = read(text)
    lines = ["infer c1 x1=", "conclude UNSAT"]
    assert not checked(net, lines)
    assert proved(net)[1] is None


@pytest.mark.parametrize("name", ["p", "p.gz", "p.xz", "p.bz2"])
def test_solve_and_verify(name, write, tmp_path):
    unsat, best, proof = write("p.xml", pigeons(6)), write("b.xml", BEST), tmp_path / name
    assert f"c proof of UNSAT in {proof}" in run("solve", unsat, "--proof", proof, "--preset", "plain").stdout
    assert proof.read_bytes().startswith(b"csprun-proof 1\ninstance ") == (name == "p")
    assert run("verify", unsat, proof).stdout == "VERIFIED UNSAT\n"
    assert "REJECTED at line 2: the proof is for another instance" in run("verify", best, proof, status=1).stdout
    assert json.loads(run("solve", best, "--proof", proof, "--json").stdout)["objective"] == 3
    assert run("verify", best, proof).stdout == "VERIFIED OPTIMUM 3\n"
    assert sorted(os.listdir(tmp_path)) == sorted(["b.xml", "p.xml", name])


def test_what_cannot_be_proved_is_refused_before_the_search(write, tmp_path):
    hard, proof = write("p.xml", pigeons(30)), write("old", "csprun-proof 1")

    def refusal(*flags):
        return run("solve", hard, "--preset", "plain", *flags, status=2).stderr

    plugin = ROOT / "examples/propagator.py"
    assert "propagator mirror" in refusal("--proof", proof, "--plugin", plugin, "--propagator", "mirror")
    assert "would overwrite" in refusal("--proof", hard)
    assert "not a folder" in refusal("--proof", hard / "p")
    assert "--solutions" in refusal("--proof", proof, "--solutions", "2")
    assert "a solution is its own proof" in run("solve", write("s.xml", SAT), "--proof", proof).stderr
    assert "proved no bound" in run("solve", hard, "--proof", proof, "--preset", "plain", "--node-limit", 9).stderr
    assert proof.read_text() == "csprun-proof 1"
    assert "No such file" in run("verify", hard, tmp_path / "missing", status=2).stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_an_answer_outlives_a_full_disk(write):
    done = run("solve", write("p.xml", pigeons(5)), "--proof", "/dev/full", status=2)
    assert "s UNSATISFIABLE" in done.stdout and "could not be written: No space" in done.stderr


def test_a_campaign_is_certified_and_counted(batch, write, tmp_path):
    write("in/easy/best.xml", BEST)
    plain = batch()
    assert "certification" not in plain[0]
    rows = batch("--certify")
    assert "12 certified, 0 not checked, 0 failed" in batch.stderr
    assert {(row["status"], row["certification"]) for row in rows} == {
        ("SAT", ""),
        ("UNSAT", "certified"),
        ("OPTIMUM", "certified"),
    }
    assert [row | {"certification": ""} for row in rows] == [row | {"certification": ""} for row in plain]
    assert not (tmp_path / "out.csv.runs").exists()
    assert run("report", tmp_path / "out.csv", "--table", "summary").stdout.count("6 of 6") == 2
    assert batch("--keep-proofs") == rows
    kept = sorted((tmp_path / "out.csv.runs").rglob("*.proof.gz"))
    assert len(kept) == 12 and csprun.verify(tmp_path / "in/easy/best.xml", kept[-1]).objective == 3


def test_certifying_a_finished_file_finds_its_wrong_answers(batch, write, tmp_path):
    write("in/easy/best.xml", BEST)
    write("c.toml", "[[config]]\n")
    batch()
    out = tmp_path / "out.csv"
    out.write_text(out.read_text().replace(",SAT,", ",UNSAT,"))
    rows = batch("--certify", status=1)
    assert [row["instance"] for row in rows if row["status"] == "WRONG"] == ["easy/sat"] and len(rows) == 4


def test_a_proof_that_fails_is_as_loud_as_a_wrong_solution(write, tmp_path, monkeypatch):
    monkeypatch.setattr(proving.Proof, "write_steps", lambda *_: None)
    out = tmp_path / "out.csv"
    csprun.batch(write("p.xml", pigeons(5)), certify=True, out=out)
    (row,) = rows_of(out)
    assert (row["status"], row["certification"]) == ("WRONG", "failed") and "at line 3" in row["message"]
    assert gzip.decompress(next(tmp_path.rglob("*.proof.gz")).read_bytes()).endswith(b"conclude UNSAT\n")
    done = run("report", out, "--table", "summary")
    assert "FAILED proofs: default on p" in done.stdout + done.stderr


def test_a_proof_beyond_its_limit_is_not_checked(write, monkeypatch):
    monkeypatch.setattr(certifying, "verify", lambda *_: sum(cycle([0])))
    path = write("p.xml", pigeons(5))
    with pytest.warns(csprun.CsprunWarning, match="1 proofs were not checked"):
        row = csprun.batch(path, certify=True, proof_limit=0.3, out=path.with_suffix(".csv")).iloc[0]
    assert (row.status, row.certification) == ("UNSAT", "not checked") and "too long for its limit" in row.message
    monkeypatch.undo()
    again = csprun.batch(path, certify=True, proof_limit=60, out=path.with_suffix(".csv")).iloc[0]
    assert (again.certification, again.message, again.time) == ("certified", "", row.time)


@pytest.mark.skipif(not shutil.which("minizinc"), reason="needs MiniZinc")
def test_a_kept_proof_verifies_for_its_minizinc_model(write, tmp_path):
    model = write("m.mzn", "var 1..5: x; var 1..5: y; constraint x * y = 6; solve maximize 2 * x + y;")
    assert list(csprun.batch(model, keep_proofs=True, out=tmp_path / "o.csv").certification) == ["certified"]
    assert run("verify", model, next(tmp_path.rglob("*.proof.gz"))).stdout == "VERIFIED OPTIMUM 8\n"
