"""What stays the same through a run, of all that planners and policies may know."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.control.problem import Problem, unchecked_problem
from wrsn_sim.model.beams import Antenna
from wrsn_sim.model.charger import ChargerType
from wrsn_sim.model.energy import SensorSettings
from wrsn_sim.support.arrays import Floats, Indices, Point


@dataclass(frozen=True, eq=False)
class Field:
    """The sensors, how power reaches them, and the settings of each charger.

    `charger_types` has one for each charger. A run with no charger still describes one.
    """

    sensors: SensorSettings
    antenna: Antenna
    charger_types: Sequence[ChargerType]
    horizon: float

    @cached_property
    def places(self) -> list[Point]:
        """The sensors' positions as plain numbers."""
        return [(x, y) for x, y in self.antenna.positions.tolist()]

    def stored_power(self, charger: ChargerType, place: ArrayLike, sensors: Indices) -> Floats:
        """Return the watts that go into the sensors' batteries from a charger at that place."""
        watts = charger.power * self.antenna.gains(place, sensors)
        return np.asarray(watts * self.sensors.efficiency[sensors])

    def charge_rates(self, charger: ChargerType) -> Floats:
        """Return the watts that go into each battery from a charger that stands at the sensor."""
        return charger.power * self.antenna.nearest_gain * self.sensors.efficiency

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
            positions=self.antenna.positions[sensors],
            demands=demands / self.sensors.efficiency[sensors],
            levels=levels.copy(),
            drain_rates=drain_rates.copy(),
            cutoff_levels=self.sensors.cutoff_level[sensors],
            depot=charger.depot,
            law=self.antenna.law,
            power=charger.power,
            draw=charger.draw,
            move_cost=charger.move_cost,
            speed=charger.speed,
            seed=seed,
        )
