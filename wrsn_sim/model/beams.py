"""Which sensors a charger reaches from where it stands, and with what gain."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.algorithms.kdtree import Tree, build_tree, within
from wrsn_sim.algorithms.rounding import widened
from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.support import limits
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.jit import compiled, direct

Beam = tuple[Indices, Floats]  # the sensors that a stop reaches, and the gain at each

SMALL_BEAM = 64  # sensors


class Beams(NamedTuple):
    """Stop k reaches sensors[starts[k]:starts[k + 1]]."""

    starts: Indices
    sensors: Indices
    gains: Floats


class Antenna:
    """A charger's, over the field. Unless it is a `broadcast`, only a stop's members receive."""

    def __init__(self, positions: Floats, law: ChargingLaw, power: float) -> None:
        self.broadcast = law.broadcast
        self.positions, self.law, self.power = np.ascontiguousarray(positions, float), law, power
        self.nearest_power = power * float(law.gain(np.zeros(1))[0])  # watts at distance 0
        self._tree = build_tree(self.positions)
        self._found, self._metres = np.empty(len(positions), np.int64), np.empty(len(positions))
        self._at_sensors: dict[int, Beam] = {}

    def watts(self, charger: ArrayLike, sensors: Indices) -> Floats:
        return self.power * self.law.between(charger, self.positions[sensors])

    def beam(self, position: Point, members: Sequence[int]) -> Beam:
        if not self.broadcast:
            sensors = np.array(members, np.int64)
            return sensors, self.law.between(position, self.positions[sensors])
        count = _find_in_range(self._tree, *position, self.law.range, self._found, self._metres)
        return self._found[:count].copy(), self.law.gain(self._metres[:count])

    def beam_at(self, sensor: int, position: Point) -> Beam:
        """Policies stop at the same sensors again and again, so small beams are kept."""
        if not (beam := self._at_sensors.get(sensor)):
            beam = self.beam(position, (sensor,))
            if len(beam[0]) <= SMALL_BEAM:
                self._at_sensors[sensor] = beam
        return beam

    def beams_to(self, places: Floats, counts: Indices, members: Indices) -> Beams:
        """With no broadcast. The rows begin with x and y, and have so many members each."""
        gains = self.law.between(places[:, :2].repeat(counts, axis=0), self.positions[members])
        return Beams(np.append(0, counts.cumsum()), members, gains)

    def beams(self, places: Floats) -> Beams:
        """Of a broadcast. The rows begin with x and y; one of NaN reaches nobody."""
        starts = np.zeros(len(places) + 1, np.int64)
        while not _all_in_range(
            self._tree, places, self.law.range, starts, self._found, self._metres
        ):
            limits.LINKS.check(len(self._found) - len(self.positions), "The forecast")
            size = 2 * len(self._found)
            self._found, self._metres = np.empty(size, np.int64), np.empty(size)
        return Beams(
            starts, self._found[: starts[-1]].copy(), self.law.gain(self._metres[: starts[-1]])
        )


@compiled
def _in_range(tree: Tree, x: float, y: float, reach: float, found: Indices, metres: Floats) -> int:
    count = within(tree, x, y, widened(reach, max(abs(x), abs(y))), found)
    for place in range(count):
        dx, dy = tree.points[found[place], 0] - x, tree.points[found[place], 1] - y
        metres[place] = np.sqrt(dx * dx + dy * dy)
    return count


_find_in_range = direct(_in_range)


@compiled
def _all_in_range(
    tree: Tree, places: Floats, reach: float, starts: Indices, found: Indices, metres: Floats
) -> bool:
    """False if `found` may be too short."""
    for row in range(len(places)):
        x, y, start = places[row, 0], places[row, 1], starts[row]
        if len(found) - start < len(tree.points):
            return False
        count = 0 if np.isnan(x) else _in_range(tree, x, y, reach, found[start:], metres[start:])
        starts[row + 1] = start + count
    return True


@direct
@compiled
def measure_from(x: float, y: float, points: Floats, metres: Floats) -> None:
    for row in range(len(points)):
        dx, dy = points[row, 0] - x, points[row, 1] - y
        metres[row] = np.sqrt(dx * dx + dy * dy)
