"""Draws instances in the syntactic forms of XCSP3 that the official checker reads too.

A kind of constraint is a method that returns its tag, its attributes and its children. A child is a `List`, a
`Condition`, or fixed text. `instance` then writes it plainly, as a group or as a slide.
"""

import random
from itertools import groupby
from typing import NamedTuple

COMPARISONS = ["lt", "le", "ge", "gt", "eq", "ne"]
VARIABLES = """
<array id="x" size="[3][4]"> 0..3 </array>
<array id="y" size="[4]"><domain for="y[0] y[2]"> 0 1 3 </domain><domain for="others"> 0..2 </domain></array>
<array id="w" size="[4]"> 0 2..3 </array>
<array id="z" size="[4]" as="w"/>
<array id="h" size="[2][3]"><domain for="h[0][]"> 0..2 </domain><domain for="h[1][0] h[1][2]"> 1 2 </domain></array>
<array id="b" size="[4]"> 0 1 </array>
<var id="u"> -1 0..2 </var>
<var id="v" as="u"/>
"""
ROWS = [[f"{name}[{i}]" for i in range(4)] for name in ("x[0]", "x[1]", "x[2]", "y", "z")]
SINGLES = [*(name for row in ROWS for name in row), "h[0][0]", "h[0][2]", "h[1][0]", "h[1][2]", "u", "v"]


class List(NamedTuple):
    text: str
    length: int
    attributes: str = ""


class Condition(NamedTuple):
    operator: str
    operand: str


class Forms:
    """What `shape` draws is the same for all the uses of a template, and what `use` draws is not."""

    def __init__(self, seed):
        self.seed, self.use, self.shape = seed, random.Random(f"use {seed}"), random.Random(seed)

    def size(self, low=2, high=4):
        return self.shape.randint(low, high)

    def variables(self, length, attributes=""):
        """Distinct ones, by name or as a slice."""
        use, row = self.use, self.use.choice(ROWS)[0].rpartition("[")[0]
        first = use.randint(0, max(4 - length, 0))
        slices = {
            2: [f"x[{first % 2}..{first % 2 + 1}][{first}]", "h[][0]", "h[][2]"],
            3: [f"x[][{first}]", "h[0][]", f"{row}[1..2] u"],
            4: [f"{row}[]", f"x[1..2][{first}..{first + 1}]", "v h[0][]"],
        }.get(length, [])
        compact = use.choice([*slices, f"{row}[{first}..{first + length - 1}]"]) if slices else None
        return List(
            compact if compact and use.random() < 0.6 else " ".join(use.sample(SINGLES, length)), length, attributes
        )

    def expressions(self, length):
        if self.shape.random() < 0.7:
            return self.variables(length)
        forms = ["add({},1)", "dist({},{})", "mul({},2)", "eq({},1)", "max({},{})"]
        return List(
            " ".join(self.use.choice(forms).format(*self.use.sample(SINGLES, 2)) for _ in range(length)), length
        )

    def integers(self, length, low=0, high=3, distinct=False, attributes=""):
        values = range(low, high + 1)
        drawn = self.use.sample(values, length) if distinct else self.use.choices(values, k=length)
        runs = [(value, len(list(run))) for value, run in groupby(drawn)]
        return List(
            " ".join(f"{value}x{count}" if count > 1 else str(value) for value, count in runs), length, attributes
        )

    def either(self, length, low=0):
        return self.variables(length) if self.shape.random() < 0.3 else self.integers(length, low)

    def condition(self, high=4):
        operator, low = self.shape.choice([*COMPARISONS, "in", "in", "notin", "notin"]), self.use.randint(0, high)
        if operator in COMPARISONS:
            return Condition(operator, self.use.choice(SINGLES) if self.shape.random() < 0.4 else str(low))
        return Condition(operator, self.use.choice([f"{low}..{low + self.use.randint(0, 2)}", f"{{{low},{low + 2}}}"]))

    def tuples(self, arity, cells, count):
        rows = {tuple(self.shape.choice(cells) for _ in range(arity)) for _ in range(count)}
        return "".join(f"({','.join(row)})" for row in sorted(rows))

    def matrix(self):
        return self.shape.choice(["x[0..1][1..2]", "x[][0..2]", "(y[0],u)(v,z[3])", "x[1..2][2..3]"])

    def _expression(self, depth, leaves, truth):
        shape = self.shape
        if not truth and (depth <= 0 or shape.random() < 0.3):
            return shape.choice(leaves)
        if truth and depth > 1 and shape.random() < 0.6:
            name = shape.choice(["and", "or", "xor", "iff", "imp", "not"])
        else:
            name = shape.choice(
                [*COMPARISONS, "in"] if truth else "add sub mul dist min max neg abs sqr mod div if".split()
            )
        inner = name in ("and", "or", "xor", "iff", "imp", "not")
        count = 1 if name in ("not", "neg", "abs", "sqr", "in", "mod", "div") else 2
        # No eq of three: the official parser rewrites its negation as ne, which means all different.
        count += name in ("add", "and", "or", "min", "xor") and shape.random() < 0.3
        operands = [self._expression(depth - 1, leaves, inner) for _ in range(count)]
        before = [self._expression(1, leaves, True)] if name == "if" else []
        return (
            f"{name}({','.join(before + operands + {'in': ['set(0,2,5)'], 'mod': ['3'], 'div': ['2']}.get(name, []))})"
        )

    def intension(self):
        text = self._expression(3, ["%0", "%1", "%2", "1", "-2"], True)
        arguments = f"{self.expressions(2).text} {self.either(1).text}"
        return "intension", "", {"": f"and(ge(add(%0,%1,%2),-9),{text})", "args": List(arguments, 3)}

    def extension(self):
        arity, tag = self.size(2, 3), self.shape.choice(["supports", "conflicts"])
        cells = ["0", "1", "2", "3", *self.shape.choice([[], ["*"]])]
        return "extension", "", {"list": self.variables(arity), tag: self.tuples(arity, cells, 4**arity // 2)}

    def unary(self):
        values = self.shape.choice(["0 2", "1..2", "-1 1..3", "0..1 3"])
        return "extension", "", {"list": self.variables(1), self.shape.choice(["supports", "conflicts"]): values}

    def hybrid(self):
        cells = ["*", "1", "≠1", "≤1", "≥2", "﹤2", "﹥0", "1..2", "∁1..2", "{0,2}", "∁{0,3}"]
        return "extension", 'type="hybrid-1"', {"list": self.variables(3), "supports": self.tuples(3, cells, 4)}

    def regular(self):
        moves = "".join(f"({a},{v},{self.shape.choice('pq')})" for a in "pq" for v in self.shape.sample(range(4), 3))
        return "regular", "", {"list": self.variables(self.size()), "transitions": moves, "start": "p", "final": "q"}

    def mdd(self):
        moves = "(r,0,a)(r,1,b)(r,2,b)(a,1,t)(a,2,t)(b,0,t)(b,3,t)"
        return "mdd", "", {"list": self.variables(2), "transitions": moves}

    def all_different(self):
        exempt = self.shape.choice([{}, {"except": "0"}, {"except": "1 2"}])
        return "allDifferent", "", {"list": self.expressions(self.size()), **exempt}

    def all_different_lists(self):
        exempt = self.shape.choice([{}, {"except": "(0,0)(1,2)"}])
        return "allDifferent", "", {**{"list" + " " * i: self.variables(2) for i in range(3)}, **exempt}

    def all_different_matrix(self):
        return "allDifferent", "", {"matrix": self.matrix(), **self.shape.choice([{}, {"except": "0"}])}

    def all_equal(self):
        return "allEqual", "", {"list": self.expressions(self.size(2, 3))}

    def ordered(self):
        n, operator = self.size(2, 3), self.shape.choice(COMPARISONS[:4])
        lengths = {"lengths": self.either(n - 1, -1)} if self.shape.random() < 0.5 else {}
        return "ordered", "", {"list": self.variables(n), **lengths, "operator": operator}

    def lex(self):
        n, form = self.size(2, 3), self.size(0, 2)
        other = self.variables(n) if form else self.integers(n)
        lists = {"matrix": self.matrix()} if form == 2 else {"list": self.variables(n), "list ": other}
        return "lex", "", {**lists, "operator": self.shape.choice(COMPARISONS[:4])}

    def precedence(self):
        values = self.integers(2, distinct=True, attributes=self.shape.choice(["", 'covered="true"']))
        return "precedence", "", {"list": self.variables(4), **self.shape.choice([{}, {"values": values}])}

    def sum(self):
        n = self.size()
        coefficients = {"coeffs": self.either(n, -1)} if self.shape.random() < 0.5 else {}
        return "sum", "", {"list": self.expressions(n), **coefficients, "condition": self.condition(6)}

    def count(self):
        return (
            "count",
            "",
            {"list": self.variables(4), "values": self.either(self.size(1, 2)), "condition": self.condition(2)},
        )

    def n_values(self):
        exempt = self.shape.choice([{}, {"except": "0"}])
        return "nValues", "", {"list": self.variables(4), **exempt, "condition": self.condition(3)}

    def cardinality(self):
        ranges = List(" ".join(f"{low}..{low + 2}" for low in self.use.choices([0, 0, 1], k=2)), 2)
        occurs = self.shape.choice([ranges, ranges, self.integers(2, 0, 2), self.variables(2)])
        values = self.integers(2, distinct=True, attributes=self.shape.choice(["", "", 'closed="true"']))
        return "cardinality", "", {"list": self.variables(3), "values": values, "occurs": occurs}

    def extremum(self):
        tag = self.shape.choice(["minimum", "maximum", "minimumArg", "maximumArg"])
        rank = f'rank="{self.shape.choice(["any", "first", "last"])}"' * tag.endswith("Arg")
        return tag, rank, {"list": self.expressions(3), "condition": self.condition(2)}

    def element(self):
        items = self.either(4)._replace(attributes=self.shape.choice(["", 'startIndex="1"', 'startIndex="-1"']))
        goal = self.shape.choice([{"value": self.either(1)}, {"condition": self.condition(2)}])
        return "element", "", {"list": items, "index": self.variables(1), **goal}

    def member(self):
        reified = self.shape.choice(["", 'reifiedBy="b[0]"'])
        return "element", reified, {"list": self.variables(3), "value": self.integers(1)}

    def element_matrix(self):
        cells = self.shape.choice(["x[][]", "(1,2,0)(0,3,1)(2,2,0)"])
        return "element", "", {"matrix": cells, "index": self.variables(2), "value": self.variables(1)}

    def channel(self):
        n, start = self.size(2, 3), self.shape.choice(["", 'startIndex="1"'])
        forms = [
            {"list": self.variables(n, start)},
            {"list": self.variables(2), "list ": self.variables(n, start)},
            {"list": List("b[]", 4, start), "value": self.variables(1)},
        ]
        return "channel", "", self.shape.choice(forms)

    def no_overlap(self):
        zero = self.shape.choice(["", 'zeroIgnored="false"'])
        boxes = {
            "origins": self.shape.choice(["x[][0..1]", "(y[0],y[1])(z[0],z[1])(u,v)"]),
            "lengths": "(1,2)(2,1)(0,2)",
        }
        return (
            "noOverlap",
            zero,
            self.shape.choice([boxes, {"origins": self.variables(3), "lengths": self.integers(3, 0, 2)}]),
        )

    def cumulative(self):
        tasks = {"origins": self.variables(3), "lengths": self.integers(3, 0, 2), "heights": self.either(3)}
        return "cumulative", "", {**tasks, "condition": self.condition()}

    def bin_packing(self):
        form = self.shape.choice(
            [{"condition": self.condition()}, {"limits": self.either(4)}, {"loads": self.variables(4)}]
        )
        return (
            "binPacking",
            "",
            {"list": List(self.use.choice(["x[][0]", "y[0..2]"]), 3), "sizes": self.integers(3, 1, 2), **form},
        )

    def knapsack(self):
        weights = {"weights": self.integers(3), "condition": self.condition(9)}
        return (
            "knapsack",
            "",
            {"list": self.variables(3), **weights, "profits": self.integers(3), "condition ": self.condition(9)},
        )

    def flow(self):
        graph = {"balance": self.shape.choice(["1 0 -1", "0x3"]), "arcs": "(1,2)(2,3)(1,3)(3,1)"}
        cost = self.shape.choice([{}, {"weights": self.integers(4), "condition": self.condition(6)}])
        return "flow", "", {"list": self.variables(4), **graph, **cost}

    def circuit(self):
        return (
            "circuit",
            "",
            {"list": self.variables(self.size(3, 4)), **self.shape.choice([{}, {"size": self.either(1, 2)}])},
        )

    def clause(self):
        literals = [self.use.choice(["b[{}]", "not(b[{}])"]).format(i) for i in self.use.sample(range(4), 2)]
        return "clause", "", {"list": " ".join(literals)}

    def instantiation(self):
        return "instantiation", "", {"list": self.variables(2), "values": self.integers(2, 0, 2)}

    def objective(self):
        kind, tag = (
            self.use.choice(["sum", "product", "minimum", "maximum", "nValues"]),
            self.use.choice(["minimize", "maximize"]),
        )
        coefficients = self.use.choice(["", f"<coeffs> {self.integers(3, -1).text} </coeffs>"])
        forms = [
            f' type="{kind}"><list> {self.expressions(3).text} </list>{coefficients}',
            "> sub(mul(u,y[0]),h[1][2]) ",
            "> v ",
        ]
        return f"<objectives><{tag}{self.use.choice(forms)}</{tag}></objectives>"

    def _draw(self, kind):
        self.shape = random.Random(f"{self.seed} {kind}")
        return getattr(self, kind)()

    def _group(self, uses):
        """Some children become parameters, and one list of them may be the rest of the arguments."""
        tag, attributes, children = uses[0]
        if "args" in children:
            chosen, rest, template = ["args"], None, children
        else:
            movable = [name for name, child in children.items() if not isinstance(child, str)]
            chosen = [name for name in movable if name == movable[0] or self.use.random() < 0.6]
            rest = self.use.choice([None, *(name for name in chosen if name == "list")])
            chosen.sort(key=lambda name: name == rest)
            template, count = dict(children), 0
            for name in chosen:
                child = children[name]
                width = child.length if isinstance(child, List) else 1
                slots = "%..." if name == rest else " ".join(f"%{count + i}" for i in range(width))
                template[name], count = (
                    child._replace(**{"text" if isinstance(child, List) else "operand": slots}),
                    count + width,
                )
        lines = [" ".join(use[2][name][isinstance(use[2][name], Condition)] for name in chosen) for use in uses]
        arguments = "".join(f"<args> {line} </args>" for line in lines)
        return f"<group>{_written(tag, attributes, template)}{arguments}</group>" if chosen else _written(*uses[0])

    def _slide(self, tag, attributes, children):
        name = "args" if "args" in children else "list"
        length, use = children[name].length, self.use
        template = _written(tag, attributes, {**children, name: List(" ".join(f"%{i}" for i in range(length)), length)})
        lists = [
            f'<list offset="{use.randint(1, 3)}"> {use.choice(["y[] u", "x[0][] z[1..2]", "x[][1] h[0][]"])} </list>'
        ]
        if length == 3:
            lists.append('<list> x[][0] </list><list collect="2"> y[] </list>')
        chosen = use.choice(lists)
        circular = ' circular="true"' * (chosen == lists[0] and use.random() < 0.5)
        return f"<slide{circular}>{chosen}{template}</slide>"

    def instance(self, kind):
        uses = [self._draw(kind) for _ in range(2)]
        forms = (
            ["group", "group"]
            + ["plain"] * (kind != "intension")
            + ["slide"] * (kind in ("intension", "extension", "hybrid"))
        )
        form = self.use.choice(forms)
        text = (
            self._group(uses) if form == "group" else self._slide(*uses[0]) if form == "slide" else _written(*uses[0])
        )
        text = self.use.choice(["{}", '<block class="a"><block>{}</block></block>']).format(text)
        objective = self.objective() if self.use.random() < 0.2 else ""
        return (
            f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}"><variables>{VARIABLES}</variables>\n'
            f"<constraints>\n{text}\n</constraints>{objective}</instance>"
        )


def _written(tag, attributes, children):
    def child(name, item):
        text = f"({item.operator},{item.operand})" if isinstance(item, Condition) else getattr(item, "text", item)
        return f"<{name} {getattr(item, 'attributes', '')}> {text} </{name}>" if name else f" {text} "

    inner = "".join(child(name.strip(), item) for name, item in children.items() if name != "args")
    return f"<{tag} {attributes}>{inner}</{tag}>"


KINDS = (
    "intension extension unary hybrid regular mdd all_different all_different_lists all_different_matrix all_equal ordered lex "
    "precedence sum count n_values cardinality extremum element member element_matrix channel no_overlap cumulative bin_packing "
    "knapsack flow circuit clause instantiation"
).split()
