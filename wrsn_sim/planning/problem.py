"""What a planner is given, and what it returns. All numbers are SI."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.support.arrays import Floats, Indices, Point


class Stop(NamedTuple):
    """Where the charger stands, for how many seconds, and whose requests that answers.

    Members are rows of the problem's arrays.
    """

    position: Point
    dwell: float
    members: Sequence[int]


@dataclass(frozen=True)
class Plan:
    """The stops of one round, in order. `radius` is the bundle radius, if the planner has one."""

    stops: Sequence[Stop]
    radius: float | None = None

    def length(self, depot: Point) -> float:
        return path_length([depot, *(stop.position for stop in self.stops), depot])

    @property
    def dwell(self) -> float:
        return sum(stop.dwell for stop in self.stops)


def path_length(path: Sequence[Sequence[float]]) -> float:
    return sum(map(math.dist, path, path[1:]))


class Members(list[int]):
    """A stop's sensors, with the joules that were planned for them in place of their `demand`."""

    def __init__(self, sensors: Iterable[int], demands: Mapping[int, float]) -> None:
        super().__init__(sensors)
        self.demands = demands


def planned_joules(members: Sequence[int], sensor: int) -> float:
    """NaN stands for the scenario's demand."""
    return members.demands.get(sensor, math.nan) if isinstance(members, Members) else math.nan


def renumbered(stops: Sequence[Stop], sensors: Indices) -> list[Stop]:
    """With the sensors' own numbers in place of the problem's rows."""
    numbers = sensors.tolist()
    return [Stop(place, dwell, [numbers[row] for row in rows]) for place, dwell, rows in stops]


def _none() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Problem:
    """One round to plan: a row for each sensor to serve. The defaults are the paper's.

    `demands` is what must reach each antenna, so it already allows for charging efficiency.
    `law.range` already allows for the receivers' sensitivity.
    """

    positions: Floats
    demands: Floats
    levels: Floats = field(default_factory=_none)
    drain_rates: Floats = field(default_factory=_none)
    cutoff_levels: Floats = field(default_factory=_none)
    depot: Point = (0.0, 0.0)
    law: ChargingLaw = field(default_factory=ChargingLaw)
    power: float = 0.015
    draw: float = 0.015
    move_cost: float = 5.59
    speed: float = 0.3
    seed: int = 0

    def __post_init__(self) -> None:
        # One dtype and layout, so that each compiled function is compiled once.
        positions = np.array(self.positions, dtype=float, order="C").reshape(-1, 2)
        object.__setattr__(self, "positions", positions)
        object.__setattr__(self, "depot", (float(self.depot[0]), float(self.depot[1])))
        for name in ("demands", "levels", "drain_rates", "cutoff_levels"):
            given, column = np.asarray(getattr(self, name)), np.zeros(len(positions))
            if given.size:
                column[:] = given
            object.__setattr__(self, name, column)

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def broadcast(self) -> bool:
        """False if only a stop's members receive anything from it."""
        return self.law.broadcast

    def received_power(self, position: ArrayLike, members: ArrayLike | None = None) -> Floats:
        """Watts that reach each member (default: every sensor) from a charger at `position`."""
        points = self.positions if members is None else self.positions[np.asarray(members, int)]
        return self.power * self.law.between(position, points)

    def stop(self, position: ArrayLike, members: Sequence[int]) -> Stop:
        """A stop that lasts until the member that needs longest has its demand."""
        rows = np.asarray(members, int)
        with np.errstate(divide="ignore"):
            dwells = self.demands[rows] / self.received_power(position, rows)
        x, y = np.asarray(position, dtype=float).tolist()
        return Stop((x, y), float(dwells.max(initial=0.0)), tuple(rows.tolist()))

    def energy(self, plan: Plan) -> float:
        """Joules that the charger spends on `plan`: the objective of Eq. 3."""
        return self.move_cost * plan.length(self.depot) + self.draw * plan.dwell

    def duration(self, plan: Plan) -> float:
        return plan.length(self.depot) / self.speed + plan.dwell


Planner = Callable[[Problem], Plan]
