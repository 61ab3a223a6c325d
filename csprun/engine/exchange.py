"""What a worker tells the others of its run, and what it does with their news."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from csprun.engine.learning.sharing import SharedClause, exported
from csprun.engine.search.root_domains import Narrowed, RootDomains
from csprun.engine.shared import Solution
from csprun.engine.worker import Worker


class News(NamedTuple):
    """The bound, the domains and the clauses hold for every solution that is better than the sender's best."""

    solution: Solution | None = None
    bound: int | None = None
    domains: Sequence[Narrowed] = ()
    clauses: Sequence[SharedClause] = ()


class Exchange:
    """News may be sent and received anywhere in the search. The engine is read and changed only between turns."""

    def __init__(self, worker: Worker) -> None:
        self._worker = worker
        self._shared = worker.shared
        self._search = worker.portfolio.search
        self._learning = worker.components.learning if worker.options.learns else None
        plan = worker.plan
        self._variables = plan.spare.start if plan.spare else len(plan.domains)  # each defines the rest for itself
        self._root = RootDomains(worker.engine.domains, self._variables)
        self._known: Solution | None = None  # to the others
        self._serial = 0  # of the first clause that is yet to be read
        self._domains: list[Narrowed] = []
        self._clauses: list[SharedClause] = []
        self._received: list[News] = []
        self._is_due = False

    def send(self) -> News:
        best = self._shared.best
        news = News(None if best is self._known else best, self._shared.bound, self._domains, self._clauses)
        self._known = best
        self._domains = []
        self._clauses = []
        self._is_due = True
        return news

    def receive(self, news: list[News]) -> None:
        self._received += news

    def between_turns(self) -> None:
        if self._is_due:
            self._is_due = False
            received, self._received = self._received, []
            with self._worker.portfolio.accounts.no_gains():
                self._take_bounds(received)
                self._exchange_domains(received)
                self._exchange_clauses(received)

    def _take_bounds(self, received: list[News]) -> None:
        for news in received:
            if news.solution and self._shared.offer_solution(*news.solution):
                self._known = self._shared.best
            if news.bound is not None:
                self._shared.offer_bound(news.bound)

    def _exchange_domains(self, received: list[News]) -> None:
        search = self._search
        if search.loop.has_started and search.rewind() and not self._worker.engine.incumbent.is_target_assumed():
            self._domains += self._root.changes()
            if domains := [each for news in received for each in news.domains]:
                search.narrow_root(partial(self._root.narrow, domains))

    def _exchange_clauses(self, received: list[News]) -> None:
        if self._learning and (clauses := self._learning.clauses):
            self._clauses += exported(clauses, self._serial, self._variables)
            self._serial = clauses.learnt
            self._learning.waiting.extend(each for news in received for each in news.clauses)
