"""What stays the same through a run, of all that planners and policies may know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.control.problem import Problem, unchecked_problem
from wrsn_sim.model.beams import Antenna
from wrsn_sim.model.charger import ChargerType, reaches
from wrsn_sim.model.energy import SensorSettings
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point


@dataclass(frozen=True, eq=False)
class Field:
    """The sensors, how power reaches them, and the settings of each charger.

    `charger_types` has one for each charger. A run with no charger still describes one.
    `antennas` has one for each pair of a power and a height among them.
    """

    sensors: SensorSettings
    antennas: Mapping[tuple[float, float], Antenna]
    charger_types: Sequence[ChargerType]
    horizon: float

    def antenna(self, charger: ChargerType) -> Antenna:
        return self.antennas[charger.power, charger.height]

    @cached_property
    def positions(self) -> Floats:
        return self.antenna(self.charger_types[0]).positions

    @cached_property
    def has_beam(self) -> bool:
        return self.antenna(self.charger_types[0]).is_directional

    @cached_property
    def left_to_others(self) -> dict[ChargerType, Mask]:
        """For each kind of charger that has any, the sensors that only other kinds can reach."""
        reached = {kind: reaches(kind, self.positions) for kind in set(self.charger_types)}
        by_any = np.any(list(reached.values()), axis=0)
        return {kind: by_any & ~own for kind, own in reached.items() if (by_any != own).any()}

    @cached_property
    def places(self) -> list[Point]:
        """The sensors' positions as plain numbers."""
        return [(x, y) for x, y in self.positions.tolist()]

    def stored_power(
        self, charger: ChargerType, place: ArrayLike, sensors: Indices, facing: ArrayLike
    ) -> Floats:
        """Return the watts that go into the sensors' batteries from a charger at that place."""
        watts = charger.power * self.antenna(charger).gains(place, sensors, facing)
        return np.asarray(watts * self.sensors.efficiency[sensors])

    def charge_rates(self, charger: ChargerType) -> Floats:
        """Return the watts that go into each battery from a charger that stands at the sensor."""
        return charger.power * self.antenna(charger).nearest_gain * self.sensors.efficiency

    def problem(
        self,
        charger: ChargerType,
        sensors: Indices,
        demands: Floats,
        levels: Floats,
        drain_rates: Floats,
        seed: int,
    ) -> Problem:
        """Return a round for that charger. The arrays have a value for each of `sensors`."""
        return unchecked_problem(
            positions=self.positions.take(sensors, axis=0),
            demands=demands / self.sensors.efficiency[sensors],
            levels=levels.copy(),
            drain_rates=drain_rates.copy(),
            cutoff_levels=self.sensors.cutoff_level[sensors],
            depot=charger.depot,
            law=self.antenna(charger).law,
            power=charger.power,
            draw=charger.draw,
            move_cost=charger.move_cost,
            speed=charger.speed,
            seed=seed,
        )
