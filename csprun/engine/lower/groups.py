"""Gathers propagators into the engine's constraints."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from csprun.engine.kernel.matrix import Matrix
from csprun.engine.lower.blueprint import Blueprint
from csprun.engine.lower.labels import Labels
from csprun.engine.lower.plan import Borrowed
from csprun.engine.lower.style import Style
from csprun.engine.lower.tabulated import Tabulated
from csprun.model.expressions import Variable

CHECKED_EVERY = 256  # groups
Scope = dict[int, None]  # variables, in the order in which they were named


class SharedHelper(NamedTuple):
    """A helper that later groups may use too, with the propagators that define it and their variables."""

    helper: Variable
    definition: Borrowed
    scope: Scope


class Conditional(NamedTuple):
    """Propagators that need not hold, and all their variables. The engine does not run them by itself."""

    blueprints: list[Blueprint]
    scope: Scope


class Groups:
    """Each `with` block on it is a group, which becomes one constraint of the engine, with one weight."""

    def __init__(self, originals: int, style: Style, labels: Labels, check: Callable[[], None]) -> None:
        self.scopes: list[Sequence[int]] = []
        self.filters: list[Matrix | Sequence[Blueprint]] = []
        self.origins: list[int] = []
        self.tables: list[tuple[Sequence[int], Tabulated]] = []
        self.borrowed: dict[int, Borrowed] = {}
        self.rewrites = style.rewrites  # never while a conditional is collected
        self._originals = originals
        self._style = style
        self._labels = labels
        self._check = check
        self._shared: dict[Hashable, SharedHelper] = {}
        self._conditional: Conditional | None = None
        # Of the open group:
        self._blueprints: list[Blueprint] = []
        self._sources: list[str] = []
        self._scope: Scope = {}
        self._borrowed: Borrowed = set()

    def indexes(self, variables: Iterable[Variable]) -> list[int]:
        """Name variables to a propagator, which brings them into the group's scope."""
        indexes = [x.index for x in variables]
        for x in indexes:
            self._scope[x] = None
        return indexes

    def index(self, x: Variable) -> int:
        self._scope[x.index] = None
        return x.index

    def add(self, kind: type, *arguments: object) -> None:
        """Add a propagator. `Tabulated` stands for whichever suits a scope and a table."""
        self._blueprints.append(Blueprint(kind, arguments))
        if self._labels.provenance:
            self._sources.append(self._labels.source())

    def only_blueprint_on(self, variables: Sequence[Variable]) -> Blueprint | None:
        """The open group's, if it has just one, whose first argument lists these variables."""
        is_only = len(self._blueprints) == 1 and self._blueprints[0].arguments[0] == [x.index for x in variables]
        return self._blueprints[0] if is_only else None

    def shared(self, key: Hashable, define: Callable[[], Variable]) -> Variable:
        """The helper that `define` makes. A rewritten network has only one for each key."""
        if not self.rewrites:
            return define()
        if known := self._shared.get(key):
            self._borrowed |= known.definition
        else:
            known = self._shared[key] = self._define(define)
        self._scope.update(known.scope)
        return known.helper

    def _define(self, define: Callable[[], Variable]) -> SharedHelper:
        outer_scope, outer_borrowed, begin = self._scope, self._borrowed, len(self._blueprints)
        self._scope, self._borrowed = {}, set()
        helper = define()
        own = {(len(self.scopes), begin, len(self._blueprints))} if begin < len(self._blueprints) else set()
        known = SharedHelper(helper, self._borrowed | own, self._scope)
        outer_borrowed |= self._borrowed
        self._scope, self._borrowed = outer_scope, outer_borrowed
        return known

    @contextmanager
    def collecting(self) -> Iterator[Conditional]:
        """Inside an open group, collect the groups that are posted meanwhile."""
        blueprints, scope, rewrites = self._blueprints, self._scope, self.rewrites
        self._conditional = conditional = Conditional([], {})
        self.rewrites = False
        yield conditional
        scope.update(conditional.scope)
        self._conditional = None
        self._blueprints, self._scope, self.rewrites = blueprints, scope, rewrites

    def __enter__(self) -> None:
        self._blueprints = []
        self._scope = {}

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error or not self._blueprints:
            return
        if self._conditional:
            self._conditional.blueprints.extend(self._chosen())
            self._conditional.scope.update(self._scope)
        else:
            self._close()

    def _close(self) -> None:
        tables = [each.arguments for each in self._blueprints if each.kind is Tabulated]
        scope = [x for x in self._scope if x < self._originals]
        if self._borrowed:
            self.borrowed[len(self.scopes)], self._borrowed = self._borrowed, set()
        if provenance := self._labels.provenance:
            provenance.table_sources += [
                s for s, each in zip(self._sources, self._blueprints) if each.kind is Tabulated
            ]
            provenance.sources.append(self._sources)
            self._sources = []
        if self._style.states_rows:
            self.tables += tables
        if tables and self._is_one_matrix(scope, *tables[0]):
            self.scopes.append(tables[0][0])
            self.filters.append(tables[0][1].matrix)
        else:
            self.scopes.append(scope)
            self.filters.append(self._chosen() if tables else self._blueprints)
        self.origins.append(self._labels.origin)
        if len(self.origins) % CHECKED_EVERY == 0:
            self._check()

    def _is_one_matrix(self, scope: Sequence[int], columns: Sequence[int], table: Tabulated) -> bool:
        is_binary = len(self._scope) == len(scope) == len(columns) == 2
        return is_binary and len(self._blueprints) == 1 and table.product <= self._style.thresholds.matrix_pairs

    def _chosen(self) -> list[Blueprint]:
        """The group's blueprints, with a propagator chosen for each table."""
        return [
            each.arguments[1].blueprint(each.arguments[0], self._style, self.rewrites)
            if each.kind is Tabulated
            else each
            for each in self._blueprints
        ]
