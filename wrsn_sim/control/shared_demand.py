"""What a plan still owes to sensors whose demand is met by several of its stops together.

Chargers drive side by side, refill and skip stops, so the plan cannot say when that will be.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wrsn_sim.control.field import Scene
from wrsn_sim.control.orders import Order, members_of
from wrsn_sim.control.problem import Members, Stop, planned_joules
from wrsn_sim.model.energy import Batteries
from wrsn_sim.support.arrays import Floats, Indices, Mask

ENOUGH = 1 - 1e-9  # of a demand


class Listing(NamedTuple):
    """The arrays have a row for each member of each stop."""

    stops: Sequence[Stop]
    members: Indices
    demands: Floats
    watts: Floats  # from its own stop
    is_short: Mask  # whether that stop gives less than its demand

    @classmethod
    def of(cls, scene: Scene, batteries: Batteries, now: float, stops: Sequence[Stop]) -> "Listing":
        members = np.array([sensor for stop in stops for sensor in stop.members], np.int64)
        own = np.array([(*stop.position, stop.dwell) for stop in stops], float).reshape(-1, 3)
        own = own.repeat([len(stop.members) for stop in stops], axis=0)
        demands, watts = batteries.needs(now, members)[1], scene.stored_power(own[:, :2], members)
        if any(type(stop.members) is Members for stop in stops):
            asked = [planned_joules(stop.members, one) for stop in stops for one in stop.members]
            demands = np.where(np.isnan(asked), demands, asked)
        return cls(stops, members, demands, watts, watts * own[:, 2] < demands * ENOUGH)

    def counts_on_broadcast(self, scene: Scene) -> bool:
        """Whether some demand is met only if every stop charges everyone in range."""
        sensors, enough = self.members[self.is_short], self.demands[self.is_short] * ENOUGH
        meant = sum(one.dwell * scene.stored_power(one.position, sensors) for one in self.stops)
        given = sum(scene.joules_from(one, sensors) for one in self.stops)
        return bool(np.any((meant >= enough) & (given < enough)))


class Debts:
    def __init__(
        self, scene: Scene, batteries: Batteries, stops: int, sensors: Indices, demands: Floats
    ) -> None:
        self._scene, self._batteries, self._sensors = scene, batteries, sensors
        self._stops_left, self._creditors = stops, frozenset(sensors.tolist())
        self._slack = demands * (1 - ENOUGH)
        self._owed, self._coming = demands.copy(), np.zeros(len(sensors))
        self._open, self._held = np.ones(len(sensors), bool), np.zeros(len(sensors), bool)

    @classmethod
    def of(cls, scene: Scene, batteries: Batteries, now: float, listing: Listing) -> "Debts | None":
        """The sensors that are owed anything are claimed.

        Nothing is owed to a sensor whose own stop meets its demand, nor to one that the whole plan
        leaves short, which is the planner's choice.
        """
        stops, members, demands, watts, is_short = listing
        if scene.dwells_on_arrival:  # which mends any dwell that is in range
            is_short = is_short & (watts == 0)
        if not is_short.any():
            return None
        firsts = np.sort(np.unique(members[is_short], return_index=True)[1])
        sensors, demands = members[is_short][firsts], demands[is_short][firsts]
        planned = sum(scene.joules_from(stop, sensors) for stop in stops)
        if not (is_met := planned >= demands * ENOUGH).any():
            return None
        batteries.claim(now, sensors[is_met])
        return cls(scene, batteries, len(stops), sensors[is_met], demands[is_met])

    def others(self, order: Order) -> Sequence[int]:
        """Its members that are owed nothing."""
        if not isinstance(order, Stop):
            return members_of(order)
        return [sensor for sensor in order.members if sensor not in self._creditors]

    def begin(self, stop: Stop) -> list[int]:
        """The sensors that will have their demand once the stops under way have ended."""
        self._coming += self._scene.joules_from(stop, self._sensors)
        return self._hold(self._open & (self._owed - self._coming <= self._slack))

    def end(self, stop: Stop) -> list[int]:
        """The sensors that now have their demand. They are still held."""
        joules = self._scene.joules_from(stop, self._sensors)
        self._owed -= joules
        self._coming -= joules
        is_paid = self._open & (self._owed <= self._slack)
        self._hold(is_paid)
        self._open &= ~is_paid
        return list(self._sensors[is_paid].tolist())

    def was_last_stop(self) -> bool:
        """To be asked after each stop of the plan, whether it was made or skipped."""
        self._stops_left -= 1
        return not self._stops_left

    def unpaid(self) -> Iterator[tuple[int, float]]:
        """Each sensor that is short when its turn comes, and the joules that it lacks."""
        for place, sensor in enumerate(self._sensors.tolist()):
            if self._open[place]:
                yield sensor, float(self._owed[place])

    def write_off(self, sensor: int) -> None:
        self._open[self._sensors == sensor] = False

    def _hold(self, wanted: Mask) -> list[int]:
        """A request that is being served is not withdrawn."""
        new: list[int] = self._sensors[wanted & ~self._held].tolist()
        self._held |= wanted
        self._batteries.hold(new, 1)
        return new
