"""Float variables that integers define, as in a - 1.5 * b >= 0.25. Each becomes an exact sum over those integers."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from csprun.errors import CsprunError, InputError, Unsupported
from csprun.formats.flatzinc.parser import Floats
from csprun.formats.flatzinc.rounding import exact, greatest_value
from csprun.model.domain import LARGEST_INTEGER
from csprun.model.expressions import Term, Variable
from csprun.model.network import Fractional

_COMPARISON = re.compile(r"float(_lin)?_(eq|ne|le|lt)(_reif|_imp)?")
_SUMS = {"int2float": [1, -1], "float_plus": [1, 1, -1], "float_minus": [1, -1, -1]}
# Each with its twin on integers, the position of its operands, and that of its result.
_FUNCTIONS = {
    "float_abs": ("int_abs", [0], 1),
    "float_min": ("int_min", [0, 1], 2),
    "float_max": ("int_max", [0, 1], 2),
    "float_times": ("int_times", [0, 1], 2),
    "array_float_minimum": ("array_int_minimum", [1], 0),
    "array_float_maximum": ("array_int_maximum", [1], 0),
    "array_float_element": ("array_int_element", [1], 2),
    "array_var_float_element": ("array_var_int_element", [1], 2),
}


class Sum(NamedTuple):
    factors: dict[Variable, Fraction]
    constant: Fraction

    @property
    def denominator(self) -> int:
        return math.lcm(self.constant.denominator, *(factor.denominator for factor in self.factors.values()))


class FloatVariable:
    def __init__(self, name: str, domain: Floats | None) -> None:
        self.name, self.domain = name, domain
        self.value: Sum | None = None


def _value(item: object) -> Sum | None:
    if isinstance(item, FloatVariable):
        return item.value
    if isinstance(item, Sum):
        return item
    return Sum({item: Fraction(1)}, Fraction(0)) if isinstance(item, Variable) else Sum({}, exact(item))


def _total(products: Iterable[tuple[Fraction | int, object]]) -> Sum:
    factors, constant = dict[Variable, Fraction](), Fraction(0)
    for scale, item in products:
        value = _value(item)
        assert value
        constant += scale * value.constant
        for x, factor in value.factors.items():
            factors[x] = factors.get(x, 0) + scale * factor
    return Sum(factors, constant)


def _listed(argument: object) -> list[object]:
    return argument if type(argument) is list else [argument]


class FloatArithmetic:
    """`constrain` posts a builtin on integers, and `fresh` makes an unbounded integer."""

    def __init__(
        self, constrain: Callable[[str, list[object], int | None], None], fresh: Callable[[], Variable]
    ) -> None:
        self._constrain, self._fresh = constrain, fresh
        self._variables: list[FloatVariable] = []
        self._waiting: list[tuple[str, list[object], int | None]] = []
        self._line: int | None = None
        self._reaches: dict[Variable, Fraction] = {}  # of the results of functions, which have no domain yet

    def declare(self, name: str, domain: Floats | None, value: object) -> FloatVariable:
        self._variables.append(x := FloatVariable(name, domain))
        if value is not None:
            self.constrain("float_eq", [x, value], None)
        return x

    def constrain(self, name: str, arguments: list[object], line: int | None) -> None:
        self._waiting.append((name, arguments, line))

    def finish(self) -> None:
        """Post each constraint once its operands are defined."""
        while len(left := [each for each in self._waiting if not self._try(*each)]) < len(self._waiting):
            self._waiting = left
        undefined = [x.name for x in self._variables if x.value is None]
        if named := [name for name in undefined if not name.startswith("X_INTRODUCED")]:
            raise Unsupported(
                f"{named[0]} is a float variable, and those are supported only where integers define them"
            )
        if undefined or left:
            unknown = [name for name, *_ in left if not (name in _SUMS | _FUNCTIONS or _COMPARISON.fullmatch(name))]
            operation = (
                f"{unknown[0].removeprefix('float_')} of floats" if unknown else "a float that no integers define"
            )
            raise Unsupported(f"the model uses {operation}, which is not supported")
        self._line = None
        for x in self._variables:
            if x.domain:
                self._keep_within(x, x.domain.intervals)

    def shown(self, item: Any) -> Fractional:
        value = _total([(1, item)])
        return Fractional(self._integer(value, value.denominator), value.denominator)

    def _keep_within(self, x: FloatVariable, intervals: Sequence[tuple[float, float]]) -> None:
        if len(intervals) != 1:
            raise Unsupported(f"the float variable {x.name} has gaps in its domain, which is not supported")
        for sign, end in zip((-1, 1), intervals[0]):
            value, bound = _total([(sign, x)]), float(sign * end)
            if bound < self._reach(value) and bound < LARGEST_INTEGER:
                try:
                    self._post(_total([(1, value), (-greatest_value(bound, value.denominator), 1)]), "le")
                except Unsupported as error:
                    raise Unsupported(f"in the domain of {x.name}, {error.cause}") from None

    def _reach(self, value: Sum) -> Fraction:
        """It is never further from 0."""
        reach = abs(value.constant)
        for x, factor in value.factors.items():
            reach += abs(factor) * self._reaches.get(x, max(-x.domain.min, x.domain.max))
        return reach

    def _try(self, name: str, arguments: list[Any], line: int | None) -> bool:
        self._line = line
        try:
            if name in _SUMS:
                return self._compare(list(zip(_SUMS[name], arguments, strict=True)), "eq")
            if found := _COMPARISON.fullmatch(name):
                factors, items = (map(exact, arguments[0]), arguments[1]) if found[1] else ([1], arguments[:1])
                limit, *truth = arguments[2 if found[1] else 1 :]
                return self._compare([*zip(factors, items, strict=True), (-1, limit)], found[2], found[3] or "", *truth)
            if name == "float_div" and type(arguments[1]) in (int, float) and arguments[1]:
                return self._compare([(1 / exact(arguments[1]), arguments[0]), (-1, arguments[2])], "eq")
            return name in _FUNCTIONS and self._apply(*_FUNCTIONS[name], list(arguments))
        except (ValueError, TypeError, IndexError):
            raise InputError(f"{name} does not take these arguments", line=line) from None
        except CsprunError as error:
            raise error.at(line=line) from None

    def _compare(self, products: list[tuple[Any, Any]], operator: str, suffix: str = "", *truth: Term) -> bool:
        """A sum with 0. An equation defines its one unknown."""
        unknown = [(factor, item) for factor, item in products if _value(item) is None]
        if not unknown:
            self._post(_total(products), operator, suffix, *truth)
        elif len(unknown) == 1 and operator == "eq" and not suffix and (own := unknown[0][0]):
            x = unknown[0][1]
            x.value = _total((-Fraction(factor) / own, item) for factor, item in products if item is not x)
        else:
            return False
        return True

    def _post(self, total: Sum, operator: str, suffix: str = "", *truth: Term) -> None:
        scale = total.denominator
        factors = [int(scale * factor) for factor in total.factors.values()]
        limit = int(-scale * total.constant) - (operator == "lt")
        if max(map(abs, [limit, *factors])) > LARGEST_INTEGER:
            raise Unsupported("its floats have too many digits for exact arithmetic in 64 bits")
        name = f"int_lin_{'le' if operator == 'lt' else operator}{suffix}"
        self._constrain(name, [factors, list(total.factors), limit, *truth], self._line)

    def _integer(self, value: Sum, scale: int) -> Term:
        """One that equals scale × the value."""
        if not value.factors and abs(scale * value.constant) <= LARGEST_INTEGER:
            return int(scale * value.constant)
        self._post(_total([(scale, value), (-1, x := self._fresh())]), "eq")
        return x

    def _apply(self, twin: str, operands: Sequence[int], place: int, arguments: list[Any]) -> bool:
        """The twin gets the operands over a common denominator."""
        items = [item for k in operands for item in _listed(arguments[k])]
        if None in map(_value, items):
            return False
        scale = math.lcm(*(_total([(1, item)]).denominator for item in items))
        for k in operands:
            scaled = [self._integer(_total([(1, item)]), scale) for item in _listed(arguments[k])]
            arguments[k] = scaled if type(arguments[k]) is list else scaled[0]
        result, arguments[place] = arguments[place], self._fresh()
        reaches = [scale * self._reach(_total([(1, item)])) for item in items]
        self._reaches[arguments[place]] = Fraction(math.prod(reaches) if twin == "int_times" else max(reaches))
        self._constrain(twin, arguments, self._line)
        return self._compare(
            [(Fraction(1, scale ** (1 + (twin == "int_times"))), arguments[place]), (-1, result)], "eq"
        )
