"""Draws small XCSP3 instances, with holes, negative values, repeated variables and every kind of constraint."""

import random
import re
from itertools import combinations, pairwise, product

from tests.support.helpers import intensions, network, table, xml

COMPARISONS = ["lt", "le", "ge", "gt", "eq", "ne"]


def words(items):
    return " ".join(map(str, items))


def element(tag, attributes="", **children):
    """A child given as (attributes, text) has both. A trailing underscore is dropped from its tag."""
    inner = ""
    for name, child in children.items():
        if child is not None:
            extra, text = child if isinstance(child, tuple) else ("", child)
            inner += f"<{name.rstrip('_')} {extra}> {text} </{name.rstrip('_')}>"
    return f"<{tag} {attributes}>{inner}</{tag}>"


class Draw(random.Random):
    """With `plain`, lists hold distinct variables and nothing else."""

    def __init__(self, seed, count=4, plain=False):
        super().__init__(seed)
        self.plain = plain
        span = range(self.choice([-2, -1, 0, 0]), 4)
        self.domains = {f"v{i}": sorted(self.sample(span, self.choice([1, 2, 3, 3, 4, 4]))) for i in range(count)}
        self.names = list(self.domains)

    def text(self, constraints, objective=""):
        return xml({name: words(values) for name, values in self.domains.items()}, constraints, objective)

    def network(self, constraints, objective=""):
        return network({name: words(values) for name, values in self.domains.items()}, constraints, objective)

    def maybe(self, item, chance=0.4):
        return item if self.random() < chance else None

    def number(self):
        return self.randint(-2, 3)

    def numbers(self, count, low=-2, high=3):
        return words(self.randint(low, high) for _ in range(count))

    def term(self):
        roll, name = self.random(), self.choice(self.names)
        if roll < 0.75:
            return name
        return self.choice(
            [self.number(), f"add({name},{self.number()})", f"dist({name},{self.choice(self.names)})", f"neg({name})"]
        )

    def terms(self, count=None):
        count = count or self.randint(1, len(self.names))
        if count <= len(self.names) and (self.plain or self.random() < 0.6):
            return self.sample(self.names, count)
        return [self.term() for _ in range(count)]

    def operand(self):
        return self.number() if self.plain or self.random() < 0.5 else self.choice(self.names)

    def operands(self, count, low=-2):
        return [self.choice(self.names) if self.random() < 0.25 else self.randint(low, 3) for _ in range(count)]

    def condition(self):
        if self.random() < 0.25:
            low = self.number()
            return f"({self.choice(['in', 'notin'])},{self.choice([f'{low}..{low + self.randint(0, 3)}', f'{{{low},{low + 2}}}'])})"
        return f"({self.choice(COMPARISONS)},{self.operand()})"

    def start(self):
        return f'startIndex="{self.choice([0, 0, 1, -1])}"'

    def rank(self):
        return f'rank="{"any" if self.plain else self.choice(["any", "any", "first", "last"])}"'

    def matrix(self, height, width, cell):
        return "".join(f"({','.join(str(cell()) for _ in range(width))})" for _ in range(height))

    def arithmetic(self, depth):
        if depth == 0 or self.random() < 0.2:
            return self.choice(self.names) if self.random() < 0.75 else str(self.number())
        name = self.choice("add sub mul div mod pow dist min max neg abs sqr if truth".split())
        if name == "truth":
            return self.truth(depth - 1)
        count = {"neg": 1, "abs": 1, "sqr": 1}.get(
            name, self.choice([2, 3]) if name in ("add", "mul", "min", "max") else 2
        )
        operands = [self.arithmetic(0 if name == "pow" else depth - 1) for _ in range(count)]
        return f"{name}({','.join([self.truth(depth - 1)] * (name == 'if') + operands)})"

    def truth(self, depth):
        name = self.choice(
            COMPARISONS * 2 + ["in", "notin"] + ["and", "or", "or", "xor", "iff", "imp", "not"] * bool(depth)
        )
        if name in ("in", "notin"):
            members = ",".join(map(str, self.operands(self.randint(0, 3))))
            return f"{name}({self.arithmetic(depth)},set({members}))"
        count = {"not": 1, "imp": 2}.get(name, self.choice([2, 2, 2, 3]))
        operands = [
            self.arithmetic(depth) if name in COMPARISONS or self.random() < 0.1 else self.truth(depth - 1)
            for _ in range(count)
        ]
        return f"{name}({','.join(operands)})"

    # One method for each kind of constraint.

    def intension(self):
        return intensions(self.truth(self.randint(0, 2)))

    def extension(self):
        scope = self.terms() if self.plain else self.choices(self.names, k=self.randint(1, 4))
        tag, stars = self.choice(["supports", "conflicts"]), self.maybe(["*"] * 2) or []
        rows = [
            [self.choice(self.domains[name] * 2 + [-3] + stars) for name in scope]
            for _ in range(self.choice([0, 2, 8, 30]))
        ]
        return table(words(scope), rows, tag)

    def regular(self):
        moves = "".join(f"({a},{v},{b})" for a, v, b in product("pqr", range(-1, 4), "pqr") if self.random() < 0.3)
        return element(
            "regular", list=words(self.terms()), transitions=moves, start="p", final=words(self.sample("pqr", 2))
        )

    def mdd(self):
        terms = self.terms()
        layers = [["root"], *([f"a{i}", f"b{i}"] for i in range(len(terms) - 1)), ["end"]]
        moves = [(a, self.number(), b) for one, other in pairwise(layers) for a in one for b in other for _ in range(3)]
        return element(
            "mdd",
            list=words(terms),
            transitions="".join(f"({a},{v},{b})" for a, v, b in self.sample(moves, len(moves))),
        )

    def all_different(self):
        return element("allDifferent", list=words(self.terms()), except_=self.maybe(self.numbers(2)))

    def all_different_lists(self):
        lists = "".join(f"<list> {words(self.terms(2))} </list>" for _ in range(3))
        return f"<allDifferent>{lists}{self.maybe(f'<except> {self.matrix(2, 2, self.number)} </except>') or ''}</allDifferent>"

    def all_different_matrix(self):
        return element("allDifferent", matrix=self.matrix(2, 2, self.term), except_=self.maybe(self.number()))

    def all_equal(self):
        return element("allEqual", list=words(self.terms()), except_=self.maybe(self.numbers(2)))

    def ordered(self):
        terms = self.terms()
        lengths = self.maybe(words(self.operands(len(terms) - 1)))
        return element("ordered", list=words(terms), lengths=lengths, operator=self.choice(COMPARISONS[:4]))

    def lex(self):
        operator = f"<operator> {self.choice(COMPARISONS[:4])} </operator>"
        if self.plain:
            return f"<lex><list> {words(self.names[:2])} </list><list> {words(self.names[2:4])} </list>{operator}</lex>"
        length = self.randint(1, 3)
        lists = "".join(f"<list> {words(self.terms(length))} </list>" for _ in range(self.randint(2, 3)))
        return f"<lex>{self.choice([lists, f'<matrix> {self.matrix(2, length, self.term)} </matrix>'])}{operator}</lex>"

    def precedence(self):
        if self.random() < 0.2:
            return f"<precedence> {words(self.names)} </precedence>"
        values = (f'covered="{self.choice(["true", "false"])}"', words(self.sample(range(-1, 4), self.randint(1, 3))))
        return element("precedence", list=words(self.terms()), values=values)

    def sum(self):
        terms = self.terms()
        return element(
            "sum",
            list=words(terms),
            coeffs=self.maybe(words(self.operands(len(terms))), 0.7),
            condition=self.condition(),
        )

    def count(self):
        values = self.numbers(2) if self.plain else words(self.operands(2))
        return element("count", list=words(self.terms()), values=values, condition=self.condition())

    def n_values(self):
        return element(
            "nValues", list=words(self.terms()), except_=self.maybe(self.numbers(2)), condition=self.condition()
        )

    def cardinality(self):
        occurs = words(self.choice([self.randint(0, 2), "0..2", "1..3", self.choice(self.names)]) for _ in range(3))
        values = (
            f'closed="{self.choice(["true", "false"])}"',
            words(self.choice([self.sample(range(4), 3), self.operands(3)])),
        )
        return element("cardinality", list=words(self.terms()), values=values, occurs=occurs)

    def extremum(self):
        index = self.maybe((self.rank(), self.choice(self.names)), 0.2)
        return element(
            self.choice(["minimum", "maximum"]), list=words(self.terms()), index=index, condition=self.condition()
        )

    def arg_extremum(self):
        return element(
            self.choice(["minimumArg", "maximumArg"]),
            self.rank(),
            list=(self.start(), words(self.terms())),
            condition=self.condition(),
        )

    def element(self):
        if self.plain:
            return element(
                "element", list=(self.start(), words(self.names[2:])), index=self.names[0], value=self.names[1]
            )
        items = self.numbers(3) if self.random() < 0.3 else words(self.terms())
        goal = {"value": self.operand()} if self.random() < 0.6 else {"condition": self.condition()}
        return element(
            "element", list=(self.start(), items), index=self.maybe((self.rank(), self.term()), 0.85), **goal
        )

    def element_matrix(self):
        starts = f'startRowIndex="{self.randint(-1, 1)}" startColIndex="{self.randint(0, 1)}"'
        cells = self.matrix(2, 3, self.choice([self.number, self.term]))
        return element("element", matrix=(starts, cells), index=words(self.terms(2)), condition=self.condition())

    def channel(self):
        form, length = self.randint(0, 2), self.randint(1, 3)
        lists = [self.terms(length), self.terms(length + self.randint(0, 1))][: 1 + (form == 1)]
        inner = "".join(f"<list {self.start()}> {words(terms)} </list>" for terms in lists)
        return f"<channel>{inner}{f'<value> {self.operand()} </value>' * (form == 2)}</channel>"

    def no_overlap(self):
        zero = f'zeroIgnored="{self.choice(["true", "false"])}"'
        if self.random() < 0.5:
            return element("noOverlap", zero, origins=words(self.terms(3)), lengths=words(self.operands(3, 0)))
        return element(
            "noOverlap",
            zero,
            origins=self.matrix(3, 2, self.term),
            lengths=self.matrix(3, 2, lambda: self.operands(1, 0)[0]),
        )

    def cumulative(self):
        condition = (
            f"({self.choice(['le', 'le', 'lt'])},{self.choice([2, 3, 4, self.names[0]])})"
            if self.random() < 0.8
            else self.condition()
        )
        lengths, heights, ends = (
            words(self.operands(3, 0)),
            words(self.operands(3, 0)),
            self.maybe(words(self.terms(3)), 0.1),
        )
        return element(
            "cumulative", origins=words(self.terms(3)), lengths=lengths, ends=ends, heights=heights, condition=condition
        )

    def bin_packing(self):
        terms, conditions = self.terms(), "".join(self.condition() for _ in range(3))
        forms = {
            "condition": self.condition(),
            "limits": words(self.operands(4, 1)),
            "loads": words(self.operands(2, 0)),
            "conditions": (self.start(), conditions),
        }
        form = self.choice(list(forms))
        return element("binPacking", list=words(terms), sizes=self.numbers(len(terms), 0, 2), **{form: forms[form]})

    def knapsack(self):
        return element(
            "knapsack",
            list=words(self.terms(3)),
            weights=self.numbers(3),
            condition=self.condition(),
            profits=self.numbers(3),
            condition_=self.condition(),
        )

    def circuit(self):
        return element(
            "circuit",
            list=(self.start(), words(self.terms(self.randint(2, 4)))),
            size=self.maybe(self.choice([2, 3, self.names[0]])),
        )

    def flow(self):
        cost = {"weights": self.numbers(4), "condition": self.condition()} if self.random() < 0.5 else {}
        return element(
            "flow",
            list=words(self.terms(4)),
            balance=self.choice(["1 0 -1", "0 0 0"]),
            arcs="(1,2)(2,3)(1,3)(3,1)",
            **cost,
        )

    def clause(self):
        return (
            f"<clause> {words(self.choice([name, f'not({name})']) for name in self.choices(self.names, k=3))} </clause>"
        )

    def instantiation(self):
        names = self.sample(self.names, 2)
        return element(
            "instantiation",
            list=words(names),
            values=words(self.choice([*self.domains[name], "*", 9]) for name in names),
        )

    def hybrid(self):
        scope = self.terms(self.randint(2, 4))

        def cell():
            k, column, other = self.number(), self.randrange(len(scope)), self.randrange(len(scope))
            sign = self.choice("≠≤≥﹤﹥")
            unary = ["*", "*", k, f"{sign}{k}", f"{k}..{k + 1}", f"∁{k}..{k + 2}", f"{{{k},2}}", f"∁{{{k},0}}"]
            return self.choice(
                [*unary, f"c{column}", f"{sign}c{column}", f"{sign}c{column}+{k}", f"c{column}-c{other}"]
            )

        rows = [[cell() for _ in scope] for _ in range(self.randint(1, 4))]
        return table(words(scope), rows, self.choice(["supports", "conflicts"]))

    def operand_constraint(self):
        return getattr(self, self.choice(KINDS[:-2] + ["meta"] * 2))()

    def meta(self):
        tag = self.choice(["or", "or", "and", "xor", "iff", "not", "ifThen", "ifThenElse"])
        count = {"not": 1, "ifThen": 2, "ifThenElse": 3}.get(tag, self.randint(2, 3))
        return f"<{tag}>{''.join(self.operand_constraint() for _ in range(count))}</{tag}>"

    def reified(self):
        self.domains["b"] = [0, 1]
        kind = self.choice(["reifiedBy", "reifiedBy", "hreifiedFrom", "hreifiedTo"])
        return re.sub(r"^<\w+", rf'\g<0> {kind}="b"', self.operand_constraint())

    def objective(self):
        kind, terms = (self.choice(["expression", "sum", "product", "minimum", "maximum", "nValues"]), self.terms())
        tag = self.choice(["minimize", "maximize"])
        if kind == "expression":
            return f"<{tag}> {self.arithmetic(2)} </{tag}>"
        return element(tag, f'type="{kind}"', list=words(terms), coeffs=self.maybe(words(self.operands(len(terms)))))


KINDS = (
    "intension extension regular mdd all_different all_different_lists all_different_matrix all_equal ordered lex precedence sum "
    "count n_values cardinality extremum arg_extremum element element_matrix channel no_overlap cumulative bin_packing knapsack "
    "circuit flow clause instantiation hybrid meta reified"
).split()


def tables(seed, variables, values, constraints, tightness, arities=(2,)):
    """A random network of tables, and the same as (domains, [(scope, allowed tuples)]) for the naive solver."""
    draw = random.Random(seed)
    relations = []
    for _ in range(constraints):
        scope = draw.sample(range(variables), draw.choice(arities))
        relations.append(
            (scope, {row for row in product(range(values), repeat=len(scope)) if draw.random() > tightness})
        )
    text = "".join(table(words(f"x[{x}]" for x in scope), sorted(rows)) for scope, rows in relations)
    return network(f'<array id="x" size="[{variables}]"> 0..{values - 1} </array>', text), (
        [set(range(values))] * variables,
        relations,
    )


def mixed(seed, objective=False):
    """Six variables under loose binary tables and a couple of other constraints, so that search has to backtrack."""
    draw = Draw(seed, 6)
    for name in draw.names:
        draw.domains[name] = sorted(draw.sample(range(-1, 4), draw.choice([2, 3, 3, 4])))
    constraints = [
        getattr(draw, draw.choice(["all_different", "sum", "extension", "count", "lex", *KINDS]))()
        for _ in range(draw.randint(0, 2))
    ]
    for x, y in draw.sample(list(combinations(draw.names, 2)), 9):
        rows = [row for row in product(draw.domains[x], draw.domains[y]) if draw.random() < 0.22]
        constraints.append(
            draw.choice(
                [table(f"{x} {y}", rows, "conflicts"), table(f"{y} {x}", rows, "conflicts"), intensions(f"ne({x},{y})")]
            )
        )
    draw.shuffle(constraints)
    return draw.network("\n".join(constraints), draw.objective() if objective else "")
