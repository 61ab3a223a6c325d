"""Collects the domains, the helper variables and the propagators that a network is translated into."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

from csprun.config.settings import Options
from csprun.engine import propagators
from csprun.engine.processor import best_build
from csprun.engine.propagators.matrix import Matrix
from csprun.engine.propagators.tuples import Tuples
from csprun.engine.pulse import Pulse
from csprun.engine.translate.programs import Compiled, refuse_overflow
from csprun.model.domain import Domain
from csprun.model.expressions import Call, Slot, Term, Variable, call
from csprun.model.network import Network

if TYPE_CHECKING:
    from csprun.engine.translate.provenance import Provenance

MOST_BITS = 1 << 14  # a wider domain keeps only its bounds, unless a constraint needs its values,
SHORT_INTERVALS = 4  # or its intervals are on average this short
MOST_PAIRS = 1 << 26  # in a bit matrix
MOST_COMPLEMENT = 1 << 18  # tuples in the product, for conflicts to be turned into supports
_TERNARY, MOST_TERNARY_VALUES = "csprun.engine.propagators.ternary_table", 32
MOST_INDEX_BYTES = 128 << 20  # of Compact-Table's supports; beyond, STR2+ takes over
_NOTHING = nullcontext()
T = TypeVar("T")


class Part(NamedTuple):
    """A propagator to be: `kind(domains, *arguments)`."""

    kind: Any
    arguments: tuple[Any, ...]


class Tabulated:
    """A relation over particular domains, built when the first constraint needs it and then shared."""

    def __init__(
        self,
        tuples: Callable[[], Tuples],
        allowed: bool,
        sizes: Sequence[int],
        linear: Any = None,
        expression: Any = None,
    ) -> None:
        self.linear, self.expression = linear, expression  # what it stands for, if it is a comparison, or any formula
        self._tuples, self._allowed, self.sizes, self.product = tuples, allowed, sizes, prod(sizes)

    @property
    def count(self) -> int:
        """At least as many as it allows."""
        return self._tuples().count if self._allowed else self.product

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix(self._tuples(), self._allowed)

    @cached_property
    def listed(self) -> tuple[Tuples, bool]:
        """The tuples, and whether they are the allowed ones."""
        if self._allowed:
            return self._tuples(), True
        if self.product > MOST_COMPLEMENT:
            return self._tuples().distinct(), False
        return self._tuples().complement(), True

    @cached_property
    def classes(self) -> Any:
        """None where its values are too unlike."""
        from csprun.engine.propagators.class_table import Classes

        return Classes.of(self.listed[0])

    @cached_property
    def cube(self) -> object:
        return best_build(_TERNARY).Cube(self.listed[0])


def table_part(scope: Sequence[int], tuples: Tuples, table_filter: str) -> Part:
    compact = table_filter == "ct" and tuples.index_bytes() <= MOST_INDEX_BYTES
    return Part(propagators.CompactTable if compact else propagators.Str2, (scope, tuples))


class Plan(NamedTuple):
    """The engine's constraints are numbered apart from the network's, one of which may become several."""

    domains: list[Domain]
    intervals: set[int]
    scopes: list[list[int]]
    parts: list[Matrix | list[Part]]
    origins: list[int]  # the network's constraint that each comes from, or -1
    cost: int  # the helper variable to minimise, or -1
    cost_constraint: int
    tables: list[tuple[Sequence[int], Tabulated]]  # each with its scope, if linear rows may be stated
    borrowed: dict[int, set[tuple[int, int, int]]] | None  # see `Propagation`; None unless the network is rewritten
    added: list[tuple[Part, str]]  # during the search, each with its source
    provenance: "Provenance | None" = None


class Shared(NamedTuple):
    """A helper that later constraints may use too, with the parts that define it and their variables."""

    helper: Variable
    parts: set[tuple[int, int, int]]
    scope: dict[int, None]


class Style(NamedTuple):
    """The options that bear on the translation."""

    table_filter: str
    cliques: bool
    rewrites: bool
    backs_off: bool
    learns: bool
    states_rows: bool
    finds_edges: bool
    connects: bool
    flows: bool
    knapsacks: bool
    presolves: bool
    substitutes: bool

    @classmethod
    def of(cls, options: Options) -> Self:
        return cls(
            options.table_filter,
            options.cliques,
            options.rewriting and not options.relational,
            options.backoff,
            options.learns,
            options.relaxes or any(each.entry.name == "jump" for each in options.strategies),
            options.edge_finding,
            options.connectivity,
            options.flows,
            options.knapsacks,
            options.presolve and not options.relational,
            options.substitution,
        )

    @property
    def few_values(self) -> int:
        """Beyond so many, only bounds are filtered. They are cheaper, and explain better."""
        return 64 if self.rewrites and self.learns else 1024


class Aside(NamedTuple):
    """Propagators that the engine does not run by itself, and all their variables."""

    parts: list[Part]
    scope: dict[int, None]


class Rewriter(NamedTuple):
    """What `--rewriting` tries before the plain translation. Each gives None where it does not apply."""

    constraint: Callable[["Builder", Any, list[Variable]], Callable[[list[Variable]], None] | None]
    helper: Callable[["Builder", Call], Variable | None]


class Builder:
    """Each `with builder:` block makes one engine constraint, whose weight all its propagators share.

    For a proof, what is posted enforces the `lemma` that is being stated, or else that `part` of the constraint
    `origin`, or else all of it. checker/parts.py numbers the parts.
    """

    def __init__(
        self, network: Network, pulse: Pulse, style: Style, rewriter: Rewriter | None, provenance: "Provenance | None"
    ) -> None:
        self.rewriter, self.provenance = rewriter, provenance
        self.originals, self.pulse, self.style = len(network.variables), pulse, style
        self.rewrites, self.table_filter = style.rewrites, style.table_filter
        self.plan = Plan(
            [x.domain for x in network.variables],
            set(),
            [],
            [],
            [],
            -1,
            -1,
            [],
            {} if self.rewrites else None,
            [],
            provenance,
        )
        self.domains = self.plan.domains
        self.needs_values: set[int] = set()
        self.origin = -1
        self.part: int | str | None = None
        self.lemma: str | None = None
        self._sources: list[str] = []
        self.cache: dict[Any, Any] = {}
        self.tabulation_budget = 400_000_000  # operator evaluations
        self.splitting_budget = 400_000  # for each operand of a formula 1, and for each helper 5
        self._shared: dict[Any, Shared] = {}
        self._borrowed: set[tuple[int, int, int]] = set()
        self._constants: dict[int, Variable] = {}
        self._parts: list[Part] = []
        self._scope: dict[int, None] = {}
        self._contradicted = False
        self._aside: Aside | None = None
        for domain in set(self.domains):
            refuse_overflow(max(-domain.min, domain.max))

    def __enter__(self) -> Self:
        self._parts, self._scope = [], {}
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is not None or not self._parts:
            return
        if self._borrowed and not self._aside and self.plan.borrowed is not None:
            self.plan.borrowed[len(self.plan.scopes)], self._borrowed = self._borrowed, set()
        scope, parts = [x for x in self._scope if x < self.originals], self._parts
        if self.provenance:
            self.provenance.table_sources += [s for s, part in zip(self._sources, parts) if part.kind is Tabulated]
            self.provenance.sources.append(self._sources)
            self._sources = []
        if self.style.states_rows and not self._aside:
            self.plan.tables.extend([part.arguments for part in parts if part.kind is Tabulated])
        if len(parts) == 1 and parts[0].kind is Tabulated and len(self._scope) == len(scope) == 2 and not self._aside:
            columns, table = parts[0].arguments
            if len(columns) == 2 and table.product <= MOST_PAIRS:
                self.add_constraint(columns, table.matrix)
                return
        parts = [self._table(*part.arguments) if part.kind is Tabulated else part for part in parts]
        if self._aside:
            self._aside.parts.extend(parts)
            self._aside.scope.update(self._scope)
        else:
            self.add_constraint(scope, parts)

    @contextmanager
    def set_aside(self) -> Iterator[Aside]:
        """Inside an open constraint, collect what is posted meanwhile, which need not hold."""
        outer = self._parts, self._scope, self._contradicted, self.rewrites, self.cache
        self._aside, self._contradicted, self.provenance = Aside([], {}), False, None
        self.rewrites, self.cache = False, self.cache.setdefault("aside", {}) if self.rewrites else self.cache
        yield self._aside
        self._fail_if_contradicted()
        outer[1].update(self._aside.scope)
        self._aside, (self._parts, self._scope, self._contradicted, self.rewrites, self.cache) = None, outer
        self.provenance, self.part = self.plan.provenance, None

    def each_part(self, items: Iterable[T], first: int = 0) -> Iterator[T]:
        """The items, each of which is posted as the next part."""
        for self.part, item in enumerate(items, first):
            yield item

    def source(self) -> str:
        """Of what is posted now. It is empty where the domains alone say as much."""
        if not self.provenance or self.lemma is not None:
            return self.lemma or ""
        return self.provenance.constraint(self.origin, self.part) if self.origin >= 0 else ""

    def cited(self, function: str) -> str:
        """A helper's meaning that the checker takes from the part in hand."""
        return f"{function}({self.provenance.constraint(self.origin, self.part or 0)})" if self.provenance else ""

    @contextmanager
    def stating(self, lemma: str | None) -> Iterator[None]:
        outer, self.lemma = self.lemma, lemma
        yield
        self.lemma = outer

    def defining(self, helper: Variable) -> AbstractContextManager[None]:
        return self.stating(f"h{helper.index}") if self.provenance else _NOTHING

    def computing(self, result: Any) -> AbstractContextManager[None]:
        """That defines the result, unless the constraint itself names a variable for it."""
        meanings = self.provenance.meanings if self.provenance and isinstance(result, Variable) else {}
        own = bool(meanings) and meanings.get(result.index) == self.cited("result")
        return self.defining(result) if own else _NOTHING

    def shared(self, key: Any, define: Callable[[], Variable]) -> Variable:
        """The helper that `define` makes. A rewritten network has only one for each key."""
        if not self.rewrites:
            return define()
        if (known := self._shared.get(key)) is None:
            outer, begin = (self._scope, self._borrowed), len(self._parts)
            self._scope, self._borrowed = {}, set()
            helper = define()
            own = {(len(self.plan.scopes), begin, len(self._parts))} if begin < len(self._parts) else set()
            known = self._shared[key] = Shared(helper, self._borrowed | own, self._scope)
            outer[1].update(self._borrowed)
            self._scope, self._borrowed = outer
        else:
            self._borrowed |= known.parts
        self._scope.update(known.scope)
        return known.helper

    def _table(self, scope: Sequence[int], table: Tabulated) -> Part:
        if self.rewrites and len(scope) == 2 and table.product <= MOST_PAIRS:
            return Part(propagators.Pair, (scope, table.matrix))
        tuples, allowed = table.listed
        if not allowed:
            return Part(propagators.Conflicts, (scope, tuples))
        if self.rewrites and self.table_filter == "ct" and sum(table.sizes) > 12 and table.classes:
            return Part(propagators.ClassTable, (scope, table.classes))
        if self.table_filter == "ct" and 0 < tuples.count <= 64 and max(table.sizes) <= 64 and sum(table.sizes) <= 96:
            return Part(propagators.TinyTable if sum(table.sizes) <= 8 else propagators.SmallTable, (scope, tuples))
        if self.table_filter == "ct" and len(scope) == 3 and max(table.sizes) <= MOST_TERNARY_VALUES:
            return Part(best_build(_TERNARY).TernaryTable, (scope, table.cube))
        return table_part(scope, tuples, self.table_filter)

    def add_constraint(self, scope: list[int], parts: Matrix | list[Part]) -> None:
        self.plan.scopes.append(scope)
        self.plan.parts.append(parts)
        self.plan.origins.append(self.origin)
        if len(self.plan.scopes) % 256 == 0:
            self.pulse.check()

    def indexes(self, variables: Iterable[Variable]) -> list[int]:
        """Name variables to a propagator, which brings them into the constraint's scope."""
        indexes, scope = [x.index for x in variables], self._scope
        for x in indexes:
            scope[x] = None
        return indexes

    def index(self, x: Variable) -> int:
        self._scope[x.index] = None
        return x.index

    def add(self, kind: Any, *arguments: Any) -> None:
        self._parts.append(Part(kind, arguments))
        if self.provenance:
            self._sources.append(self.source())

    def has_bits(self, x: Variable) -> bool:
        return self._has_bits(x.index)

    def _has_bits(self, x: int) -> bool:
        domain = self.domains[x]
        small = (
            domain.size <= MOST_BITS or domain.size <= SHORT_INTERVALS * len(domain.intervals) or x in self.needs_values
        )
        return small and x not in self.plan.intervals

    def restrict(self, x: Variable, allowed: Domain) -> None:
        """Narrow an initial domain. Only before any constraint on it is posted."""
        key = "restrict", self.domains[x.index], allowed
        if key not in self.cache:
            self.cache[key] = self.domains[x.index] & allowed
        if self.provenance and self.cache[key] != self.domains[x.index]:
            self.provenance.restrict(self.source(), x.index, self.cache[key])
        if self.cache[key].size:
            self.domains[x.index] = self.cache[key]
        else:
            self._contradicted = True

    def helper(
        self,
        meaning: Term | str,
        possible: Domain,
        allowed: Domain | None = None,
        bounds_only: bool = False,
        listed: bool = False,
    ) -> Variable:
        """A new variable, for a propagator of the open constraint to compute.

        Its meaning has one of the `possible` values, and the constraint may keep it to those that are `allowed`.
        """
        domain = possible if allowed is None else allowed
        is_constant = type(meaning) is int and allowed is None  # those are shared with what is not set aside
        if provenance := self.plan.provenance if is_constant else self.provenance:
            provenance.define(len(self.domains), meaning, possible)
            if allowed is not None:
                provenance.restrict(self.source(), len(self.domains), allowed)
        self._contradicted |= not domain.size
        x = Variable("helper", len(self.domains), domain if domain.size else Domain.of([0]))
        refuse_overflow(max(-domain.min, domain.max))
        self.domains.append(x.domain)
        if bounds_only:
            self.plan.intervals.add(x.index)
        if listed:
            self.needs_values.add(x.index)
        self._keep_out_of_holes(x.index)
        return x

    def constant(self, value: int) -> Variable:
        if value not in self._constants:
            self._constants[value] = self.helper(value, Domain.of([value]))
        return self._constants[value]

    def _keep_out_of_holes(self, x: int) -> None:
        domain = self.domains[x]
        if not domain.contiguous and not self._has_bits(x):
            program = Compiled(call("in", Slot(0), domain), lambda _: (0, domain), True).program(1)
            self._scope[x] = None
            with self.stating(""):
                self.add(propagators.Intension, [x], program, 0)

    def _fail_if_contradicted(self) -> None:
        if self._contradicted:
            with self:
                self.add(propagators.Linear, self.indexes([self.constant(0)]), [1], 1, 1)

    def finish(self) -> Plan:
        for x in range(self.originals):
            if not self._has_bits(x):
                with self:
                    self._keep_out_of_holes(x)
        self._fail_if_contradicted()
        self.plan.intervals.update([x for x in range(len(self.domains)) if not self._has_bits(x)])
        return self.plan
