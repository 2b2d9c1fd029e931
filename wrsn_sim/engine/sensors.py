"""The process that drains the sensors, and the alarms by which others wait on them."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np
from simpy import Event

from wrsn_sim.engine.alarms import LAST, Alarm, Alarms, Rank
from wrsn_sim.engine.clock import ClosingEnvironment, Process, at
from wrsn_sim.engine.load import Load
from wrsn_sim.engine.network import Network
from wrsn_sim.model.drain import StepTable
from wrsn_sim.model.energy import Batteries
from wrsn_sim.model.energy.crossings import NEVER
from wrsn_sim.model.instant import INSTANT
from wrsn_sim.model.routing import Routes, SearchedRoutes
from wrsn_sim.model.wear import REPLACEMENT
from wrsn_sim.scenario.world import World
from wrsn_sim.storage.buffers import Buffers
from wrsn_sim.support.arrays import Indices

RATES_AT_ONCE = 1_000_000  # steps times sensors, so that Ctrl-C is seen soon


class Sensors:
    """The process of all sensors.

    Nothing can change a rate before SimPy's next event, so the crossings up to that event are taken
    in one compiled call. No timeout is ever cancelled, and none goes stale in the queue.

    Ties: in one instant the crossings come first, then replacements, failures and a pause of the
    run, then the chargers and drains in the order in which they began to wait, and last the alarms,
    by rank and then by age.

    The steps of a drain's table need no SimPy events either, while nothing else comes between them.

    Replacements, failures and such pauses are no SimPy events, so that they cannot shift another by
    rounding.
    """

    def __init__(self, env: ClosingEnvironment, world: World, buffers: Buffers) -> None:
        scenario = world.scenario
        self.env = env
        routes = world.routes()  # first, since there may be too many links
        self.batteries = Batteries(world.sensors, buffers.add_events)
        self.network = Network(world, routes, buffers, self.batteries.on()) if routes else None
        self.load = Load(env, world, self.batteries, routes.drain if routes else None)
        self.first_death = 0.0 if self.batteries.deaths else math.nan
        self.is_over = False
        self.wear = world.wear()
        self._world = world
        self._steps_at_once = RATES_AT_ONCE // world.count
        self._buffers = buffers
        self._horizon = scenario.horizon
        self._until = scenario.until
        self._alarms = Alarms(scenario.horizon)
        settings = scenario.sensors
        self._replaces_the_dead = not settings.revive and settings.replace_after is not None
        self._pause = math.inf
        self._ahead_at = self._ordered_at = 0.0
        self._stopped = Event(env)
        self._resumed = Event(env)
        if self._replaces_the_dead:
            self._order_replacements(0.0)
        self._watch_switches()
        self.load.run_ahead = self._run_ahead

    @property
    def now(self) -> float:
        """In a pause, or after steps that were no SimPy events, this is later than SimPy's time."""
        return float(min(max(self.env.now, self._ahead_at), self._horizon))

    def run_until(self, pause: float) -> None:
        """Run every process until that time, or until the run is over."""
        self._pause = pause if pause < self._horizon else math.inf
        self._stopped = Event(self.env)
        self._resumed.succeed()
        self._resumed = Event(self.env)
        self.env.run(until=self._stopped)

    def pause(self) -> Event:
        """End `run_until` now. The process that asks must wait for the event."""
        self._stopped.succeed()
        return self._resumed

    def drain(self, on_progress: Callable[[], None]) -> Process:
        """Run to the end of the simulation."""
        env = self.env
        batteries = self.batteries
        alarms = self._alarms
        now = env.now
        next_event = env.peek()
        halt = self._next_halt()
        may_end = self._until != "horizon"
        replaces_the_dead = self._replaces_the_dead
        while not (may_end and self.has_ended()):
            until = alarms.time
            if next_event < until:
                until = next_event
            elif until < now:
                until = now
            now, caught_up = batteries.advance(
                now, until, halt, alarms.waiting, alarms.requests, self._switches
            )
            if replaces_the_dead and caught_up and batteries.switches >= self._switches:
                self._order_replacements(now)
                halt = self._next_halt()
            if caught_up and now >= halt:
                yield from self._halt(halt)
                halt = self._next_halt()
                on_progress()
                continue
            yield at(env, now)
            now = env.now
            if self._ahead_at > now:
                now = self._ahead_at
                next_event = env.peek()
                if batteries.switches < self._switches:  # or else the state is not yet whole
                    on_progress()
                continue
            if caught_up and self._switches < NEVER and batteries.switches >= self._switches:
                self._note_switches(now)
            if caught_up and (now >= self._horizon or (may_end and self.has_ended())):
                break
            next_event = env.peek()
            is_last = caught_up and next_event > now  # nothing else is left in this instant
            if is_last and alarms.ring_one(now, batteries.waiting_count, batteries.requests_made):
                next_event = now
            on_progress()
        self.is_over = True
        self._stopped.succeed()

    def fail(self, sensors: Indices) -> None:
        self._fail(self.wear.fail(self.now, sensors.tolist()))

    def routes_to_come(self) -> Routes | None:
        """Return the new routes, if the run is paused between a switch and the search for them.

        The run keeps its old ones, and a user's routing is not asked: a pause must change nothing.
        """
        is_searched = self.network and isinstance(self.network.routes, SearchedRoutes)
        if not is_searched or self.batteries.switches < self._switches:
            return None
        if routes := self._world.routes():
            routes.reroute(self.batteries.on())
        return routes

    def alarm(
        self,
        time: float = math.inf,
        waiting: int = NEVER,
        new_request: bool = False,
        rank: Rank = LAST,
    ) -> Event:
        """An event for that time, for when so many requests wait, or for the next new one."""
        requests = self.batteries.requests_made + 1 if new_request else NEVER
        event = Event(self.env)
        self._alarms.add(Alarm(event, rank, time, waiting, requests))
        return event

    def _run_ahead(self, part: int, table: StepTable, first: int) -> int:
        """Take the steps that come before anything else can happen. Return the first row left.

        A step has just been taken, so SimPy's next event wakes `drain`. That goes on from the time
        reached here.
        """
        now = self.env.now
        alarms = self._alarms
        times = table.times.data
        until = min(self.env.peek_second(), alarms.time, self._next_halt())
        if first == len(times) or times[first] >= until or self.is_over:
            return first
        # Up to twice the present time, a timeout has no rounding error. So no result changes.
        last = bisect_left(times, 2 * now, first) - 1
        end = min(bisect_left(times, until, first), last, first + self._steps_at_once)
        if end <= first:
            return first
        counts = alarms.waiting, alarms.requests, self._switches
        first_left, self._ahead_at = self.batteries.take_rows(
            self.load.arrays, part, table, range(first, end), now, counts
        )
        return first_left

    def _next_halt(self) -> float:
        change = self.wear.next_time
        return min(self._pause, change if change < self._horizon else math.inf)

    def _halt(self, time: float) -> Process:
        self._ahead_at = time
        while self.wear.next_time <= time:
            change = self.wear.take()
            if change.kind == REPLACEMENT:
                self._replace(change.sensors[0])
            else:
                self._fail(change.sensors)
        if time >= self._pause:
            yield self.pause()

    def _fail(self, sensors: Sequence[int]) -> None:
        now = self.now
        self._buffers.failures += [(now, sensor) for sensor in sensors]
        self.batteries.fail(now, np.array(sensors, np.int64))
        if self.batteries.switches >= self._switches:
            self._note_switches(now)

    def _replace(self, sensor: int) -> None:
        now = self.now
        self._buffers.replacements.append((now, sensor))
        self.batteries.replace(now, sensor)
        if self.batteries.switches >= self._switches:
            self._note_switches(now)

    def _order_replacements(self, now: float) -> None:
        newly_off = np.flatnonzero(self.batteries.off_since() >= self._ordered_at)
        self.wear.order_replacements(now, newly_off.tolist())
        self._ordered_at = now / INSTANT

    def _watch_switches(self) -> None:
        """In most runs with no network, only the first death needs any Python."""
        matters = self.network or self._replaces_the_dead or math.isnan(self.first_death)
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
