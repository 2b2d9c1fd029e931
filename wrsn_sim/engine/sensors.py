"""The process that drains the sensors, and the alarms by which others wait on them."""

import bisect
import math
from collections import deque
from collections.abc import Callable
from operator import itemgetter

import numpy as np
from simpy import Environment, Event

from wrsn_sim.engine.clock import Process, at
from wrsn_sim.engine.load import Load
from wrsn_sim.engine.network import Network
from wrsn_sim.model.energy import Batteries
from wrsn_sim.model.energy.crossings import NEVER
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Indices

Rank = float  # of an alarm, among those of one instant: a charger's number, or one of these
FIRST, LAST = -1.0, math.inf
Alarm = tuple[Rank, float, int, int, Event]  # with its time, waiting requests and requests made
_RANK = itemgetter(0)


class Sensors:
    """Nothing can change a rate before SimPy's next event, so the crossings up to that event are
    taken in one compiled call. No timeout is ever cancelled, and none goes stale in the queue.

    Ties: in one instant the crossings come first, then failures and a pause, then the chargers and
    drains in the order in which they began to wait, and last the alarms, by rank and then by age.

    Failures and pauses are no SimPy events, so that they cannot shift another by rounding.
    """

    def __init__(self, env: Environment, world: World, buffers: Buffers) -> None:
        self.env, self._horizon, self._until = env, world.scenario.horizon, world.scenario.until
        self.batteries = batteries = Batteries(world.sensors, buffers.add_events)
        routes = world.routes()
        self.network = Network(world, routes, buffers, batteries.on()) if routes else None
        self.load = Load(env, world, batteries, self.network)
        self.first_death = 0.0 if batteries.deaths else math.nan
        self._watch_switches()
        self._alarms: list[Alarm] = []
        self._soonest = self._horizon, NEVER, NEVER  # of any alarm
        self._failures = deque(sorted(world.scenario.failures, key=lambda failure: failure.time))
        self._pause, self._halted_at = math.inf, 0.0
        self._stopped, self._resumed = Event(env), Event(env)
        self.is_over = False

    @property
    def now(self) -> float:
        """In a pause, this is later than SimPy's time."""
        return float(min(max(self.env.now, self._halted_at), self._horizon))

    def run_until(self, pause: float) -> None:
        """Run every process until that time, or until the run is over."""
        self._pause, self._stopped = pause if pause < self._horizon else math.inf, Event(self.env)
        resumed, self._resumed = self._resumed, Event(self.env)
        resumed.succeed()
        self.env.run(until=self._stopped)

    def pause(self) -> Event:
        """End `run_until` now. The process that asks must wait for the event."""
        self._stopped.succeed()
        return self._resumed

    def drain(self, on_progress: Callable[[], None]) -> Process:
        """Run to the end of the simulation."""
        env, batteries = self.env, self.batteries
        now, next_event, halt = env.now, env.peek(), self._next_halt()
        may_end = self._until != "horizon"
        while not (may_end and self.has_ended()):
            time, waiting, requests = self._soonest
            until = next_event if next_event < time else time if time > now else now
            now, caught_up = batteries.advance(now, until, halt, waiting, requests, self._switches)
            if caught_up and now >= halt:
                yield from self._halt(halt)
                halt = self._next_halt()
                continue
            yield at(env, now)
            now = env.now
            if caught_up and self._switches < NEVER and batteries.switches >= self._switches:
                self._note_switches(now)
            if caught_up and (now >= self._horizon or (may_end and self.has_ended())):
                break
            if (next_event := env.peek()) > now and caught_up and self._ring_one(now):
                next_event = now
            on_progress()
        self.is_over = True
        self._stopped.succeed()

    def fail(self, sensors: Indices) -> None:
        self.batteries.fail(self.now, sensors)
        if self.batteries.switches >= self._switches:
            self._note_switches(self.now)

    def alarm(
        self,
        time: float = math.inf,
        waiting: int = NEVER,
        new_request: bool = False,
        rank: Rank = LAST,
    ) -> Event:
        """An event for that time, for when so many requests wait, or for the next new one."""
        requests = self.batteries.requests_made + 1 if new_request else NEVER
        event, soonest = Event(self.env), self._soonest
        bisect.insort(self._alarms, (rank, time, waiting, requests, event), key=_RANK)
        self._soonest = min(soonest[0], time), min(soonest[1], waiting), min(soonest[2], requests)
        return event

    def _ring_one(self, now: float) -> bool:
        waiting, requests = self.batteries.waiting_count, self.batteries.requests_made
        time, least_waiting, least_requests = self._soonest
        if now < time and waiting < least_waiting and requests < least_requests:
            return False
        for place, alarm in enumerate(self._alarms):
            if now >= alarm[1] or waiting >= alarm[2] or requests >= alarm[3]:
                self._alarms.pop(place)[4].succeed()
                break
        time, waiting, requests = self._horizon, NEVER, NEVER
        for alarm in self._alarms:
            time, waiting = min(time, alarm[1]), min(waiting, alarm[2])
            requests = min(requests, alarm[3])
        self._soonest = time, waiting, requests
        return True

    def _next_halt(self) -> float:
        failure = self._failures[0].time if self._failures else math.inf
        return min(self._pause, failure if failure < self._horizon else math.inf)

    def _halt(self, time: float) -> Process:
        self._halted_at = time
        while self._failures and self._failures[0].time <= time:
            self.fail(np.array(self._failures.popleft().sensors, np.int64))
        if time >= self._pause:
            yield self.pause()

    def _watch_switches(self) -> None:
        """With no network, only the first death needs any Python."""
        matters = self.network or math.isnan(self.first_death)
        self._switches = self.batteries.switches + 1 if matters else NEVER

    def _note_switches(self, now: float) -> None:
        if math.isnan(self.first_death):
            self.first_death = now
        if self.network:
            self.network.update(now, self.batteries.on())
            self.load.follow_routes(now)
        self._watch_switches()

    def has_ended(self) -> bool:
        """Whether what `until` names has come."""
        if self._until == "horizon":
            return False
        owner = self if self._until == "first_death" else self.network
        return not math.isnan(getattr(owner, self._until))
