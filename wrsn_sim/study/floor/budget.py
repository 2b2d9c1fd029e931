"""What it costs each sensor at least to be on, and what it gets without a charger."""

from typing import NamedTuple

import numpy as np

from wrsn_sim.engine.pace import check_events
from wrsn_sim.engine.surroundings import Surroundings
from wrsn_sim.model.wear import REPLACEMENT
from wrsn_sim.scenario.world import World
from wrsn_sim.study.floor.mean_drain import play_drains
from wrsn_sim.support.arrays import Floats, Indices


class Budget(NamedTuple):
    """Each sensor's watts, from the end of the warm-up to the horizon.

    Attributes:
        least: The lowest over time of the drain that it surely has while it is on.
        mean: The mean of that drain.
        most: The highest of that drain.
        income: The mean from the sun, beacons and new batteries.
    """

    least: Floats
    mean: Floats
    most: Floats
    income: Floats

    def of(self, sensors: Indices) -> "Budget":
        return Budget(*(watts[sensors] for watts in self))

    def two_drains(self) -> tuple[Floats, Floats]:
        """Return a row for the least drain and one for the most, and their shares of the time.

        Of all drains with the same least, mean and most, this one lets a sensor be on longest.
        """
        spread = self.most - self.least
        at_most = np.clip((self.mean - self.least) / np.where(spread > 0, spread, np.inf), 0, 1)
        return np.array([self.least, self.most]), np.array([1 - at_most, at_most])


class _Rates:
    """Follows each sensor's drain and sunlight after `start`. It stands in for batteries."""

    def __init__(self, count: int, start: float) -> None:
        self.everyone = np.arange(count)
        self.least = np.full(count, np.inf)
        self.most = np.zeros(count)
        self.drained = np.zeros(count)  # joules
        self.sunlight = np.zeros(count)  # joules
        self._drain = np.zeros(count)
        self._solar = np.zeros(count)
        self._since = np.full(count, start)

    def set_load(self, now: float, sensors: Indices, drain: Floats, solar: Floats) -> None:
        self.book(now, sensors)
        self._drain[sensors] = drain[sensors]
        self._solar[sensors] = solar[sensors]

    def book(self, now: float, sensors: Indices) -> None:
        sensors = sensors[self._since[sensors] < now]
        seconds = now - self._since[sensors]
        drain = self._drain[sensors]
        self.least[sensors] = np.minimum(self.least[sensors], drain)
        self.most[sensors] = np.maximum(self.most[sensors], drain)
        self.drained[sensors] += drain * seconds
        self.sunlight[sensors] += self._solar[sensors] * seconds
        self._since[sensors] = now


def budget_of(world: World) -> Budget:
    scenario = world.scenario
    sensors = world.sensors
    rates = _Rates(world.count, scenario.warm_up)
    with Surroundings(scenario.seed).entered():
        routes = world.routes()
        play_drains(world, rates, routes.least_drain if routes else None)
    rates.book(scenario.horizon, rates.everyone)
    seconds = scenario.horizon - scenario.warm_up
    income = (rates.sunlight / seconds + sensors.beacon) * sensors.efficiency
    budget = Budget(rates.least, rates.drained / seconds, rates.most, income)
    delay = scenario.sensors.replace_after
    if delay is None:
        return budget
    battery = sensors.capacity - sensors.cutoff_level
    if sensors.revives:
        return budget._replace(income=income + battery * _count_replacements(world) / seconds)
    # To wait for a new battery is like an income, which a sensor forgoes while it is on.
    with np.errstate(divide="ignore"):
        return Budget(*(watts + battery / delay for watts in budget))


def _count_replacements(world: World) -> Floats:
    """Where only failed sensors are replaced, every run has the same replacements."""
    wear = world.wear()
    counts = np.zeros(world.count)
    changes = 0
    while wear.next_time < world.scenario.horizon:
        change = wear.take()
        if change.kind == REPLACEMENT and change.time >= world.measured_from:
            counts[change.sensors[0]] += 1
        changes += 1
        check_events(changes, change.time, world)
    return counts
