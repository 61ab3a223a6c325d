"""Offers the checker random steps of every kind, and checks by brute force that none which it accepts loses a solution.

python -m tests.support.forging FIRST_SEED STEPS JOBS
"""

import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, count

from csprun import CsprunError
from csprun.checker.rejection import Rejected
from csprun.checker.steps import Checker
from csprun.model.checker import Assignment
from csprun.model.evaluation import evaluate
from csprun.model.expressions import ARITIES, Call
from tests.support.drawing import KINDS, Draw
from tests.support.helpers import brute_force

EDGES = [sign * (2**bits + offset) for sign in (1, -1) for bits in (31, 32, 62, 63) for offset in (-3, -1, 0, 1)]
EDGES += [3037000500, -3037000500, 5 * 10**18, -5 * 10**18, 2**64, 10**30]
OPERATORS = [name for name in ARITIES if name not in ("set", "in", "notin")] + ["add", "sub", "mul"] * 4
STEPS = "infer nogood define substitute clique resource row sum round assume end drop solution conclude".split()
WEIGHTS = [8, 3, 5, 2, 1, 2, 3, 1, 1, 2, 2, 0.5, 0.3, 1]


class Lost(AssertionError):
    """An accepted step has lost a solution."""


def spelled(term):
    return f"{term.operator}({','.join(map(spelled, term.operands))})" if isinstance(term, Call) else str(term)


class Forger:
    """A solution is a dict by the proof's names. It has the exact value of each definition that is plain arithmetic."""

    def __init__(self, network, solutions, draw):
        self.checker, self.network, self.draw = Checker(network), network, draw
        self.xs = [f"x{x}" for x in range(len(network.variables))]
        self.solutions = [dict(zip(self.xs, values)) for values in solutions]
        if objective := network.objective:
            self.sign = 1 if objective.minimise else -1
            for solution, values in zip(self.solutions, solutions):
                solution["cost"] = self.sign * Assignment(values).objective(objective)
        self.assumed = []  # each variable, with the values that it is assumed to take
        self.expressions, self.accepted, self.tally, self.slowest = [], [], Counter(), 0
        self.numbers = count()
        self.given = [f"c{c}" for c in range(len(network.constraints))]
        try:
            self.given += [f"{name}.{k}" for c, name in enumerate(self.given) for k in self.checker.instance.parts(c)]
        except (Rejected, OverflowError):
            self.tally["instances with no parts"] += 1

    # The oracle

    def remaining(self):
        return [each for each in self.solutions if all(low <= each[x] <= high for x, low, high in self.assumed)]

    def require(self, holds, what):
        if not holds:
            raise Lost("\n".join([what, *map(repr, self.network.constraints), *self.accepted]))

    def accepts(self, line):
        """A step that is refused leaves the checker as it was."""
        mark, start = self.checker.state.mark(), time.process_time()
        self.tally["steps"] += 1
        try:
            self.checker.step(line)
        except Rejected:
            self.checker.state.undo(mark)
            return False
        finally:
            self.slowest = max(self.slowest, time.process_time() - start)
        self.tally[line.split()[0]] += 1
        self.accepted.append(line)
        return True

    def check_domains(self):
        for solution in self.remaining():
            self.require(self.checker.consistent, f"a contradiction, in spite of {solution}")
            for name, node in self.checker.propagation.variables.items():
                if name in solution and node.named:
                    inside = any(low <= solution[name] <= high for low, high in node.domain.intervals())
                    self.require(inside, f"{name} has lost its value in {solution}")

    def check_fact(self, name):
        """Nothing that is known may be violated by a solution."""
        for solution in self.draw.sample(left := self.remaining(), min(len(left), 2)):
            point = " ".join(f"{x}={solution[x]}" for x in self.xs)
            self.require(not self.accepts(f"nogood {self.fresh('n')} {point} : {name}"), f"{name} denies {solution}")

    # The parts of steps

    def fresh(self, letter):
        return f"{letter}{next(self.numbers)}"

    def known(self, letters):
        return [name for name in self.checker.propagation.known if name[0] in letters]

    def variable(self):
        return self.draw.choice(list(self.checker.propagation.variables))

    def fact(self):
        return self.draw.choice(self.draw.choice([self.given, self.known("hqrn")]) or self.given)

    def number(self, near=None):
        """Small, or at an edge, or close to a value of the variable `near`."""
        roll, solution = self.draw.random(), self.draw.choice(self.solutions)
        if roll < 0.15:
            return self.draw.choice(EDGES)
        return solution.get(near, 0) + self.draw.randint(-1, 1) if near and roll < 0.7 else self.draw.randint(-4, 4)

    def literal(self):
        low = self.number(name := self.variable())
        values = self.draw.choice([low, f"{low}..", f"..{low}", f"{low}..{low + 1}", f"{low},{low + 2}"])
        return f"{name}{self.draw.choice('=!')}{values}"

    def hints(self):
        facts = [self.fact() for _ in range(self.draw.randint(1, 2))]
        return " ".join(f"{fact} {self.literal()}" if self.draw.random() < 0.8 else fact for fact in facts)

    def expression(self, depth):
        if depth == 0 or self.draw.random() < 0.2:
            return self.variable() if self.draw.random() < 0.6 else self.draw.choice([self.number(), *EDGES[::9]])
        least, most = ARITIES[operator := self.draw.choice(OPERATORS)]
        return Call(operator, tuple(self.expression(depth - 1) for _ in range(min(max(least, 2), most))))

    def multiples(self):
        rows = self.draw.choices(self.known("r") or ["r0"], k=self.draw.randint(1, 3))
        return " ".join(f"{self.draw.choice([abs, int])(self.number())}*{row}" for row in rows)

    def offer_fact(self, step, letter, text):
        name = self.fresh(letter)
        if accepted := self.accepts(f"{step} {name} {text}"):
            self.check_fact(name)
        return accepted

    # One method for each kind of step

    def infer(self):
        self.accepts(f"infer {self.hints()}")

    def nogood(self):
        literals = " ".join(self.literal() for _ in range(self.draw.randint(0, 3)))
        self.offer_fact("nogood", "n", f"{literals} : {self.hints()} {self.fact()}")

    def define(self):
        """An expression may recur, once the assumption under which it was first defined has ended."""
        roll, name = self.draw.random(), self.fresh("h")
        if roll < 0.15:
            kind = self.draw.choice(["result", "which", "operand"])
            self.accepts(f"define {name} {kind}({self.draw.choice(self.given)})")
            return
        recurs = roll < 0.4 and self.expressions
        term = self.draw.choice(self.expressions) if recurs else self.expression(self.draw.randint(0, 2))
        self.expressions.append(term)
        if self.accepts(f"define {name} {spelled(term)}"):
            for solution in self.remaining():
                try:
                    solution[name] = evaluate(term, solution.__getitem__)
                except (KeyError, OverflowError):  # it rests on no plain arithmetic, or on a power that is too large
                    continue
                self.require(solution[name] is not None, f"{name} has no value in {solution}")
            self.check_fact(name)

    def substitute(self):
        """Its constant is right for one solution, so it is often right for all, and else nearly so."""
        x, y, solution = self.draw.choice(self.xs), self.draw.choice(self.xs), self.draw.choice(self.solutions)
        factor = self.draw.choice([0, 1, 1, -1, self.number()])
        constant = solution[x] - factor * solution[y]
        terms = f"{factor}*{y} {constant}" if factor or self.draw.random() < 0.2 else constant
        if self.accepts(f"substitute {x} {terms} : {' '.join(self.fact() for _ in range(self.draw.randint(0, 2)))}"):
            self.require(all(each[x] == factor * each[y] + constant for each in self.solutions), "it is not so")
            for name in self.given:
                self.check_fact(name)

    def clique(self):
        members = " ".join(self.variable() for _ in range(self.draw.randint(1, 3)))
        self.offer_fact("clique", "q", f"{members} : {' '.join(self.given[:4] + self.known('hq'))}")

    def resource(self):
        tasks = [f"{self.variable()}+{self.number()}" for _ in range(self.draw.randint(1, 3))]
        groups = [self.fact() for _ in combinations(tasks, 2)]
        self.offer_fact("resource", "q", f"{' '.join(tasks)} : {' '.join(groups)}")

    def row(self):
        """Its constant rises from a value that is false for some solution, so the row is as tight as can be accepted."""
        names = [self.variable() for _ in range(self.draw.randint(1, 3))]
        terms = [(self.number(), name, self.draw.choice([None, None, self.number(name)])) for name in names]
        totals = [
            sum(factor * (each.get(x, 0) if value is None else each.get(x) == value) for factor, x, value in terms)
            for each in self.remaining()
        ]
        text = " ".join(f"{factor}*{x}{'' if value is None else f'={value}'}" for factor, x, value in terms)
        cited = " ".join(self.fact() for _ in range(self.draw.randint(0, 2)))
        for slack in -1, 0, 1, 5:
            if self.offer_fact("row", "r", f"{text} {slack - min(totals, default=0)} : {cited}"):
                exact = totals and all(name in each for name in names for each in self.remaining())
                self.require(slack >= 0 or not exact, "the row is false in a solution")
                return

    def sum(self):
        self.offer_fact("sum", "r", f": {self.multiples()}")

    def round(self):
        self.offer_fact("round", "r", f"{abs(self.number())} : {self.multiples()}")

    def assume(self):
        x = self.draw.choice(self.xs)
        low = self.draw.choice(self.network.variables[int(x[1:])].domain.values())
        high = low + self.draw.choice([0, 0, 1, 5])
        if self.accepts(f"assume {x}={low}..{high}"):
            self.assumed.append((x, low, high))

    def end(self):
        for name in self.given[: len(self.network.constraints)]:
            self.accepts(f"infer {name}")
        self.check_domains()
        if self.accepts("end"):
            self.assumed.pop()

    def drop(self):
        self.accepts(f"drop {self.fact()}")

    def solution(self):
        values = [self.draw.choice(x.domain.values()) for x in self.network.variables]
        if self.accepts(f"solution {' '.join(map(str, values))}"):
            self.require(any(values == [each[x] for x in self.xs] for each in self.solutions), "it is no solution")

    def conclude(self):
        """Only false conclusions, since a true one would end the proof."""
        claims = ["UNSAT"]
        if self.network.objective:
            least = min(solution["cost"] for solution in self.solutions)
            claims += [f"BOUND {self.sign * (least + 1)}", f"OPTIMUM {self.sign * (least + self.draw.choice([-1, 1]))}"]
        self.require(not self.accepts(f"conclude {self.draw.choice(claims)}"), "the conclusion is false")


def drawn_instance(draw):
    """Some have domains at the edge of what a file may hold."""
    if draw.random() < 0.25:
        for name in draw.sample(draw.names, 2):
            shift = draw.choice([2**31, -(2**31), 2**62 - 9, 9 - 2**62])
            draw.domains[name] = [value + shift * draw.randrange(2) for value in draw.domains[name]]
    constraints = [getattr(draw, draw.choice(KINDS))() for _ in range(draw.randint(1, 2))]
    return draw.network("\n".join(constraints), draw.objective() if draw.random() < 0.3 else "")


def forge(seed):
    """Return the numbers of the steps that were offered and accepted, and the seconds of the slowest. Raises Lost."""
    draw = Draw(f"forged {seed}")
    try:
        solutions = brute_force(network := drawn_instance(draw))
        if not solutions or not network.constraints:
            return Counter(), 0
        forger = Forger(network, solutions, draw)
    except (CsprunError, OverflowError, Rejected):
        return Counter(), 0
    for step in draw.choices(STEPS, WEIGHTS, k=120):
        getattr(forger, step)()
        forger.check_domains()
    return forger.tally, forger.slowest


def main(first, steps, jobs):
    totals, slowest = Counter(), (0, first)
    with ProcessPoolExecutor(jobs) as pool:
        for start in count(first, 100):
            seeds = range(start, start + 100)
            for seed, (tally, seconds) in zip(seeds, pool.map(forge, seeds)):
                totals, slowest = totals + tally, max(slowest, (seconds, seed))
            if totals["steps"] >= steps:
                break
    print(
        f"No solution was lost in {totals['steps']:,} steps. The slowest took {slowest[0]:.1f} s, at seed {slowest[1]}. Accepted:"
    )
    print(", ".join(f"{totals[step]:,} {step}" for step in STEPS))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
