"""The kinds of charger that a floor is for."""

import math

from wrsn_sim.model.charger import ChargerType, refill_seconds
from wrsn_sim.scenario.chargers import charging_law, groups_of, type_of
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.study.floor.plane import Haul
from wrsn_sim.support.errors import InputError


def kinds_of(scenario: Scenario) -> list[ChargerType]:
    """Return each kind once. An empty group counts only if all groups are empty."""
    groups = [group for group in groups_of(scenario) if group.count] or groups_of(scenario)
    return list(dict.fromkeys(type_of(group, scenario) for group in groups))


class BestOfAll:
    """A charger that sends and drives at least as well as each of the kinds.

    Attributes:
        draw: At its `power`. No kind pays less for each joule that it sends.
    """

    def __init__(self, scenario: Scenario, kinds: list[ChargerType]) -> None:
        if len({kind.pays_received for kind in kinds}) > 1:
            raise InputError(
                "There is no floor if only some groups of `chargers` have `draw: received`. Give "
                "it to every group. That floor holds for your chargers too, unless the sensors "
                "can receive more than a charger draws."
            )
        self.pays_received = kinds[0].pays_received
        self.power = max(kind.power for kind in kinds)
        self.draw = min(kind.draw * (self.power / kind.power) for kind in kinds)
        self.law = charging_law(scenario.charging, self.power, min(kind.height for kind in kinds))
        self.speed = max(kind.speed for kind in kinds)
        self.move_cost = min(kind.move_cost for kind in kinds)


def energy_haul(kind: ChargerType) -> Haul:
    """Return how trips to refill add to the energy of a dwell."""
    per_metre = 2 * kind.move_cost / kind.capacity
    return Haul(kind.depot, per_metre, 0.0, per_metre)


def time_haul(kind: ChargerType) -> Haul:
    """Return how trips to refill add to the time of a dwell."""
    if kind.capacity == math.inf:
        return Haul(kind.depot)
    least_draw = 0.0 if kind.pays_received else kind.draw
    trips = least_draw / kind.capacity  # a second of dwell, if none of it went on driving
    refills = trips * refill_seconds(kind, kind.capacity)
    return energy_haul(kind)._replace(fixed=refills, per_metre=2 * trips / kind.speed)
