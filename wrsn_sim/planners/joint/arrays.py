"""The arrays that the steps of the search share.

`stops` has a row of x, y and dwell for each stop. `sensors` has one of x, y and demand.
"""

from typing import NamedTuple

from wrsn_sim.support.arrays import Indices

X = 0
Y = 1
DWELL = 2
DEMAND = 2


class Links(NamedTuple):
    """Which stops serve each sensor."""

    near: Indices  # a row of the stops that count; the number of stops ends a shorter row
    holder: Indices  # the stop that gives it most, and must stay in range; -1 if none is in range
