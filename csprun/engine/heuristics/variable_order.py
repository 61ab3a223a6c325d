"""What all variable orders share: finding the future variable with the largest score."""

from cython import NULL, bint, ccall, cclass, cfunc, double, exceptval, void
from cython.cimports.csprun.engine.kernel.events import Observer
from cython.cimports.csprun.engine.kernel.native import Int, Ints, Words, ctz
from cython.cimports.csprun.engine.kernel.queue import Queue
from cython.cimports.csprun.engine.kernel.state import Engine
from cython.cimports.csprun.engine.kernel.stream import below
from cython.cimports.csprun.engine.kernel.weights import Weights
from cython.cimports.libc.float import DBL_MAX
from cython.cimports.libc.math import INFINITY

RANK_FROM = 500  # variables. Below that, scoring them all is faster than keeping a ranking


@cclass
class VariableOrder(Observer):
    """A subclass gives `score`, and listens to the events that it learns from."""

    def __init__(self, engine: Engine) -> None:
        self.engine, self.domains, self.future = engine, engine.domains, engine.future
        self.sign, self.random_ties = 1, engine.random_ties
        self.breaks_ties = False  # set by a subclass that overrides `compare`
        self.asked = False
        self.fades = False  # set by a local order whose scores can also fall by themselves
        self.weights: Weights = None
        self.outdated: Queue = None  # the variables whose key in the tournament may be wrong
        self.stream = engine.stream(type(self).__name__)

    @cfunc
    def score(self, x: Int) -> double:
        raise NotImplementedError

    @cfunc
    def ceiling(self, x: Int) -> double:
        """If the order `has_ceiling`: at least the score, and cheaper. Its scores must then be said to fade."""
        raise NotImplementedError

    @cfunc
    def compare(self, x: Int, y: Int) -> double:
        """Between equal scores: positive if x is better than y, negative if it is worse."""
        return 0

    @cfunc
    def is_local(self, weights: Weights) -> void:
        """Promise that a score changes only with its variable's domain, its degree in `weights`, or a `rescore`.

        On a large network the scores are then kept in a tournament tree.
        """
        self.weights = weights
        n = self.domains.originals
        if n < RANK_FROM or self.random_ties or (weights is not None and weights.altered is not None):
            return
        self.outdated = self.future.changes()
        if weights is not None:
            weights.altered = self.outdated
        self.leaves = 1
        while self.leaves < n:
            self.leaves *= 2
        self.keys, self.winners = (self.domains.arena.doubles(self.leaves), self.domains.arena.ints(2 * self.leaves))
        self.forget_ranking()

    @cfunc
    def forget_ranking(self) -> void:
        for x in range(self.leaves):
            self.keys[x], self.winners[self.leaves + x] = -INFINITY, x
        for node in range(self.leaves - 1, 0, -1):
            self.winners[node] = self.winners[2 * node]
        for x in range(self.domains.originals):
            self.outdated.push(x)

    @cfunc
    def rescore(self, x: Int) -> void:
        if self.outdated is not None:
            self.outdated.push(x)

    @ccall
    def reverse(self) -> void:
        """Become the anti-heuristic."""
        self.sign = -self.sign
        if self.fades:
            self.outdated = None

    @cfunc
    def chooses_helpers(self) -> bint:
        """Whether, in a run that learns, it is to choose among all the variables, the helpers included."""
        return False

    @cfunc
    @exceptval(check=False)
    def split_point(self, x: Int) -> Int:
        """In a run that learns: the index after which the domain is best split, if it still can be; or -1."""
        return -1

    @cfunc
    def prepare(self) -> void:
        """Called before the scores of a node are read."""
        if self.weights is not None:
            self.weights.update()

    @cfunc
    def select(self, among: Words) -> Int:
        """The best future variable in a set (NULL: of all), or -1."""
        self.prepare()
        return self._ranked() if self.outdated is not None and self.ranks(among) else self._scan(among)

    @cfunc
    def ranks(self, among: Words) -> bint:
        """The ranking is of the set that is asked about first."""
        if not self.asked:
            self.asked, self.ranked = True, among
        return among == self.ranked

    @cfunc
    def _scan(self, among: Words) -> Int:
        best: Int = -1
        highest: double = -INFINITY
        tied: Int = 0
        subtle = self.breaks_ties or self.random_ties
        self.domains.pulse.spend(4 * self.future.count)
        for w in range(self.future.words):
            rest = self.future.members[w] if among == NULL else self.future.members[w] & among[w]
            while rest:
                x = 64 * w + ctz(rest)
                rest &= rest - 1
                score = self.sign * self.score(x)
                if not subtle:  # no branch, since where the best lies is erratic
                    best += (x - best) * ((best < 0) | (score > highest))
                    highest = max(score, highest)
                elif best < 0 or score > highest:
                    best, highest, tied = x, score, 1
                elif score == highest:
                    advantage = self.sign * self.compare(x, best)
                    tied = 1 if advantage > 0 else tied + (advantage == 0)
                    if advantage > 0 or (advantage == 0 and self.random_ties and below(self.stream, tied) == 0):
                        best = x
        return best

    @cfunc
    def _refresh(self, x: Int) -> bint:
        """Bring the key of x up to date, and tell whether it changed."""
        return self._place(x, max(self.sign * self.score(x), -DBL_MAX) if self.is_ranked(x) else -INFINITY)

    @cfunc
    def _place(self, x: Int, key: double) -> bint:
        keys, winners = self.keys, self.winners
        if self.breaks_ties:
            keys[x] = key
            return _replay_with_ties(self, x)
        if key == keys[x]:
            return False
        keys[x] = key
        node = (self.leaves + x) >> 1
        while node:
            left, right = winners[2 * node], winners[2 * node + 1]
            winner = left if keys[left] >= keys[right] else right
            if winner == winners[node] and winner != x:
                break
            winners[node], node = winner, node >> 1
        return True

    @cfunc
    def _ranked(self) -> Int:
        self.domains.pulse.spend(24 * (self.outdated.tail - self.outdated.head))
        while not self.outdated.empty():
            x = self.outdated.pop()
            if self.has_ceiling and self.is_ranked(x):
                self._place(x, max(self.ceiling(x), -DBL_MAX))
            else:
                self._refresh(x)
        # A score that has faded is lower than its key, so a winner whose key is still right is the best.
        while self.fades and self._refresh(self.winners[1]):
            self.domains.pulse.spend(16)
        return self.winners[1] if self.keys[self.winners[1]] > -INFINITY else -1

    @cfunc
    def equals(self, chosen: Ints) -> Int:
        """List the variables that `select` is equally likely to return, and return how many there are."""
        best = chosen[0] = self.select(NULL)
        if not self.random_ties:
            return 1
        count: Int = 0
        x = self.future.next(-1)
        while x >= 0:
            if self.score(x) == self.score(best) and self.compare(x, best) == 0:
                chosen[count], count = x, count + 1
            x = self.future.next(x)
        return count

    def scores(self) -> dict[int, float]:
        """The current score of each future variable."""
        self.future.update()
        self.prepare()
        return {x: self.sign * self.score(x) for x in range(self.domains.originals) if self.future.has(x)}


@cfunc
def _replay_with_ties(order: VariableOrder, x: Int) -> bint:
    """The matches above x, where `compare` settles equal keys. It is apart so that the usual loop makes no call."""
    keys, winners = order.keys, order.winners
    node = (order.leaves + x) >> 1
    while node:
        left, right = winners[2 * node], winners[2 * node + 1]
        winner = left if keys[left] >= keys[right] else right
        if keys[left] == keys[right] > -INFINITY and order.sign * order.compare(right, left) > 0:
            winner = right
        if winner == winners[node] and winner != x:
            break
        winners[node], node = winner, node >> 1
    return True
