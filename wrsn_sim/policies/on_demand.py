"""What the on-demand baselines share, so that they differ only in which request they choose."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wrsn_sim as wrsn

Action = wrsn.Charge | wrsn.Drive | wrsn.Refill | wrsn.Rest
Sensors = NDArray[np.int64]


def on_demand(
    state: wrsn.State, choose: Callable[[wrsn.State, Sensors], int], interruptible: bool = False
) -> Action:
    """Leave when the trigger fires, serve one request at a time, and go home when none is left.

    `choose` gives a place in the array of the sensors that are due.
    """
    charger = state.charger
    if charger.triggered and len(state.due):
        due = state.due
        charge = wrsn.Charge(due[choose(state, due)], interruptible=interruptible, planned=True)
        return wrsn.Refill() if state.must_refill_before(charge) else charge
    if charger.position != state.depot:
        return wrsn.Drive(state.depot, interruptible)
    return wrsn.Rest()


def least(state: wrsn.State, sensors: Sensors, *keys: NDArray[Any]) -> int:
    """Return the place of the least first key. Ties go to the next key, then to the nearest."""
    return int(np.lexsort((micrometres(state, sensors), *reversed(keys)))[0])


def micrometres(state: wrsn.State, sensors: Sensors) -> NDArray[np.float64]:
    """Return the distances as whole numbers, so that rounding errors break no tie."""
    return np.rint(state.distances[sensors] * 1e6)
