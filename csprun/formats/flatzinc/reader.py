"""Builds a network from the items of a FlatZinc file, in whichever form."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property
from math import prod
from typing import TYPE_CHECKING, Any

from csprun.errors import InputError, Unsupported
from csprun.formats.flatzinc.annotations import read_strategy
from csprun.formats.flatzinc.global_constraints import GLOBALS
from csprun.formats.flatzinc.parser import Floats, Parser, Type, misfit
from csprun.formats.flatzinc.primitives import POWER, RELATIONS, TESTS, WITH_TRUTH
from csprun.formats.flatzinc.set_outputs import FlatSets, sets_in
from csprun.formats.flatzinc.sets import MOST_MEMBERS, SETS, members_of
from csprun.formats.limits import MOST_VARIABLES
from csprun.model.constraints import FALSE, Constraint, Intension, Logic
from csprun.model.domain import BOOLEAN, Domain
from csprun.model.expressions import Variable
from csprun.model.network import Array, Network, Objective, Output, SetTerm
from csprun.presolve.unbounded import UNBOUNDED, bound, is_unbounded

if TYPE_CHECKING:
    from csprun.formats.flatzinc.floats import FloatArithmetic

_TWINS = re.compile(rb"\nconstraint bool2int\((\w+),\s*(\w+)\)")
_KINDS = {"i": "an integer", "v": "an integer or a variable", "b": "a Boolean", "s": "a set of integers", "t": "a set"}
Maker = Callable[..., Sequence[Constraint]]


@cache
def _meaning(name: str, count: int) -> tuple[bytes, Maker]:
    """The kinds of the arguments, and what makes the constraints."""
    stem, _, suffix = (name := name.removeprefix("fzn_")).rpartition("_")
    if name in TESTS:
        kinds, test = TESTS[name]
        if (name, count) in WITH_TRUTH or ((name, len(kinds) + 1) in WITH_TRUTH and count > len(kinds)):
            return f"{kinds}b".encode(), lambda *given: [test(*given)]
        return kinds.encode(), lambda *given: [test(*given, 1)]
    if found := RELATIONS.get(name) or GLOBALS.get(name) or SETS.get(name):
        return found[0].encode(), found[1]
    if suffix not in ("reif", "imp") or stem.endswith(("_reif", "_imp")):
        raise KeyError(name)
    if suffix == "reif" and stem in TESTS and (stem, count - 1) not in WITH_TRUTH:
        return f"{TESTS[stem][0]}b".encode(), lambda *given: [TESTS[stem][1](*given)]
    inner_kinds, inner = _meaning(stem, count - 1)

    def reified(*given: Any) -> list[Constraint]:
        parts = list(inner(*given[:-1])) or [Intension.of(1)]
        whole = parts[0] if len(parts) == 1 else Logic("and", parts)
        return [Logic("iff" if suffix == "reif" else "imp", [Intension.of(given[-1]), whole])]

    return inner_kinds + b"b", reified


class Reader:
    """The two sides of a `bool2int`, which are `twins`, become one variable."""

    def __init__(self, twins: Iterable[tuple[str, str]], flat_sets: Sequence[FlatSets] = ()) -> None:
        self.network, self._flat_sets = Network(), flat_sets
        self.symbols: dict[str, Any] = {"false": 0, "true": 1}
        self._twins = {one: other for pair in twins for one, other in (pair, pair[::-1])}
        self._own: dict[Variable, None] = {}
        self._outputs: list[Output] = []
        self._powers: list[tuple[int, list[Any]]] = []  # the constraints that wait for their variables' bounds
        self._float_outputs: list[tuple[str, list[Any] | None, Any]] = []

    @cached_property
    def _floats(self) -> "FloatArithmetic":
        from csprun.formats.flatzinc.floats import FloatArithmetic

        return FloatArithmetic(self.constrain, lambda: self._fresh("a float expression", None, False))

    def declare(self, name: str, declared: Type, annotations: Mapping[str, list[Any]], value: Any) -> None:
        if name in self.symbols:
            raise InputError(f"{name} is declared twice")
        if value is None and not declared.variable:
            raise InputError(f"the parameter {name} has no value")
        if (
            declared.length is not None
            and value is not None
            and (type(value) is not list or len(value) != declared.length)
        ):
            raise InputError(f"{name} must be an array of {declared.length} items")
        if declared.variable:
            make = self._variables if declared.kind in ("int", "bool") else self._others
            value = make(name, declared, "var_is_introduced" not in annotations, value)
        if "output_array" in annotations or ("output_var" in annotations and declared.variable):
            self.show(name, annotations.get("output_array"), value, declared.kind)
        self.symbols[name] = value

    def _variables(self, name: str, declared: Type, own: bool, value: Any) -> Any:
        domain: Any = BOOLEAN if declared.kind == "bool" else declared.domain
        if value is None and name in self._twins and type(twin := self.symbols.get(self._twins[name])) is Variable:
            value = twin
            self._own.update({twin: None} if own else {})
        if value is None:
            if len(self.network.variables) + (declared.length or 1) > MOST_VARIABLES:
                raise InputError(f"more than the limit of {MOST_VARIABLES:,} variables")
            if declared.length is None:
                return self._fresh(name, domain, own)
            return [self._fresh(f"{name}[{i + 1}]", domain, own) for i in range(declared.length)]
        if misfit([value], b"v" if declared.length is None else b"V") >= 0:
            raise InputError(f"the value of {name} is not of its type")
        if domain is not None:
            for term in [value] if declared.length is None else value:
                self._restrict(term, domain)
        return value

    def _others(self, name: str, declared: Type, own: bool, value: Any) -> Any:
        """Sets and floats."""
        domain = declared.domain
        if declared.length is not None:
            if declared.length > MOST_VARIABLES:
                raise InputError(f"more than the limit of {MOST_VARIABLES:,} variables")
            one, cells = declared._replace(length=None), value or [None] * declared.length
            return [self._others(f"{name}[{i}]", one, own, cell) for i, cell in enumerate(cells, 1)]
        if declared.kind == "float":
            return self._floats.declare(name, domain if isinstance(domain, Floats) else None, value)
        if value is not None:
            self.constrain("set_subset", [value, domain or value], None)
            return value
        if not isinstance(domain, Domain) or domain.size > MOST_MEMBERS:
            raise Unsupported(f"the set {name} needs a domain, of at most {MOST_MEMBERS:,} possible members")
        return SetTerm({member: self._fresh(f"{member} in {name}", BOOLEAN, own) for member in domain.values()})

    def _fresh(self, name: str, domain: Domain | None, own: bool) -> Variable:
        x = self.network.add_variable(name, UNBOUNDED if domain is None else domain)
        if not x.domain.size:
            x.domain = BOOLEAN
            self.network.add(FALSE, f"the empty domain of {name}")
        if own:
            self._own[x] = None
        return x

    def _restrict(self, term: Variable | int, domain: Domain) -> None:
        if isinstance(term, int):
            if term not in domain:
                self.network.add(FALSE, f"the domain of {term}")
        elif term.domain != domain:
            if not (common := term.domain & domain).size:
                self.network.add(FALSE, f"the domain of {term}")
            # With nothing in common, a Boolean must still pass for one.
            term.domain = common if common.size else domain if domain is BOOLEAN else term.domain

    def show(self, name: str, shape: list[Any] | None, value: Any, kind: str) -> None:
        """`shape` is the arguments of `output_array`."""
        if kind == "float":
            self._float_outputs.append((name, shape, value))
            return
        terms = value if type(value) is list else [value]
        if kind != "fraction" and misfit([terms], b"T" if kind == "set" else b"V") >= 0:
            raise InputError(f"the value of {name} is not of its type")
        if kind == "set":
            terms = [SetTerm(members_of(each)) for each in terms]
            self._own.update({x: None for each in terms for x in each.members.values() if type(x) is Variable})
        index_sets = None if type(value) is not list else shape[0] if shape else [range(1, len(terms) + 1)]
        if index_sets is not None:
            index_sets = (
                [range(1, 1) if each == Domain(()) else each for each in index_sets]
                if type(index_sets) is list
                else [None]
            )
            if any(type(each) is not range for each in index_sets) or prod(
                max(each.stop - each.start, 0) for each in index_sets
            ) != len(terms):
                raise InputError(f"the index sets of {name} do not fit its {len(terms)} items")
        self._outputs.append(output := Output(name, index_sets, terms, kind == "bool"))
        for cell, x in zip(output.names(), terms):
            if type(x) is Variable:
                self._own[x], x.name = None, cell if x.name.startswith("X_INTRODUCED") else x.name
        if index_sets:
            self.network.arrays[name] = Array(
                tuple(map(len, index_sets)), [x if type(x) is Variable else None for x in terms]
            )

    def constrain(self, name: str, arguments: list[Any], line: int | None) -> None:
        try:
            kinds, make = _meaning(name, len(arguments))
        except KeyError:
            if "float" not in name:
                raise Unsupported(f"the constraint {name} is not supported") from None
            return self._floats.constrain(name, arguments, line)
        if len(arguments) != len(kinds):
            raise InputError(f"{name} takes {len(kinds)} arguments, not {len(arguments)}")
        if (k := misfit(arguments, kinds)) >= 0:
            if name.startswith("set_in") and type(arguments[k]) is SetTerm:
                return self.constrain(f"var_{name}", arguments, line)
            wanted = "an array, with each item " * kinds[k : k + 1].isupper() + _KINDS[chr(kinds[k]).lower()]
            raise InputError(f"argument {k + 1} of {name} must be {wanted}")
        if name == "bool2int" and arguments[0] is arguments[1]:
            return
        if name in ("int_pow", "int_pow_fixed") and any(map(is_unbounded, arguments)):
            self._powers.append((len(self.network.constraints), arguments))
            return self.network.add(Intension(POWER, arguments), name, line)
        try:
            for constraint in make(*arguments):
                self.network.add(constraint, name, line)
        except InputError as error:
            raise InputError(f"in {name}, {error.cause}") from None

    def solve(self, goal: str, objective: Any, searches: Sequence[object]) -> None:
        network = self.network
        if "_floats" in vars(self) or self._float_outputs:
            self._floats.finish()
        for name, shape, value in self._float_outputs:
            shown = list(map(self._floats.shown, value)) if type(value) is list else self._floats.shown(value)
            self.show(name, shape, shown, "fraction")
        self._show_flat_sets()
        if goal != "satisfy":
            if type(objective) is float or hasattr(objective, "value"):
                raise Unsupported("a float objective is not supported: multiply it out to an integer")
            if goal not in ("minimize", "maximize") or misfit([objective], b"v") >= 0:
                raise InputError("the solve item must satisfy, or else minimize or maximize an integer or a variable")
            network.objective = Objective(goal == "minimize", "sum", [objective], [1])
        read_strategy(searches, network)
        network.own = list(self._own) if len(self._own) < len(network.variables) else None
        terms = [term for output in self._outputs for term in output.terms]
        seen = {x for term in terms for x in (term.members.values() if type(term) is SetTerm else [term])}
        rest = [
            Output(x.name, None, [x], False)
            for x in self._own
            if x not in seen and not x.name.startswith("X_INTRODUCED") and " " not in x.name
        ]
        network.outputs, network.annotated = self._outputs + rest, len(self._outputs)
        if any(map(is_unbounded, network.variables)):
            bound(network)
        for c, arguments in self._powers:
            (network.constraints[c],) = RELATIONS["int_pow"][1](*arguments)

    def _show_flat_sets(self) -> None:
        """In place of the Booleans that MiniZinc has made of them."""
        hidden = set()
        for name, index_sets, cells in self._flat_sets:
            try:
                sets = [SetTerm({member: self.symbols[has] for member, has in cell}) for cell in cells]
            except KeyError as error:
                raise InputError(f"the set {name} is made of the unknown name {error}") from None
            shape = [[range(low, high + 1) for low, high in index_sets]]
            self.show(name, shape, sets if index_sets else sets[0], "set")
            hidden |= {has for cell in cells for _, has in cell if has.startswith("X_INTRODUCED")}
        self._outputs = [output for output in self._outputs if output.name not in hidden]


def read_flatzinc(text: bytes) -> Network:
    reader = Reader(((one.decode(), other.decode()) for one, other in _TWINS.findall(text)), sets_in(text))
    Parser(text, reader).parse()
    return reader.network
