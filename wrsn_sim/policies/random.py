"""A request at random: the least that a method must beat."""

import wrsn_sim as wrsn
from wrsn_sim.policies.on_demand import Action, Sensors, on_demand


@wrsn.policy
def random(state: wrsn.State) -> Action:
    """Each request is equally likely."""
    return on_demand(state, _any)


def _any(state: wrsn.State, due: Sensors) -> int:
    return int(state.random.integers(len(due)))
