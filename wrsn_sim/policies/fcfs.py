"""First come, first served."""

import numpy as np

import wrsn_sim as wrsn
from wrsn_sim.policies.on_demand import Action, Sensors, least, on_demand


@wrsn.policy
def fcfs(state: wrsn.State) -> Action:
    """The oldest request. A sensor that only the trigger's period called for comes last."""
    return on_demand(state, _oldest)


def _oldest(state: wrsn.State, due: Sensors) -> int:
    return least(state, due, np.nan_to_num(state.requested_at[due], nan=np.inf))
