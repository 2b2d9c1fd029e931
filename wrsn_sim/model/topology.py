"""Who can reach whom by radio, and who watches which target."""

from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from wrsn_sim.model.rounding import for_ties, largest, widened
from wrsn_sim.support import limits
from wrsn_sim.support.arrays import Floats, Indices, Point

if TYPE_CHECKING:
    import networkx as nx

Routing = Literal["direct", "min-hop", "min-energy"]


class Adjacency(NamedTuple):
    """Node k has the neighbours others[starts[k]:starts[k + 1]], nearest first."""

    starts: Indices
    others: Indices
    lengths: Floats


def radio_graph(positions: Floats, base: Point, reach: float, routing: Routing) -> "nx.Graph[int]":
    """The sensors, and then the base station, joined by the links that the routing may use."""
    import networkx as nx

    points = np.vstack([positions, base])
    graph: nx.Graph[int] = nx.empty_graph(len(points))
    reach = widened(reach, largest(points))
    heard = np.flatnonzero(np.hypot(*(positions - base).T) <= reach)
    graph.add_edges_from((sensor, len(positions)) for sensor in heard.tolist())
    if routing == "min-energy" or (routing == "min-hop" and len(heard) < len(positions)):
        tree = KDTree(positions)
        links = (tree.count_neighbors(tree, reach) - len(positions)) / 2
        limits.LINKS.check(float(links), "network.radio_range")
        graph.add_edges_from(tree.query_pairs(reach, output_type="ndarray").tolist())
    return graph


def adjacency(graph: "nx.Graph[int]", points: Floats) -> Adjacency:
    pairs = np.array(list(graph.edges), np.int64).reshape(-1, 2)
    nodes, others = np.vstack([pairs, pairs[:, ::-1]]).T
    lengths = np.hypot(*(points[nodes] - points[others]).T)
    order = np.lexsort((others, for_ties(lengths), nodes))
    starts = np.searchsorted(nodes[order], np.arange(len(points) + 1))
    return Adjacency(starts, others[order], lengths[order])


def watched_pairs(positions: Floats, targets: Floats, reach: float) -> Indices:
    """A row of sensors, and under it the target that each watches."""
    sensors, watched = KDTree(positions), KDTree(targets)
    reach = widened(reach, largest(positions, targets))
    limits.LINKS.check(float(sensors.count_neighbors(watched, reach)), "network.sensing_range")
    pairs = sensors.sparse_distance_matrix(watched, reach, output_type="ndarray")
    return np.array([pairs["i"], pairs["j"]], np.int64)
