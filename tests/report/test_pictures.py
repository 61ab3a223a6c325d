"""`solve --tree`: what is recorded, and what is drawn."""

import json
import re

import pytest

import csprun
from csprun.config.resolution import resolve
from csprun.engine.observers import recorder
from csprun.report.search.folding import trees, unfold
from csprun.report.search.picture import picture
from csprun.results.recording import first_difference
from csprun.solving.metering import Meter
from csprun.solving.run import Run
from csprun.solving.watching import Recorded
from tests.support.drawing import mixed
from tests.support.helpers import network, pigeons, read, run, tree, xml
from tests.support.searching import draw_options


def recorded(net, preset="plain", **options):
    observer = Recorded()
    result = Run(resolve(preset, **options), preset, "", Meter(None, None, alone=False), [observer]).execute(
        lambda: net
    )
    return result, observer.recording


def below(node):
    yield node
    for child in node.children:
        yield from below(child)


@pytest.mark.parametrize("seed", range(40))
def test_recording_changes_neither_the_tree_nor_the_work(seed, no_delay):
    net, options = mixed(seed, objective=seed % 2), draw_options(("tree", seed))
    plain, (result, recording) = csprun.solve(net, **options), recorded(net, **options)
    assert (tree(result), result.work) == (tree(plain), plain.work)
    assert sum(map(sum, recording.chosen)) == sum(step.decides for step in recording.steps) <= result.nodes
    if seed < 3:
        assert picture("x", [recording], "svg").startswith(b"<?xml")


def test_the_recorded_tree_is_that_of_the_trace(tmp_path):
    net = read(pigeons(5).encode())
    result, recording = recorded(net, var="lex", trace=tmp_path / "trace")
    traced = re.findall(r"depth \d+: (.*?)( fails)?\n", (tmp_path / "trace").read_text())
    steps = [
        (recording.words(step).replace("≠", "!="), " fails" * (step.outcome == "fails")) for step in recording.steps
    ]
    assert steps == traced and sum(recording.depths) == result.failures
    (root,) = trees(recording.steps, True, None).values()
    assert root.size == result.nodes and [child.step.value for child in root.children[:3]] == [1, 2, 3]
    assert sum(recording.weights) == result.failures  # `lex` keeps no weights, so these count failures


def test_folding_keeps_every_node_counted_and_the_solution_in_view():
    net = network(
        '<array id="x" size="[9]"> 0..3 </array>', "<sum><list> x[] </list><condition> (eq,26) </condition></sum>"
    )
    result, recording = recorded(net, consistency="bt", var="lex", node_limit=None, val="max")
    (root,) = trees(recording.steps, True, None).values()
    unfold(root, 0)
    assert [node.step.outcome for node in below(root) if node.kept and not node.open] == ["solves"]
    result, recording = recorded(read(pigeons(8).encode()))
    (root,) = trees(recording.steps, True, None).values()
    unfold(root, 20)

    def shown(node):
        return bool(node.step) + sum(map(shown, node.children)) if node.open else node.size

    assert shown(root) == result.nodes and sum(node.open for node in below(root)) < 20


def test_a_long_search_is_summed_up_whole_though_few_steps_are_kept(monkeypatch):
    monkeypatch.setattr(recorder, "MOST_STEPS", 100)
    result, recording = recorded(read(pigeons(9).encode()), restarts="luby:50", nogoods=True)
    assert (len(recording.steps), recording.whole) == (100, False) and 128 < len(recording.chosen) <= 256
    assert sum(map(sum, recording.chosen)) == result.nodes
    assert all(sum(period) == recording.period for period in recording.chosen[:-1])
    assert "only its first" in picture("x", [recording], "html").decode()


def test_the_first_difference_is_found():
    net = network({"a": "0 1", "b": "0..3", "c": "0..2"})
    lex, dom = (recorded(net, var=name)[1] for name in ("lex", "dom"))
    assert first_difference(lex, dom) == (
        1,
        "They first differ at decision 2: plain tries b = 0, and plain tries c = 0.",
    )
    assert first_difference(lex, lex) == (None, "They make the same 3 decisions.")


@pytest.mark.parametrize(("name", "start"), [("t.html", b"<!DOC"), ("t.svg", b"<?xml"), ("t.pdf", b"%PDF")])
def test_two_configurations_are_drawn_together(name, start, write, tmp_path):
    flags = "--preset plain --var lex --against anti-lex --json --tree".split()
    done = run("solve", write("<b>$x$.xml", pigeons(5)), *flags, tmp_path / "new" / name)
    content = (tmp_path / "new" / name).read_bytes()
    assert json.loads(done.stdout)["status"] == "UNSAT" and "first differ at decision 1" in done.stderr
    assert content.startswith(start) and b"<b>$x" not in content


def test_a_search_without_decisions_is_drawn_and_bad_flags_cost_no_search(write, tmp_path):
    path = write("one.xml", xml({"a": "1"}, ""))
    run("solve", path, "--tree", tmp_path / "t.html")
    assert "No decision was made" in (tmp_path / "t.html").read_text()
    for flags in "--tree t.txt", "--against dom", "--tree t.svg --against ace", "--tree t.svg --against nothing":
        assert run("solve", path, *flags.split(), cwd=tmp_path, status=2).stdout == ""
