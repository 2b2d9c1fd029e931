"""What one anchor costs, between the stop before it (a) and the stop after it (b)."""

import math

from wrsn_sim.algorithms.geometry import at, distance
from wrsn_sim.planners.parts.costs import Prices, Slowness, look_up
from wrsn_sim.support.arrays import Floats, Point
from wrsn_sim.support.jit import inlined

NO_GAIN = 1e-5  # of an anchor's own cost
DEMAND = 2  # the column of a member's demand, after its x and y


@inlined
def anchor_cost(
    a: Point, b: Point, anchor: Point, bundle: Floats, prices: Prices, table: Slowness
) -> float:
    """Return the joules of the two legs and the dwell. `bundle` has a row for each member."""
    dwell = 0.0
    for member in range(len(bundle)):
        metres = distance(anchor, at(bundle, member))
        if metres > table.reach:
            return math.inf
        slowness, _ = look_up(table, metres)
        dwell = max(dwell, bundle[member, DEMAND] * slowness**2)
    return prices.metre * (distance(a, anchor) + distance(anchor, b)) + prices.second * dwell
