"""Merged temporal and spatial priority, in our reading of second-hand descriptions."""

import math

import numpy as np
from numpy.typing import NDArray

import wrsn_sim as wrsn
from wrsn_sim.policies.on_demand import Action, Sensors, least, on_demand

ROUNDING = 1e-9


@wrsn.policy
def mts(state: wrsn.State) -> Action:
    """The request that is best by distance and lifetime together."""
    return on_demand(state, _most_pressing)


def _most_pressing(state: wrsn.State, due: Sensors) -> int:
    count = len(state.positions)
    by_distance = _ranks(state.distances[due], count)
    by_time = _ranks(state.lifetimes[due], count)
    products = (by_distance * by_time + 1).tolist()
    logs = np.fromiter(map(math.log10, products), float)  # NumPy's vary with the processor
    return least(state, due, by_distance + by_time + logs)


def _ranks(values: NDArray[np.float64], top: int) -> NDArray[np.float64]:
    """Return ranks from 0 for the least to `top` for the greatest, and for an endless life."""
    is_finite = np.isfinite(values)
    finite = values[is_finite]
    ranks = np.where(is_finite, 0.0, top)
    if len(finite) and np.ptp(finite) > ROUNDING * finite.max():
        ranks[is_finite] = np.ceil(top * (finite - finite.min()) / np.ptp(finite) - ROUNDING)
    return ranks
