"""Algorithm 2: take the disk that holds the most uncovered points, until none is left.

Each pivot waits in a heap under the most it was last seen to hold. That number can only fall, so
a pivot that is still on top after a fresh sweep has the best of all maximal disks, though they
are never listed. Ties go to the pivot with the fewest uncovered neighbours at its last sweep,
which has the fewest other chances, and then to the lower index.
"""

import numpy as np

from wrsn_sim.algorithms.bundles.sweep import arc, fullest_angle, holds, inflated, sift_down
from wrsn_sim.algorithms.kdtree import Tree, build_tree, within
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, direct, inlined


def greedy_bundles(points: Floats, radius: float) -> Indices:
    count = len(points)
    bundle_of = np.empty(count, np.int64)
    heap = np.empty(count, np.int64)
    near = np.empty(count, np.int64)
    radius = inflated(radius, points)
    _cover(build_tree(points), radius, bundle_of, heap, near, np.empty((2, count)))
    return bundle_of


@direct
@compiled
def _cover(
    tree: Tree, radius: float, bundle_of: Indices, heap: Indices, near: Indices, arcs: Floats
) -> None:
    """Fill in `bundle_of`. The last three arrays are room to work in."""
    points = tree.points
    total = len(points)
    waiting = total
    for pivot in range(total - 1, -1, -1):
        bundle_of[pivot] = -1
        most = within(tree, points[pivot, 0], points[pivot, 1], 2 * radius, near)
        heap[pivot] = _key(most, most, pivot, total)
        sift_down(heap, pivot, total)
    bundles = 0
    while waiting:
        pivot = total - 1 - heap[0] % total  # see `_key`
        if bundle_of[pivot] >= 0:
            waiting -= 1
            heap[0] = heap[waiting]
            sift_down(heap, 0, waiting)
            continue
        count = 0
        neighbours = within(tree, points[pivot, 0], points[pivot, 1], 2 * radius, near)
        for place in range(neighbours):
            if bundle_of[near[place]] < 0:
                near[count] = near[place]
                count += 1
        angle, most = _sweep(points, pivot, near[:count], radius, arcs)
        key = _key(most, count, pivot, total)
        heap[0] = key
        sift_down(heap, 0, waiting)
        if heap[0] == key:
            for other in near[:count]:
                enters, leaves = arc(points, pivot, other, radius)
                if holds(enters, leaves, angle):
                    bundle_of[other] = bundles
            bundles += 1


@inlined
def _key(most: int, neighbours: int, pivot: int, total: int) -> int:
    """Return one integer that ranks by `most`, then by fewer neighbours, then by lower pivot."""
    return (most * total + total - neighbours) * total + total - 1 - pivot


@inlined
def _sweep(
    points: Floats, pivot: int, near: Indices, radius: float, arcs: Floats
) -> tuple[float, int]:
    """Return the angle at which the pivot's disk holds the most of `near`, and how many."""
    count = len(near)
    wrapped = 0
    for place in range(count):
        arcs[0, place], arcs[1, place] = arc(points, pivot, near[place], radius)
        wrapped += arcs[1, place] < arcs[0, place]
    for side in range(2):
        _sort(arcs[side, :count])
    return fullest_angle(arcs[0, :count], arcs[1, :count], wrapped)


@inlined
def _sort(keys: Floats) -> None:
    """Heapsort, since numba's own sort takes seconds to compile."""
    for place in range(len(keys) // 2 - 1, -1, -1):
        sift_down(keys, place, len(keys))
    for end in range(len(keys) - 1, 0, -1):
        keys[0], keys[end] = keys[end], keys[0]
        sift_down(keys, 0, end)
