"""Who can reach whom by radio, and who watches which target."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from wrsn_sim.algorithms.rounding import for_ties, largest, widened
from wrsn_sim.support import limits
from wrsn_sim.support.arrays import Floats, Indices

ROUTINGS = "direct", "min-hop", "min-energy", "greedy"


class Adjacency(NamedTuple):
    """Node k has the neighbours others[starts[k]:starts[k + 1]], nearest first."""

    starts: Indices
    others: Indices
    lengths: Floats


def radio_links(points: Floats, reach: float, routing: str | None) -> Indices:
    """Return the pairs of points that the routing may link. The last point is the base station."""
    positions = points[:-1]
    reach = widened(reach, largest(points))
    heard = np.flatnonzero(np.hypot(*(positions - points[-1]).T) <= reach)
    pairs = np.column_stack([heard, np.full(len(heard), len(positions))])
    if routing == "direct" or (routing in ("min-hop", "greedy") and len(heard) == len(positions)):
        return pairs
    tree = KDTree(positions)
    if len(positions) ** 2 > limits.LINKS.value:
        links = (tree.count_neighbors(tree, reach) - len(positions)) / 2
        limits.LINKS.check(float(links), "network.radio_range")
    return np.vstack([pairs, tree.query_pairs(reach, output_type="ndarray")])


def adjacency(pairs: Indices, points: Floats) -> Adjacency:
    nodes, others = np.vstack([pairs, pairs[:, ::-1]]).T
    lengths = np.hypot(*(points[nodes] - points[others]).T)
    order = np.lexsort((others, for_ties(lengths), nodes))
    starts = np.searchsorted(nodes[order], np.arange(len(points) + 1))
    return Adjacency(starts, others[order], lengths[order])


def watched_pairs(positions: Floats, targets: Floats, reach: float) -> Indices:
    """Return a row of sensors, and under it the target that each watches."""
    sensors = KDTree(positions)
    watched = KDTree(targets)
    reach = widened(reach, largest(positions, targets))
    limits.LINKS.check(float(sensors.count_neighbors(watched, reach)), "network.sensing_range")
    pairs = sensors.sparse_distance_matrix(watched, reach, output_type="ndarray")
    return np.array([pairs["i"], pairs["j"]], np.int64)
