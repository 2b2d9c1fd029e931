"""What one anchor costs, between the stop before it (a) and the stop after it (b)."""

import math

from wrsn_sim.algorithms.geometry import at, distance
from wrsn_sim.planners.parts.costs import Prices, Slowness, look_up
from wrsn_sim.support.arrays import Floats, Point
from wrsn_sim.support.jit import inlined

NO_GAIN = 1e-5  # of an anchor's own cost


@inlined
def anchor_cost(
    a: Point, b: Point, anchor: Point, bundle: Floats, prices: Prices, table: Slowness
) -> float:
    """Of the two legs and the dwell. `bundle` has a row of x, y and demand for each member."""
    dwell = 0.0
    for member in range(len(bundle)):
        metres = distance(anchor, at(bundle, member))
        if metres > table.reach:
            return math.inf
        dwell = max(dwell, bundle[member, 2] * look_up(table, metres)[0] ** 2)
    return prices.metre * (distance(a, anchor) + distance(anchor, b)) + prices.second * dwell
