"""FlatZinc's sets, floats, unbounded integers and annotations, against their definitions."""

import operator
import random
import re
from fractions import Fraction
from itertools import chain, combinations, product

import pytest

import csprun
from csprun.formats.flatzinc.set_outputs import sets_comment
from csprun.formats.flatzinc.stated import stated_values
from csprun.runs.peers.flatzinc_transcript import FlatZincTranscript, with_objective_shown
from csprun.solving.completion import complete
from tests.support.helpers import run

SETS = {
    "set_eq": operator.eq,
    "set_ne": operator.ne,
    "set_subset": operator.le,
    "set_superset": operator.ge,
    "set_le": lambda a, b: sorted(a) <= sorted(b),
    "set_lt": lambda a, b: sorted(a) < sorted(b),
    "set_union": lambda a, b, c: a | b == c,
    "set_intersect": lambda a, b, c: a & b == c,
    "set_diff": lambda a, b, c: a - b == c,
    "set_symdiff": lambda a, b, c: a ^ b == c,
    "set_card": lambda a, n: len(a) == n,
    "set_in": lambda n, a: n in a,
    "array_var_set_element": lambda n, a, b, c: n in (1, 2) and (a, b)[n - 1] == c,
}
ARGUMENTS = {"set_card": "a,n", "set_in": "n,a", "array_var_set_element": "n,[a,b],c"}


def spelt(members):
    return f"{{{','.join(map(str, sorted(members)))}}}"


def subsets(members):
    return list(map(set, chain.from_iterable(combinations(members, k) for k in range(len(members) + 1))))


def all_of(text):
    return sorted(tuple(solution.values()) for solution in csprun.solutions(csprun.parse(text)))


@pytest.mark.parametrize("name", SETS)
def test_each_set_constraint_has_the_solutions_of_its_definition(name):
    for seed in range(9):
        draw, suffix = random.Random(seed), ["", "_reif", "_imp"][seed % 3]
        written = ARGUMENTS.get(name, "a,b" if name in list(SETS)[:6] else "a,b,c")
        names = [letter for letter in written if letter.isalpha()]
        universes = {x: draw.sample(range(4), draw.randint(0, 3)) for x in names}
        constant = draw.choice([None, None, names[-1]])
        choices = [
            range(4) if x == "n" else [set(universes[x])] if x == constant else subsets(universes[x]) for x in names
        ]
        text = "".join(
            "var 0..3: n :: output_var;"
            if x == "n"
            else f"var set of {spelt(universes[x])}: {x} :: output_var{f' = {spelt(universes[x])}' * (x == constant)};"
            for x in names
        )
        text += f"var bool: t :: output_var; constraint {name}{suffix}({written}{',t' * bool(suffix)}); solve satisfy;"
        agrees = {"": lambda holds, _: holds, "_reif": operator.eq, "_imp": operator.ge}[suffix]
        expected = [
            (*(spelt(value) if isinstance(value, set) else value for value in values), t)
            for *values, t in product(*choices, (0, 1))
            if agrees(SETS[name](*values), t)
        ]
        assert all_of(text) == sorted(expected), text


def test_sets_are_printed_and_checked_as_sets(write):
    text = "var set of 1..3: s; array [1..2] of var set of int: both :: output_array([1..2]) = [s, {5}];"
    text += "array [1..0] of var set of int: none :: output_array([1..0]) = []; constraint set_card(s,2);"
    path = write("m.fzn", text + "solve :: set_search([s], input_order, indomain_max, complete) satisfy;")
    printed = run("flatzinc", path).stdout
    assert printed == "both = array1d(1..2, [{2,3}, {5}]);\nnone = array1d(1..0, []);\n----------\n"
    network = csprun.load(path)
    answers = "2..3, {5}", "{1, 3}, 5..5", "1..3, {5}", "{2,9}, {5}", "{1,2}, {}"
    verdicts = [complete(network, *stated_values(f"both = [{each}];", network)).valid for each in answers]
    assert verdicts == [True, True, False, False, False]


OUTPUT_MODEL = """output ["s = ",show(s)];
array [1..2] of set of int: s = [X_INTRODUCED_0_,2..3];
set of int: X_INTRODUCED_0_ = reverse_map_ab2si(X_INTRODUCED_9_);
array [4..6] of bool: X_INTRODUCED_9_ = array1d(4..6,[X_INTRODUCED_{0}_,X_INTRODUCED_8_,X_INTRODUCED_{1}_]);
bool: X_INTRODUCED_8_ = true;
"""


def flat_with_sets(low, high):
    """The set holds 4 only if it holds 6."""
    text = "".join(f"var bool: X_INTRODUCED_{k}_ :: var_is_introduced :: output_var;\n" for k in (1, 2))
    text += f"var 0..2: X_INTRODUCED_3_;\nconstraint bool_le(X_INTRODUCED_{low}_,X_INTRODUCED_{high}_);\n"
    text += "constraint bool_lin_eq([1,1],[X_INTRODUCED_1_,X_INTRODUCED_2_],X_INTRODUCED_3_);\nsolve maximize X_INTRODUCED_3_;\n"
    return sets_comment(OUTPUT_MODEL.format(low, high)) + text.encode()


def test_a_peer_is_judged_by_the_models_names_and_shows_each_better_solution():
    network = csprun.parse(flat_with_sets(1, 2))
    assert csprun.solve(network).solution == {"s[1]": "{4,5,6}", "s[2]": "{2,3}"}
    text, outputs = with_objective_shown(flat_with_sets(2, 1))
    assert csprun.solve(csprun.parse(text)).solution["X_INTRODUCED_3_"] == 2
    for first, second, valid in ("true", "false", True), ("false", "true", False):
        transcript = FlatZincTranscript(outputs, own_flattening=True)
        transcript.feed(
            f"X_INTRODUCED_1_ = {first};\nX_INTRODUCED_2_ = {second};\nX_INTRODUCED_3_ = 1;\n----------\n".encode()
        )
        assert complete(network, *stated_values("\n".join(transcript.solution), network), modest=True).valid is valid
        assert transcript.last_claim == 1


FLOATS = """var -3..4: a :: output_var; var 1..3: b :: output_var; var float: p; var 0.5..2.9: q; var float: r :: output_var;
    constraint {}; constraint int2float(a,p); constraint int2float(b,q); constraint float_le(r,1.3); solve satisfy;"""


@pytest.mark.parametrize(
    ("definition", "meaning"),
    [
        ("float_lin_eq([0.1,1.2,-1.0],[p,q,r],0.0)", lambda a, b: Fraction(a + 12 * b, 10)),
        ("float_lin_eq([0.3333333333333333,-1.0],[p,r],0.0)", lambda a, b: Fraction(a, 3)),
        ("float_plus(p,0.25,r)", lambda a, b: a + Fraction(1, 4)),
        ("float_times(p,q,r)", operator.mul),
        ("float_times(p,0.5,r)", lambda a, b: Fraction(a, 2)),
        ("float_div(p,2.5,r)", lambda a, b: Fraction(2 * a, 5)),
        ("float_abs(p,r)", lambda a, b: abs(a)),
        ("float_max(p,-0.5,r)", lambda a, b: max(a, -0.5)),
        ("array_float_minimum(r,[p,q,1.25])", lambda a, b: min(a, b, 1.25)),
        ("array_float_element(b,[1.3,1.31,0.0],r)", lambda a, b: Fraction(129 + b, 100)),
    ],
)
def test_floats_that_integers_define_are_exact(definition, meaning):
    pairs = [(a, b) for a in range(-3, 5) for b in (1, 2) if meaning(a, b) <= Fraction(13, 10)]
    assert all_of(FLOATS.format(definition)) == sorted((a, b, repr(float(meaning(a, b)))) for a, b in pairs)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FLOATS.format("float_lt(r,p)"), "r is a float variable"),
        (re.sub(r"\br\b", "X_INTRODUCED_1_", FLOATS.format("float_sqrt(q,r)")), "the model uses sqrt of floats"),
        (FLOATS.format("float_eq(r,p)").replace("satisfy", "minimize r"), "a float objective"),
    ],
    ids=range(3),
)  # fmt: skip
def test_other_floats_are_refused_in_the_models_terms(text, message):
    with pytest.raises(csprun.Unsupported, match=message):
        csprun.parse(text)


SUM = """var 0..3: a :: output_var; var 0..1: b :: output_var; var float: p; var float: q; var {}: total;
    constraint int2float(a,p); constraint int2float(b,q); constraint float_lin_eq([{},-1.0],[p,q,total],{}); solve satisfy;"""


@pytest.mark.parametrize(
    ("domain", "factors", "constant", "solutions"),
    [
        ("0.0..10000000.0", "6000000.01,4000000.0", "0.0", [(0, 0), (0, 1), (1, 0)]),
        ("0.0..9999999999999.0", "6000000000000.0,4000000000000.0", "0.0", [(0, 0), (0, 1), (1, 0)]),
        ("5.551115123125783e-17..0.2", "0.1,0.0", "0.3", [(3, 0), (3, 1)]),  # 0.1 × 3 − 0.3, as floats have it
        ("1e-17..0.2", "0.1,0.2", "0.3", [(2, 1), (3, 1)]),
        ("0.0..0.9999999997671694", "1.0,2.0", "0.0", [(0, 0), (1, 0)]),  # (1000000.1 − 1000000) × 10
        ("0.0..6000000.123458", "6000000.123457,0.000001", "0.0", [(0, 0), (0, 1), (1, 0), (1, 1)]),
        ("5e18..6e18", "1.0,1.0", "0.0", None),
        ("0.0..0.99999999999999", "1.0,2.0", "0.0", None),
        ("0.0..9.0", "0.09999999997671694,1.0", "0.0", None),
    ],
    ids=range(9),
)
def test_a_typed_bound_is_exact_and_a_doubtful_float_is_refused(domain, factors, constant, solutions):
    if solutions is None:
        with pytest.raises(csprun.Unsupported, match="float"):
            csprun.parse(SUM.format(domain, factors, constant))
    else:
        assert all_of(SUM.format(domain, factors, constant)) == solutions


@pytest.mark.parametrize(
    "constraints",
    ["int_le(2200000000,x); int_times(x,x,y)", "int_le(x,-3); int_lin_eq([2000000000000000000,-1],[x,y],0)"],
)
def test_solutions_beyond_64_bits_are_not_denied(constraints):
    posted = "".join(f"constraint {each};" for each in constraints.split(";"))
    with pytest.raises(csprun.Unsupported, match="put y beyond"):
        csprun.parse(f"var int: x; var int: y; {posted} solve satisfy;")


@pytest.mark.parametrize(
    ("constraints", "goal", "status", "objective"),
    [
        ("int_lin_le([1,-1],[a,x],-3); int_le(y,x); int_le(0,y)", "minimize x", "OPTIMUM", 5),
        ("int_le(a,y); int_lin_le([1,-1],[y,x],-1)", "minimize x", "OPTIMUM", 3),
        ("int_le(a,y); int_le(a,x)", "minimize x", "OPTIMUM", 2),
        ("int_lin_le_reif([1,-1],[a,y],0,t); int_le(a,x)", "minimize x", "OPTIMUM", 2),
        ("int_le(x,a); int_le(x,y); int_le(y,9)", "maximize x", "OPTIMUM", 5),
        ("int_pow(-1,a,y); int_pow(4,y,x)", "maximize x", "OPTIMUM", 4),
        ("int_pow(y,2,x); int_le(x,50); int_lt(y,0)", "minimize y", "OPTIMUM", -7),
        ("int_div(x,a,7); int_abs(y,x)", "minimize y", "OPTIMUM", -39),
        ("int_times(x,y,a)", "maximize x", "OPTIMUM", 5),
        ("int_times(x,x,x); int_eq(y,0)", "maximize x", "OPTIMUM", 1),
        ("int_times(x,x,y); int_le(y,x)", "maximize x", "FEASIBLE", 1),
        ("int_le(a,x); int_eq(y,0)", "maximize x", "FEASIBLE", 2**31 - 1),
        ("int_lin_le([2000000000,-1],[a,y],0); int_le(0,x)", "minimize x", "OPTIMUM", 0),
        ("int_lin_le_reif([-1],[y],-3000000000,t); bool2int(t,x)", "maximize x", "FEASIBLE", 0),
    ],
    ids=range(14),
)
def test_an_assumed_bound_blocks_a_proof_only_if_it_may_hide_a_solution(constraints, goal, status, objective):
    posted = "".join(f"constraint {each};" for each in constraints.split(";"))
    result = csprun.solve(csprun.parse(f"var 2..5: a; var bool: t; var int: x; var int: y; {posted} solve {goal};"))
    assert (result.status, result.objective) == (status, objective), result.message


def test_the_annotation_is_followed_while_solutions_are_listed(write):
    text = "var 1..3: a :: output_var; var 1..3: b :: output_var; var -2..2: d :: var_is_introduced; var 0..1: f :: var_is_introduced;"
    text += "constraint int_lin_eq([1,-1,-1],[a,b,d],0); solve :: int_search([f,d],input_order,indomain_max,complete) satisfy;"
    solutions = run("flatzinc", "-a", write("m.fzn", text)).stdout.split("----------\n")
    assert solutions[0] == "a = 3;\nb = 1;\n" and len(set(solutions)) == len(solutions) == 10


def test_other_annotations_are_followed_or_get_a_warning(write):
    scope = ",".join(names := [f"p{i}" for i in range(6)])
    text = "".join(f"var 1..5: {x};" for x in names) + "".join(
        f"constraint int_ne({x},{y});" for x, y in combinations(names, 2)
    )
    text += f"solve :: restart_luby(2) :: seq_search([warm_start([p0],[1]), int_search([{scope}],first_fail,indomain,complete)])"
    done = run("flatzinc", "-s", "--no-cliques", write("m.fzn", f"{text} :: relax_and_reconstruct([p0],80) satisfy;"))
    assert "UNSATISFIABLE" in done.stdout and "restarts=0" not in done.stdout
    assert "warm_start" not in done.stderr and "relax_and_reconstruct" in done.stderr and "restart" not in done.stderr


def test_minizinc_is_given_only_the_annotated_variables(write):
    plugin = "import csprun\nprint('loading')\nclass Loud(csprun.VariableOrder):\n    def score(self, x): return print(x) or x\n"
    done = run(
        "flatzinc",
        "--plugin",
        write("p.py", plugin),
        "--var",
        "loud",
        "--interpret",
        write("m.fzn", "var 1..2: x; solve satisfy;"),
    )
    assert (done.stdout, done.stderr) == ("----------\n", "loading\n0\n")
