"""The least share of time that chargers must spend dwelling.

Put any prices on the sensors. If no position earns more than 1 a second, then the sum of price
times need is a least share. A linear program suggests prices, and a search over the whole plane
proves what the best position earns. So the bound is true, however early either one stops.
"""

from functools import reduce

import numpy as np
from scipy import sparse

from wrsn_sim.model.charging import ChargingLaw
from wrsn_sim.study.floor.plane import MOST_ROUNDS, TOLERANCE, Haul, Plane, best_gains, neediest
from wrsn_sim.support import highs
from wrsn_sim.support.arrays import Floats


def least_dwelling(positions: Floats, law: ChargingLaw, needs: Floats, hauls: list[Haul]) -> float:
    """The least seconds of dwell in each second, each counted by the best haul for its place.

    `needs` are the mean gains that would match each sensor's drain.
    """
    hungry = np.flatnonzero(needs)
    points = positions[hungry]
    needs = needs[hungry]
    with np.errstate(divide="ignore"):
        alone = needs / reduce(np.maximum, (best_gains(law, points, haul) for haul in hauls))
    if not (len(needs) and np.isfinite(alone).all()):
        return float(alone.sum())
    kept = neediest(points, alone, law.range)
    return _shared(Plane(points[kept], needs[kept], law, hauls), alone[kept])


def least_received(positions: Floats, law: ChargingLaw, watts: Floats, hauls: list[Haul]) -> float:
    """The least watts for chargers that pay what is received, with their trips to refill.

    Each sensor must receive its `watts`, at best from the point in range that is nearest a depot.
    """
    hungry = np.flatnonzero(watts)
    yields = np.zeros(len(hungry))
    for haul in hauls:
        homes = np.hypot(*(positions[hungry] - haul.depot).T)
        yields = np.maximum(yields, haul.yields(np.maximum(homes - law.range, 0.0)))
    return float((watts[hungry] / yields).sum())


def _shared(plane: Plane, alone: Floats) -> float:
    """The least dwelling if sensors share stops. `alone` is each one's with no sharing.

    A price is for a sensor's whole need.
    """
    stops = plane.at_sensors()
    bound = float(alone.max())
    scale = alone.max()
    for _ in range(MOST_ROUNDS):
        # With each price as a share of `alone`, no number is over 1, however the needs differ.
        shares = highs.minimise(
            -alone / scale,
            stops @ sparse.diags_array(alone),
            np.ones(stops.shape[0]),
            most=1.0,
            otherwise="the floor is still true, but may be far too low",
        )
        if shares is None:
            break
        prices = shares * alone
        earnings, better = plane.search(prices)
        bound = max(bound, prices.sum() / earnings)
        if not better.shape[0] or bound * (1 + 3 * TOLERANCE) >= prices.sum():
            break
        stops = sparse.vstack([stops, better], format="csr")
    return float(bound)
