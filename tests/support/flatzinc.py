"""Draws FlatZinc files of one constraint, with their solutions by the definitions in MiniZinc's handbook."""

import json
import operator
import random
from itertools import combinations, pairwise, product

DOMAINS = [range(-2, 3), range(4), range(1, 4), [-3, 0, 2], [1, 3], range(2), [2]]


def quotient(a, b):
    return int(a / b)


def is_one_cycle(successors, start, whole):
    moved = {i: j for i, j in enumerate(successors, start) if i != j}
    seen, node = set(), next(iter(moved), None)
    while node in moved and node not in seen:
        seen.add(node)
        node = moved[node]
    closed = seen == set(moved) and sorted(moved.values()) == sorted(moved)
    return closed and (not whole or len(moved) == len(successors))


def apart(origins, sizes, strict):
    boxes = [(o, s) for o, s in zip(origins, sizes) if strict or all(s)]
    return all(any(p + d <= q or q + e <= p for p, d, q, e in zip(*a, *b)) for a, b in combinations(boxes, 2))


def accepts(word, targets, start, finals):
    states = {start}
    for value in word:
        states = {target for state in states for target in targets(state, value)}
    return bool(states & set(finals))


def precedes(s, t, xs):
    return t not in xs or s in xs[: xs.index(t)]


def loads(bins, sizes, numbers):
    return (
        [sum(size for b, size in zip(bins, sizes) if b == number) for number in numbers]
        if set(bins) <= set(numbers)
        else None
    )


def dot(a, b):
    return sum(map(operator.mul, a, b))


COMPARISONS = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt")}
# v and b are terms, i an integer, n a natural number, p a term that is never negative, and s a set. A capital is an
# array, of the same length as the others or, with ?, of its own. A digit stands for itself.
MEANINGS = {
    **{f"int_{name}": ("v v", test) for name, test in COMPARISONS.items()},
    **{f"bool_{name}": ("b b", COMPARISONS[name]) for name in ("eq", "le", "lt")},
    **{f"int_lin_{name}": ("I V i", lambda a, x, c, name=name: COMPARISONS[name](dot(a, x), c)) for name in ("eq", "ne", "le")},
    "bool_lin_eq": ("I B v", lambda a, x, c: dot(a, x) == c),
    "bool_lin_le": ("I B i", lambda a, x, c: dot(a, x) <= c),
    "bool2int": ("b v", operator.eq),
    "bool_not": ("b b", operator.ne),
    "bool_xor": ("b b b", lambda a, b, r: r == (a != b)),
    "bool_and": ("b b b", lambda a, b, r: r == (a and b)),
    "bool_or": ("b b b", lambda a, b, r: r == (a or b)),
    "bool_clause": ("B B?", lambda p, n: any(p) or not all(n)),
    "array_bool_and": ("B b", lambda x, r: r == all(x)),
    "array_bool_or": ("B b", lambda x, r: r == any(x)),
    "array_bool_xor": ("B", lambda x: sum(x) % 2),
    "set_in": ("v s", lambda x, s: x in s),
    "int_abs": ("v v", lambda a, b: abs(a) == b),
    "int_plus": ("v v v", lambda a, b, c: a + b == c),
    "int_times": ("v v v", lambda a, b, c: a * b == c),
    "int_div": ("v v v", lambda a, b, c: b and quotient(a, b) == c),
    "int_mod": ("v v v", lambda a, b, c: b and a - b * quotient(a, b) == c),
    "int_pow": ("v v v", lambda a, b, c: (a or b >= 0) and c == (a**b if b >= 0 else quotient(1, a**-b))),
    "int_max": ("v v v", lambda a, b, c: max(a, b) == c),
    "int_min": ("v v v", lambda a, b, c: min(a, b) == c),
    "array_int_maximum": ("v V", lambda m, x: x and max(x) == m),
    "array_int_minimum": ("v V", lambda m, x: x and min(x) == m),
    **{f"array_{name}_element": (kinds, lambda i, x, r: 1 <= i <= len(x) and x[i - 1] == r) for name, kinds in {"int": "v I v", "var_int": "v V v", "var_bool": "v B b"}.items()},
}  # fmt: skip
BUILTINS = list(MEANINGS)
COUNTS = {"eq": "eq", "neq": "ne", "geq": "ge", "gt": "gt", "leq": "le", "lt": "lt"}
MEANINGS |= {
    "fzn_all_different_int": ("V", lambda x: len(set(x)) == len(x)),
    "fzn_alldifferent_except_0": ("V", lambda x: all(a != b or not a for a, b in combinations(x, 2))),
    "fzn_alldifferent_except": ("V s", lambda x, s: all(a != b or a in s for a, b in combinations(x, 2))),
    "fzn_all_equal_int": ("V", lambda x: len(set(x)) <= 1),
    "fzn_increasing_int": ("V", lambda x: x == sorted(x)),
    "fzn_strictly_decreasing_int": ("V", lambda x: all(a > b for a, b in pairwise(x))),
    "fzn_lex_less_int": ("V V?", operator.lt),
    "fzn_lex_lesseq_bool": ("B B?", operator.le),
    "fzn_value_precede_int": ("i i V", precedes),
    "fzn_value_precede_chain_int": ("I V?", lambda c, x: all(precedes(s, t, x) for s, t in pairwise(c))),
    **{f"fzn_count_{name}": ("V v v", lambda x, y, c, test=test: getattr(operator, test)(c, x.count(y))) for name, test in COUNTS.items()},
    "fzn_among": ("v V s", lambda n, x, s: n == sum(a in s for a in x)),
    "fzn_member_int": ("V v", lambda x, y: y in x),
    "fzn_nvalue": ("v V", lambda n, x: n == len(set(x))),
    "fzn_distribute": ("V V V?", lambda c, v, x: c == [x.count(a) for a in v]),
    "fzn_global_cardinality": ("V? I V", lambda x, v, c: c == [x.count(a) for a in v]),
    "fzn_global_cardinality_closed": ("V? I V", lambda x, v, c: c == [x.count(a) for a in v] and set(x) <= set(v)),
    "fzn_global_cardinality_low_up": ("V? I I N", lambda x, v, low, up: all(p <= x.count(a) <= q for a, p, q in zip(v, low, up))),
    "fzn_sliding_sum": ("i n 2 V", lambda low, up, _, x: all(low <= a + b <= up for a, b in pairwise(x))),
    "fzn_knapsack": ("N N V v v", lambda w, p, x, a, b: min(x, default=0) >= 0 and (a, b) == (dot(w, x), dot(p, x))),
    "fzn_cumulative": ("V P P v", lambda s, d, r, b: not s or all(sum(h for a, e, h in zip(s, d, r) if a <= t < a + e) <= b for t in range(-4, 9))),
    "fzn_disjunctive": ("V V", lambda s, d: min(d, default=0) >= 0 and apart(zip(s), zip(d), False)),
    "fzn_disjunctive_strict": ("V V", lambda s, d: min(d, default=0) >= 0 and apart(zip(s), zip(d), True)),
    "fzn_diffn": ("V V P P", lambda x, y, w, h: apart(zip(x, y), zip(w, h), True)),
    "fzn_diffn_nonstrict": ("V V P P", lambda x, y, w, h: apart(zip(x, y), zip(w, h), False)),
    "fzn_bin_packing": ("n V N", lambda c, x, w: max(loads(x, w, x), default=0) <= c),
    "csprun_bin_packing_capa": ("N? V N i", lambda c, x, w, k: (held := loads(x, w, range(k, k + len(c)))) is not None and all(map(operator.le, held, c))),
    "csprun_bin_packing_load": ("V? V N i", lambda c, x, w, k: loads(x, w, range(k, k + len(c))) == c),
    "csprun_circuit": ("V i", lambda x, k: is_one_cycle(x, k, True)),
    "csprun_subcircuit": ("V i", lambda x, k: is_one_cycle(x, k, False)),
    "csprun_inverse": ("V V i i", lambda f, g, a, b: sorted((j, i) for i, j in enumerate(f, a)) == list(enumerate(g, b))),
    "csprun_maximum_arg_int": ("V v i", lambda x, z, k: x and z == k + x.index(max(x))),
    "fzn_table_int": ("V T", lambda x, t: not x or x in [t[k : k + len(x)] for k in range(0, len(t), len(x))]),
    "fzn_regular": ("V 2 3 D 1 s", lambda x, _, __, d, q, f: accepts(x, lambda s, a: {d[3 * s + a - 4]} - {0} if 1 <= a <= 3 else (), q, f)),
    "fzn_regular_nfa": ("V 2 3 E 1 s", lambda x, _, __, d, q, f: accepts(x, lambda s, a: d[3 * s + a - 4] if 1 <= a <= 3 else (), q, f)),
}  # fmt: skip


class Drawn:
    """Few variables, so that they repeat; and constants in their place."""

    def __init__(self, name, suffix, seed):
        self.draw = draw = random.Random(f"{name} {seed}")
        self.domains = {f"x{i}": draw.choice(DOMAINS) for i in range(4)} | {f"b{i}": range(2) for i in range(3)}
        self.length, (kinds, meaning) = draw.choice([0, 1, 2, 2, 3, 3, 3]), MEANINGS[name]
        self.name, self.arguments = (
            name + suffix,
            [self.argument(kind) for kind in kinds.split() + ["b"] * bool(suffix)],
        )
        used = str(self.arguments)
        self.domains = {name: domain for name, domain in self.domains.items() if name in used or name == "x0"}
        truth = {"": lambda holds, _: holds, "_reif": operator.eq, "_imp": operator.ge}[suffix]
        self.solutions = []
        for values in product(*self.domains.values()):
            given = self.valued(self.arguments, dict(zip(self.domains, values)))
            if truth(bool(meaning(*given[: len(kinds.split())])), given[-1]):
                self.solutions.append(values)

    def argument(self, kind):
        draw = self.draw
        if kind[0] in "TDE":
            cells = {
                "T": lambda: draw.randint(0, 2),
                "D": lambda: draw.randint(0, 2),
                "E": lambda: set(draw.sample([1, 2], draw.randint(0, 2))),
            }
            return [cells[kind]() for _ in range(self.length * draw.randint(0, 7) if kind == "T" else 6)]
        if kind[0].isupper():
            return [self.argument(kind[0].lower()) for _ in range(draw.randint(0, 3) if "?" in kind else self.length)]
        natural = [name for name, domain in self.domains.items() if name[0] == "x" and min(domain) >= 0]
        names = {"v": ["x0", "x1", "x2", "x3"], "b": ["b0", "b1", "b2"], "p": natural}.get(kind)
        if names and draw.random() < 0.8:
            return draw.choice(names)
        constants = {"b": [False, True], "s": [set(), {1}, {1, 2}, {-2, 0, 2}], "n": range(4), "p": range(3)}
        return int(kind) if kind.isdigit() else draw.choice(constants.get(kind, range(-2, 4)))

    def valued(self, item, values):
        return (
            [self.valued(part, values) for part in item]
            if isinstance(item, list)
            else values[item]
            if isinstance(item, str)
            else item
        )

    def text(self):
        def written(item):
            if isinstance(item, list | set):
                return (
                    "[{}]".format(",".join(map(written, item)))
                    if isinstance(item, list)
                    else f"{{{str(sorted(item))[1:-1]}}}"
                )
            return str(item).lower()

        declared = [
            f"var {'bool' if name[0] == 'b' else written(set(domain))}: {name} :: output_var;"
            for name, domain in self.domains.items()
        ]
        return "\n".join([*declared, f"constraint {self.name}({written(self.arguments)[1:-1]});", "solve satisfy;\n"])

    def json(self):
        variables = {
            name: {"type": "bool"} if name[0] == "b" else {"type": "int", "domain": [[v, v] for v in domain]}
            for name, domain in self.domains.items()
        }
        parts = {
            "variables": variables,
            "arrays": {},
            "constraints": [{"id": self.name, "args": self.arguments}],
            "output": list(variables),
            "solve": {"method": "satisfy"},
        }
        return json.dumps(parts, default=lambda members: {"set": [[v, v] for v in members]})
