"""The measures of a summary, in words and readable units."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from wrsn_sim.storage.measures import LIFETIMES, Summary
from wrsn_sim.support.units import readable_unit

Best = Literal["low", "high"] | None


class Label(NamedTuple):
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


LABELS = {
    "sensors": Label("sensors"),
    "end_time_s": Label("simulated time", "s"),
    "warm_up_s": Label("warm-up left out", "s"),
    "rounds": Label("rounds"),
    "stops": Label("stops"),
    "distance_m": Label("distance", "m", "low"),
    "move_energy_j": Label("moving energy", "J", "low"),
    "charge_energy_j": Label("charging energy", "J", "low"),
    "energy_j": Label("energy", "J", "low"),
    "delivered_j": Label("delivered", "J"),
    "stored_change_j": Label("change in the sensors' stored energy", "J"),
    "energy_per_delivered": Label("energy per joule delivered", "J/J", "low"),
    "overflow_share": Label("received energy that overflowed", "%", "low"),
    "deaths": Label("deaths", best="low"),
    "availability": Label("availability", "%", "high"),
    "least_availability": Label("availability of the worst sensor", "%", "high"),
    "connectivity": Label("connectivity", "%", "high"),
    "survival": Label("sensors on at the end", "%", "high"),
    "coverage": Label("target coverage", "%", "high"),
    "utilisation": Label("charger utilisation", "%"),
    "requests": Label("requests"),
    "unanswered": Label("requests unanswered or dropped", best="low"),
    "latency_mean_s": Label("mean latency", "s", "low"),
    "latency_p95_s": Label("95th percentile latency", "s", "low"),
    "first_death_s": Label("first death", "s", "high"),
    "tenth_off_s": Label("a tenth off", "s", "high"),
    "half_off_s": Label("half off", "s", "high"),
    "first_disconnect_s": Label("first disconnection", "s", "high"),
    "first_uncovered_s": Label("first uncovered target", "s", "high"),
}


def figure(value: float, digits: int = 4) -> str:
    """About that many digits, and never an exponent for a large number."""
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}"


def readable_summary(summary: Summary) -> Iterator[tuple[str, str]]:
    names = [name for name in LABELS if name != "connectivity"]
    names.insert(names.index("availability"), "connectivity")
    for name in names:
        label = LABELS[name]
        value = summary.get(name)
        if value is None and name in LIFETIMES[:3]:
            yield label.words, "not within the run"
        elif value is not None and (value or name != "warm_up_s"):
            size, unit = label.scale(abs(value))
            yield label.words, f"{figure(value / size)} {unit}".strip()
