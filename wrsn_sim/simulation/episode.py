"""A run that pauses whenever a charger is free, and is told from outside what it does next."""

import math

from simpy import Event

from wrsn_sim.control.actions import Actions
from wrsn_sim.control.policy import policy
from wrsn_sim.control.snapshot import Snapshot
from wrsn_sim.control.state import State
from wrsn_sim.engine.engine import Engine
from wrsn_sim.scenario.choice import stored_name, with_planner
from wrsn_sim.scenario.schema import Scenario
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.measures import Summary
from wrsn_sim.storage.reader import Storage
from wrsn_sim.storage.summariser import Summariser
from wrsn_sim.storage.writer import Writer
from wrsn_sim.trace.trace import Trace


class Episode:
    """A run for an agent. To the engine it is a policy, whose answer is set before it is asked."""

    def __init__(self, scenario: Scenario, keeps_trace: bool) -> None:
        @policy
        def agent(state: State) -> Actions:
            return self._answer

        scenario, planner = with_planner(scenario, stored_name(agent), agent)
        self._writer = Writer(None) if keeps_trace else Summariser()
        self.engine = Engine(World(scenario), planner, self._writer, lambda now: None)
        self.engine.fleet.on_free = self._pause
        self.asked = 0
        self.summary: Summary | None = None  # once it is over
        self.trace: Trace | None = None
        self.act([])

    def act(self, actions: Actions) -> None:
        """Run until some charger is free, or to the end."""
        if self.summary:  # as when `until` has come at time 0
            return
        self._answer = actions
        engine = self.engine
        engine.sensors.run_until(math.inf)
        # This state reads from the run itself, so it holds only until the next call.
        self.state = State(Snapshot(engine.fleet.view, engine.sensors.now), self.asked)
        if engine.sensors.is_over:
            engine.recorder.finish()
            if isinstance(self._writer, Writer):
                self.trace = Trace(Storage(self._writer.memory.getvalue()))
                self.summary = self.trace.summary
            else:
                self.summary = self._writer.summary

    def close(self) -> None:
        self.engine.dismantle()
        vars(self).clear()

    def _pause(self, charger: int) -> Event:
        self.asked = charger
        return self.engine.sensors.pause()
