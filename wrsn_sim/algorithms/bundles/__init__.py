"""The three bundle generators of Section VI-B. Each gives every point the number of its bundle."""

from typing import Literal

from wrsn_sim.algorithms.bundles.greedy import greedy_bundles
from wrsn_sim.algorithms.bundles.grid import grid_bundles
from wrsn_sim.support.arrays import Floats, Indices

Generator = Literal["greedy", "grid", "optimal"]
NODE_LIMIT = 10_000


def make_bundles(
    points: Floats, radius: float, generator: Generator = "greedy", node_limit: int = NODE_LIMIT
) -> Indices:
    if generator == "optimal":
        from wrsn_sim.algorithms.bundles.optimal import optimal_bundles  # HiGHS is slow to load

        return optimal_bundles(points, radius, node_limit)
    return {"greedy": greedy_bundles, "grid": grid_bundles}[generator](points, radius)
