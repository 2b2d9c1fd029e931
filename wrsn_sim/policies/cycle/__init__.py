"""The policy `cycle`: a repeating schedule that keeps every sensor on.

See docs/background/cycle.md.
"""

import wrsn_sim as wrsn
from wrsn_sim.policies.cycle.errands import Action
from wrsn_sim.policies.cycle.steering import Steering


@wrsn.policy
class Cycle:
    """Keep every sensor on for ever, at the least energy a second."""

    _steering: Steering | None = None
    _random: object = None

    def __call__(
        self, state: wrsn.State, effort: float = 1.0, time_cost: float = 0.0
    ) -> Action | list[Action]:
        if state.is_still:
            return [*Steering(state, effort, time_cost).as_stops(), wrsn.Wait()]
        if not self._steering or self._random is not state.random:  # each run has its own
            self._steering = Steering(state, effort, time_cost)
            self._random = state.random
        return self._steering.next_action(state)
