"""The edges that a tour search tries, and a first tour along them. Points are sorted by x."""

import math

import numpy as np

from wrsn_sim.support.arrays import Floats, Indices, Mask
from wrsn_sim.support.jit import compiled, inlined

NEAREST = 5
WIDTH = NEAREST + 4  # with the nearest of each quadrant, which links clusters to each other
LONGEST_SCAN = 4096  # points; an empty quadrant would otherwise have all points searched


def find_neighbours(points: Floats) -> tuple[Indices, Floats]:
    """Return each point's neighbours and their distances, nearest first. -1 ends a shorter list."""
    neighbours = np.full((len(points), WIDTH + 1), -1)
    squares = np.full(neighbours.shape, np.inf)
    _scan(points, neighbours, squares, np.empty(4, np.int64), np.empty(4))
    return neighbours, np.sqrt(np.where(neighbours < 0, 0.0, squares))


@compiled
def _scan(
    points: Floats, neighbours: Indices, squares: Floats, corner: Indices, corner_square: Floats
) -> None:
    """Look left and right from each point, until x alone rules out a nearer neighbour.

    `squares` are squared distances. `corner` is the nearest point in each quadrant so far.
    """
    for point in range(len(points)):
        for quadrant in range(4):
            corner[quadrant] = -1
            corner_square[quadrant] = math.inf
        for side in range(2):
            for step in range(1, LONGEST_SCAN):
                other = point + step if side else point - step
                if not 0 <= other < len(points):
                    break
                dx = points[other, 0] - points[point, 0]
                dy = points[other, 1] - points[point, 1]
                farthest = squares[point, NEAREST - 1]
                if dx * dx > max(farthest, corner_square[2 * side], corner_square[2 * side + 1]):
                    break
                square = dx * dx + dy * dy
                quadrant = 2 * side + (dy > 0)
                if square < corner_square[quadrant]:
                    corner[quadrant] = other
                    corner_square[quadrant] = square
                if square < farthest:
                    _insert(neighbours, squares, point, NEAREST - 1, other, square)
        length = NEAREST
        for quadrant in range(4):
            is_new = corner[quadrant] >= 0
            for place in range(NEAREST):
                is_new &= neighbours[point, place] != corner[quadrant]
            if is_new:
                _insert(
                    neighbours, squares, point, length, corner[quadrant], corner_square[quadrant]
                )
                length += 1


@inlined
def _insert(
    neighbours: Indices, squares: Floats, point: int, place: int, other: int, square: float
) -> None:
    """Put `other` into the sorted list of `point`, at `place` or before it."""
    while place and squares[point, place - 1] > square:
        neighbours[point, place] = neighbours[point, place - 1]
        squares[point, place] = squares[point, place - 1]
        place -= 1
    neighbours[point, place] = other
    squares[point, place] = square


def nearest_neighbour_tour(points: Floats, neighbours: Indices) -> Indices:
    order = np.zeros(len(points), np.int64)
    _walk(points, neighbours, np.zeros(len(points), bool), order)
    return order


@compiled
def _walk(points: Floats, neighbours: Indices, visited: Mask, order: Indices) -> None:
    """Go on to the nearest unvisited neighbour. Only if there is none, search left and right."""
    for place in range(1, len(points)):
        point = order[place - 1]
        nearest = -1
        visited[point] = True
        for rank in range(NEAREST):
            if not visited[neighbours[point, rank]]:
                nearest = neighbours[point, rank]
                break
        least = math.inf if nearest < 0 else -1.0
        for side in range(2):
            other = point
            while 0 <= other < len(points):
                dx = points[other, 0] - points[point, 0]
                dy = points[other, 1] - points[point, 1]
                if dx * dx > least:
                    break
                if not visited[other] and dx * dx + dy * dy < least:
                    nearest = other
                    least = dx * dx + dy * dy
                other += 2 * side - 1
        order[place] = nearest
