"""Draws instances that are large enough for learning, the relaxation and neighbourhood search to do real work.

Each constraint is written three times, from its definition: as XCSP3, as FlatZinc, and for CP-SAT, which is the oracle.
A planted solution satisfies them all.
"""

import operator
import random
from itertools import accumulate, combinations

from ortools.sat.python import cp_model

from tests.support.drawing import element, words
from tests.support.helpers import intensions, table, xml

WIDTHS = {"Boolean": (1, 1), "small": (3, 9), "several words": (70, 260), "wide": (20_000, 10**8)}
SIZES = {"Boolean": (30, 60), "small": (14, 24), "several words": (6, 11), "wide": (4, 7)}
COMPARISONS = {"le": operator.le, "eq": operator.eq, "ne": operator.ne}
STRUCTURES = "all_different cumulative malleable disjunctive boxes circuit knapsacks".split()
RARER = "orders matrices rivals automaton copies lags optional".split()
LINKS = "linear linear clause clause clause lookup listed extremum product remainder distance counted".split()


def array(items):
    return f"[{','.join(map(str, items))}]"


class Medium:
    def __init__(self, seed):
        self.draw = draw = random.Random(f"medium {seed}")
        self.model, self.variables, self.domains, self.planted = cp_model.CpModel(), {}, {}, {}
        self.xcsp, self.flat, self.truths = [], [], []
        self.width, self.is_flat = draw.choice([*WIDTHS, "small"]), draw.random() < 0.4
        self.scale = draw.choice([1, 1, 1, 1000])
        self.free = [self.drawn() for _ in range(draw.randint(*SIZES[self.width]))]
        self.structured = []
        for name in draw.sample(STRUCTURES, draw.choice([0, 1, 1, 2])):
            self.structured += getattr(self, name)()
        if seed % 4 == 3:
            self.structured += (self.cardinality if seed % 8 == 3 else self.bins)()
        if seed % 4 == 1:
            self.structured += getattr(self, RARER[seed // 4 % len(RARER)])()
        for _ in range(int(len(self.free) * draw.uniform(1, 4 if self.width == "Boolean" else 2))):
            getattr(self, "clause" if self.width == "Boolean" and draw.random() < 0.8 else draw.choice(LINKS))()
        self.minimise, self.goal = draw.random() < 0.6, self.objective()

    # Variables

    def new(self, values, planted=None):
        name = f"v{len(self.variables)}"
        ends = [[values[0], values[-1]]] if isinstance(values, range) else [[value] for value in values]
        self.variables[name] = self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(ends), name)
        self.domains[name], self.planted[name] = values, self.draw.choice(values) if planted is None else planted
        return name

    def drawn(self):
        width = self.draw.randint(*WIDTHS[self.width])
        low = self.draw.choice([0, 0, -width // 2]) if width > 1 else 0
        values = range(low, low + width + 1)
        holed = 1 < width < 300 and self.draw.random() < 0.3
        return self.new(sorted(self.draw.sample(values, 2 * len(values) // 3)) if holed else values)

    def some(self, least, most):
        return self.draw.sample(self.free, min(self.draw.randint(least, most), len(self.free)))

    def ends(self, x):
        return self.domains[x][0], self.domains[x][-1]

    def reach(self, x):
        return max(map(abs, self.ends(x)))

    def of(self, names):
        return [self.variables[x] for x in names]

    def result(self, low, high, planted):
        """A variable for a function's value, which later constraints may use."""
        x = self.new(range(low, high + 1), planted)
        self.free += [x] * (self.reach(x) <= 10**9)
        return x

    def post(self, xcsp, name, *arguments):
        self.xcsp.append(xcsp)
        self.flat.append(f"constraint {name}({','.join(map(str, arguments))});")

    # Sums and logic

    def total(self, factors, scope):
        return sum(factor * self.variables[x] for factor, x in zip(factors, scope))

    def planted_total(self, factors, scope):
        return sum(factor * self.planted[x] for factor, x in zip(factors, scope))

    def post_sum(self, factors, scope, name, limit):
        self.model.add(COMPARISONS[name](self.total(factors, scope), limit))
        xcsp = element("sum", list=words(scope), coeffs=words(factors), condition=f"({name},{limit})")
        self.post(xcsp, f"int_lin_{name}", array(factors), array(scope), limit)

    def factors(self, scope):
        return [self.draw.choice([-1, 1]) * self.draw.randint(1, 9 * self.scale) for _ in scope]

    def linear(self):
        factors = self.factors(scope := self.some(2, 13 if self.draw.random() < 0.2 else 4))
        name = "eq" if self.draw.random() < 0.1 and self.width != "wide" else "le"
        slack = self.draw.randint(0, self.scale * self.reach(scope[0])) * (name == "le")
        self.post_sum(factors, scope, name, self.planted_total(factors, scope) + slack)

    def truth(self):
        """A Boolean, or the truth of a new comparison."""
        if self.width == "Boolean" and self.ends(x := self.draw.choice(self.free)) == (0, 1):
            return x
        if self.truths and self.draw.random() < 0.4:
            return self.draw.choice(self.truths)
        scope, name = self.some(1, 3), self.draw.choice(["le", "le", "le", "eq", "ne"])
        factors = [self.draw.choice([-2, -1, 1, 1, 3]) for _ in scope]
        limit = sum(factor * self.draw.choice(self.domains[x]) for factor, x in zip(factors, scope))
        b = self.new(range(2), int(COMPARISONS[name](self.planted_total(factors, scope), limit)))
        opposite = {"le": operator.gt, "eq": operator.ne, "ne": operator.eq}[name]
        self.model.add(COMPARISONS[name](self.total(factors, scope), limit)).only_enforce_if(self.variables[b])
        self.model.add(opposite(self.total(factors, scope), limit)).only_enforce_if(~self.variables[b])
        terms = ",".join(f"mul({factor},{x})" for factor, x in zip(factors, scope))
        xcsp = intensions(f"eq({b},{name}(add({terms},0),{limit}))")
        self.post(xcsp, f"int_lin_{name}_reif", array(factors), array(scope), limit, b)
        self.truths.append(b)
        return b

    def clause(self):
        signs = {self.truth(): self.draw.randint(0, 1) for _ in range(3)}
        if all(self.planted[b] != sign for b, sign in signs.items()):
            signs[self.draw.choice(list(signs))] ^= 1
        self.model.add_bool_or([self.variables[b] if sign else ~self.variables[b] for b, sign in signs.items()])
        xcsp = intensions(f"or(0,{','.join(b if sign else f'not({b})' for b, sign in signs.items())})")
        self.post(xcsp, "bool_clause", *(array(b for b in signs if signs[b] == sign) for sign in (1, 0)))

    # Functions

    def lookup(self):
        items = self.some(3, 6)
        index = self.new(range(1, len(items) + 1))
        lows, highs = zip(*map(self.ends, items))
        y = self.result(min(lows), max(highs), self.planted[items[self.planted[index] - 1]])
        self.model.add_element(self.variables[index] - 1, self.of(items), self.variables[y])
        xcsp = f'<element><list startIndex="1"> {words(items)} </list><index> {index} </index><value> {y} </value></element>'
        self.post(xcsp, "array_var_int_element", index, array(items), y)

    def listed(self):
        scope = [x for x in self.some(2, 3) if len(self.domains[x]) < 300]
        if len(scope) > 1:
            count = min(int(0.6 * len(self.domains[scope[0]]) * len(self.domains[scope[1]])) * len(scope), 150)
            rows = {tuple(self.draw.choice(self.domains[x]) for x in scope) for _ in range(count)}
            rows = sorted(rows | {tuple(self.planted[x] for x in scope)})
            self.model.add_allowed_assignments(self.of(scope), rows)
            self.post(table(words(scope), rows), "fzn_table_int", array(scope), array(sum(rows, ())))

    def extremum(self):
        scope, (name, best) = self.some(2, 4), self.draw.choice([("maximum", max), ("minimum", min)])
        lows, highs = zip(*map(self.ends, scope))
        y = self.result(best(lows), best(highs), best(self.planted[x] for x in scope))
        (self.model.add_max_equality if best is max else self.model.add_min_equality)(self.variables[y], self.of(scope))
        self.post(element(name, list=words(scope), condition=f"(eq,{y})"), f"array_int_{name}", y, array(scope))
        return y

    def product(self):
        a, b = self.some(2, 2)
        if (most := self.reach(a) * self.reach(b)) < 10**12:
            y = self.result(-most, most, self.planted[a] * self.planted[b])
            self.model.add_multiplication_equality(self.variables[y], self.of([a, b]))
            self.post(intensions(f"eq({y},mul({a},{b}))"), "int_times", a, b, y)

    def remainder(self):
        (a,), k, name = self.some(1, 1), self.draw.randint(2, 9), self.draw.choice(["mod", "div"])
        quotient, most = int(self.planted[a] / k), k - 1 if name == "mod" else self.reach(a) // k
        y = self.result(-most, most, quotient if name == "div" else self.planted[a] - k * quotient)
        equate = self.model.add_division_equality if name == "div" else self.model.add_modulo_equality
        equate(self.variables[y], self.variables[a], k)
        self.post(intensions(f"eq({y},{name}({a},{k}))"), f"int_{name}", a, k, y)

    def distance(self):
        a, b = self.some(2, 2)
        most, difference = self.reach(a) + self.reach(b), self.planted[a] - self.planted[b]
        gap = self.new(range(-most, most + 1), difference)
        self.post_sum([1, -1, -1], [a, b, gap], "eq", 0)
        y = self.result(self.draw.randint(0, abs(difference)), most, abs(difference))
        self.model.add_abs_equality(self.variables[y], self.variables[gap])
        self.post(intensions(f"eq({y},dist({a},{b}))"), "int_abs", gap, y)

    def hits(self, scope, value):
        hits = [self.model.new_bool_var("") for _ in scope]
        for hit, x in zip(hits, self.of(scope)):
            self.model.add(x == value).only_enforce_if(hit)
            self.model.add(x != value).only_enforce_if(~hit)
        return hits

    def counted(self):
        scope = self.some(4, 9)
        value = self.planted[scope[0]]
        y = self.result(0, len(scope), [self.planted[x] for x in scope].count(value))
        self.model.add(sum(self.hits(scope, value)) == self.variables[y])
        xcsp = element("count", list=words(scope), values=value, condition=f"(eq,{y})")
        self.post(xcsp, "fzn_count_eq", array(scope), value, y)

    # Structures, each with variables of its own

    def all_different(self):
        n = self.draw.randint(6, 10)
        scope = [self.new(range(n + 1), value) for value in self.draw.sample(range(n + 1), n)]
        self.model.add_all_different(self.of(scope))
        self.post(f"<allDifferent> {words(scope)} </allDifferent>", "fzn_all_different_int", array(scope))
        self.free += scope
        return scope

    def tasks(self, overlap):
        unit = self.draw.choice([1, 1, 20, 10**4])
        lengths = [self.draw.randint(unit, 6 * unit) for _ in range(self.draw.randint(6, 9))]
        planted = [end // overlap for end in accumulate(lengths, initial=0)]
        starts = [self.new(range(planted[-1] + 1), start) for start in planted[:-1]]
        intervals = [self.model.new_fixed_size_interval_var(*task, "") for task in zip(self.of(starts), lengths)]
        self.free += starts
        return starts, lengths, intervals

    def cumulative(self):
        starts, lengths, intervals = self.tasks(3)
        heights, times = [self.draw.randint(1, 4) for _ in starts], [self.planted[x] for x in starts]
        limit = max(sum(h for s, d, h in zip(times, lengths, heights) if s <= t < s + d) for t in times)
        self.model.add_cumulative(intervals, heights, limit)
        lists = {"origins": words(starts), "lengths": words(lengths), "heights": words(heights)}
        xcsp = element("cumulative", **lists, condition=f"(le,{limit})")
        self.post(xcsp, "fzn_cumulative", array(starts), array(lengths), array(heights), limit)
        return starts

    def disjunctive(self):
        starts, lengths, intervals = self.tasks(1)
        self.model.add_no_overlap(intervals)
        xcsp = element("noOverlap", origins=words(starts), lengths=words(lengths))
        self.post(xcsp, "fzn_disjunctive_strict", array(starts), array(lengths))
        return starts

    def shapes(self, unit):
        """Tasks that are longer when they are lower: their starts, lengths, heights and intervals."""
        tasks, time = [], 0
        for _ in range(self.draw.randint(5, 8)):
            length = self.new(range(self.draw.choice([1, unit]), 5 * unit + 1))
            height, start = self.new(range(1, 5)), self.new(range(14 * unit), time)
            self.post_sum([-1, -unit], [length, height], "le", self.planted_total([-1, -unit], [length, height]))
            tasks.append((start, length, height, self.interval(start, length)))
            time += self.planted[length] // 3
        self.free += [x for task in tasks for x in task[:2]]
        return map(list, zip(*tasks))

    def interval(self, origin, length):
        end = self.model.new_int_var(0, self.reach(origin) + self.reach(length), "")
        return self.model.new_interval_var(*self.of([origin, length]), end, "")

    def malleable(self):
        starts, lengths, heights, intervals = self.shapes(self.draw.choice([1, 1, 20, 10**4]))
        planted = [[self.planted[x] for x in task] for task in zip(starts, lengths, heights)]
        limit = max(sum(h for s, d, h in planted if s <= t < s + d) for t, _, _ in planted)
        self.model.add_cumulative(intervals, self.of(heights), limit)
        lists = {"origins": words(starts), "lengths": words(lengths), "heights": words(heights)}
        xcsp = element("cumulative", **lists, condition=f"(le,{limit})")
        self.post(xcsp, "fzn_cumulative", array(starts), array(lengths), array(heights), limit)
        return starts

    def boxes(self):
        """Each is planted on top of those that it meets."""
        lefts, widths, heights, across = self.shapes(self.draw.choice([1, 1, 20]))
        placed = []
        for x, w, h in ([self.planted[name] for name in box] for box in zip(lefts, widths, heights)):
            y = max((top for _, top, right in placed if right > x), default=0)
            placed.append((y, y + h, x + w))
        bottoms = [self.new(range(max(y for y, _, _ in placed) + 1), y) for y, _, _ in placed]
        self.model.add_no_overlap_2d(across, list(map(self.interval, bottoms, heights)))
        origins, sides = ("".join(map("({},{})".format, *each)) for each in ((lefts, bottoms), (widths, heights)))
        xcsp = element("noOverlap", origins=origins, lengths=sides)
        self.post(xcsp, "fzn_diffn", *map(array, (lefts, bottoms, widths, heights)))
        return lefts + bottoms

    def circuit(self):
        tour = self.draw.sample(range(n := self.draw.randint(6, 9)), n)
        after = dict(zip(tour, tour[1:] + tour[:1]))
        scope = [self.new([j for j in range(n) if j != i], after[i]) for i in range(n)]
        arcs = [(i, j, self.model.new_bool_var("")) for i in range(n) for j in range(n) if i != j]
        for i, j, taken in arcs:
            self.model.add(self.variables[scope[i]] == j).only_enforce_if(taken)
        self.model.add_circuit(arcs)
        self.post(f"<circuit> {words(scope)} </circuit>", "csprun_circuit", array(scope), 0)
        self.free += scope
        return scope

    def knapsacks(self):
        scope = [self.new(range(self.draw.choice([2, 2, 4]))) for _ in range(self.draw.randint(12, 20))]
        for _ in range(3):
            weights = [self.draw.randint(5, 60 * self.scale) for _ in scope]
            sign = self.draw.choice([1, 1, -1])
            self.post_sum([sign * w for w in weights], scope, "le", sign * self.planted_total(weights, scope))
        return scope

    def cardinality(self):
        scope = [self.new(sorted(self.draw.sample(range(7), 3))) for _ in range(self.draw.randint(10, 16))]
        values, counts = self.draw.sample(range(7), self.draw.randint(4, 7)), []
        for value in values:
            count = [self.planted[x] for x in scope].count(value)
            counts.append(self.new(range(count - self.draw.randint(0, 1), count + self.draw.randint(1, 2)), count))
            self.model.add(sum(self.hits(scope, value)) == self.variables[counts[-1]])
        xcsp = element("cardinality", list=words(scope), values=words(values), occurs=words(counts))
        self.post(xcsp, "fzn_global_cardinality", array(scope), array(values), array(counts))
        self.free += scope
        return scope

    def bins(self):
        scope = [self.new(range(1, 4)) for _ in range(self.draw.randint(9, 13))]
        sizes = [self.draw.randint(5, 40) for _ in scope]
        loads = [sum(size for size, x in zip(sizes, scope) if self.planted[x] == bin_) for bin_ in range(1, 4)]
        for bin_ in range(1, 4):
            self.model.add(sum(size * hit for size, hit in zip(sizes, self.hits(scope, bin_))) <= max(loads))
        xcsp = element("binPacking", list=words(scope), sizes=words(sizes), condition=f"(le,{max(loads)})")
        self.post(xcsp, "fzn_bin_packing", max(loads), array(scope), array(sizes))
        self.free += scope
        return scope

    def orders(self):
        """A machine, as a choice of two precedences for each pair of tasks."""
        starts, lengths, intervals = self.tasks(1)
        self.model.add_no_overlap(intervals)
        for (x, p), (y, q) in combinations(zip(starts, lengths), 2):
            truths = []
            for before, length, after in (x, p, y), (y, q, x):
                truths.append(b := self.new(range(2), int(self.planted[before] < self.planted[after])))
                gap = self.variables[after] - self.variables[before]
                self.model.add(gap >= length).only_enforce_if(self.variables[b])
                self.model.add(gap < length).only_enforce_if(~self.variables[b])
                xcsp = intensions(f"eq({b},le(sub({before},{after}),{-length}))")
                self.post(xcsp, "int_lin_le_reif", "[1,-1]", array([before, after]), -length, b)
            self.post(intensions(f"or(le(add({x},{p}),{y}),le(add({y},{q}),{x}))"), "bool_clause", array(truths), "[]")
        return starts

    def matrices(self):
        """Look-ups by two subscripts."""
        n = self.draw.choice([4, 6, 9, 13])
        subscripts, results = [self.new(range(1, n + 1)) for _ in range(6)], []
        for i, j in self.draw.sample(list(combinations(subscripts, 2)), 8):
            cells = [self.draw.randrange(30) for _ in range(n * n)]
            index = self.new(range(1, n * n + 1), n * (self.planted[i] - 1) + self.planted[j])
            self.post_sum([n, 1, -1], [i, j, index], "eq", n)
            results.append(y := self.new(range(30), cells[self.planted[index] - 1]))
            self.model.add_element(self.variables[index] - 1, cells, self.variables[y])
            xcsp = f'<list startIndex="1"> {words(cells)} </list><index> {index} </index><value> {y} </value>'
            self.post(f"<element>{xcsp}</element>", "array_int_element", index, array(cells), y)
        self.free += subscripts
        return results

    def rivals(self):
        """Of many pairs of Booleans, one at least is true."""
        scope = [self.new(range(2), int(self.draw.random() < 0.8)) for _ in range(self.draw.randint(20, 36))]
        for pair in combinations(scope, 2):
            if self.draw.random() < 0.45 and self.planted_total([1, 1], pair):
                self.post_sum([-1, -1], pair, "le", -1)
        return scope

    def automaton(self):
        """Long enough for an explanation to leave most of it out."""
        n, scope = self.draw.randint(4, 9), [self.new(range(1, 4)) for _ in range(self.draw.randint(20, 45))]
        targets = {(q, v): max(self.draw.randint(-3, n), 0) for q in range(1, n + 1) for v in (1, 2, 3)}
        state = 1
        for x in scope:
            move = state, self.planted[x]
            state = targets[move] = targets[move] or self.draw.randint(1, n)
        moves = [(q, v, target) for (q, v), target in targets.items() if target]
        self.model.add_automaton(self.of(scope), 1, [state], moves)
        listed = "".join(f"(q{q},{v},q{target})" for q, v, target in moves)
        xcsp = element("regular", list=words(scope), transitions=listed, start="q1", final=f"q{state}")
        self.post(xcsp, "csprun_regular", array(scope), n, 3, array(targets.values()), 1, {state})
        self.free += scope
        return scope

    def copies(self):
        """Affine functions of other variables."""
        for x in self.some(4, 8):
            factor, offset = self.draw.choice([1, 1, -1, 2]), self.draw.randint(-2, 2)
            low, high = sorted(factor * end + offset for end in self.ends(x))
            y = self.result(low, high, factor * self.planted[x] + offset)
            self.post_sum([1, -factor], [y, x], "eq", offset)
        return []

    def lags(self):
        """Choices between lags that are short beside the horizon, some through a maximum."""
        horizon = self.draw.choice([3000, 10**6])
        times = [self.new(range(horizon), horizon // 2 + self.draw.randrange(40)) for _ in range(7)]
        latest = self.new(range(horizon), max(self.planted[x] for x in times[:3]))
        self.model.add_max_equality(self.variables[latest], self.of(times[:3]))
        xcsp = element("maximum", list=words(times[:3]), condition=f"(eq,{latest})")
        self.post(xcsp, "array_int_maximum", latest, array(times[:3]))
        for _ in range(24):
            truths = [self.lag(*self.draw.sample([*times, latest], 2), holds) for holds in (True, False)]
            self.model.add_bool_or(self.of(truths))
            self.post(intensions(f"or({','.join(truths)})"), "bool_clause", array(truths), "[]")
        self.free += times
        return []

    def lag(self, before, after, holds):
        most = self.planted[before] - self.planted[after] + self.draw.randint(0, 3) - 4 * (not holds)
        self.truths.append(b := self.new(range(2), int(holds)))
        self.model.add(self.total([1, -1], [before, after]) <= most).only_enforce_if(self.variables[b])
        self.model.add(self.total([1, -1], [before, after]) > most).only_enforce_if(~self.variables[b])
        xcsp = intensions(f"eq({b},le(sub({before},{after}),{most}))")
        self.post(xcsp, "int_lin_le_reif", "[1,-1]", array([before, after]), most, b)
        return b

    def optional(self):
        """Tasks that may have no height, of which there is room for about half."""
        starts, lengths, intervals = self.tasks(2)
        heights, end = [], 0
        for start, length in zip(starts, lengths):
            heights.append(self.new(range(2), int(self.planted[start] >= end)))
            end = max(end, (self.planted[start] + length) * self.planted[heights[-1]])
        self.model.add_cumulative(intervals, self.of(heights), 1)
        xcsp = element(
            "cumulative", origins=words(starts), lengths=words(lengths), heights=words(heights), condition="(le,1)"
        )
        self.post(xcsp, "fzn_cumulative", array(starts), array(lengths), array(heights), 1)
        self.post_sum([-1] * len(heights), heights, "le", -self.planted_total([1] * len(heights), heights))
        return heights

    # The question

    def objective(self):
        """Factors and variables. A range of a few values makes the search branch on the cost itself."""
        kind = self.draw.choice(["few values", "one", "sum", "sum", "sum"])
        if kind == "few values":
            scope = list({self.truth(): None for _ in range(3)})
            return [1] * len(scope), scope
        if kind == "one":
            return [1], [self.extremum()]
        scope = list(dict.fromkeys(self.structured + self.some(4, 30)))
        return [abs(factor) if x in self.structured else factor for factor, x in zip(self.factors(scope), scope)], scope

    def text(self, optimising):
        factors, scope = self.goal
        if not self.is_flat:
            domains = {x: f"{d[0]}..{d[-1]}" if isinstance(d, range) else words(d) for x, d in self.domains.items()}
            goal = element(
                "minimize" if self.minimise else "maximize", 'type="sum"', list=words(scope), coeffs=words(factors)
            )
            return xml(domains, "\n".join(self.xcsp), goal * optimising)
        lines = [
            f"var {f'{d[0]}..{d[-1]}' if isinstance(d, range) else set(d)}: {x} :: output_var;"
            for x, d in self.domains.items()
        ]
        most = sum(abs(factor) * self.reach(x) for factor, x in zip(factors, scope))
        lines += [f"var {-most}..{most}: cost :: var_is_introduced;", *self.flat]
        lines += [f"constraint int_lin_eq({array([*factors, -1])},{array([*scope, 'cost'])},0);"]
        draw = random.Random(len(lines))
        choices = (
            draw.choice(["input_order", "first_fail", "smallest"]),
            draw.choice(["indomain_min", "indomain_split"]),
        )
        goal = f"{'minimize' if self.minimise else 'maximize'} cost" if optimising else "satisfy"
        return "\n".join([*lines, f"solve :: int_search({array(scope)},{','.join(choices)},complete) {goal};"])

    # The oracle

    def solver(self, seconds=2):
        """On wide domains CP-SAT can pass its deterministic limit by minutes. A limit only weakens the oracle."""
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds
        solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, 0.3
        solver.parameters.absolute_gap_limit = 0
        return solver

    def accepts(self, solution):
        model = self.model.clone()
        for x, variable in self.variables.items():
            model.add(model.get_int_var_from_proto_index(variable.index) == solution[x])
        return self.solver(1e9).solve(model) == cp_model.OPTIMAL

    def best(self):
        """The objective of the best solution that CP-SAT finds, or else of the planted one; and whether it is proved."""
        (self.model.minimize if self.minimise else self.model.maximize)(total := self.total(*self.goal))
        status = (solver := self.solver()).solve(self.model)
        self.model.clear_objective()
        assert status in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN), solver.status_name(status)
        value = self.planted_total(*self.goal) if status == cp_model.UNKNOWN else solver.value(total)
        return value, status == cp_model.OPTIMAL

    def count_at(self, best, most):
        """Keep to the solutions with that objective, and return their number. None if there may be over `most`."""
        self.post_sum(*self.goal, "eq", best)
        found, variables = set(), list(self.variables.values())

        class Counter(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self):
                found.add(tuple(map(self.value, variables)))
                if len(found) > most:
                    self.stop_search()

        solver = self.solver()
        solver.parameters.enumerate_all_solutions, solver.parameters.cp_model_presolve = True, False
        return len(found) if solver.solve(self.model, Counter()) == cp_model.OPTIMAL and len(found) <= most else None
