"""How far a charger's battery goes: when it must refill, and what it cannot reach.

In these rules, `home` is the metres from the stop to the depot.
"""

import math
from typing import NamedTuple

from wrsn_sim.support.arrays import Point
from wrsn_sim.support.jit import inlined

LEAST_TRIP = 0.01  # of the battery: a trip that cannot spare this for charging is not made
ROUNDING = 1 + 1e-12


class Vehicle(NamedTuple):
    depot: Point
    speed: float
    move_cost: float
    draw: float
    capacity: float  # infinite if it has no limit
    refill_time: float
    refill_power: float  # infinite if a refill takes just `refill_time`


@inlined
def refill_seconds(vehicle: Vehicle, battery: float) -> float:
    return vehicle.refill_time + (vehicle.capacity - battery) / vehicle.refill_power


@inlined
def spare(vehicle: Vehicle, battery: float, home: float) -> float:
    """Joules that can be spent at the stop, with enough left for the way home."""
    return max(battery - vehicle.move_cost * home, 0.0)


@inlined
def spare_when_full(vehicle: Vehicle, home: float) -> float:
    return vehicle.capacity - 2 * vehicle.move_cost * home


@inlined
def can_pay(vehicle: Vehicle, battery: float, home: float, seconds: float) -> bool:
    return seconds * vehicle.draw <= spare(vehicle, battery, home) * ROUNDING + 1e-12


@inlined
def can_reach(vehicle: Vehicle, home: float, seconds: float) -> bool:
    least = min(seconds * vehicle.draw, LEAST_TRIP * vehicle.capacity)
    return spare_when_full(vehicle, home) * ROUNDING >= least


@inlined
def must_refill(
    vehicle: Vehicle, battery: float, there: float, home: float, seconds: float
) -> bool:
    """Before a stop that is `there` metres away."""
    if battery == vehicle.capacity:
        return False
    wanted = min(seconds * vehicle.draw, spare_when_full(vehicle, home))
    return battery * ROUNDING < vehicle.move_cost * (there + home) + wanted


def with_refills(vehicle: Vehicle, home: float, seconds: float) -> float:
    """A dwell, and its part of the trips to refill, on average."""
    if not can_reach(vehicle, home, seconds):
        return 0.0
    if vehicle.capacity == math.inf:
        return seconds
    joules, trip = seconds * vehicle.draw, 2 * home / vehicle.speed + refill_seconds(vehicle, 0.0)
    return seconds + (joules and joules / spare_when_full(vehicle, home) * trip)
