"""Which sensors are due a visit, and what each needs."""

from collections.abc import Sequence

import numpy as np
from simpy import Environment

from wrsn_sim.planning.on_demand import seconds_left
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.batteries import Batteries
from wrsn_sim.simulation.network import listed
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.errors import warn

FULL = 1 - 1e-12  # of the capacity


class Requests:
    def __init__(self, env: Environment, world: World, batteries: Batteries) -> None:
        self.env, self.world, self.batteries = env, world, batteries
        self.given_up, self.is_given_up = 0, np.zeros(world.count, bool)
        self._cells = batteries.cells
        self._invited = np.zeros(world.count, bool)  # by a period, with no request of their own
        self._income_when_claimed = np.zeros(world.count)

    def due(self) -> Indices:
        invited = self._invited & self.batteries.chargeable & (self._cells["claimed"] == 0)
        return np.flatnonzero(self.batteries.waiting | invited)

    def invite_all_not_full(self) -> None:
        level, capacity, _ = self.batteries.read(self.env.now, self.batteries.everyone)
        self._invited = (level < capacity * FULL) & (self._cells["claimed"] == 0)

    def end_invitations(self, sensors: Indices) -> None:
        self._invited[sensors] = False

    def oldest(self) -> float:
        """When the request that has waited longest was made."""
        return float(self._cells["requested_at"].min(where=self.batteries.waiting, initial=np.inf))

    def claim(self, sensors: Indices) -> None:
        self.batteries.claim(sensors)
        self._income_when_claimed[sensors] = self.batteries.read(self.env.now, sensors)[2]

    def give_up(self, sensors: Sequence[int]) -> None:
        """They stay claimed, so that they trigger no more rounds."""
        self.batteries.claim(np.array(sensors))
        self.is_given_up[list(sensors)] = True
        self.given_up = int(self.is_given_up.sum())
        warn(
            f"No trip can serve sensor {listed(self.world.ids[sensor] for sensor in sensors)}: "
            "the charger's battery does not last there and back with enough to spare for "
            "charging. Raise charger.capacity, or move the depot. The run goes on."
        )

    def needs(self, sensors: Indices) -> tuple[Floats, Floats]:
        """The levels, and the joules that each battery must receive."""
        level, capacity, _ = self.batteries.read(self.env.now, sensors)
        demand = self._cells["demand"][sensors]
        return level, np.where(demand < np.inf, demand, capacity - level)

    def deaths(self, sensors: Indices) -> Floats:
        """When each will die at its present drain, or did."""
        cells, level = self._cells[sensors], self.batteries.read(self.env.now, sensors)[0]
        net = cells["drain"] - cells["solar"] * cells["efficiency"]
        ahead = self.env.now + seconds_left(level - cells["cutoff_level"], net)
        return np.where(cells["on"], ahead, cells["died_at"])

    def dwell_for_demands(self, position: Point, sensors: Indices) -> float:
        return self._longest(position, sensors, self.needs(sensors)[1])

    def dwell_for_lack(self, position: Point, sensors: Indices) -> float:
        """For what the sensors have yet to receive of their demands, and have room for."""
        level, capacity, income = self.batteries.read(self.env.now, sensors)
        left = self._cells["demand"][sensors] - (income - self._income_when_claimed[sensors])
        return self._longest(position, sensors, np.minimum(left, capacity - level))

    def _longest(self, position: Point, sensors: Indices, joules: Floats) -> float:
        watts, cells = self.world.stored_power(position, sensors), self._cells
        takes_charge = (watts > 0) & (cells["on"][sensors] | cells["revives"][sensors] > 0)
        return float((joules[takes_charge] / watts[takes_charge]).max(initial=0.0))
