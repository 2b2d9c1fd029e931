"""How far a charger's battery goes: when it must refill, and what it cannot reach."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from wrsn_sim.support.arrays import Point

LEAST_TRIP = 0.01  # of the battery: a trip that cannot spare this for charging is not made
ROUNDING = 1 + 1e-12


class Vehicle(NamedTuple):
    depot: Point
    speed: float
    move_cost: float
    draw: float
    capacity: float  # infinite if it has no limit
    refill_time: float

    def spare(self, battery: float, here: Point) -> float:
        """Joules that can be spent here, with enough left for the way home."""
        return max(battery - self.move_cost * math.dist(here, self.depot), 0.0)

    def spare_when_full(self, place: Point) -> float:
        return self.capacity - 2 * self.move_cost * math.dist(place, self.depot)

    def can_pay(self, battery: float, here: Point, seconds: float) -> bool:
        return seconds * self.draw <= self.spare(battery, here) * ROUNDING + 1e-12

    def can_reach(self, place: Point, seconds: float) -> bool:
        least = min(seconds * self.draw, LEAST_TRIP * self.capacity)
        return self.spare_when_full(place) * ROUNDING >= least

    def must_refill(self, battery: float, here: Point, place: Point, seconds: float) -> bool:
        if battery == self.capacity:
            return False
        metres = math.dist(here, place) + math.dist(place, self.depot)
        wanted = min(seconds * self.draw, self.spare_when_full(place))
        return battery * ROUNDING < self.move_cost * metres + wanted

    def seconds_for(
        self, battery: float, here: Point, dwells: Iterable[tuple[Point, float]]
    ) -> float:
        """To make these stops, with the refills that they need, and be home and full."""
        total = 0.0
        for place, seconds in dwells:
            if not self.can_reach(place, seconds):
                continue
            if self.must_refill(battery, here, place, seconds):
                total += math.dist(here, self.depot) / self.speed + self.refill_time
                battery, here = self.capacity, self.depot
            total += math.dist(here, place) / self.speed + seconds
            battery -= self.move_cost * math.dist(here, place)
            if not self.can_pay(battery, place, seconds):
                lacking = seconds * self.draw - self.spare(battery, place)
                trips = math.ceil(lacking / self.spare_when_full(place) / ROUNDING)
                total += trips * self.refill_trip(place)
                battery += trips * self.spare_when_full(place)
            battery, here = battery - seconds * self.draw, place
        is_used = battery < self.capacity
        return total + math.dist(here, self.depot) / self.speed + is_used * self.refill_time

    def refill_trip(self, place: Point) -> float:
        """Seconds to go home from there, refill and come back."""
        return 2 * math.dist(place, self.depot) / self.speed + self.refill_time

    def with_refills(self, place: Point, seconds: float) -> float:
        """A dwell, and its part of the trips to refill, on average."""
        if not self.can_reach(place, seconds):
            return 0.0
        joules = seconds * self.draw
        return seconds + (joules and joules / self.spare_when_full(place) * self.refill_trip(place))
