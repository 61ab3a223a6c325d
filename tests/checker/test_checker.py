"""The checker alone, against brute force: it accepts nothing false, whatever it is given."""

import gzip
import lzma
import random
import re
import tracemalloc
from itertools import pairwise

import pytest

import csprun
from csprun.checker import proof_file
from csprun.checker.proof_file import header
from csprun.checker.rejection import Rejected
from csprun.checker.sets import read as read_set
from csprun.checker.steps import Checker
from csprun.model.checker import Assignment
from tests.support.drawing import KINDS, Draw, mixed
from tests.support.flatzinc import BUILTINS, Drawn
from tests.support.helpers import ROUNDS, brute_force, intensions, network, pigeons, read
from tests.support.proving import checked, proved

PIGEONS = read(pigeons(5))


def accepts(checker, line):
    mark = checker.state.mark()
    try:
        checker.step(line)
    except Rejected:
        checker.state.undo(mark)
        return False
    return True


def within(box):
    return " ".join(f"x{x}={','.join(map(str, values))}" for x, values in enumerate(box))


def hold_against_brute_force(net, draw):
    """A box is refuted by the whole constraint exactly if it has no solution, and by a part only then."""
    solutions, checker = brute_force(net), Checker(net)
    parts = [f"c{c}.{k}" for c in range(len(net.constraints)) for k in checker.instance.parts(c)]
    for number in range(12):
        sizes = [draw.choice([1, draw.randint(1, x.domain.size)]) for x in net.variables]
        box = [sorted(draw.sample(x.domain.values(), size)) for x, size in zip(net.variables, sizes)]
        empty = not any(all(map(list.__contains__, box, solution)) for solution in solutions)
        for k, source in enumerate(parts):
            assert empty or not accepts(checker, f"nogood n{1000 * number + k + 1} {within(box)} : {source}"), source
        if len(net.constraints) == 1 and "div" not in str(net.constraints) and "mod" not in str(net.constraints):
            assert accepts(checker, f"nogood n{1000 * number} {within(box)} : c0") == empty, box


@pytest.mark.parametrize("kind", KINDS)
def test_an_inference_is_accepted_exactly_if_it_follows(kind):
    for seed in range(ROUNDS * {"intension": 200, "meta": 60, "reified": 60}.get(kind, 25)):
        draw = Draw(f"checked {kind} {seed}", plain=seed % 3 == 0)
        hold_against_brute_force(draw.network(getattr(draw, kind)()), draw)


def test_the_same_for_flatzinc():
    for name in BUILTINS:
        for seed in range(ROUNDS * 6):
            drawn = Drawn(name, ["", "_reif", "_imp"][seed % 3], seed)
            try:
                net = read(drawn.text())
            except csprun.CsprunError:
                continue
            hold_against_brute_force(net, drawn.draw)


@pytest.mark.parametrize("kind", KINDS)
def test_definitions_and_rows_keep_every_solution(kind):
    """Whatever is accepted, the values of a solution still lead to no contradiction."""
    for seed in range(ROUNDS * 8):
        draw = Draw(f"defined {kind} {seed}")
        net = draw.network(getattr(draw, kind)())
        if not net.constraints:
            continue
        solutions, checker, names = brute_force(net), Checker(net), [f"x{x}" for x in range(len(net.variables))]
        meanings = [f"{what}(c0.{k})" for what in ("result", "which", "operand") for k in range(2)]
        meanings += [re.sub(r"v(\d)", r"x\1", draw.choice([draw.arithmetic, draw.truth])(2)) for _ in range(4)]
        helpers = [f"h{k}" for k, meaning in enumerate(meanings) if accepts(checker, f"define h{k} {meaning}")]
        sources, rows = ["c0", *helpers, *(f"c0.{k}" for k in list(checker.instance.parts(0))[:4])], []
        for k in range(25 * bool(solutions)):
            terms = [
                f"{draw.randint(-2, 2)}*{x}{draw.choice(['', '', '=1', '=0..2'])}"
                for x in draw.sample(names + helpers, 2)
            ]
            if accepts(checker, f"row r{k} {' '.join(terms)} {draw.randint(-1, 3)} : {draw.choice(sources)}"):
                rows.append(f"r{k}")
            if rows and accepts(checker, f"sum k{k} : 2*{draw.choice(rows)} 3*{draw.choice(rows)}"):
                rows.append(f"k{k}")
            literal = f"{draw.choice(names + helpers)}{draw.choice(['!', '=..'])}{draw.randint(-2, 3)}"
            accepts(checker, f"infer {draw.choice(sources + rows)} {literal}")
        for k, solution in enumerate(draw.sample(solutions, min(len(solutions), 12))):
            for source in sources + rows:
                assert not accepts(checker, f"nogood n{k} {within([value] for value in solution)} : {source}")


def is_true(verification, net):
    solutions = brute_force(net)
    if verification.conclusion == "UNSAT":
        return not solutions
    sign = 1 if net.objective.minimise else -1
    costs = [sign * Assignment(solution).objective(net.objective) for solution in solutions]
    claimed = sign * verification.objective
    return all(cost >= claimed for cost in costs) and (verification.conclusion == "BOUND" or claimed in costs)


def changed(lines, draw):
    lines, k = list(lines), draw.randrange(len(lines))
    words = lines[k].split()
    w = draw.randrange(len(words))
    match draw.randrange(7):
        case 0:
            del lines[k]
        case 1:
            lines.insert(draw.randrange(len(lines)), lines.pop(k))
        case 2:
            lines[k] = " ".join(words[:w] + words[w + 1 :])
        case 3:
            lines[k] = " ".join([*words[:w], draw.choice(draw.choice(lines).split()), *words[w + draw.randrange(2) :]])
        case 4:
            at = draw.randrange(len(lines[k]))
            lines[k] = (
                lines[k][:at] + draw.choice([*"=!.,:*(){}- xhcn0\0é", "9" * 19, "9" * 50, ""]) + lines[k][at + 1 :]
            )
        case _:
            words[w] = re.sub(r"\d+", lambda n: str(int(n[0]) + draw.choice([-1, 0, 1])), words[w])
            lines[k] = " ".join(words)
    return [line for line in lines if line.split()] or ["end"]


def overstated(lines, net):
    """The bound is one better than the optimum, and the assumption is moved to match."""
    better = int(lines[-1].split()[-1]) + (1 if net.objective.minimise else -1)
    moved = [re.sub(r"^(assume h\d+=\.\.)(-?\d+)", lambda m: f"{m[1]}{int(m[2]) + 1}", line) for line in lines]
    return [*moved[:-1], f"conclude BOUND {better}"]


@pytest.mark.parametrize("options", [{}, {"learning": "clauses"}, {"relaxation": "lp"}], ids=str)
def test_no_change_to_a_proof_or_its_instance_gives_a_false_conclusion(options, record_property):
    tried = refused = 0
    for seed in range(ROUNDS * 40):
        net, looser, draw = mixed(seed, seed % 4), mixed(seed, seed % 4), random.Random(seed)
        result, lines = proved(net, "plain", rewriting=seed % 2 == 0, **options)
        if not lines:
            continue
        del looser.constraints[draw.randrange(len(looser.constraints))]
        looser.constraints.insert(draw.randrange(len(net.constraints)), net.constraints[-1])
        cases = [(net, lines), (looser, lines), (mixed(seed + 1, seed % 4), lines)]
        cases += [(net, overstated(lines, net)), (net, [*lines[:-1], "conclude UNSAT"])] if result.solution else []
        for instance, text in cases:
            for _ in range(10):
                verification = checked(instance, text)
                assert not verification or is_true(verification, instance), text
                tried, refused, text = tried + 1, refused + (not verification), changed(text, draw)
    record_property("changed proofs judged by brute force", tried)
    assert tried > 1000 and tried / 2 < refused < tried


@pytest.mark.parametrize("preset", ["plain", "default"])
def test_no_proof_verifies_for_a_looser_instance(preset):
    lines = proved(PIGEONS, preset)[1]
    assert checked(PIGEONS, lines) and not checked(read(pigeons(5).replace("1..4", "1..5")), lines)
    for c in range(10):
        pair = re.findall("<args>.*?</args>", pigeons(5))[c]
        looser = read(pigeons(5).replace(pair, "<args> p[0] 0 </args>"))
        assert brute_force(looser) and not checked(looser, lines)


@pytest.mark.parametrize(
    ("lines", "line", "reason"),
    [
        (["conclude UNSAT"], 3, "there has been no contradiction"),
        (["infer c0 x0=1", "conclude UNSAT"], 3, "c0, which is constraint 1 (intension, line 4), implies 'x0=1'"),
        (["nogood n1 x0=1 x1=1 : c0", "drop n1", "infer n1", "conclude UNSAT"], 5, "'n1' names nothing"),
        (["assume x0=1", "infer c0 x1!1", "end", "conclude UNSAT"], 5, "has not led to a contradiction"),
        (["assume x0=1", "nogood n1 x1=1 : c0", "infer x0", "conclude UNSAT"], 5, "'x0' names nothing"),
        (["assume x0=9", "nogood n1 :", "end", "infer n1", "conclude UNSAT"], 6, "'n1' names nothing"),
        (["assume x0=9", "conclude UNSAT"], 4, "an assumption has not ended"),
        (["nogood n1 x0=1 : n1", "conclude UNSAT"], 3, "'n1' names nothing"),
        (["nogood c0 x0=9 :", "conclude UNSAT"], 3, "cannot be a new name"),
        (["define h1 div(1,sub(x0,x1))", "conclude UNSAT"], 3, "may have no value"),
        (["define h1 pow(x0,9999)", "conclude UNSAT"], 3, "64 bits"),
        (["define h1 " + "abs(" * 99_999 + "x0" + ")" * 99_999, "conclude UNSAT"], 3, "nested too deeply"),
        (["clique a1 x0 x1 x2 : c0 c1", "conclude UNSAT"], 3, "x1 and x2 differ"),
        (["row r1 1*x0 -1 :", "sum k1 : -1*r1", "conclude UNSAT"], 4, "not a positive multiple"),
        (["solution 1 2 3 4 4", "conclude UNSAT"], 3, "the solution is not one"),
        (["conclude OPTIMUM 3"], 3, "no conclusion about this instance"),
        (["\x1b[2J", "conclude UNSAT"], 3, r"'\x1b[2J' is no kind of step"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_refusal_names_the_step_and_the_cause(lines, line, reason):
    verification = checked(PIGEONS, lines)
    assert (bool(verification), verification.line) == (False, line) and reason in verification.reason


def test_sets_are_read_as_they_are_written():
    draw, piece = random.Random(0), r"(-?\d+)|(-?\d+)?\.\.(-?\d+)?"
    for _ in range(20_000):
        text = "".join(
            draw.choices(["1", "7", "0", "-", "..", ".", ",", "é"], [5, 5, 1, 2, 3, 1, 3, 0.2], k=draw.randint(0, 7))
        )
        found = [re.fullmatch(piece, each) for each in text.split(",")] if text else []
        ends = [(int(m[1] or m[2] or -(10**9)), int(m[1] or m[3] or 10**9)) for m in found if m]
        valid = all(found) and all(a <= b for a, b in ends) and all(p[1] < q[0] for p, q in pairwise(ends))
        values = read_set(text, 0)
        assert (values is not None) == valid, text
        for v in (-77, -1, 0, 1, 2, 7, 11, 17, 500) if valid else ():
            assert any(a <= v <= b for a, b in values.intervals()) == any(a <= v <= b for a, b in ends)


def test_damaged_files_are_refused(write, monkeypatch):
    text = (header(PIGEONS.sha256) + "\n".join(proved(PIGEONS, "plain")[1]) + "\n").encode()

    def reason(content):
        return csprun.verify(PIGEONS, write("p", content)).reason

    for whole in text, gzip.compress(text), lzma.compress(text):
        assert reason(whole) == ""
        assert all(reason(whole[:size]) for size in range(0, len(whole), 7))
        assert "cut short" in reason(whole[: len(whole) // 2])
    assert reason(b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n") + b"\r\n") == ""
    assert "another instance" in reason(text.replace(PIGEONS.sha256.encode(), b"0" * 64))
    assert "not '3'" in reason(text.replace(b"proof 1", b"proof 3"))
    assert "not a proof" in reason(random.Random(0).randbytes(9999))
    assert "follows the conclusion" in reason(text + b"infer\n")
    monkeypatch.setattr(proof_file, "LONGEST_LINE", 9999)
    assert "too long" in reason(text.replace(b"\nconclude", b" " * 9999 + b"\nconclude"))
    assert "too large" in reason(lzma.compress(header(PIGEONS.sha256).encode() + b"infer\n" * 999_999))


def test_memory_follows_the_live_steps():
    checker = Checker(network({"a": "0..999999", "b": "0..999999"}, intensions("ne(a,b)")))

    def peak(numbers):
        tracemalloc.start()
        for k in numbers:
            checker.step(f"nogood n{k} x0=-1,{k} x1=-1,{k} : c0")
            checker.step(f"drop n{k}")
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(range(5000)) < 20_000
