"""A mobile charger."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from wrsn_sim.model.rounding import for_ties
from wrsn_sim.planning.on_demand import OnDemand
from wrsn_sim.planning.problem import Stop
from wrsn_sim.simulation.clock import Process, at, end_of
from wrsn_sim.simulation.debts import ENOUGH, Debts
from wrsn_sim.simulation.meter import Dwell, Leg, Meter, Refill, Round
from wrsn_sim.simulation.requests import Requests
from wrsn_sim.simulation.sensors import Sensors
from wrsn_sim.support.arrays import Point


@dataclass
class Job:
    """What the chargers of one round have in common."""

    round: Round
    debts: Debts | None = None
    working: int = 0  # chargers that have stops left


class Charger:
    def __init__(self, number: int, sensors: Sensors, requests: Requests, meter: Meter) -> None:
        self.number, self.sensors, self.requests, self.meter = number, sensors, requests, meter
        self.env, self.world = sensors.env, requests.world
        self.settings, self.vehicle = self.world.scenario.charger, self.world.vehicle
        self.position = self.depot = self.world.depot
        self.battery = self.capacity = self.vehicle.capacity
        self.job = Job(Round(-1, 0.0, 0, math.nan))
        self.later: deque[tuple[Job, Sequence[Stop]]] = deque()  # its shares of further rounds
        self.home_since = 0.0
        self._ahead: tuple[float, float, Point, Sequence[Stop], int] = 0.0, 0.0, self.depot, (), 0

    @property
    def free_at(self) -> float:
        """When it will be home and full with nothing left to do, if dwells last as planned."""
        since, battery, here, stops, done = self._ahead
        tours = [
            (battery, here, stops[done:]),
            *((self.capacity, self.depot, share) for _, share in self.later),
        ]
        seconds = sum(
            self.vehicle.seconds_for(battery, here, (stop[:2] for stop in share))
            for battery, here, share in tours
        )
        return max(since + seconds, self.env.now)

    def serve(self, stops: Sequence[Stop], on_stop: Callable[[Job, Stop], None]) -> Process:
        """Drive one round: out from the depot, a dwell at each stop, and home."""
        for done, planned in enumerate(stops):
            self._ahead = self.env.now, self.battery, self.position, stops, done
            if done:
                on_stop(self.job, planned)
            for stop in (planned,) if self.capacity == math.inf else self._within_reach(planned):
                yield from self.visit(stop)
        self.job.working -= 1
        if self.job.debts and not self.job.working:
            for stop in self._top_ups(self.job.debts):
                self._ahead = self.env.now, self.battery, self.position, [stop], 0
                yield from self.visit(stop)
        self._ahead = self.env.now, self.battery, self.position, (), 0
        yield from self.travel(self.depot)

    def visit(self, stop: Stop) -> Process:
        if self._must_refill_before(stop):
            yield from self.go_and_refill()
        yield from self.travel(stop.position)
        yield from self.dwell(stop)

    def roam(self, rule: OnDemand) -> Process:
        """Serve one sensor at a time, as the rule chooses, until none is due and it is home."""
        while (stop := self._choose(rule)) or self.position != self.depot:
            if not stop:
                yield from self.travel(self.depot, rule.redirects)
            elif self._must_refill_before(stop):
                yield from self.go_and_refill()
            else:
                sensor = np.array(stop.members)
                self.requests.claim(sensor)
                yield from self.travel(stop.position, rule.redirects)
                if self.position == stop.position:
                    self.job.round.requests += 1
                    self.requests.end_invitations(sensor)
                    yield from self.dwell(stop)
                else:
                    self.sensors.batteries.claim(sensor, False)

    def travel(self, target: Point, until_new_request: bool = False) -> Process:
        if metres := math.dist(self.position, target):
            env, now = self.env, self.env.now
            end = end_of(now, metres / self.settings.speed)
            leg = Leg(now, end, self.position, target, metres)
            self.meter.begin(self.number, self.job.round, leg)
            yield self.sensors.alarm(end, new_request=True) if until_new_request else at(env, end)
            self.position = leg.position_at(now := env.now)
            self.battery -= self.meter.end(self.number, now)

    def dwell(self, stop: Stop) -> Process:
        """A dwell that one battery cannot pay for is spread over several trips."""
        whole, members, debts = stop.dwell, self._own_members(stop), self.job.debts
        if self.settings.dwell == "on-arrival" and stop.members:
            whole = self.requests.dwell_for_lack(stop.position, np.array(stop.members))
        completing = debts.begin(stop.position, whole) if debts else []
        seconds = whole
        if not self.vehicle.can_pay(self.battery, self.position, seconds):
            self.sensors.batteries.hold(members, 1)
            while not self.vehicle.can_pay(self.battery, self.position, seconds):
                part = self.vehicle.spare(self.battery, self.position) / self.world.draw
                seconds -= part
                yield from self.radiate(part, (), (), tuple)
                yield from self.go_and_refill()
                yield from self.travel(stop.position)
            self.sensors.batteries.hold(members, -1)

        def served() -> Sequence[int]:
            return sorted([*members, *debts.end(stop.position, whole)]) if debts else members

        yield from self.radiate(seconds, members, completing, served)

    def radiate(
        self,
        seconds: float,
        members: Sequence[int],
        completing: Sequence[int],
        served: Callable[[], Sequence[int]],
    ) -> Process:
        now, batteries = self.env.now, self.sensors.batteries
        dwell = Dwell(now, end_of(now, seconds), self.position, seconds, [*members, *completing])
        self.meter.begin(self.number, self.job.round, dwell)
        beam = batteries.begin_stop(now, self.position, np.array(members, np.int64))
        yield at(self.env, dwell.end)
        dwell.members = served()
        batteries.end_stop(now := self.env.now, beam, np.array(dwell.members, np.int64))
        self.battery -= self.meter.end(self.number, now)

    def go_and_refill(self) -> Process:
        yield from self.travel(self.depot)
        yield from self.refill()

    def refill(self) -> Process:
        if self.battery < self.capacity:
            refill = Refill(self.env.now, end_of(self.env.now, self.settings.refill_time))
            self.meter.begin(self.number, self.job.round, refill)
            yield at(self.env, refill.end)
            self.meter.end(self.number, self.env.now)
            self.battery = self.capacity

    def _choose(self, rule: OnDemand) -> Stop | None:
        while len(due := self.requests.due()):
            distances = for_ties(np.hypot(*(self.world.positions[due] - self.position).T))
            sensor = int(due[rule.choose(distances, self.requests.deaths(due))])
            if self._can_reach(stop := self._own_stop(sensor)):
                return stop
            self.requests.give_up([sensor])
        return None

    def _own_members(self, stop: Stop) -> Sequence[int]:
        """Those that do not count on other stops."""
        if not (debts := self.job.debts):
            return stop.members
        return [sensor for sensor in stop.members if sensor not in debts.creditors]

    def _own_stop(self, sensor: int) -> Stop:
        x, y = self.world.positions[sensor].tolist()
        return Stop((x, y), self.requests.dwell_for_demands((x, y), np.array([sensor])), (sensor,))

    def _within_reach(self, stop: Stop) -> Iterator[Stop]:
        """A stop that is too far gives way to stops at those of its members that are not."""
        if self._can_reach(stop):
            yield stop
            return
        own = [self._own_stop(sensor) for sensor in self._own_members(stop)]
        if lost := [one.members[0] for one in own if not self._can_reach(one)]:
            self.requests.give_up(lost)
        yield from filter(self._can_reach, own)

    def _top_ups(self, debts: Debts) -> Iterator[Stop]:
        """A stop at each sensor that counted on a stop which was skipped or cut short."""
        batteries, lost = self.sensors.batteries, []
        for sensor, joules in debts.unpaid():
            (x, y), one = self.world.positions[sensor].tolist(), np.array([sensor])
            watts = float(self.world.stored_power((x, y), one)[0])
            stop = Stop((x, y), joules / watts / ENOUGH, ())
            if not batteries.cells["requesting"][sensor]:
                debts.write_off(sensor)
                batteries.claim(one, False)
            elif self._can_reach(stop):
                yield stop
            else:
                lost.append(sensor)
        if lost := [sensor for sensor, _ in debts.unpaid() if sensor in lost]:
            self.requests.give_up(lost)

    def _can_reach(self, stop: Stop) -> bool:
        return self.vehicle.can_reach(stop.position, stop.dwell)

    def _must_refill_before(self, stop: Stop) -> bool:
        return self.vehicle.must_refill(self.battery, self.position, stop.position, stop.dwell)
