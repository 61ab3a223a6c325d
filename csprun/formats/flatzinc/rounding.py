"""The numbers that the floats of a flat file stand for.

A float of up to 15 digits comes back as it was typed. MiniZinc also computes with floats, and a result that it has
rounded nearly always has more digits. Where a float could be either, the model is refused.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from csprun.errors import InputError, Unsupported

SHORT = 12  # digits; a rounded result has so few only by a rare chance
KEPT = 15  # digits, which a float always keeps
ROUNDING = 2e-15  # the relative error of a few operations
CANCELLATION = 1e-8  # the error that is left where large numbers cancel
NEAR = 1e-4  # of the distance between two values of a sum


def _digits(number: float) -> int:
    return len(Decimal(repr(number)).normalize().as_tuple().digits)


def _simple_fraction(number: float, error: float) -> Fraction | None:
    """One that lies within the error, and whose denominator is too small for that to be chance."""
    simple = Fraction(number).limit_denominator(max(int(math.sqrt(1e-4 / error)), 1))
    return simple if abs(simple - Fraction(number)) <= error else None


def _certain(number: float) -> Fraction | None:
    """The decimal that was typed; or else the short decimal or the simple fraction, such as 1/3, that it rounds."""
    digits, error = _digits(number), ROUNDING * abs(number)
    if digits <= SHORT:
        return Fraction(repr(number))
    if not 0 < error < 1e-4:
        return None
    if digits > KEPT and math.isclose(short := float(f"{number:.{SHORT}g}"), number, rel_tol=ROUNDING):
        return Fraction(repr(short))
    simple = _simple_fraction(number, error)
    return simple if simple and (digits > KEPT or float(simple) == number) else None


def _doubtful(number: float) -> Unsupported:
    return Unsupported(f"the float {number!r} may be a rounded result of MiniZinc's, so its meaning is not certain")


def exact(number: Any) -> Fraction:
    """Of a factor, or of the constant of a constraint."""
    if type(number) not in (int, float) or not math.isfinite(number):
        raise InputError(f"expected a number, not {number!r:.40}")
    if (certain := Fraction(number) if type(number) is int else _certain(number)) is not None:
        return certain
    if abs(number - round(number, 4)) <= CANCELLATION:
        raise _doubtful(number)
    return Fraction(repr(number))


def greatest_value(bound: float, denominator: int) -> Fraction:
    """The greatest multiple of 1 / denominator that an upper bound allows."""
    if abs(bound) * denominator * ROUNDING > 1 / 4:
        raise Unsupported(f"the bound {abs(bound)!r} is too coarse, as a float, for the values that it bounds")
    certain = _certain(bound)
    steps = (Fraction(repr(bound)) if certain is None else certain) * denominator
    rounded_down = certain is None and 0 < math.ceil(steps) - steps <= max(NEAR, float(abs(steps)) * ROUNDING)
    if rounded_down and _digits(bound) <= KEPT:
        raise _doubtful(abs(bound))
    return Fraction(math.ceil(steps) if rounded_down else math.floor(steps), denominator)
