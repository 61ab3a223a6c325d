"""Any instance as plain XCSP3, in the forms that every solver reads."""

import re
from array import array
from collections.abc import Iterable, Sequence
from copy import copy
from pathlib import Path
from typing import Any

from csprun.errors import CsprunError, Unsupported
from csprun.formats import content_of, is_flatzinc, is_minizinc, is_model, load, read
from csprun.formats.document import CHUNK, text_of
from csprun.formats.xcsp3.writer import write_xcsp3
from csprun.model import constraints as kinds
from csprun.model.constraints import Condition, Constraint, Intension, Relation
from csprun.model.domain import Domain
from csprun.model.expressions import ARITIES, Call, Replacing, Term, Variable, call
from csprun.model.network import Network

_XCSP2 = re.compile(r"<(\w+:)?(presentation|domains)[\s/>]")
_COMMENT = re.compile(r"<!--.*?(-->|$)", re.DOTALL)
_ID = re.compile(r"[A-Za-z]\w*", re.ASCII)
_KEYWORDS = {*ARITIES, "true", "false", "others"}


def _starts_as_xcsp2(start: str) -> bool:
    return bool(_XCSP2.search(_COMMENT.sub("", start[:CHUNK])))


def is_xcsp2(path: Path) -> bool:
    try:
        return not is_model(path) and _starts_as_xcsp2(next(text_of(content_of(path))))
    except CsprunError:
        return False


def as_xcsp3(path: Path, **model: Any) -> bytes:
    """In UTF-8. XCSP3 is only decompressed and decoded, so it may hold what csprun itself cannot solve."""
    if is_minizinc(path) or is_flatzinc(content := content_of(path, **model), path):
        raise Unsupported("MiniZinc and FlatZinc cannot be converted to XCSP3 as they are", path)
    try:
        text = "".join(text_of(content))
        if _starts_as_xcsp2(text) or "<instance" not in text:
            text = write_xcsp3(_Portable(read(content, path)).network)
    except CsprunError as error:
        raise error.at(path) from None
    return text.encode()


def as_presolved(path: Path, **model: Any) -> bytes:
    """An instance of any format after every rule of presolve, as XCSP3 in UTF-8."""
    from csprun.presolve import presolve

    given = load(path, **model)
    for x in given.assumed:
        raise Unsupported(f"{x.name} is unbounded, which XCSP3 cannot say", path)
    network = copy(presolve(given).network)
    ids = _Ids(network.variables)
    variables = [Variable(ids.of(x.name), x.index, x.domain) for x in network.variables]
    renamed = Replacing(lambda x: variables[x.index])
    network.variables = variables or [Variable("none", 0, Domain.of([0]))]  # XCSP3 needs one
    network.constraints = renamed(network.constraints)
    network.implied = renamed(network.implied)
    network.objective = renamed(network.objective)
    network.arrays = {}
    return write_xcsp3(network).encode()


class _Ids:
    """Valid ids that all differ."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self._taken = {x.name for x in variables} | _KEYWORDS
        self._given: set[str] = set()

    def of(self, name: str) -> str:
        """The name itself, if it is valid and has not been given."""
        if not _ID.fullmatch(name) or name in _KEYWORDS or name in self._given:
            return self.fresh(name if _ID.match(name) and name not in _KEYWORDS else f"v_{name}")
        self._given.add(name)
        return name

    def fresh(self, wish: str) -> str:
        name = re.sub(r"\W", "_", wish.replace("]", ""), flags=re.ASCII)
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


class _Portable:
    """An XCSP 2 network with valid ids, sorted tuples, and a variable wherever XCSP3-core wants one.

    The variables that it adds come last and are determined by the others, so the solutions correspond one to one.
    """

    def __init__(self, source: Network) -> None:
        self.network = Network()
        self._ids = _Ids(source.variables)
        self._sorted: dict[Relation, Relation] = {}
        for x in source.variables:
            self.network.add_variable(self._ids.of(x.name), x.domain)
        for constraint in source.constraints:
            self.network.add(self._constraint(constraint))

    def _term(self, term: Term) -> Term:
        return self.network.variables[term.index] if isinstance(term, Variable) else term

    def _variable(self, term: Term, positions: int = 0) -> Variable:
        """An expression is always a difference: of two of a task's times, or of an index among `positions` and 1."""
        if isinstance(term, Variable):
            return self.network.variables[term.index]
        name = self._ids.fresh(f"aux{len(self.network.variables)}")
        if not isinstance(term, Call):
            return self.network.add_variable(name, Domain.of([term]))
        a, b = (x.domain if isinstance(x, Variable) else Domain.of([x]) for x in term.operands)
        low, high = (0, positions - 1) if positions else (a.min - b.max, a.max - b.min)
        helper = self.network.add_variable(name, Domain.between(low, high))
        self.network.add(Intension.of(call("eq", helper, call("sub", *map(self._term, term.operands)))))
        return helper

    def _variables(self, terms: Sequence[Term]) -> list[Term]:
        return list(map(self._variable, terms))

    def _alike(self, terms: Sequence[Term]) -> list[Term]:
        """All integers, or all variables."""
        return list(terms) if all(isinstance(term, int) for term in terms) else self._variables(terms)

    def _condition(self, condition: Condition) -> Condition:
        return Condition(condition.operator, self._term(condition.operand))

    def _relation(self, relation: Relation) -> Relation:
        if relation not in self._sorted:
            cells = array("q", [value for row in sorted(set(relation.rows())) for value in row])
            self._sorted[relation] = Relation(relation.arity, cells, relation.allowed, relation.starred)
        return self._sorted[relation]

    def _constraint(self, constraint: Constraint) -> Constraint:
        match constraint:
            case kinds.Intension(template, arguments):
                return Intension(template, list(map(self._term, arguments)))
            case kinds.Extension(terms, relation):
                return kinds.Extension(self._variables(terms), self._relation(relation))
            case kinds.AllDifferent(terms):
                return kinds.AllDifferent(self._variables(terms))
            case kinds.Sum(terms, coefficients, condition):
                return kinds.Sum(self._variables(terms), self._alike(coefficients), self._condition(condition))
            case kinds.Element(terms, position, start, rank, condition):
                index = self._variable(call("sub", position, start), len(terms))  # few solvers heed startIndex
                return kinds.Element(self._alike(terms), index, 0, rank, self._condition(condition))
            case kinds.Cumulative(origins, lengths, heights, condition):
                tasks = self._variables(origins), self._alike(lengths), self._alike(heights)
                return kinds.Cumulative(*tasks, self._condition(condition))
        raise ValueError(f"XCSP 2 has no {type(constraint).__name__}")
