"""The values that a search may give to its key: whole numbers, or numbers of three digits."""

import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from wrsn_sim.scenario.readable import axis_of
from wrsn_sim.scenario.schema.values import LARGEST
from wrsn_sim.support import units
from wrsn_sim.support.errors import InputError

DIGITS = 3
FEWEST_STEPS = 100  # so a narrow range gets more digits
FINEST_AT_ZERO = Decimal("1e-6")  # of the range, since three digits alone have no finest step

_FORM = 'Give the lowest and the highest value to try, as in (1, 8) or ("1 J", "3 J").'


class Values(NamedTuple):
    """The values of a key, in rising order, as numbers in one unit."""

    numbers: Sequence[float]
    unit: str = ""  # as the user wrote it
    implied_unit: str = ""  # of a bare number

    def setting(self, number: float) -> float | str:
        """The value as a user would write it in a scenario."""
        return f"{number:.15g} {self.unit}" if self.unit else number

    def text(self, number: float) -> str:
        unit = self.unit or self.implied_unit
        return f"{number:.15g} {unit}".strip().replace(" %", "%")


def read_ends(between: Any, where: str = "between") -> list[Any]:
    """The two ends of the range, each a number or a text with one. Messages start with `where`."""
    is_list = isinstance(between, Iterable) and not isinstance(between, str | dict | set)
    ends = list(between) if is_list else []
    if len(ends) != 2 or not all(map(_is_quantity, ends)):
        raise InputError(f"{where}: {between!r:.60} is not a range. {_FORM}")
    return ends


def _is_quantity(end: Any) -> bool:
    try:
        number, _ = units.split(str(end))
    except ValueError:
        return False
    return isinstance(end, str | numbers.Real) and abs(number) <= LARGEST


def values_between(key: str, ends: list[Any], held: list[Any], where: str = "between") -> Values:
    """`held` is what the scenario makes of the two `ends`, so both are known to fit the key."""
    low, high, unit = _in_one_unit(key, ends, where)
    if low > high:
        raise InputError(f"{where}: {ends[0]} is above {ends[1]}. {_FORM}")
    if all(isinstance(value, numbers.Integral) for value in held):
        return Values(range(int(low), int(high) + 1))
    rising = _round_numbers(Decimal(f"{low:.12g}"), Decimal(f"{high:.12g}"))
    return Values(rising, unit, axis_of(key, [low]).unit)


def _in_one_unit(key: str, ends: list[Any], where: str) -> tuple[float, float, str]:
    """Both ends in the unit of the lower one, unless that is 0, which fits any unit."""
    low, low_unit = units.split(str(ends[0]))
    high, high_unit = units.split(str(ends[1]))
    if low_unit == high_unit or (low == 0 and low_unit != "dBm"):
        return low, high, high_unit
    axis = axis_of(key, ends)
    if axis.numbers is None:
        raise InputError(f"{where}: {ends[0]} and {ends[1]} need the same unit. Change one.")
    common_low, common_high = axis.numbers
    if low_unit == "dBm":  # which is no multiple of another unit
        return common_low, common_high, axis.unit
    return low, low * common_high / common_low, low_unit


def _round_numbers(low: Decimal, high: Decimal) -> list[float]:
    """Both ends, and every round number between them."""
    width = high - low
    coarsest = (width / FEWEST_STEPS).adjusted()
    near_zero = width * FINEST_AT_ZERO if low <= 0 <= high else Decimal(0)
    found = []
    number = low
    while number < high:
        found.append(float(number))
        exponent = max(abs(number), near_zero).adjusted() - DIGITS + 1
        step = Decimal(1).scaleb(min(exponent, coarsest))
        number = (number / step).to_integral_value("ROUND_FLOOR") * step + step
    return [*found, float(high)]
