"""With `max_shift: bundle`, each anchor goes to the best point of its bundle's own disk.

Algorithm 3 tries only points that shorten the tour most. Another may be nearer to the bundle's
farthest member. An anchor's cost is convex in its position, so a search by shrinking steps will do.
"""

import math

from wrsn_sim.algorithms.geometry import at, between, distance
from wrsn_sim.planners.bc_opt.anchor_cost import NO_GAIN, anchor_cost
from wrsn_sim.planners.parts.costs import Prices, Slowness
from wrsn_sim.support.arrays import Floats, Indices, Point
from wrsn_sim.support.jit import compiled, inlined

DIRECTIONS = 32
HALVINGS = 10  # of the step, which starts at the disk's radius
MOST_PASSES = 20


@compiled
def settle_in_disks(
    path: Floats,
    centres: Floats,
    radii: Floats,
    members: Floats,
    starts: Indices,
    prices: Prices,
    table: Slowness,
) -> None:
    """Move the anchors of `path` until none gains."""
    for _ in range(MOST_PASSES):
        gained = False
        for stop in range(1, len(path) - 1):
            radius = radii[stop - 1]
            if not radius:
                continue
            a = at(path, stop - 1)
            b = at(path, stop + 1)
            bundle = members[starts[stop - 1] : starts[stop]]
            best = at(path, stop)
            before = anchor_cost(a, b, best, bundle, prices, table)
            least = before
            for halving in range(HALVINGS):
                start = best
                step = radius / 2**halving, 0.0
                for _ in range(DIRECTIONS):
                    step = _turned(step)
                    moved = start[0] + step[0], start[1] + step[1]
                    anchor = _within(moved, at(centres, stop), radius)
                    cost = anchor_cost(a, b, anchor, bundle, prices, table)
                    if cost < least * (1 - NO_GAIN / 100):
                        best = anchor
                        least = cost
            path[stop, 0], path[stop, 1] = best
            gained |= least < before * (1 - NO_GAIN)
        if not gained:
            return


@inlined
def _turned(step: Point) -> Point:
    """Return the step in the next of the DIRECTIONS."""
    cosine = math.cos(2 * math.pi / DIRECTIONS)
    sine = math.sin(2 * math.pi / DIRECTIONS)
    return cosine * step[0] - sine * step[1], sine * step[0] + cosine * step[1]


@inlined
def _within(point: Point, centre: Point, radius: float) -> Point:
    """Return the nearest point of the disk."""
    metres = distance(point, centre)
    return point if metres <= radius else between(centre, point, radius / metres)
