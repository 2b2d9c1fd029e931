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
    """What the worst-placed sensor gains, in joules, if the charger stops short of two bundles.

    This is f(x) of the Bundle Charging paper's Eq. 8, without its approximation. Two bundles of
    that `radius` have centres `separation` apart. The charger stops `shift` before each centre.
    It spends the energy that this saves on a longer dwell than that of Eq. 7. Lengths are metres.

    `demand` is each sensor's, in joules. The charger sends `power` watts under the charging `law`,
    and spends `draw` watts (default: `power`) to do so. `move_cost` is in joules per metre.
    """
    x = np.asarray(shift, dtype=float)
    dwell = demand / (power * (law(separation + radius) + law(radius)))
    longer = dwell + 2 * move_cost * x / (power if draw is None else draw)
    return np.asarray(power * (law(separation + radius - x) + law(radius + x)) * longer - demand)
