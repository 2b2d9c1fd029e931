"""A floor and a ceiling, and what they mean in words."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from wrsn_sim.model.charging import ALL_ROUND
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.study.floor.fleet import kinds_of
from wrsn_sim.support.units import YEAR, readable


@dataclass(frozen=True)
class Ceiling:
    """The most availability that a scenario's chargers can give."""

    availability_ceiling: float  # in the long run
    run_ceiling: float  # in a run to the horizon, which may use up the batteries


def _percent(ceiling: float) -> str:
    """It is rounded up, so that it stays true."""
    return f"{math.ceil(ceiling * 10_000) / 100:g}%"


@dataclass(frozen=True)
class Floor:
    """What a scenario needs at least. The first three are infinite if a sensor is out of reach."""

    power_w: float
    least_chargers: float  # a whole number
    busy_chargers: float  # the mean number at work, if there are that many
    net_drain_w: float
    chargers: int  # that the scenario has
    is_steady: bool  # or else the drains are means over the horizon
    is_one_to_one: bool
    beacons_w: float  # their draw, which is part of `power_w`

    def as_data(self, ceiling: Ceiling) -> dict[str, Any]:
        data = asdict(self) | asdict(ceiling)
        return {key: None if one == math.inf else one for key, one in data.items()}

    def _are_too_few(self, ceiling: Ceiling) -> bool:
        """Only the ceiling knows the hours, and the size of each group."""
        return self.chargers < self.least_chargers or ceiling.availability_ceiling < 1

    def readable(self, ceiling: Ceiling) -> list[tuple[str, str]]:
        rows = [("the sensors' net drain", readable(self.net_drain_w, "W"))]
        if math.isfinite(self.power_w):
            yearly = readable(self.power_w * YEAR, "J")
            rows.append(("least mean power", f"{readable(self.power_w, 'W')} ({yearly} a year)"))
            if self.beacons_w:
                rows.append(("of that, the beacons' draw", readable(self.beacons_w, "W")))
            rows += [
                ("least work", f"{100 * self.busy_chargers:.4g}% of one charger's time"),
                ("least number of chargers", f"{self.least_chargers:,}"),
            ]
        if self._are_too_few(ceiling):
            rows += [
                ("most availability, in the long run", _percent(ceiling.availability_ceiling)),
                ("the same, over this horizon", _percent(ceiling.run_ceiling)),
            ]
        return rows

    def meaning(self, scenario: Scenario, ceiling: Ceiling) -> list[str]:
        has = f"The scenario has {self.chargers:,}"
        has_beam = scenario.charging.beam < ALL_ROUND
        is_mixed = len(kinds_of(scenario)) > 1
        section = "a group's " if scenario.chargers else "charger."
        if math.isinf(self.power_w):
            lines = [
                "No schedule can keep every sensor on: some are out of every charger's reach.",
                f"Raise {section}capacity, or move the depot.",
            ]
        elif self.chargers < self.least_chargers:
            lines = [f"{has}, so no schedule can keep every sensor on. Raise {section}count."]
        elif self._are_too_few(ceiling):
            lines = [
                f"{has}, but the least number leaves out hours, and the size of each group.",
                f"With those, no schedule can keep every sensor on. Raise {section}count.",
            ]
        elif self.is_steady and not self.least_chargers:
            lines = ["No sensor drains more than its income, so none needs a charger."]
        else:
            how = "" if has_beam else " with --planner cycle"
            lines = [f"{has}, which may be enough. To see, run it{how}."]
        if self._are_too_few(ceiling) and scenario.network:
            lines.append(
                "A sensor that is cut off sends nothing, and still counts as available. "
                "So the most availability may be far too high."
            )
        if is_mixed:
            lines.append("The groups differ, so this takes the best of each. They may need more.")
        if has_beam:
            lines.append("This is for chargers that send all round. A beam may need much more.")
        if not self.is_steady:
            lines.append("The drains vary, so this is for their means over the horizon.")
        if self.is_one_to_one:
            lines.append(
                "A stop may list several members, so this is the same as for broadcast. "
                "Charging one sensor at a time may need much more."
            )
        return lines
