"""A KD-tree that compiled code can query, as it cannot scipy's.

Listing every near pair beforehand would take n × n memory where the points are dense.
"""

from typing import NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled, direct

LEAF_SIZE = 16

# The columns of `Tree.boxes`. The greatest x and y are negated, so that each column is a minimum.
LEFT = 0
BOTTOM = 1
MINUS_RIGHT = 2
MINUS_TOP = 3


class Tree(NamedTuple):
    """Node k has the children 2k and 2k + 1. The second half of the nodes are leaves."""

    points: Floats
    order: Indices  # the points, leaf by leaf
    starts: Indices  # of each leaf in `order`
    boxes: Floats  # around the points of each node


def build_tree(points: Floats) -> Tree:
    points = np.ascontiguousarray(points, float)
    count = len(points)
    places = np.arange(count)
    order = places
    leaves = 1
    axis = 0
    while count > leaves * LEAF_SIZE:
        leaf_of = places * leaves // count
        order = order[np.lexsort((points[order, axis], leaf_of))]
        leaves *= 2
        axis = 1 - axis
    tree = Tree(points, order, np.empty(leaves + 1, np.int64), np.empty((2 * leaves, 4)))
    _bound(tree)
    return tree


@direct
@compiled
def _bound(tree: Tree) -> None:
    """Fill in `starts` and `boxes`."""
    points, order, starts, boxes = tree
    leaves = len(starts) - 1
    for leaf in range(leaves + 1):
        starts[leaf] = -(-leaf * len(order) // leaves)  # rounded up
    for node in range(2 * leaves - 1, 0, -1):
        for side in range(4):
            least = np.inf
            if node < leaves:
                least = min(boxes[2 * node, side], boxes[2 * node + 1, side])
            else:
                for row in order[starts[node - leaves] : starts[node - leaves + 1]]:
                    value = points[row, side % 2]
                    least = min(least, value if side < MINUS_RIGHT else -value)
            boxes[node, side] = least


@compiled
def within(tree: Tree, x: float, y: float, radius: float, found: Indices) -> int:
    """Write the points within `radius` of (x, y) to `found`, and return their number."""
    points, order, starts, boxes = tree
    leaves = len(starts) - 1
    count = 0
    node = 1
    while node:
        dx = max(boxes[node, LEFT] - x, x + boxes[node, MINUS_RIGHT], 0.0)
        dy = max(boxes[node, BOTTOM] - y, y + boxes[node, MINUS_TOP], 0.0)
        if dx * dx + dy * dy <= radius * radius:
            if node < leaves:
                node *= 2
                continue
            for place in range(starts[node - leaves], starts[node - leaves + 1]):
                dx = points[order[place], 0] - x
                dy = points[order[place], 1] - y
                if dx * dx + dy * dy <= radius * radius:
                    found[count] = order[place]
                    count += 1
        # Climb while this is a right child, and then cross to the sibling.
        while node % 2:
            node //= 2
        if node:
            node += 1
    return count
