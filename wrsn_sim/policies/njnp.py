"""Nearest job next, with preemption."""

import wrsn_sim as wrsn
from wrsn_sim.policies.on_demand import Action, Sensors, micrometres, on_demand


@wrsn.policy
def njnp(state: wrsn.State) -> Action:
    """The nearest request. A new request has a moving charger choose again."""
    return on_demand(state, _nearest, interruptible=True)


def _nearest(state: wrsn.State, due: Sensors) -> int:
    return int(micrometres(state, due).argmin()) if len(due) > 1 else 0
