"""Points and segments in the plane, for compiled code. A segment runs from a to b."""

import math

from wrsn_sim.support.arrays import Floats, Point
from wrsn_sim.support.jit import inlined

BISECTIONS = 16  # the detour's error is of second order: about 2 ** -32 of the segment


@inlined
def at(points: Floats, row: int) -> Point:
    return points[row, 0], points[row, 1]


@inlined
def distance(a: Point, b: Point) -> float:
    dx = a[0] - b[0]
    dy = a[1] - b[1]
    return math.sqrt(dx * dx + dy * dy)


@inlined
def between(a: Point, b: Point, share: float) -> Point:
    return a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])


@inlined
def nearest_share(a: Point, b: Point, point: Point) -> float:
    """Return how far along the segment from a to b it comes nearest to `point`, from 0 to 1."""
    dx = b[0] - a[0]
    dy = b[1] - a[1]
    along = (point[0] - a[0]) * dx + (point[1] - a[1]) * dy
    square = dx * dx + dy * dy
    if along <= 0:
        return 0.0
    return 1.0 if along >= square else along / square


@inlined
def nearest_on_segment(a: Point, b: Point, point: Point) -> Point:
    return between(a, b, nearest_share(a, b, point))


@inlined
def tangent_point(a: Point, b: Point, centre: Point, shift: float) -> Point:
    """Return the point at `shift` from `centre` with the shortest way from a to b (Theorem 4).

    By Theorem 5 the line from the centre bisects the angle at that point, and so it cuts the
    segment in the ratio of the two legs. The segment must lie outside the circle.
    """
    ax = a[0] - centre[0]
    ay = a[1] - centre[1]
    bx = b[0] - centre[0]
    by = b[1] - centre[1]
    share = 0.5
    step = 0.25
    x = 0.0
    y = 0.0
    for _ in range(BISECTIONS):
        x, y = between((ax, ay), (bx, by), share)
        scale = shift / math.sqrt(x * x + y * y)
        x *= scale
        y *= scale
        to_a = (x - ax) ** 2 + (y - ay) ** 2
        to_b = (x - bx) ** 2 + (y - by) ** 2
        share += math.copysign(step, (1 - share) ** 2 * to_a - share**2 * to_b)
        step /= 2
    return centre[0] + x, centre[1] + y
