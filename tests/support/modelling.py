"""Draws MiniZinc models with floats, unbounded integers and reified globals, and holds csprun's answers against others.

python -m tests.support.modelling FIRST_SEED MODELS JOBS

No proof can catch a fault of the reader or of the solver library, since the checker shares both. Floats and unbounded
integers are judged by exact arithmetic, and globals by Gecode, which is given only their plain form.
"""

import operator
import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import csprun
from csprun.errors import warnings_to

COMPARISONS = {
    "<=": operator.le,
    "<": operator.lt,
    ">=": operator.ge,
    ">": operator.gt,
    "=": operator.eq,
    "!=": operator.ne,
}
GLOBALS = """all_different(x); alldifferent_except_0(x); alldifferent_except(x, {1,2}); all_equal(x); increasing(x); decreasing(x)
strictly_increasing(y); strictly_decreasing(y); lex_less(x, y); lex_lesseq(y, x); lex_less(b, [b[3], true]); lex_lesseq(b, [b[3], true, b[2]])
value_precede(2, 1, x); value_precede_chain([3,0,1], x); member(x, z); member(b, false)
count(x, z, y[2]); count_neq(x, 1, z); count_geq(x, 1, z); count_gt(x, 1, z); count_leq(x, z, y[2]); count_lt(x, z, 1); among(z, x, {0,3}); nvalue(z, x); distribute(y, array1d(2..3, [z, 1]), x)
global_cardinality(x, [0,2], array1d(y)); global_cardinality_closed(x, [0,2], array1d(y)); global_cardinality_low_up(x, [0,2], [1,0], [2,1]); global_cardinality_low_up_closed(x, [0,2], [1,0], [2,3]); sliding_sum(2, 4, 2, x)
knapsack([1,2], [2,1], array1d(y), z, x[0]); cumulative(array1d(x), [1,z,2,0], [1,2,y[2],5], 3); disjunctive(y, array1d(2..3, [z, 2])); disjunctive_strict(y, array1d(2..3, [z, 2]))
diffn(array1d(y), [x[0], x[1]], [z, 1], [2, 1]); diffn_nonstrict(array1d(y), [x[0], x[1]], [z, 1], [2, 1]); diffn_k(array2d(1..2, 1..2, x), [|1,2|z,1|]); diffn_nonstrict_k(array2d(1..2, 1..2, x), [|1,2|z,1|])
bin_packing(3, array1d(x), [1,2,2,1]); bin_packing_capa(array1d(0..2, [2,3,1]), array1d(x), [1,2,2,1]); bin_packing_load(y, array1d(x), [1,1,0,2])
circuit(x); subcircuit(x); inverse(y, array1d(0..1, [x[0], x[1]])); z = arg_max(x); z = arg_min(x); table(y, array2d(1..2, 2..3, [0,1,3,2])); table(array1d(b), [|true,false|])
regular(array1d(x), 2, 3, [|1,2,0|2,1,1|], 1, {2}); regular(array1d(x), 2, 2..3, array2d(1..2, 2..3, [1,2,0,1]), 1, {1}); regular_nfa(array1d(x), 2, 3, [|{1,2},{},{1}|{2},{1},{}|], 1, {2})
mdd(array1d(y), 3, [1,2,2], 4, [1,1,2,3], [{0},{1,2},{3},{0,1}], [2,3,0,0]); mdd_nondet(array1d(y), 3, [1,2,2], 4, [1,1,2,3], [{0,1},{1,2},{3},{0,1}], [2,3,0,0])
z = max(x); z = min(y); table([z], [|1|3|]); table(array1d(x) ++ array1d(y), [|1,1,0,2,3,3|2,0,0,0,1,2|])""".replace(
    "\n", "; "
).split("; ")
OPTIONAL_TASKS = [
    "disjunctive([if b[2] then x[0] else <> endif, x[1], <>, if z > 0 then x[2] else <> endif], [2, y[2], 1, 1])",
    "disjunctive_strict([if b[2] then x[0] else <> endif, x[1], <>], [z, y[2], 0])",
    "cumulative([if b[2] then x[0] else <> endif, if z > 1 then x[1] else <> endif, <>, x[2]], [2, y[2], 1, 1], [z, 2, 5, 1], y[3])",
    "alternative(x[0], z, [if b[2] then x[1] else <> endif, if y[3] > 1 then x[2] else <> endif], [y[2], 2])",
    "alternative(if x[3] > 0 then x[0] else <> endif, z, [if b[2] then x[1] else <> endif, if y[3] > 1 then x[2] else <> endif], [y[2], 2])",
]
DECLARED = 'include "globals.mzn"; array [0..3] of var 0..3: x; array [2..3] of var 0..3: y; var 0..3: z; array [2..3] of var bool: b;\n'
# Each context, with whether it holds, given whether the global does and whether b[3] does.
CONTEXTS = {
    "{}": lambda holds, _: holds,
    "not ({})": lambda holds, _: not holds,
    "b[3] <-> ({})": operator.eq,
    "b[3] -> ({})": operator.ge,
    "({}) -> b[3]": operator.le,
}


class Wrong(AssertionError):
    pass


def loaded(text):
    with tempfile.TemporaryDirectory() as folder, warnings_to(lambda _: None):
        (path := Path(folder, "model.mzn")).write_text(text)
        return csprun.load(path)


def solutions_of(network, names):
    with warnings_to(lambda _: None):
        return {tuple(solution[name] for name in names) for solution in csprun.solutions(network)}


# Globals


@cache
def by_gecode(constraint):
    """The solutions, as x, y, z and b, under the standard decomposition."""
    shown = 'output [show(array1d(x) ++ array1d(y) ++ [z] ++ [bool2int(each) | each in b]), "\\n"];'
    model = f"{DECLARED} constraint {constraint}; solve satisfy; {shown}"
    printed = subprocess.check_output(
        ["minizinc", "--solver", "gecode", "-G", "std", "-a", "-"], input=model, text=True
    )
    return {tuple(map(int, row.split(","))) for row in re.findall(r"\[(.*)\]", printed)}


def judge_global(constraint, context, fixed=(1, 2)):
    """`fixed` has the values that x[0] may take, which lets MiniZinc simplify."""
    model = f"{DECLARED} constraint {context.format(constraint)}; constraint x[0] in {set(fixed)}; solve satisfy;"
    try:
        network = loaded(model)
    except csprun.InputError as error:
        if not re.search("not supported|no reified version", error.cause):
            raise
        return "refused by MiniZinc"
    names = [*(f"x[{i}]" for i in range(4)), "y[2]", "y[3]", "z", "b[2]", "b[3]"]
    points, holding = product(fixed, *[range(4)] * 6, (0, 1), (0, 1)), by_gecode(constraint)
    expected = {point for point in points if CONTEXTS[context](point in holding, point[-1])}
    if (found := solutions_of(network, names)) != expected:
        raise Wrong(f"{model}\nlost {sorted(expected - found)[:3]}, and gained {sorted(found - expected)[:3]}")
    return "right"


def drawn_global(draw):
    return judge_global(
        draw.choice(GLOBALS + OPTIONAL_TASKS), draw.choice(list(CONTEXTS)), draw.sample(range(4), draw.randint(1, 2))
    )


# Arithmetic


class Term(NamedTuple):
    text: str
    value: object  # a function of x and y


def constant(text):
    return Term(f"({text})", lambda *_: Fraction(text))


def combined(form, function, *terms):
    return Term(form.format(*(term.text for term in terms)), lambda *point: function(*(t.value(*point) for t in terms)))


X, Y = Term("x", lambda x, _: x), Term("y", lambda _, y: y)
SHARED = [("({} + {})", operator.add), ("({} - {})", operator.sub), ("({} * {})", operator.mul)]
SHARED += [("max({}, {})", max), ("min({}, {})", min), ("abs({} - {})", lambda a, b: abs(a - b))]


def arithmetic(draw, depth, leaf):
    if depth == 0 or draw.random() < 0.25:
        return leaf()
    return combined(*draw.choice(SHARED), arithmetic(draw, depth - 1, leaf), arithmetic(draw, depth - 1, leaf))


def decimal(value):
    """None if it has more digits than a float keeps."""
    text = f"{float(value):.6f}"
    return text if Fraction(text) == value and len(text.strip("-0.").replace(".", "")) <= 15 else None


def drawn_floats(draw):
    """The limit is a value that the expression takes, or is a hair from one."""
    factors = draw.choice([["0.1", "0.3", "0.7", "1.1", "-0.2"], ["6000000.01", "4000000.0", "0.01"], ["0.25", "1.5"]])

    def leaf():
        product_ = combined("{} * {}", operator.mul, constant(draw.choice(factors)), draw.choice([X, Y]))
        return combined("({} - {})", operator.sub, product_, constant(draw.choice([*factors, "0.0", "0.3", "0.6"])))

    term, points = arithmetic(draw, draw.randint(0, 2), leaf), list(product(range(2, 6), range(-1, 3)))
    limit = term.value(*draw.choice(points)) + draw.choice([0, 0, 0, Fraction(1, 100), Fraction(-1, 10**6)])
    if not (typed := decimal(limit)):
        return "not drawn"
    relation, form = draw.choice(list(COMPARISONS)), draw.choice(["constraint", "constraint", "named", "bound"])
    model = "var 2..5: x :: add_to_output; var -1..2: y :: add_to_output; "
    if form == "bound":
        relation = draw.choice(["<=", ">="])
        model += f"var {f'-1e15..{typed}' if relation == '<=' else f'{typed}..1e15'}: f = {term.text};"
    else:
        model += f"var float: f = {term.text}; constraint f" if form == "named" else f"constraint {term.text}"
        model += f" {relation} {typed};"
    expected = {point for point in points if COMPARISONS[relation](term.value(*point), limit)}
    network = loaded(f"{model} solve satisfy;")
    found = solutions_of(network, "xy")
    if found == expected:
        return "right"
    extremes = min(term.value(*point) for point in points), max(term.value(*point) for point in points)
    only_ties = all(term.value(*point) == limit for point in found ^ expected)
    if only_ties and limit in extremes and (relation in ("<", ">", "!=") or not network.variables):
        return "a tie settled by MiniZinc"  # by the rounded bounds, so that the flat file lacks the comparison
    raise Wrong(f"{model}\nlost {sorted(expected - found)}, and gained {sorted(found - expected)}")


def drawn_unbounded(draw):
    """The solutions are sought near 0 and near the numbers of the model, so only a claim that there is none is judged."""
    large = draw.choice([7, 46341, 2**31 - 1, 2**31, 2_200_000_000, 10**12, 3 * 10**18])

    def leaf():
        return draw.choice([X, X, Y, constant(str(draw.choice([draw.randint(-3, 3), large, -large])))])

    relations = draw.choices(list(COMPARISONS), k=draw.randint(1, 3))
    tests = [combined(f"{{}} {each} {{}}", COMPARISONS[each], arithmetic(draw, 2, leaf), leaf()) for each in relations]
    if draw.random() < 0.3:
        tests = [combined("({}) \\/ ({})", operator.or_, tests[0], tests[-1]), *tests[1:-1]]
    goal = draw.choice(["satisfy", "minimize x", "maximize x"])
    model = f"var int: x; var int: y; {' '.join(f'constraint {test.text};' for test in tests)} solve {goal};"
    try:
        network = loaded(model)
    except csprun.InputError as error:
        if "overflow" not in error.cause:
            raise
        return "refused by MiniZinc"
    result = csprun.solve(network, work_limit=20_000_000, all=goal == "satisfy" and draw.random() < 0.3)
    values = [centre + step for centre in (0, large, -large, 2 * large, -2 * large) for step in range(-4, 5)]
    known = [point for point in product(values, values) if all(test.value(*point) for test in tests)]
    found = result.solution or {}  # it lacks a variable that MiniZinc has fixed
    sign = -1 if goal == "maximize x" else 1
    faults = [
        result.status in ("WRONG", "ERROR"),
        {"x", "y"} <= found.keys() and not all(test.value(found["x"], found["y"]) for test in tests),
        result.status == "UNSAT" and known,
        result.status == "OPTIMUM" and any(sign * x < sign * result.objective for x, _ in known),
    ]
    if any(faults):
        raise Wrong(f"{model}\n{result.status} {result.solution} {result.message}, beside {known[:3]}")
    return {"UNSUPPORTED": "refused", "LIMIT": "left open", "FEASIBLE": "left open"}.get(result.status, "right")


def judge(seed):
    """Return the kind of the model and what came of it. Raises Wrong."""
    kind = [drawn_floats, drawn_unbounded, drawn_floats, drawn_unbounded, drawn_global][seed % 5]
    try:
        return kind.__name__.removeprefix("drawn_"), kind(random.Random(seed))
    except csprun.Unsupported:
        return kind.__name__.removeprefix("drawn_"), "refused"


def reported(seed):
    try:
        return judge(seed)
    except Wrong as fault:
        print(f"seed {seed}: {fault}", flush=True)
        return "any", "WRONG"


def main(first, count, jobs):
    with tempfile.TemporaryDirectory() as os.environ["CSPRUN_CACHE"], ProcessPoolExecutor(jobs) as pool:
        outcomes = Counter(pool.map(reported, range(first, first + count), chunksize=10))
    for (kind, outcome), number in sorted(outcomes.items()):
        print(f"{kind}: {number:,} {outcome}")
    return int(("any", "WRONG") in outcomes)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
