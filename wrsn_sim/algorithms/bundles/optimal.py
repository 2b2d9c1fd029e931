"""Eq. 2: the fewest maximal disks that cover every point, by HiGHS."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array
from scipy.spatial import KDTree

from wrsn_sim.algorithms.bundles.greedy import greedy_bundles
from wrsn_sim.algorithms.bundles.sweep import arc, inflated
from wrsn_sim.algorithms.disk import smallest_disk
from wrsn_sim.algorithms.rounding import for_ties
from wrsn_sim.support import highs, limits
from wrsn_sim.support.arrays import Floats, Indices
from wrsn_sim.support.errors import warn


def optimal_bundles(points: Floats, radius: float, node_limit: int) -> Indices:
    greedy = greedy_bundles(points, radius)
    if greedy.max(initial=0) < 2:  # greedy finds a cover by one disk, if there is one
        return greedy
    disks = maximal_disks(points, radius)
    rows = np.concatenate(disks)
    starts = np.cumsum([0, *map(len, disks)])
    covers = csc_array((np.ones(len(rows)), rows, starts), shape=(len(points), len(disks)))
    ones = np.ones(len(disks))
    result = highs.solve(
        milp,
        ones,
        constraints=LinearConstraint(covers, lb=1),
        integrality=np.ones(len(disks), int),
        bounds=Bounds(0, 1),
        options={"node_limit": node_limit, "mip_rel_gap": 0},
    )
    if "limit reached" in result.message:
        warn(
            f"The search for the fewest bundles stopped at {node_limit:,} nodes, so the cover is "
            "not proven least. Raise planner.node_limit to search on."
        )
    elif not result.success:
        highs.warn_of_failure(result, "the bundles are greedy ones. Try another planner.radius")
        return greedy
    if result.x is None or result.x.sum() > greedy.max() + 1.5:
        return greedy
    return _nearest_disk(points, [disks[at] for at in np.flatnonzero(result.x > 0.5)])


def maximal_disks(points: Floats, radius: float) -> list[Indices]:
    """Return the members of each disk that cannot turn about its pivot without losing one."""
    radius = inflated(radius, points)
    tree = KDTree(points)
    disks = set[tuple[int, ...]]()
    memberships = 0
    for pivot, point in enumerate(points):
        near = np.sort(tree.query_ball_point(point, 2 * radius))
        enters, leaves = np.array([arc(points, pivot, other, radius) for other in near]).T
        angles = np.concatenate([enters, leaves])
        order = np.argsort(angles, kind="stable")
        is_entry = order < len(near)
        # The disk is at its fullest where a point has just entered, and one is about to leave.
        peaks = angles[order[:-1][is_entry[:-1] & ~is_entry[1:]], None]
        inside = 1 * (enters <= peaks) + (peaks <= leaves) + (leaves < enters) >= 2  # as `holds`
        found = {tuple(near[row].tolist()) for row in inside} - disks
        disks |= found
        memberships += sum(map(len, found))
        limits.LINKS.check(memberships, "planner.bundles: optimal, in so dense a field")
    return [np.array(disk) for disk in sorted(disks)]


def _nearest_disk(points: Floats, disks: list[Indices]) -> Indices:
    """Return each point's bundle. A point in two disks joins the one whose centre is nearer."""
    bundle_of = np.zeros(len(points), np.int64)
    nearest = np.full(len(points), np.inf)
    for bundle, rows in enumerate(disks):
        centre, _ = smallest_disk(points[rows])
        distances = for_ties(np.hypot(*(points[rows] - centre).T))
        nearer = distances < nearest[rows]
        bundle_of[rows[nearer]] = bundle
        nearest[rows[nearer]] = distances[nearer]
    return np.unique(bundle_of, return_inverse=True)[1]
