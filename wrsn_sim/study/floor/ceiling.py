"""The most availability that a scenario's chargers can give. See docs/background/floor.md."""

import math
from collections import Counter

import numpy as np

from wrsn_sim.model.charger import ChargerType, refill_seconds
from wrsn_sim.model.hours import working_seconds
from wrsn_sim.scenario.chargers import charging_law
from wrsn_sim.scenario.loading import load_scenario
from wrsn_sim.scenario.source import Source
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.budget import Budget, budget_of
from wrsn_sim.study.floor.fleet import time_haul
from wrsn_sim.study.floor.result import Ceiling
from wrsn_sim.study.floor.time_off import Crew, least_off
from wrsn_sim.support.units import DAY

ROUNDING = 1e-9


def availability_ceiling(scenario: Source) -> float:
    """Return the most availability, from 0 to 1, that the chargers can give in the long run.

    This is a proven upper bound: no planner or policy keeps the mean sensor on for a larger share
    of the time. A short run can pass it, by using up what the batteries held at the start. Drains,
    sunlight and failures count as they are from the end of the warm-up to the horizon. A result of
    1 does not say that every sensor can be kept on.

    `scenario` is anything that `load_scenario` takes.
    """
    world = World(load_scenario(scenario))
    return _in_the_long_run(world, budget_of(world))


def ceiling_of(world: World) -> Ceiling:
    budget = budget_of(world)
    return Ceiling(_in_the_long_run(world, budget), _over_the_horizon(world, budget))


def _in_the_long_run(world: World, budget: Budget) -> float:
    at_work = {kind: count * kind.working_day / DAY for kind, count in _counts(world).items()}
    return _most_availability(world, budget, at_work)


def _over_the_horizon(world: World, budget: Budget) -> float:
    """A run may end with empty batteries, and need not pay for each charger's last trip."""
    start = world.scenario.warm_up
    end = world.scenario.horizon
    sensors = world.sensors
    levels = sensors.capacity if start else sensors.initial
    stored = np.maximum(levels - sensors.cutoff_level, 0.0)
    at_work = {
        kind: count
        * (working_seconds(kind, start, end) + _longest_trip(world, kind))
        / (end - start)
        for kind, count in _counts(world).items()
    }
    budget = budget._replace(income=budget.income + stored / (end - start))
    return _most_availability(world, budget, at_work)


def _counts(world: World) -> Counter[ChargerType]:
    return Counter(world.charger_types if world.scenario.charger.count else [])


def _longest_trip(world: World, kind: ChargerType) -> float:
    """Return the seconds of driving and refilling that one battery's dwells can count with."""
    if kind.capacity == math.inf:
        return 0.0
    farthest = np.hypot(*(world.positions - kind.depot).T).max()
    return float(2 * farthest / kind.speed + refill_seconds(kind, kind.capacity))


def _most_availability(world: World, budget: Budget, at_work: dict[ChargerType, float]) -> float:
    """`at_work` has the mean number of chargers of each kind that are within their hours."""
    charging = world.scenario.charging
    crews = [
        Crew(size, kind.power, charging_law(charging, kind.power, kind.height), time_haul(kind))
        for kind, size in at_work.items()
        if size
    ]
    hungry = np.flatnonzero(budget.mean > budget.income)
    at_antennas = Budget(*(watts / world.sensors.efficiency for watts in budget))
    share_off = least_off(world.positions[hungry], at_antennas.of(hungry), crews) / world.count
    return 1 - share_off if share_off > ROUNDING else 1.0
