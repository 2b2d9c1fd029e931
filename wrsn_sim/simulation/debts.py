"""What a round still owes to sensors whose demand is met by several of its stops together.

Chargers drive side by side, refill and skip stops, so the plan cannot say when that will be.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from wrsn_sim.planning.problem import Stop
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.batteries import Batteries
from wrsn_sim.support.arrays import Floats, Indices, Mask, Point

ENOUGH = 1 - 1e-9  # of a demand


def short_of_own_stop(world: World, stops: Sequence[Stop], demands: Floats) -> tuple[Floats, Mask]:
    """For each member of each stop: the watts that it gets there, and whether that falls short."""
    members = np.array([sensor for stop in stops for sensor in stop.members], np.int64)
    own = np.array([(*stop.position, stop.dwell) for stop in stops], float).reshape(-1, 3)
    own = own.repeat([len(stop.members) for stop in stops], axis=0)
    watts = world.stored_power(own[:, :2], members)
    return watts, watts * own[:, 2] < demands * ENOUGH


class Debts:
    def __init__(
        self, world: World, batteries: Batteries, sensors: Indices, demands: Floats
    ) -> None:
        self._world, self._batteries, self._sensors = world, batteries, sensors
        self.creditors = frozenset(sensors.tolist())
        self._slack = demands * (1 - ENOUGH)
        self._owed, self._coming = demands.copy(), np.zeros(len(sensors))
        self._open, self._held = np.ones(len(sensors), bool), np.zeros(len(sensors), bool)

    @classmethod
    def of(
        cls, world: World, batteries: Batteries, stops: Sequence[Stop], demands: Floats
    ) -> "Debts | None":
        """`demands` has one for each member of each stop in turn.

        Nothing is owed to a sensor whose own stop meets its demand, nor to one that the whole plan
        leaves short, which is the planner's choice.
        """
        members = np.array([sensor for stop in stops for sensor in stop.members], np.int64)
        watts, is_short = short_of_own_stop(world, stops, demands)
        if world.scenario.charger.dwell == "on-arrival":  # which mends any dwell that is in range
            is_short &= watts == 0
        if not is_short.any():
            return None
        firsts = np.sort(np.unique(members[is_short], return_index=True)[1])
        sensors, demands = members[is_short][firsts], demands[is_short][firsts]
        planned = sum(stop.dwell * world.stored_power(stop.position, sensors) for stop in stops)
        is_met = planned >= demands * ENOUGH
        return cls(world, batteries, sensors[is_met], demands[is_met]) if is_met.any() else None

    def begin(self, position: Point, seconds: float) -> list[int]:
        """The sensors that will have their demand once the stops under way have ended."""
        self._coming += seconds * self._world.stored_power(position, self._sensors)
        return self._hold(self._open & (self._owed - self._coming <= self._slack))

    def end(self, position: Point, seconds: float) -> list[int]:
        """The sensors that now have their demand. They are still held."""
        joules = seconds * self._world.stored_power(position, self._sensors)
        self._owed -= joules
        self._coming -= joules
        is_paid = self._open & (self._owed <= self._slack)
        self._hold(is_paid)
        self._open &= ~is_paid
        return list(self._sensors[is_paid].tolist())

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
