"""What a charger earns at the best position in the plane, for given prices on the sensors.

The charging mode plays no part: under one-to-one, a stop may list every sensor in range.
Nor does a beam, which only takes power away.
"""

from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.support.arrays import Floats, Indices, Point

TOLERANCE = 5e-4
MOST_ROUNDS = 40  # of a program and a search, by turns
MOST_HALVINGS = 16
MOST_LINKS = 250_000  # between sensors in range; beyond this, only the hungriest count
MOST_PAIRS = 1_000_000  # of a square and a sensor
EDGE = 1e-6  # metres; more than the simulator widens a range by
QUARTERS = np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)])


class Haul(NamedTuple):
    """What a second of dwell comes to, with its part of the trips to refill.

    That is 1 + (fixed + per_metre * h) / (1 - battery_per_metre * h), at h metres from the depot.
    """

    depot: Point
    battery_per_metre: float = 0.0
    fixed: float = 0.0
    per_metre: float = 0.0

    @property
    def favours_depot(self) -> bool:
        return bool(self.battery_per_metre or self.per_metre)

    def yields(self, home: Floats) -> Floats:
        """The share of that which is dwell, at `home` metres from the depot. 0 out of reach."""
        spare = np.maximum(1 - self.battery_per_metre * home, 0.0)
        whole = spare + self.fixed + self.per_metre * home
        return np.asarray(spare / np.where(spare > 0, whole, 1.0))


def neediest(points: Floats, needs: Floats, reach: float) -> Indices:
    """Return the sensors in order of need, but no more than a program has room for."""
    kept = np.argsort(-needs, kind="stable")
    while _count_pairs(points[kept], 2 * reach) > MOST_LINKS:
        kept = kept[: len(kept) * 3 // 4]
    return kept


def _count_pairs(points: Floats, metres: float) -> int:
    tree = KDTree(points)
    return int(tree.count_neighbors(tree, metres))


def best_gains(law: ChargingLaw, points: Floats, haul: Haul) -> Floats:
    """The most that each sensor can gain alone, which is on its line to the depot."""
    homes = np.hypot(*(points - haul.depot).T)
    span = np.minimum(homes, law.range)
    best = np.zeros(len(homes))
    steps = np.linspace(0, 1, 2001 if haul.favours_depot else 2)
    for near, far in pairwise(steps):
        best = np.maximum(best, law(near * span) * haul.yields(homes - far * span))
    return best


class Plane:
    """The positions at which a charger may stop, measured from the first depot.

    None outside the box around the depots and the sensors is better than those inside.
    """

    def __init__(self, points: Floats, needs: Floats, law: ChargingLaw, hauls: list[Haul]) -> None:
        x, y = hauls[0].depot
        points = points - (x, y)
        hauls = [haul._replace(depot=(haul.depot[0] - x, haul.depot[1] - y)) for haul in hauls]
        self._points = points
        self._needs = needs
        self._law = law
        self._hauls = hauls
        held = np.vstack([points, *(haul.depot for haul in hauls if haul.favours_depot)])
        corner = held.min(axis=0)
        size = np.ptp(held, axis=0)
        side = max(np.sqrt(size.prod() / len(points)), size.max() / len(points), EDGE)
        # In a sparse or clustered field, only the squares near a sensor are wanted.
        self._half = min(side, max(law.range, side / 4)) / 2
        grid = np.indices(tuple((size // (2 * self._half)).astype(int) + 1)).reshape(2, -1).T
        self._regions = corner + self._half * (2 * grid + 1)
        self._pairs = self._near(self._regions, self._half)

    def at_sensors(self) -> sparse.csr_array:
        return self._stops_at(self._points)

    def search(self, prices: Floats) -> tuple[float, sparse.csr_array]:
        """The most that any position can earn, and each region's best stop if it earns over 1.

        Squares are quartered for as long as they may hold a position that beats that region's best.
        """
        centres = self._regions
        half = self._half
        regions = np.arange(len(self._regions))
        squares, sensors = self._pairs[:, prices[self._pairs[1]] > 0]
        best = np.ones(len(regions))
        places = centres.copy()
        most = 1.0
        for halvings in range(MOST_HALVINGS + 1):
            at_centre = self._shares(centres, squares, sensors, 0.0)
            at_best = self._shares(centres, squares, sensors, half)
            earned = np.bincount(squares, prices[sensors] * at_centre, len(centres))
            possible = np.bincount(squares, prices[sensors] * at_best, len(centres))
            is_last = halvings == MOST_HALVINGS or 4 * len(squares) > MOST_PAIRS
            np.maximum.at(best, regions, earned)
            is_best = earned == best[regions]
            places[regions[is_best]] = centres[is_best]
            is_open = (possible > best[regions] * (1 + TOLERANCE)) & (not is_last)
            most = max(most, possible[~is_open].max(initial=0.0))
            if not is_open.any():
                break
            half = half / 2
            is_kept = is_open[squares] & (at_best > 0)
            centres = (centres[is_open, None] + half * QUARTERS).reshape(-1, 2)
            regions = regions[is_open].repeat(4)
            sensors = sensors[is_kept].repeat(4)
            place_among_open = is_open.cumsum() - 1
            squares = (4 * place_among_open[squares[is_kept], None] + np.arange(4)).ravel()
        return most, self._stops_at(places[best > 1 + TOLERANCE])

    def _stops_at(self, places: Floats) -> sparse.csr_array:
        """For each place and sensor, how many times its need the sensor gets from there."""
        squares, sensors = self._near(places, 0.0)
        shares = self._shares(places, squares, sensors, 0.0)
        return sparse.csr_array((shares, (squares, sensors)), (len(places), len(self._points)))

    def _near(self, centres: Floats, half: float) -> Indices:
        """Two rows, which pair each square with each sensor that may be in range of it."""
        reach = self._law.range + 1.5 * half + 2 * EDGE
        pairs = KDTree(centres).sparse_distance_matrix(
            KDTree(self._points), reach, output_type="ndarray"
        )
        return np.array([pairs["i"], pairs["j"]])

    def _shares(self, centres: Floats, squares: Indices, sensors: Indices, half: float) -> Floats:
        """How many times its need a sensor gets, from the point of the square nearest to it."""
        each = (haul.yields(_metres(centres - haul.depot, half)) for haul in self._hauls)
        yields = reduce(np.maximum, each)
        metres = _metres(centres[squares] - self._points[sensors], half)
        gains = np.where(metres <= self._law.range + EDGE, self._law.gain(metres), 0.0)
        return np.asarray(gains * yields[squares] / self._needs[sensors])


def _metres(offsets: Floats, half: float) -> Floats:
    """From each offset to the square around (0, 0) whose sides are 2 * `half` long."""
    x, y = np.maximum(np.abs(offsets) - half, 0.0).T
    return np.asarray(np.sqrt(x * x + y * y))
