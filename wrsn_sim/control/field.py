"""What stays the same through a run, of all that planners and policies may know."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.control.checks import BadPlan
from wrsn_sim.control.orders import Move, Order, Visit
from wrsn_sim.control.problem import Problem, Stop, unchecked_problem
from wrsn_sim.model.beams import Antenna
from wrsn_sim.model.charger import Vehicle, can_reach, must_refill
from wrsn_sim.model.energy import Batteries, SensorSettings
from wrsn_sim.model.energy.readings import FILLING, PLANNED
from wrsn_sim.support.arrays import Floats, Indices, Point


@dataclass(frozen=True, eq=False)
class Scene:
    sensors: SensorSettings
    antenna: Antenna
    vehicle: Vehicle
    dwells_on_arrival: bool
    horizon: float

    @cached_property
    def places(self) -> list[Point]:
        """The sensors' positions as plain numbers."""
        return [(x, y) for x, y in self.antenna.positions.tolist()]

    def metres_home(self, position: Point) -> float:
        return math.dist(position, self.vehicle.depot)

    def can_reach(self, place: Point, seconds: float) -> bool:
        """Whether a charger's battery allows a stop there."""
        vehicle = self.vehicle
        return vehicle.capacity == math.inf or can_reach(vehicle, self.metres_home(place), seconds)

    def must_refill(self, battery: float, here: Point, place: Point, seconds: float) -> bool:
        """Before a stop at `place`."""
        return battery < self.vehicle.capacity and must_refill(
            self.vehicle, battery, math.dist(here, place), self.metres_home(place), seconds
        )

    def check_drives(self, orders: Iterable[Order]) -> None:
        for order in orders:
            if type(order) is Move and not self.can_reach(order.position, 0.0):
                raise BadPlan(
                    f"gave a Drive to {order.position}, from where a full battery does not last "
                    "home. Give a nearer position, or raise charger.capacity"
                )

    def stored_power(self, charger: ArrayLike, sensors: Indices) -> Floats:
        """Watts into the sensors' batteries from a charger at that place."""
        return np.asarray(self.antenna.watts(charger, sensors) * self.sensors.efficiency[sensors])

    def joules_from(self, stop: Stop, sensors: Indices) -> Floats:
        """What a stop puts in their batteries, were there room."""
        joules = stop.dwell * self.stored_power(stop.position, sensors)
        return joules if self.antenna.broadcast else joules * np.isin(sensors, stop.members)

    def dwell_of(self, visit: Visit, batteries: Batteries, now: float, metres: float) -> float:
        """As it looks from so many metres away."""
        when, rule = (
            (now, PLANNED) if visit.planned else (now + metres / self.vehicle.speed, FILLING)
        )
        return batteries.dwell(when, visit.sensor, self.antenna.nearest_power, visit.joules, rule)

    def problem(
        self, sensors: Indices, demands: Floats, levels: Floats, drain_rates: Floats, seed: int
    ) -> Problem:
        """The arrays have a value for each of `sensors`."""
        return unchecked_problem(
            positions=self.antenna.positions[sensors],
            demands=demands / self.sensors.efficiency[sensors],
            levels=levels.copy(),
            drain_rates=drain_rates.copy(),
            cutoff_levels=self.sensors.cutoff_level[sensors],
            depot=self.vehicle.depot,
            law=self.antenna.law,
            power=self.antenna.power,
            draw=self.vehicle.draw,
            move_cost=self.vehicle.move_cost,
            speed=self.vehicle.speed,
            seed=seed,
        )
