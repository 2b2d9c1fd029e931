"""Earliest deadline first."""

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.on_demand import Action, Sensors, least, on_demand


@wrsn.policy
def edf(state: wrsn.State) -> Action:
    """The request whose sensor dies, or died, first. Of several such, the nearest."""
    return on_demand(state, _first_to_die)


def _first_to_die(state: wrsn.State, due: Sensors) -> int:
    deaths = np.where(state.on[due], state.time + state.lifetimes[due], state.off_since[due])
    return least(state, due, deaths)
