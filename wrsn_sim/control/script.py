"""Actions as the arrays that a rehearsal takes."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from wrsn_sim.control.actions import Charge, Wait
from wrsn_sim.control.field import Scene
from wrsn_sim.control.orders import Move, Order, Visit, as_orders
from wrsn_sim.control.problem import Members, Stop, planned_joules
from wrsn_sim.model.beams import Beams
from wrsn_sim.model.energy.rehearsal import (
    CHARGE,
    DRIVE,
    PLANNED_CHARGE,
    REFILL,
    STOP,
    UNDER_WAY,
    WAIT,
    Script,
)
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.border import WHOLE_TYPES
from wrsn_sim.support.jit import compiled

NAN = math.nan
LISTS = frozenset([list, tuple, range, set, frozenset, np.ndarray])
LISTS_AND_MEMBERS = LISTS | {Members}
Dwells = list[tuple[float, Point, Sequence[int]]]  # under way: their ends, places and members


class Steps:
    def __init__(self, scene: Scene, dwells: Dwells) -> None:
        self._scene, self._dwells = scene, dwells
        self._values = [value for end, place, _ in dwells for value in (*place, UNDER_WAY, end, 0)]
        self._members: list[Any] = []
        self._joules: dict[int, float] = {}  # by the place in the members

    def add(self, orders: Sequence[Order]) -> None:
        scene, values, members = self._scene, self._values, self._members
        for order in orders:
            if isinstance(order, Visit):
                self._joules[len(members)] = order.joules
                members.append(order.sensor)
                kind = PLANNED_CHARGE if order.planned else CHARGE
                values += *scene.places[order.sensor], kind, order.joules
            elif isinstance(order, Stop):
                for sensor in order.members:
                    self._joules[len(members)] = planned_joules(order.members, sensor)
                    members.append(sensor)
                values += *order.position, STOP, order.dwell
            elif isinstance(order, Move):
                values += *order.position, DRIVE, 0.0
            elif isinstance(order, Wait):
                seconds = NAN if order.seconds is None else min(order.seconds, scene.horizon)
                values += NAN, NAN, WAIT, seconds
            else:
                values += NAN, NAN, REFILL, 0.0
            values.append(len(members))

    def add_unchecked(self, actions: list[Any]) -> None:
        """Searches call this very often, so `script` checks plain stops and charges, in bulk."""
        values, members, places = self._values, self._members, self._scene.places
        plain = LISTS if self._scene.dwells_on_arrival else LISTS_AND_MEMBERS
        for action in actions:
            if type(action) is Charge and action.joules is None and not action.planned:
                members.append(action.sensor)
                x, y = places[action.sensor]
                values += x, y, CHARGE, NAN, len(members)
            elif type(action) is Stop and type(action[2]) in plain:
                (x, y), dwell, listed = action
                members.extend(listed)
                values += x, y, STOP, dwell, len(members)
            elif type(action) is Stop and type(action[2]) is not Members:
                raise TypeError("members that may be readable only once")
            else:
                self.add(as_orders(action, len(places)))

    def script(self, with_beams: bool = True) -> Script:
        """Raises ValueError, TypeError or OverflowError if the steps are not sound."""
        scene, antenna = self._scene, self._scene.antenna
        steps = np.fromiter(self._values, float).reshape(-1, 5)
        if not WHOLE_TYPES.issuperset(map(type, self._members)):
            raise TypeError("members that are no plain numbers")
        members = np.fromiter(self._members, np.int64, len(self._members))
        if not _is_sound(steps, members, np.full(len(scene.places), -1)):
            raise ValueError("unsound steps")
        joules = np.full(len(members), NAN)
        if on_arrival := scene.dwells_on_arrival and with_beams:
            joules[list(self._joules)] = list(self._joules.values())
        beams = self._beams(steps, members) if with_beams else _no_beams(len(steps))
        powers = antenna.power, antenna.nearest_power
        return Script(
            steps, members, joules, beams, scene.vehicle, *powers, on_arrival, scene.horizon
        )

    def _beams(self, steps: Floats, members: Indices) -> Beams:
        antenna, dwells = self._scene.antenna, self._dwells
        if antenna.broadcast:
            return antenna.beams(steps)
        counts: Indices = np.empty(len(steps), np.int64)
        counts[:] = np.diff(steps[:, -1], prepend=0)
        counts[: len(dwells)] = [len(listed) for _, _, listed in dwells]
        served = np.array([one for _, _, listed in dwells for one in listed], np.int64)
        return antenna.beams_to(steps, counts, np.append(served, members))


def _no_beams(steps: int) -> Beams:
    return Beams(np.zeros(steps + 1, np.int64), np.empty(0, np.int64), np.empty(0))


@compiled
def _is_sound(steps: Floats, members: Indices, last_listed_at: Indices) -> bool:
    first = 0
    for step in range(len(steps)):
        x, y, kind, seconds, last = steps[step]
        if kind == STOP and not (math.isfinite(x + y) and 0 <= seconds < math.inf):
            return False
        for member in members[first : int(last)]:
            if not 0 <= member < len(last_listed_at) or last_listed_at[member] == step:
                return False
            last_listed_at[member] = step
        first = int(last)
    return True
