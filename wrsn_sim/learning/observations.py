"""A state as an agent sees it: numbers from 0 to 1, whatever the scenario's size."""

import math
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from wrsn_sim.control.charger_state import ChargerState
from wrsn_sim.control.state import State, snapshot_of
from wrsn_sim.model.energy.readings import (
    CAPACITY,
    DRAIN,
    IS_ON,
    IS_WAITING,
    LEVEL,
    LIFETIME,
    WAITED,
)
from wrsn_sim.support.arrays import Floats, Mask, Point
from wrsn_sim.support.jit import compiled, direct, inlined

Observation = dict[str, NDArray[np.float32]]

SENSOR_COLUMNS = (
    *("x", "y", "distance", "level", "lifetime"),
    *("battery_life", "waited", "waiting", "on", "connected"),
)
CHARGER_COLUMNS = "x", "y", "destination_x", "destination_y", "battery", "busy"
MINUTE = 60.0


def observation_space(sensors: int, chargers: int) -> spaces.Space[Any]:
    sizes = {
        "sensors": sensors * len(SENSOR_COLUMNS),
        "chargers": chargers * len(CHARGER_COLUMNS),
        "asked": chargers,
        "time_left": 1,
    }
    return spaces.Dict({key: spaces.Box(0, 1, (size,), np.float32) for key, size in sizes.items()})


class Frame:
    """The scales of one run: the square around its sensors and depot, and the longest time."""

    def __init__(self, state: State, longest: float) -> None:
        points = np.vstack([state.positions, state.depot])
        self.low = points.min(axis=0)
        self.high = points.max(axis=0)
        self._side = float((self.high - self.low).max()) or 1.0
        self._corner: Point = tuple(self.low.tolist())
        self._places = np.ascontiguousarray((state.positions - self.low) / self._side)
        self._longest = math.log1p(longest / MINUTE)

    def observe(self, state: State, survey: Floats) -> Observation:
        sensors = np.empty(len(survey) * len(SENSOR_COLUMNS), np.float32)
        connected = state.on if state.connected is None else state.connected
        x, y = self._placed(state.charger.position)
        _fill(survey, self._places, connected, x, y, self._longest, sensors)
        chargers = [
            min(max(value, 0.0), 1.0)
            for one in state.chargers
            for value in self._row(one, state.time)
        ]
        return {
            "sensors": sensors,
            "chargers": np.array(chargers, np.float32),
            "asked": np.array([one is state.charger for one in state.chargers], np.float32),
            "time_left": np.array([1 - state.time / state.horizon], np.float32),
        }

    def _row(self, charger: ChargerState, now: float) -> tuple[float, ...]:
        here, there = map(self._placed, (charger.position, charger.destination or charger.position))
        busy = _scaled(charger.free_at - now, self._longest)
        battery = charger.battery / charger.capacity if charger.capacity < math.inf else 1.0
        return *here, *there, battery, busy

    def _placed(self, position: Point) -> Point:
        (x, y) = position
        (left, bottom) = self._corner
        return (x - left) / self._side, (y - bottom) / self._side


def survey_of(state: State) -> Floats:
    return snapshot_of(state).batteries.survey(state.time)


@direct
@compiled
def _fill(
    survey: Floats, places: Floats, connected: Mask, x: float, y: float, longest: float, out: Any
) -> None:
    for sensor in range(len(survey)):
        own = survey[sensor]
        row = out[sensor * len(SENSOR_COLUMNS) :]
        dx = places[sensor, 0] - x
        dy = places[sensor, 1] - y
        row[0] = places[sensor, 0]
        row[1] = places[sensor, 1]
        row[2] = min(math.sqrt((dx * dx + dy * dy) / 2), 1.0)
        row[3] = own[LEVEL] / own[CAPACITY]
        row[4] = _scaled(own[LIFETIME], longest)
        row[5] = _scaled(own[CAPACITY] / own[DRAIN], longest) if own[DRAIN] else 1.0
        row[6] = _scaled(own[WAITED], longest)
        row[7] = own[IS_WAITING]
        row[8] = own[IS_ON]
        row[9] = connected[sensor]


@inlined
def _scaled(seconds: float, longest: float) -> float:
    """By its logarithm, so that minutes and months can both be told apart."""
    return min(math.log1p(seconds / MINUTE) / longest, 1.0) if seconds > 0 else 0.0
