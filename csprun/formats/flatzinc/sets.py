"""FlatZinc's builtins on set variables, as constraints on a Boolean for each possible member."""

from collections.abc import Callable, Mapping, Sequence

from csprun.errors import Unsupported
from csprun.formats.flatzinc.primitives import Meaning
from csprun.model import constraints as kinds
from csprun.model.constraints import FALSE, Condition, Constraint, Intension
from csprun.model.domain import Domain
from csprun.model.expressions import Term, call
from csprun.model.network import SetTerm

MOST_MEMBERS = 100_000
Set = SetTerm | Domain


def members_of(given: Set) -> Mapping[int, Term]:
    if isinstance(given, SetTerm):
        return given.members
    if given.size > MOST_MEMBERS:
        raise Unsupported(f"a set of more than {MOST_MEMBERS:,} members is not supported beside set variables")
    return dict.fromkeys(given.values(), 1)


def _columns(sets: Sequence[Set]) -> list[list[Term]]:
    """For each value that any of them may hold, in order: whether each does."""
    members = list(map(members_of, sets))
    return [[each.get(value, 0) for each in members] for value in sorted({value for each in members for value in each})]


def _memberwise(formula: Callable[..., Term]) -> Callable[..., list[Constraint]]:
    return lambda *sets: [Intension.of(formula(*column)) for column in _columns(sets)]


def _differ(one: Set, other: Set) -> list[Constraint]:
    return [Intension.of(call("or", 0, *(call("ne", *column) for column in _columns([one, other]))))]


def _contains(x: Term, given: Set) -> list[Constraint]:
    cases = (call("and", call("eq", x, value), has) for value, has in members_of(given).items())
    return [Intension.of(call("or", 0, *cases))]


def _cardinality(given: Set, count: Term) -> list[Constraint]:
    members = [*members_of(given).values(), count]
    return [kinds.Sum(members, [1] * (len(members) - 1) + [-1], Condition("eq", 0))]


def _ordered(operator: str) -> Callable[[Set, Set], list[Constraint]]:
    """Sets compare as their sorted lists. At each value, one that has ended is least, one that skips it greatest."""

    def ranks(row: Sequence[Term]) -> list[Term]:
        return [call("if", has, 1, call("mul", 2, call("or", 0, *row[k + 1 :]))) for k, has in enumerate(row)]

    return lambda one, other: [kinds.Lex([ranks(row) for row in zip(*_columns([one, other]), (0, 0))], operator)]


def _element(index: Term, items: Sequence[Set], result: Set) -> list[Constraint]:
    columns: list[list[Term]] = [*_columns([*items, result]), [0] * (len(items) + 1)]
    return [kinds.Element(each, index, 1, "any", Condition("eq", has)) for *each, has in columns] if items else [FALSE]


SETS: dict[str, Meaning] = {
    "var_set_in": ("vt", _contains),
    "set_card": ("tv", _cardinality),
    "set_eq": ("tt", _memberwise(lambda a, b: call("eq", a, b))),
    "set_ne": ("tt", _differ),
    "set_subset": ("tt", _memberwise(lambda a, b: call("le", a, b))),
    "set_superset": ("tt", _memberwise(lambda a, b: call("ge", a, b))),
    "set_le": ("tt", _ordered("le")),
    "set_lt": ("tt", _ordered("lt")),
    "set_union": ("ttt", _memberwise(lambda a, b, c: call("eq", call("max", a, b), c))),
    "set_intersect": ("ttt", _memberwise(lambda a, b, c: call("eq", call("min", a, b), c))),
    "set_diff": ("ttt", _memberwise(lambda a, b, c: call("eq", call("gt", a, b), c))),
    "set_symdiff": ("ttt", _memberwise(lambda a, b, c: call("eq", call("ne", a, b), c))),
    **{f"array_{kind}_element{form}": ("vTt", _element) for kind in ("set", "var_set") for form in ("", "_nonshifted")},
}
