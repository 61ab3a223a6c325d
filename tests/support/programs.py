"""Draws plugins as source text."""

import random

NUMBERS = "0 1 -1 2 3 -7 63 2**31 2**53+1 2**62 -2**63 2**63-1 2**64 -10**25 0.0 -0.0 0.5 -2.5 1e308 1e-320 True False".split()
HEADER = """import math, random, csprun
from collections import Counter, defaultdict
from fractions import Fraction
SCALE, SHARED, MADE = 3, [1, 2.5], []
def tame(v, most=10**30):
    return v if v is None or -most < v < most else 7
class Box:
    def __init__(self):
        self.held = 1
    def twice(self, by=2):
        return self.held * by
    def __repr__(self):
        return repr(self.held)
class Mine(csprun.{base}):
    def __init__(self):
        n = len(self.state.names)
        self.a = self.alias = [1, 2.5, -3, 2**62, True, 10**20, 0, 0.25] * n
        self.b, self.odd, self.log = [0.5] * n, [1, None, Fraction(1, 3), 2.0, -4], []
        self.rows = [[0, 1]] * 2 + [[5, -5.5]]
        self.d, self.dd, self.count, self.seen = {{0: 1, (1, 2): 2.5}}, defaultdict(float), Counter(), set()
        self.k, self.f, self.box, self.rng = 1, 0.5, Box(), random.Random(1)
        self.size, self.cells, self.cell = self.state.size, self.state.cells(n, 0), self.state.cell(1)
        MADE.append(self)
    def data(self):
        kept = {{key: item for key, item in vars(self).items() if key not in ("state", "size", "rng", "cell", "cells")}}
        return repr((kept, SHARED, self.rng.random(), self.cell.value, list(self.cells)))
    @property
    def half(self):
        return self.k / 2
    def helper(self, y, by=1):
        if y % 2:
            return self.b[y] + by
        self.k = tame(self.k + by)
        return -y
"""


class Wild:
    """Anything that Python allows, exceptions included."""

    def __init__(self, seed):
        self.draw = random.Random(seed)

    def fill(self, forms, depth):
        parts = self.draw.choice(forms).split("$")
        return parts[0] + "".join(self.expression(depth - 1) + part for part in parts[1:])

    def expression(self, depth=3):
        if depth <= 0 or self.draw.random() < 0.15:
            names = "x x t t self.k self.f SCALE self.half self.a[x] self.b[x] self.alias[-x] SHARED[x%2] self.rows[x%3][1] self.box.held self.box.twice() self.size(x) self.state.size(x) self.state.failures self.state.depth self.cells[x] self.cell.value len(self.log) self.count[x] self.dd[x] self.state.weighted_degree(x) self.rng.random() self.helper(x)"
            return f"({self.draw.choice(NUMBERS)})" if self.draw.random() < 0.3 else self.draw.choice(names.split())
        binary = [f"($ {sign} $)" for sign in "+ + - - * * / // % < <= == != > and or".split()]
        rare = [
            *("(int($) & int($))", "(int($) ^ ~int($))", "(int($) << x * 9)", "(int($) >> x)", "($ ** (x % 4 - 1))", "(abs($) ** 0.5)"),
            *("(-$)", "(not $)", "($ if $ else $)", "($ < $ <= $)", "($ is None)", "($ in self.a)", "($ not in self.d)", "(x in self.seen)"),
            *("min($, $)", "max($, $, $)", "float($)", "round($)", "round($, 1)", "math.floor($)", "math.log($)", "math.sqrt(abs($))", "math.exp(-abs($))"),
            *("self.odd[x % 5]", "self.d.get(x, $)", "self.d[x % 2]", "self.d.setdefault(x % 3, tame($))", "(t := tame($))", "self.helper(x, by=tame($))", "divmod($, 3)[1]"),
            *("sum(v * $ for v in self.state.values(x) if v != 1)", "max((self.b[y] for c in self.state.constraints(x) for y in self.state.scopes[c]), default=$)"),
            *("min(self.state.neighbours(x), key=lambda y: (self.b[y], $), default=0)", "any(v > $ for v in self.b)", "all(p < q for p, q in zip(self.a, self.b))"),
            *("sum([i * v for i, v in enumerate(self.b[1:4], -1)])", "sorted(self.b)[x]", "len({v % 2 for v in range(x, -3, -2)})", "sum(self.dd.values())", "(($, 1) < ($, 2))", "len(str(x))"),
        ]  # fmt: skip
        return self.fill(binary if self.draw.random() < 0.55 else rare, depth)

    def block(self, depth, count):
        simple = [
            *(f"{place} = tame($)" for place in "t self.k self.f self.a[x] self.alias[-1-x] self.b[x] self.rows[x%3][x%2] self.d[x] self.d[x,1] self.box.held SHARED[x%2] self.cells[x] self.cell.value".split()),
            *("self.b[x] += tame($, 99)", "self.count[x % 3] += 1", "self.dd[x] -= tame($, 99)", "self.k //= $", "t, self.f = self.f, tame($)", "low, t = self.state.bounds(x)"),
            *("self.log.append(($, x))", "self.log.append($)", "t = self.log.pop() and 1", "self.seen.add(x * 8)", "self.seen.discard(x * 8 - 8)", "self.alias = self.b if $ else self.a"),
            *("self.b = [tame(v * $) for v in self.b]", "self.rows[0] = self.rows[2]", "self.rows[1] += [1]", "self.state.add_weight(x, abs(tame($, 99)))", "assert $", "self.fresh = x", "self.d.pop(x, 0)"),
        ]  # fmt: skip
        nested = [
            "if $:",
            "if $:",
            "for y in range(x % 3):",
            "for key, t in self.d.items():",
            "for t in reversed(self.b):",
            "for y in self.seen:",
        ]
        lines = []
        for _ in range(count):
            if depth and self.draw.random() < 0.25:
                inner = self.block(depth - 1, 2)
                head = self.fill(nested, 3)
                inner += [self.fill(["if $: break", "if $: continue"], 2), "t = x"] * head.startswith("for")
                step = [head, *(f"    {line}" for line in inner), *["else:", "    t = -1"] * self.draw.randint(0, 1)]
            else:
                step = [self.fill(simple, 3)]
            guarded = [
                "try:",
                *(f"    {line}" for line in step),
                "except Exception as error:",
                "    self.log.append(type(error).__name__)",
            ]
            lines += guarded if self.draw.random() < 0.93 else step
        return lines

    def source(self):
        score = ["try:", f"    return tame({self.expression()}) + 0.0", "except Exception:", "    return x"]
        methods = {
            "deciding(self, x, value)": self.block(1, 2),
            "assigned(self, x, value, consistent)": self.block(1, 2),
            "backtracked(self, x)": self.block(1, 2),
            "score(self, x)": self.block(0, self.draw.randint(0, 1)) + score,
        }
        return _text(methods)


class Tame(Wild):
    """Scores that can mostly be kept in a ranking, and events that change their data in each way that matters."""

    def expression(self, depth=3):
        if depth <= 0:
            own = "self.b[x] self.b[x] self.size(x) self.state.size(x) self.state.bounds(x)[0] self.state.weighted_degree(x) self.f self.d.get(x,2) self.box.held 3 (-2) x%3 len(self.state.constraints(x))"
            others = "self.b[x-1] self.rows[x%3][0] len(self.log) (x%4)*(x//2+self.state.nodes)%5 self.state.size(x//2) self.state.depth self.cells[x] self.count[x%2] self.state.restarts"
            return self.draw.choice((others if self.draw.random() < 0.08 else own).split())
        age = "(self.state.failures - self.d.get(x, 0) + 1)"
        fading = [
            f"($ + 1 / {age})",
            f"($ / {age})",
            f"($ - {age} * $)",
            f"(($ + 2 / {age}) / self.size(x))",
            f"max($, 3 / {age})",
        ]
        return self.fill(
            fading if self.draw.random() < 0.25 else ["($ + $)", "($ - $)", "($ * $)", "($ / self.size(x))"], depth
        )

    def source(self):
        changes = [
            *("self.b[x] += 1", "self.b[-x] -= 0.5", "self.d[x] = self.state.failures", "self.d[x // 2 * 1.0] = self.state.failures", "self.f = x / 4", "self.box.held = x % 3"),
            *("self.rows[x % 3][0] += 1", "self.log.append(x)", "self.cells[x // 2] = x", "self.count[x % 2] += 1", "self.b = self.b[::-1]", "self.b.reverse()"),
        ]  # fmt: skip
        first, second, third = self.draw.sample(changes, 3)
        score = self.fill(["$", "$", "$", "(self.size(x) % 2, $)"], 3)
        assigned = [changes[2], first, "if self.state.failures % 7 == 0:", f"    {second}"]
        return _text({
            "assigned(self, x, value, consistent)": ["if not consistent:", *(f"    {line}" for line in assigned)],
            "refuted(self, x, value, consistent)": ["if x % 5 == 0:", f"    {third}"],
            "score(self, x)": [f"return {score}"],
        })  # fmt: skip


def _text(methods):
    bodies = (
        f"    def {head}:\n        t = 1\n" + "".join(f"        {line}\n" for line in lines)
        for head, lines in methods.items()
    )
    return HEADER.format(base="VariableOrder") + "".join(bodies)
