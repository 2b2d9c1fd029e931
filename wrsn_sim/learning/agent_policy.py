"""A trained agent as a policy."""

from collections.abc import Callable
from typing import Any

from wrsn_sim.control.actions import Action
from wrsn_sim.control.policy import policy
from wrsn_sim.control.state import State
from wrsn_sim.learning.controls import Controls
from wrsn_sim.learning.observations import Observation, Observer, survey_of
from wrsn_sim.support import plugins
from wrsn_sim.support.arrays import Mask
from wrsn_sim.support.errors import InputError

Agent = Callable[[Observation, Mask], Any]


@policy
class AgentPolicy:
    """A policy that asks an agent. It holds no environment, so that a study can copy it."""

    def __init__(self, agent: Agent, controls: Controls, chargers: int, horizon: float) -> None:
        if not callable(agent):
            raise InputError(
                f"as_policy: {agent!r:.60} cannot be called. Give a function of the observation "
                "and the mask, which returns an action."
            )
        self._agent = agent
        self._controls = controls
        self._sizes = (controls.sensors, chargers)
        self._horizon = horizon  # the agent learnt on this scale, however long the run is
        self.__name__ = plugins.label(agent).replace("<lambda>", "agent")

    def __call__(self, state: State) -> Action:
        sizes = (len(state.positions), len(state.chargers))
        if sizes != self._sizes:
            raise InputError(
                f"Its environment had {self._sizes} sensors and chargers, but this run has "
                f"{sizes}. Call as_policy on an environment of this scenario."
            )
        observer = Observer(state, self._horizon)
        survey = survey_of(state)
        mask = self._controls.mask(state, survey)
        chosen = self._agent(observer.observe(state, survey), mask.copy())
        return self._controls.as_action(chosen, state, mask, observer)
