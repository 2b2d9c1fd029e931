"""A KD-tree that compiled code can query, as it cannot scipy's.

Listing every near pair beforehand would take n × n memory in a dense field.
"""

from typing import NamedTuple

import numpy as np

from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.jit import compiled

LEAF_SIZE = 16


class Tree(NamedTuple):
    """Node k has the children 2k and 2k + 1. The second half of the nodes are leaves."""

    points: Floats
    order: Indices  # the points, leaf by leaf
    starts: Indices  # of each leaf in `order`
    boxes: Floats  # of each node: least x and y, then least -x and -y


def build_tree(points: Floats) -> Tree:
    count = len(points)
    order = places = np.arange(count)
    leaves = 1
    axis = 0
    while count > leaves * LEAF_SIZE:
        order = order[np.lexsort((points[order, axis], places * leaves // count))]
        leaves = 2 * leaves
        axis = 1 - axis
    tree = Tree(points, order, np.empty(leaves + 1, np.int64), np.empty((2 * leaves, 4)))
    _bound(tree)
    return tree


@compiled
def _bound(tree: Tree) -> None:
    points, order, starts, boxes = tree
    leaves = len(starts) - 1
    for leaf in range(leaves + 1):
        starts[leaf] = -(-leaf * len(order) // leaves)
    for node in range(2 * leaves - 1, 0, -1):
        for side in range(4):
            least = np.inf
            if node < leaves:
                least = min(boxes[2 * node, side], boxes[2 * node + 1, side])
            else:
                for row in order[starts[node - leaves] : starts[node - leaves + 1]]:
                    least = min(least, points[row, side] if side < 2 else -points[row, side - 2])
            boxes[node, side] = least


@compiled
def within(tree: Tree, x: float, y: float, radius: float, found: Indices) -> int:
    """Write the points within `radius` of (x, y) to `found`, and return their number."""
    points, order, starts, boxes = tree
    leaves = len(starts) - 1
    count = 0
    node = 1
    while node:
        dx = max(boxes[node, 0] - x, x + boxes[node, 2], 0.0)
        dy = max(boxes[node, 1] - y, y + boxes[node, 3], 0.0)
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
        while node % 2:
            node //= 2
        if node:
            node += 1
    return count
