"""Eqs. 7 and 8: with two bundles, does stopping short and dwelling longer deliver more?"""

import numpy as np
from numpy.typing import ArrayLike

from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.support.arrays import Floats

PAPER_LAW = ChargingLaw()


def two_bundle_gain(
    shift: ArrayLike,
    separation: float,
    radius: float,
    *,
    demand: float = 2.0,
    law: ChargingLaw = PAPER_LAW,
    power: float = 0.015,
    draw: float | None = None,
    move_cost: float = 5.59,
) -> Floats:
    """Eq. 8's f(x), unapproximated: the extra joules for the worst-placed sensor, at equal cost.

    The bundles' centres are `separation` apart. The charger stops `shift` short of each, and
    spends the driving that this saves on a longer dwell than that of Eq. 7.
    """
    x = np.asarray(shift, dtype=float)
    dwell = demand / (power * (law(separation + radius) + law(radius)))
    longer = dwell + 2 * move_cost * x / (power if draw is None else draw)
    return np.asarray(power * (law(separation + radius - x) + law(radius + x)) * longer - demand)
