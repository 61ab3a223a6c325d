"""Search and the consistencies, written straight from docs/search.md with no regard for speed.

A problem is (domains, [(scope, allowed tuples)]), each domain a set.
"""

from collections import Counter
from itertools import product
from math import inf


def supported(domains, scope, rows, x):
    live = (row for row in rows if all(value in domains[y] for y, value in zip(scope, row)))
    return {row[scope.index(x)] for row in live}


class Search:
    def __init__(
        self,
        problem,
        var="dom/wdeg",
        branching="2way",
        singletons="skip",
        revision="fifo",
        weighting="wipeout",
        aging=None,
    ):
        self.initial, self.constraints = problem
        self.var, self.branching, self.singletons, self.revision, self.weighting = (
            var,
            branching,
            singletons,
            revision,
            weighting,
        )
        self.aging = aging and [int(number) for number in aging.split(",")]
        self.weights = [1] * len(self.constraints)
        self.prunings = []
        self.nodes = self.backtracks = self.failures = 0
        domains, blamed = list(self.initial), {}
        self.satisfiable = self.propagate(domains, blamed, set(), list(range(len(domains)))) and self.solve(
            domains, blamed, set()
        )

    def future(self, domains, assigned):
        return [
            x for x in range(len(domains)) if (len(domains[x]) > 1 if self.singletons == "skip" else x not in assigned)
        ]

    def badness(self, name, x, domains, assigned):
        others = set(self.future(domains, assigned)) - {x}
        on = [c for c, (scope, _) in enumerate(self.constraints) if x in scope]
        live = [c for c in on if others & set(self.constraints[c][0])]
        degrees = {"deg": len(on), "ddeg": len(live), "wdeg": 0}
        for c in live:
            degrees["wdeg"] += self.weights[c]
        size = len(domains[x])
        if "/" in name:
            return size / degrees[name[4:]] if degrees[name[4:]] else inf
        if "+" in name:
            return size, -degrees[name[4:]]
        return {"lex": x, "fifo": 0, "dom": size, **{key: -degree for key, degree in degrees.items()}}[name]

    def propagate(self, domains, blamed, assigned, queue):
        fruitful = set()
        while queue:
            y = min(queue, key=lambda z: self.badness(self.revision, z, domains, assigned))
            queue.remove(y)
            for c, (scope, rows) in enumerate(self.constraints):
                for x in scope if y in scope else ():
                    lost = set() if x == y or x in assigned else domains[x] - supported(domains, scope, rows, x)
                    if not lost:
                        continue
                    domains[x] = domains[x] - lost
                    blamed.update({(x, value): c for value in lost})
                    fruitful.add(c)
                    self.weights[c] += {"alldel": 1, "alldel-size": len(lost)}.get(self.weighting, 0)
                    if not domains[x]:
                        self.wipe_out(x, c, len(lost), blamed, fruitful)
                        return False
                    self.prunings.append((x, c, len(lost)))
                    queue += [x] * (x not in queue)
        return True

    def wipe_out(self, x, c, lost, blamed, fruitful):
        self.failures += 1
        counts = Counter(culprit for (y, _), culprit in blamed.items() if y == x)
        gains = {
            "wipeout": {c: 1},
            "wipeout-size": {c: lost},
            "fully-assigned": dict.fromkeys(fruitful, 1),
            "h1": dict.fromkeys(counts, 1),
            "h2": counts,
            "h3": {culprit: count / len(self.initial[x]) for culprit, count in counts.items()},
        }
        for culprit, gain in gains.get(self.weighting, {}).items():
            self.weights[culprit] += gain

    def solve(self, domains, blamed, assigned):
        x = None
        while future := self.future(domains, assigned) or [x] * (x is not None):
            if x is None:
                x = (max if self.var.startswith("anti-") else min)(
                    future, key=lambda z: self.badness(self.var.removeprefix("anti-"), z, domains, assigned)
                )
            self.nodes += 1
            below, blamed_below, value = list(domains), dict(blamed), min(domains[x])
            below[x] = {value}
            if self.propagate(below, blamed_below, assigned | {x}, [x]) and self.solve(
                below, blamed_below, assigned | {x}
            ):
                return True
            self.backtracks += 1
            if self.aging and self.backtracks % self.aging[0] == 0:
                self.weights = [weight / self.aging[1] for weight in self.weights]
            domains[x] = domains[x] - {value}
            if not domains[x] or (self.branching == "2way" and not self.propagate(domains, blamed, assigned, [x])):
                return False
            x = None if self.branching == "2way" else x
        return True


def arc_closure(domains, constraints):
    """None if a domain is wiped out."""
    domains, before = list(domains), None
    while domains != before:
        before = list(domains)
        for scope, rows in constraints:
            for x in scope:
                domains[x] = supported(domains, scope, rows, x)
    return domains if all(domains) else None


def singleton_closure(domains, constraints, partition):
    domains, before = arc_closure(domains, constraints), None
    while domains and domains != before:
        before = list(domains)
        for x in range(len(domains)):
            tests = [arc_closure([*domains[:x], {value}, *domains[x + 1 :]], constraints) for value in domains[x]]
            for y in range(len(domains)) if partition else [x]:
                domains[y] = {value for test in tests if test for value in test[y]}
            if not all(domains):
                return None
    return domains


def relational_closure(domains, constraints, graph):
    """The domains and the relations under RNIC on the given dual graph, or None."""
    scopes, relations, before = ([scope for scope, _ in constraints], [set(rows) for _, rows in constraints], None)

    def agree(c, row, d, other):
        return all(other[scopes[d].index(x)] == value for x, value in zip(scopes[c], row) if x in scopes[d])

    def extends(chosen, rest):
        if not rest:
            return True
        fitting = (
            row
            for row in relations[rest[0]]
            if all(agree(rest[0], row, d, chosen[d]) for d in chosen if d in graph[rest[0]])
        )
        return any(extends({**chosen, rest[0]: row}, rest[1:]) for row in fitting)

    while relations != before:
        before = list(relations)
        domains = arc_closure(domains, list(zip(scopes, relations)))
        if domains is None:
            return None
        for c, scope in enumerate(scopes):
            valid = relations[c] & set(product(*(domains[x] for x in scope)))
            relations[c] = {row for row in valid if extends({c: row}, sorted(graph[c]))}
    return domains, relations
