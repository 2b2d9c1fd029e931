"""Algorithm 1: the smallest disk around a set of points, by Welzl's method written as loops."""

import math

import numpy as np

from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.jit import compiled, inlined

SLACK = 1 + 1e-12  # on squared radii, so that rounding does not put cocircular points outside


def smallest_disk(points: Floats) -> tuple[Point, float]:
    """Return its centre and its radius."""
    x, y, radius = enclose(points, np.arange(len(points)))
    return (x, y), radius


@compiled
def enclose(points: Floats, rows: Indices) -> tuple[float, float, float]:
    """Return x, y and radius of the disk around those rows, which are shuffled in place."""
    state = 1
    for place in range(1, len(rows)):  # any fixed shuffle gives the expected linear time
        state = state * 48271 % 2147483647
        other = state % (place + 1)
        rows[place], rows[other] = rows[other], rows[place]
    # Working from the first point keeps the digits of points that are far from (0, 0).
    x0 = points[rows[0], 0]
    y0 = points[rows[0], 1]
    x = y = square = 0.0
    for first in range(1, len(rows)):
        ax = points[rows[first], 0] - x0
        ay = points[rows[first], 1] - y0
        if (ax - x) ** 2 + (ay - y) ** 2 <= square * SLACK:
            continue
        x = ax
        y = ay
        square = 0.0
        for second in range(first):
            bx = points[rows[second], 0] - x0
            by = points[rows[second], 1] - y0
            if (bx - x) ** 2 + (by - y) ** 2 <= square * SLACK:
                continue
            x = (ax + bx) / 2
            y = (ay + by) / 2
            square = max((ax - x) ** 2 + (ay - y) ** 2, (bx - x) ** 2 + (by - y) ** 2)
            for third in range(second):
                cx = points[rows[third], 0] - x0
                cy = points[rows[third], 1] - y0
                if (cx - x) ** 2 + (cy - y) ** 2 > square * SLACK:
                    dx, dy = _circumcentre(bx - ax, by - ay, cx - ax, cy - ay)
                    if math.isfinite(dx + dy):
                        x = ax + dx
                        y = ay + dy
                        square = max(dx * dx + dy * dy, (cx - x) ** 2 + (cy - y) ** 2)
    x += x0
    y += y0
    square = 0.0
    for row in rows:
        square = max(square, (points[row, 0] - x) ** 2 + (points[row, 1] - y) ** 2)
    return x, y, math.sqrt(square)


@inlined
def _circumcentre(bx: float, by: float, cx: float, cy: float) -> tuple[float, float]:
    """Return the centre of the circle through (0, 0), b and c."""
    b = bx * bx + by * by
    c = cx * cx + cy * cy
    twice = 2 * (bx * cy - by * cx)
    return (cy * b - by * c) / twice, (bx * c - cx * b) / twice
