"""A quantity in words and readable units."""

from typing import Literal, NamedTuple

from wrsn_sim.support.units import readable_unit

Best = Literal["low", "high"] | None


class Label(NamedTuple):
    """What a quantity is called, its SI unit, and which end of it is better."""

    words: str
    unit: str = ""
    best: Best = None  # with none, neither end is better in itself

    def scale(self, largest: float) -> tuple[float, str]:
        """The size and name of the unit in which to show values up to `largest`."""
        if self.unit in ("J", "W", "m", "s"):
            return readable_unit(largest, self.unit)
        return (0.01 if self.unit == "%" else 1.0), self.unit

    def title(self, unit: str) -> str:
        return f"{self.words} ({unit})" if unit else self.words


def figure(value: float, digits: int = 4) -> str:
    """About that many digits, and never an exponent for a large number."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"
