"""Invalid node minimised algorithm, in our reading of second-hand descriptions."""

import numpy as np
from scipy.spatial.distance import cdist

import wrsn_sim as wrsn
from wrsn_sim.policies.on_demand import Action, Sensors, least, on_demand


@wrsn.policy
def inma(state: wrsn.State) -> Action:
    """The request that leaves the fewest others to die. Of several such, the quickest to serve."""
    return on_demand(state, _least_harmful)


def _least_harmful(state: wrsn.State, due: Sensors) -> int:
    speed = state.charger.speed
    points = state.positions[due]
    serving = state.distances[due] / speed + state.demands[due] / state.charge_rates[due]
    # The row is the request that is served first, and the column is the one that comes next.
    arrivals = serving[:, None] + cdist(points, points) / speed
    dies = state.lifetimes[due] < arrivals
    np.fill_diagonal(dies, False)
    return least(state, due, dies.sum(axis=1), serving.round(6))
