"""A disk turning about a point on its rim, the pivot. Every maximal disk is among its positions.

A point within a diameter of the pivot is inside while the centre's angle is within an arc.
"""

import math

from wrsn_sim.algorithms.rounding import largest, widened
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import inlined

TURN = 2 * math.pi


def inflated(radius: float, points: Floats) -> float:
    """Return a radius for which points exactly on the rim, as in a grid, are inside."""
    if not radius:
        return radius
    return widened(radius * (1 + 1e-9), largest(points))


@inlined
def arc(points: Floats, pivot: int, other: int, radius: float) -> tuple[float, float]:
    """Return the angles at which `other` enters the disk and leaves it, each from 0 to TURN."""
    dx = points[other, 0] - points[pivot, 0]
    dy = points[other, 1] - points[pivot, 1]
    if dx == 0 and dy == 0:
        return 0.0, TURN
    middle = math.atan2(dy, dx)
    half = math.acos(min(math.sqrt(dx * dx + dy * dy) / (2 * radius), 1.0))
    enters = middle - half
    leaves = middle + half
    return enters + TURN * (enters < 0), leaves + TURN * (leaves < 0)


@inlined
def holds(enters: float, leaves: float, angle: float) -> bool:
    """Return whether the angle is in the arc. If that passes 0, either end is enough."""
    return int(enters <= angle) + int(angle <= leaves) + int(leaves < enters) >= 2


@inlined
def fullest_angle(enters: Floats, leaves: Floats, wrapped: int) -> tuple[float, int]:
    """Return the angle in the most arcs, and how many. Ends are sorted; `wrapped` arcs pass 0."""
    best = 0.0
    most = 0
    left = 0
    for entered in range(len(enters)):
        while left < len(leaves) and leaves[left] < enters[entered]:
            left += 1
        if wrapped + entered + 1 - left > most:
            best = enters[entered]
            most = wrapped + entered + 1 - left
    return best, most


@inlined
def sift_down(keys: Floats | Indices, place: int, count: int) -> None:
    """Mend a heap that has its greatest key on top."""
    key = keys[place]
    while 2 * place + 1 < count:
        left = 2 * place + 1
        child = left + (keys[min(left + 1, count - 1)] > keys[left])
        if keys[child] <= key:
            break
        keys[place] = keys[child]
        place = child
    keys[place] = key
