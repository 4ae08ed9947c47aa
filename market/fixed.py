"""Exact arithmetic on scaled integers. No float ever holds energy, a price or money.

Units in names: `_kwh` is 0.001 MWh, `_w` is 0.000001 MW, `_uhz` is 0.001 mHz, `_cents` is
0.01 EUR (per MWh, for a price), and `_millicents` is 0.00001 EUR: a `_kwh` times a `_cents`.
"""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
# int64 where that is known to be safe, and Python's unbounded integers where it is not.
Wide = NDArray[Any]

MISSING = int(np.iinfo(np.int64).min)
MILLICENTS_PER_CENT = 1000

# Leaves room to add up 1024 products, and to double the sum when rounding.
_SAFE_PRODUCT = 2**52
_STORABLE = 2**62


class TooLargeError(ArithmeticError):
    """A result does not fit the 64 bits in which results are kept."""


def _peak(values: Wide | int) -> int:
    array = np.asarray(values)
    return max(abs(int(array.max())), abs(int(array.min()))) if array.size else 0


def multiply(left: Wide, right: Wide | int) -> Wide:
    """A product that cannot overflow."""
    if _peak(left) * _peak(right) < _SAFE_PRODUCT:
        return left * right
    return np.asarray(left.astype(object) * np.asarray(right).astype(object))


def narrow(values: Wide) -> Ints:
    if _peak(values) >= _STORABLE:
        raise TooLargeError("A result is too large to keep. Check the units of the inputs.")
    return values.astype(np.int64, copy=False)


def divide(numerator: Wide, denominator: Wide | int) -> Ints:
    """The quotient by a positive number, rounded half away from zero."""
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return narrow(np.where(numerator < 0, -size, size))


def apportion(exact: Mapping[str, int], *, target: int, unit: int) -> dict[str, int]:
    """Round to whole units that add up to `target`, by largest remainder; ties go by key."""
    rounded = {key: value // unit for key, value in exact.items()}
    short = target - sum(rounded.values())
    if not 0 <= short <= len(rounded):
        raise ValueError(f"The parts do not add up to {target}.")
    for key in sorted(exact, key=lambda key: (-(exact[key] % unit), key))[:short]:
        rounded[key] += 1
    return rounded


def to_decimal(scaled: int | np.integer[Any], decimals: int) -> Decimal:
    return Decimal(f"{int(scaled)}e-{decimals}")


def ratio(numerator: int, denominator: int, decimals: int = 2) -> Decimal:
    """Divide by a positive number, and round half away from zero."""
    size = (2 * abs(numerator) * 10**decimals + denominator) // (2 * denominator)
    return to_decimal(-size if numerator < 0 else size, decimals)


def to_scaled(value: Decimal, decimals: int) -> int:
    """Rounded half away from zero."""
    return int(value.scaleb(decimals).to_integral_value(ROUND_HALF_UP))


def trimmed(value: Decimal) -> Decimal:
    """Without trailing zeros after the point."""
    return value.quantize(1) if value == value.to_integral_value() else value.normalize()
