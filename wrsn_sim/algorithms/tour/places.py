"""The points of a tour in the form that its search needs."""

import numpy as np

from wrsn_sim.algorithms.rounding import DECIMALS
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled


def distinct_places(points: Floats) -> tuple[Floats, Indices]:
    """Return the distinct places, and the place of each point.

    The places are sorted along the longer axis, which becomes x. Equal points would fill each
    other's neighbour lists.
    """
    points = np.array(points, float, order="C")
    _from_first(points)
    places = np.empty_like(points)
    place_of = np.empty(len(points), np.int64)
    by_x_then_y = points.view(complex)[:, 0].argsort()
    count = _merge(points, by_x_then_y, places, place_of)
    return places[:count], place_of


@compiled
def _from_first(points: Floats) -> None:
    """Measure from the first point, round, and make the longer axis x.

    The numbers are then the same wherever the points lie, so rounding picks no other equal tour.
    """
    first = (points[0, 0], points[0, 1])
    largest = 0.0
    for row in range(len(points)):
        for axis in range(2):
            points[row, axis] -= first[axis]
            largest = max(largest, abs(points[row, axis]))
    scale = min(10.0 ** np.ceil(np.log10(largest if largest else 1.0) - 1e-3), 1.0)
    left = right = bottom = top = 0.0
    for row in range(len(points)):
        x = np.rint(points[row, 0] / scale * 10**DECIMALS) / 10**DECIMALS * scale
        y = np.rint(points[row, 1] / scale * 10**DECIMALS) / 10**DECIMALS * scale
        points[row, 0] = x
        points[row, 1] = y
        left = min(left, x)
        right = max(right, x)
        bottom = min(bottom, y)
        top = max(top, y)
    if right - left < top - bottom:
        for row in range(len(points)):
            points[row, 0], points[row, 1] = points[row, 1], points[row, 0]


@compiled
def _merge(points: Floats, order: Indices, places: Floats, place_of: Indices) -> int:
    """Fill in `places` and `place_of`, and return the number of places."""
    count = 0
    for row in order:
        x = points[row, 0]
        y = points[row, 1]
        if not count or x != places[count - 1, 0] or y != places[count - 1, 1]:
            places[count, 0] = x
            places[count, 1] = y
            count += 1
        place_of[row] = count - 1
    return count
