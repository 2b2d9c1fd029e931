"""The shortest tour or path through a few points, by Held and Karp's recursion."""

import math

import numpy as np

from wrsn_sim.algorithms.geometry import at, distance
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled

TIE = 1 - 1e-12  # a tour and its reverse differ only by rounding, which must not choose


def exact_tour(points: Floats) -> Indices:
    if len(points) <= 3:
        return np.arange(len(points))
    return _shortest(points, points[-1])


def exact_path(points: Floats, first: int, last: int) -> Indices:
    """Return the order of the shortest path through all points, from `first` to `last`."""
    others = np.delete(np.arange(len(points)), [first, last])
    rows = np.append(others, last)
    return np.append(first, rows[_shortest(points[rows], points[first])])


def _shortest(points: Floats, start: Floats) -> Indices:
    """Return the order of the shortest path from `start` through all points to the last one."""
    count = len(points)
    order = np.arange(count)
    shape = 1 << (count - 1), count - 1
    metres = np.empty((count, count))
    _solve(points, start, metres, np.empty(shape), np.zeros(shape, np.int64), order)
    return order


@compiled
def _solve(
    points: Floats, start: Floats, metres: Floats, length: Floats, before: Indices, order: Indices
) -> None:
    """Write the path to `order`. It is found backwards. A set of points is the bits of an integer.

    `length[visited, end]` is the shortest path from the last point over the set `visited` that ends
    at `end`. `before` holds the point before that end.
    """
    home = len(points) - 1
    for end in range(home + 1):
        for last in range(home + 1):
            metres[end, last] = distance(at(points, end), at(points, last))
    for visited in range(1, 1 << home):
        for end in range(home):
            rest = visited & ~(1 << end)
            if rest == visited:
                continue
            length[visited, end] = math.inf
            for last in range(home + 1):
                if rest >> last & 1 or (last == home and not rest):
                    total = metres[end, last] + (length[rest, last] if rest else 0.0)
                    if total < length[visited, end] * TIE:
                        length[visited, end] = total
                        before[visited, end] = last
    visited = (1 << home) - 1
    best = math.inf
    end = 0
    for last in range(home):
        total = length[visited, last] + distance((start[0], start[1]), at(points, last))
        if total < best * TIE:
            best = total
            end = last
    for place in range(home):
        order[place] = end
        previous = before[visited, end]
        visited &= ~(1 << end)
        end = previous
