"""The process that drains the sensors, and the alarms by which others wait on them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from simpy import Environment, Event

from wrsn_sim.model.bank import DEATHS, REQUESTS, SWITCHES, WAITING
from wrsn_sim.scenario.world import World
from wrsn_sim.simulation.batteries import Batteries
from wrsn_sim.simulation.clock import Process, at
from wrsn_sim.simulation.load import Load
from wrsn_sim.simulation.network import Network
from wrsn_sim.trace.buffers import Buffers

NEVER = 1 << 62


class Alarm(NamedTuple):
    event: Event
    time: float
    waiting: int
    requests: int


class Sensors:
    """Nothing can change a rate before SimPy's next event, so the crossings up to that event are
    taken in one compiled call. No timeout is ever cancelled, and none goes stale in the queue.

    Ties: in one instant the crossings come first, then the chargers and drains in the order in
    which they began to wait, and last the alarms, in the order in which they were set.
    """

    def __init__(self, env: Environment, world: World, buffers: Buffers) -> None:
        self.env, self._horizon, self._until = env, world.scenario.horizon, world.scenario.until
        self.batteries = Batteries(world, buffers)
        self._tally, self._on = self.batteries.tally, self.batteries.cells["on"]
        routes = world.routes()
        self.network = Network(world, routes, buffers, self._on > 0) if routes else None
        self.load = Load(env, world, self.batteries, self.network)
        self.first_death = 0.0 if self._tally[DEATHS] else math.nan
        self._watch_switches()
        self._alarms: list[Alarm] = []
        self._soonest = self._horizon, NEVER, NEVER  # of any alarm

    def drain(self, on_progress: Callable[[], None]) -> Process:
        """Run to the end of the simulation."""
        env, advance, tally = self.env, self.batteries.advance, self._tally
        now, next_event, is_over = env.now, env.peek(), self._is_over()
        while not is_over:
            time, waiting, requests = self._soonest
            until = next_event if next_event < time else time if time > now else now
            reached, caught_up = advance(now, until, waiting, requests, self._switches)
            yield at(env, reached)
            now = env.now
            if caught_up and tally[SWITCHES] >= self._switches:
                self._note_switches()
                is_over = self._is_over()
            if caught_up and (is_over or now >= self._horizon):
                return
            if (next_event := env.peek()) > now and caught_up and self._ring_one(now):
                next_event = now
            on_progress()

    def alarm(
        self, time: float = math.inf, waiting: int = NEVER, new_request: bool = False
    ) -> Event:
        """An event for that time, for when so many requests wait, or for the next new one."""
        requests = self._tally[REQUESTS] + 1 if new_request else NEVER
        self._set([*self._alarms, Alarm(Event(self.env), time, waiting, requests)])
        return self._alarms[-1].event

    def _set(self, alarms: list[Alarm]) -> None:
        self._alarms = alarms
        limits = [alarm[1:] for alarm in alarms]
        time, waiting, requests = map(min, zip((self._horizon, NEVER, NEVER), *limits, strict=True))
        self._soonest = time, int(waiting), int(requests)

    def _ring_one(self, now: float) -> bool:
        waiting, requests = self._tally[WAITING], self._tally[REQUESTS]
        for alarm in self._alarms:
            if now >= alarm.time or waiting >= alarm.waiting or requests >= alarm.requests:
                self._set([other for other in self._alarms if other is not alarm])
                alarm.event.succeed()
                return True
        return False

    def _watch_switches(self) -> None:
        """With no network, only the first death needs any Python."""
        matters = self.network or math.isnan(self.first_death)
        self._switches = self._tally[SWITCHES] + 1 if matters else NEVER

    def _note_switches(self) -> None:
        if math.isnan(self.first_death):
            self.first_death = self.env.now
        if self.network:
            self.network.update(self.env.now, self._on > 0)
            self.load.follow_routes()
        self._watch_switches()

    def _is_over(self) -> bool:
        if self._until == "horizon":
            return False
        owner = self if self._until == "first_death" else self.network
        return not math.isnan(getattr(owner, self._until))
