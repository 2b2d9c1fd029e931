"""What a tuning may try for one key: a range of numbers, or a list of choices."""

import bisect
import contextlib
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from wrsn_sim.study.points import from_numpy
from wrsn_sim.study.search.values import Values, read_ends
from wrsn_sim.support import units
from wrsn_sim.support.errors import InputError

Space = Mapping[str, Iterable[Any]]

WIDE = 10  # a range whose ends differ by more than this factor has a logarithmic scale
NEAR_AN_END = 0.02  # of a range

_FORM = (
    "Give a range as a tuple, such as (10, 200), or choices as a list, such as ['grid', 'greedy']."
)


@dataclass(frozen=True)
class Choices:
    """Values that have no order. Each has an equal part of the *places* from 0 to 1."""

    landmarks: list[Any]  # all of them

    def __len__(self) -> int:
        return len(self.landmarks)

    def __getitem__(self, index: int) -> Any:
        return self.landmarks[index]

    def place_of(self, index: int) -> float:
        return (index + 0.5) / len(self)

    def nearest(self, place: float) -> int:
        return min(int(place * len(self)), len(self) - 1)


@dataclass(frozen=True)
class Range:
    """Numbers between two ends. A *place* is 0 at the lower end, and 1 at the upper."""

    values: Values
    held_ends: list[Any]  # as a scenario holds them

    def __len__(self) -> int:
        return len(self.values.numbers)

    def __getitem__(self, index: int) -> float | str:
        setting = self.values.setting(self.values.numbers[index])
        return setting.replace(" %", "%") if isinstance(setting, str) else setting

    @property
    def landmarks(self) -> list[Any]:
        """The two ends."""
        return [self[0], self[-1]]

    def place_of(self, index: int) -> float:
        numbers = self.values.numbers
        return _place(numbers[index], numbers[0], numbers[-1])

    def nearest(self, place: float) -> int:
        """The index of the value that is nearest to that place."""
        above = bisect.bisect(range(len(self)), place, 1, len(self) - 1, key=self.place_of)
        return min(above - 1, above, key=lambda index: abs(self.place_of(index) - place))

    def edge_at(self, held: Any) -> str | None:
        """Say "lower" or "upper" if a value, as a scenario holds it, is at or beyond that end."""
        with contextlib.suppress(ValueError):  # such as a radius of `auto`
            parts = [units.split(str(one)) for one in (held, *self.held_ends)]
            (number, low, high), written_units = zip(*parts, strict=True)
            place = _place(min(max(number, low), high), low, high)
            if len(set(written_units)) == 1 and min(place, 1 - place) <= NEAR_AN_END:
                return "lower" if place < 0.5 else "upper"
        return None


Dimension = Choices | Range


def _place(number: float, low: float, high: float) -> float:
    if low > 0 and high > WIDE * low:
        return math.log(number / low) / math.log(high / low)
    return (number - low) / (high - low)


def read_space(space: Space) -> dict[str, Sequence[Any]]:
    """For each key, a tuple with the ends of its range, or a list of its choices."""
    if not isinstance(space, Mapping) or not space:
        raise InputError(
            "space: give the keys to search, as in {'planner.radius': (10, 200)}, or on the "
            "command line --range planner.radius=10,200."
        )
    read: dict[str, Sequence[Any]] = {}
    for key, given in space.items():
        if not isinstance(key, str):
            raise InputError(f"space: {key!r:.40} is no key. Name one, such as 'planner.radius'.")
        if isinstance(given, str | Mapping | set) or not isinstance(given, Iterable):
            raise InputError(f"{key}: {given!r:.40} is neither a range nor a list. {_FORM}")
        values = list(map(from_numpy, given))
        if not values:
            raise InputError(f"{key}: there is nothing to try. {_FORM}")
        read[key] = tuple(read_ends(values, key)) if isinstance(given, tuple) else values
    return read
