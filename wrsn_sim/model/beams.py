"""Which sensors a charger reaches from where it stands, and with what gain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.algorithms.kdtree import Tree, build_tree, within
from wrsn_sim.algorithms.rounding import widened
from wrsn_sim.model.charging import ALL_ROUND, ChargingLaw, Friis, friis_gain
from wrsn_sim.model.sectors import is_in_sector, unit_vector
from wrsn_sim.support import limits
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.jit import compiled, direct

SMALL_BEAM = 64  # sensors
EAST = 0.0  # the facing of a charger that stands at its sensor


@dataclass(slots=True)
class Beam:
    """The sensors that a stop reaches, and the share of its power that arrives at each."""

    sensors: Indices
    gains: Floats
    facing: float = math.nan


NO_BEAM = Beam(np.empty(0, np.int64), np.empty(0))


class Beams(NamedTuple):
    """Several beams in one. Stop k reaches sensors[starts[k]:starts[k + 1]]."""

    starts: Indices
    sensors: Indices
    gains: Floats

    @classmethod
    def reaching_nobody(cls, stops: int) -> "Beams":
        return cls(np.zeros(stops + 1, np.int64), np.empty(0, np.int64), np.empty(0))

    @classmethod
    def joined(cls, beams: Sequence[Beam]) -> "Beams":
        starts = np.cumsum([0, *(len(beam.sensors) for beam in beams)], dtype=np.int64)
        sensors = np.concatenate([beam.sensors for beam in beams])
        return cls(starts, sensors, np.concatenate([beam.gains for beam in beams]))


class Antenna:
    """How a charger's power reaches the sensors.

    Attributes:
        broadcast: If false, only a stop's members receive.
        is_directional: Whether a stop's `facing` matters.
        nearest_gain: The share of the power that arrives at distance 0.
    """

    def __init__(self, positions: Floats, law: ChargingLaw) -> None:
        self.positions = np.ascontiguousarray(positions, float)
        self.law = law
        self.broadcast = law.broadcast
        self.is_directional = law.beam < ALL_ROUND
        self._half = unit_vector(law.beam / 2)
        self.nearest_gain = float(law.gain(np.zeros(1))[0])
        self._tree = build_tree(self.positions)
        self._found = np.empty(len(positions), np.int64)
        self._metres = np.empty(len(positions))
        self._at_sensors: dict[int, Beam] = {}

    def gains(self, place: ArrayLike, sensors: Indices, facing: ArrayLike) -> Floats:
        """Return the share of the power that arrives at those sensors from that place."""
        return self.law.between(place, self.positions.take(sensors, axis=0), facing)

    def beam(self, place: Point, members: Sequence[int], facing: float) -> Beam:
        if not self.broadcast:
            sensors = np.array(members, np.int64)
            return Beam(sensors, self.gains(place, sensors, facing), facing)
        count = _find_in_range(self._tree, *place, self.law.range, self._found, self._metres)
        if self.is_directional:
            sector = unit_vector(facing), self._half
            count = _keep_in_sector(self._tree, *place, sector, count, self._found, self._metres)
        return Beam(self._found[:count].copy(), self._gains_of_found(count), facing)

    def _gains_of_found(self, count: int) -> Floats:
        gain = self.law.gain
        if type(gain) is not Friis:
            return gain(self._metres[:count])
        gains = np.empty(count)
        _fill_gains(gain.alpha, gain.beta, self._metres, gains)
        return gains

    def beam_at(self, sensor: int, place: Point) -> Beam:
        """Policies stop at the same sensors again and again, so small beams are kept."""
        beam = self._at_sensors.get(sensor)
        if beam is None:
            beam = self.beam(place, (sensor,), EAST)
            if len(beam.sensors) <= SMALL_BEAM:
                self._at_sensors[sensor] = beam
        return beam

    def beams_to(self, places: Floats, counts: Indices, members: Indices) -> Beams:
        """Return all-round beams to the members alone. Each row begins with x and y."""
        gains = self.gains(places[:, :2].repeat(counts, axis=0), members, math.nan)
        return Beams(np.append(0, counts.cumsum()), members, gains)

    def beams(self, places: Floats) -> Beams:
        """Return all-round beams. Each row begins with x and y, and NaN reaches nobody."""
        starts = np.zeros(len(places) + 1, np.int64)
        reach = self.law.range
        while not _all_in_range(self._tree, places, reach, starts, self._found, self._metres):
            limits.LINKS.check(len(self._found) - len(self.positions), "The forecast")
            size = 2 * len(self._found)
            self._found = np.empty(size, np.int64)
            self._metres = np.empty(size)
        count = starts[-1]
        return Beams(starts, self._found[:count].copy(), self._gains_of_found(count))


@compiled
def _in_range(tree: Tree, x: float, y: float, reach: float, found: Indices, metres: Floats) -> int:
    count = within(tree, x, y, widened(reach, max(abs(x), abs(y))), found)
    for place in range(count):
        dx = tree.points[found[place], 0] - x
        dy = tree.points[found[place], 1] - y
        metres[place] = np.sqrt(dx * dx + dy * dy)
    return count


_find_in_range = direct(_in_range)


@direct
@compiled
def _fill_gains(alpha: float, beta: float, metres: Floats, gains: Floats) -> None:
    """For the few sensors of a stop, NumPy takes several times as long."""
    for row in range(len(gains)):
        gains[row] = friis_gain(alpha, beta, metres[row])


@direct
@compiled
def _keep_in_sector(
    tree: Tree,
    x: float,
    y: float,
    sector: tuple[Point, Point],
    count: int,
    found: Indices,
    metres: Floats,
) -> int:
    """Of the first `count` that were found, move those in the beam to the front, and count them."""
    kept = 0
    for row in range(count):
        dx = tree.points[found[row], 0] - x
        dy = tree.points[found[row], 1] - y
        if is_in_sector(dx, dy, sector[0], sector[1]):
            found[kept] = found[row]
            metres[kept] = metres[row]
            kept += 1
    return kept


@direct
@compiled
def _all_in_range(
    tree: Tree, places: Floats, reach: float, starts: Indices, found: Indices, metres: Floats
) -> bool:
    """Return False if `found` may be too short."""
    for row in range(len(places)):
        x = places[row, 0]
        y = places[row, 1]
        start = starts[row]
        if len(found) - start < len(tree.points):
            return False
        count = 0 if np.isnan(x) else _in_range(tree, x, y, reach, found[start:], metres[start:])
        starts[row + 1] = start + count
    return True


@direct
@compiled
def measure_from(x: float, y: float, points: Floats, metres: Floats) -> None:
    for row in range(len(points)):
        dx = points[row, 0] - x
        dy = points[row, 1] - y
        metres[row] = np.sqrt(dx * dx + dy * dy)
