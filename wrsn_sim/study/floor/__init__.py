"""The least power, and the fewest chargers, that can keep every sensor on.

See docs/background/floor.md.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from wrsn_sim.scenario.chargers import groups_of
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.source import Source
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.driving import least_speed
from wrsn_sim.study.floor.dwelling import least_dwelling, least_received
from wrsn_sim.study.floor.fleet import BestOfAll, energy_haul, kinds_of, time_haul
from wrsn_sim.study.floor.mean_drain import mean_net_drain
from wrsn_sim.study.floor.plane import Haul
from wrsn_sim.study.floor.result import Floor
from wrsn_sim.support.errors import warn

ROUNDING = 1e-9


def energy_floor(scenario: Source) -> float:
    """Return the least mean power, in watts, that the chargers need to keep every sensor on.

    This is a proven lower bound: no schedule that keeps them on for ever spends less. It is for all
    chargers and beacons together, with the routes that hold while every sensor is on. A drain that
    varies counts with its mean over the horizon. The result is infinite if some sensor is out of
    reach. A scenario in which only some groups of chargers have `draw: received` is refused.

    `scenario` is anything that `load_scenario` takes.
    """
    return floor_of(World(load_scenario(scenario))).power_w


def _ignored(scenario: Scenario) -> Iterator[str]:
    """Give the keys that the floor leaves out, with what that means for it."""
    sensors = scenario.sensors
    groups = groups_of(scenario)
    saving = {
        "failures": bool(scenario.failures),
        "sensors.life": bool(sensors.life),
        "sensors.replace_after": sensors.replace_after is not None,
    }
    costing = {
        "sensors.calendar_fade": bool(sensors.calendar_fade),
        "charger.hours": any(group.hours for group in groups),
        "charger.breakdowns": any(group.breakdowns for group in groups),
    }
    meanings = (
        (saving, "It is for all sensors, on their first batteries. So a run may need less."),
        (costing, "It still holds, but a run may need much more, and more chargers."),
    )
    for keys, meaning in meanings:
        if given := [f"`{key}`" for key, is_given in keys.items() if is_given]:
            yield f"{', '.join(given)}. {meaning}"


def floor_of(world: World) -> Floor:
    kinds = kinds_of(world.scenario)
    charger = BestOfAll(world.scenario, kinds)
    for ignored in _ignored(world.scenario):
        warn(f"The floor ignores {ignored}")
    drains, is_steady = mean_net_drain(world)
    field = world.field
    needs = drains / (charger.power * field.sensors.efficiency)
    dwelling_with = partial(least_dwelling, field.positions, charger.law, needs)
    energy_hauls = [energy_haul(kind) for kind in kinds]
    # Seconds of dwell in each second: alone, with the energy of trips to refill, with their time.
    dwelling = dwelling_with([Haul(kinds[0].depot)])
    spending = dwelling
    working = dwelling
    if all(kind.capacity < math.inf for kind in kinds):
        spending = dwelling_with(energy_hauls)
        working = dwelling_with([time_haul(kind) for kind in kinds])
    beacons_w = float(world.beacons.columns["draw_w"].sum())
    count = world.scenario.charger.count
    floor_with = partial(
        Floor,
        net_drain_w=float(drains.sum()),
        chargers=count,
        is_steady=is_steady,
        is_one_to_one=not charger.law.broadcast,
        beacons_w=beacons_w,
    )
    if math.isinf(spending):
        return floor_with(power_w=math.inf, least_chargers=math.inf, busy_chargers=math.inf)

    # With varying drains, nothing says how often a sensor must be visited.
    speed = least_speed(field, charger.law.range, drains if is_steady else np.zeros(world.count))

    def busy(chargers: int) -> float:
        return max(working, dwelling + speed(chargers) / charger.speed)

    fewest = math.ceil(max(working, dwelling) * (1 - ROUNDING))
    while busy(fewest) * (1 - ROUNDING) > fewest:
        fewest += 1
    driving = charger.move_cost * speed(max(count, fewest))
    if charger.pays_received:
        received = drains / field.sensors.efficiency
        dwelling_w = received.sum()
        spending_w = least_received(field.positions, charger.law, received, energy_hauls)
    else:
        dwelling_w = charger.draw * dwelling
        spending_w = charger.draw * spending
    power = beacons_w + max(spending_w, dwelling_w + driving)
    return floor_with(
        power_w=float(power), least_chargers=fewest, busy_chargers=float(busy(fewest))
    )
