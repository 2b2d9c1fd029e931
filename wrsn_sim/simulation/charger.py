"""A mobile charger."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from wrsn_sim.arrays import Point
from wrsn_sim.planning.on_demand import OnDemand
from wrsn_sim.planning.problem import Stop
from wrsn_sim.simulation.clock import Process, at, end_of
from wrsn_sim.simulation.meter import Dwell, Leg, Meter, Refill, Round
from wrsn_sim.simulation.requests import Requests
from wrsn_sim.simulation.sensors import Sensors

LEAST_TRIP = 0.01  # of the battery: a trip that cannot spare this for charging is not made
ROUNDING = 1 + 1e-12


class Charger:
    def __init__(self, number: int, sensors: Sensors, requests: Requests, meter: Meter) -> None:
        self.number, self.sensors, self.requests, self.meter = number, sensors, requests, meter
        self.env, self.world = sensors.env, requests.world
        self.settings = self.world.scenario.charger
        self.position = self.depot = self.world.depot
        self.battery = self.capacity = self.settings.capacity or math.inf
        self.round = Round(-1, 0.0, 0, math.nan)

    def serve(self, stops: Sequence[Stop]) -> Process:
        """Drive one round: out from the depot, a dwell at each stop, and home."""
        for stop in stops if self.capacity == math.inf else self._within_reach(stops):
            if self._must_refill_before(stop):
                yield from self.go_and_refill()
            yield from self.travel(stop.position)
            yield from self.dwell(stop)
        yield from self.travel(self.depot)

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
                    self.round.requests += 1
                    self.requests.end_invitations(sensor)
                    yield from self.dwell(stop)
                else:
                    self.sensors.batteries.claim(sensor, False)

    def travel(self, target: Point, until_new_request: bool = False) -> Process:
        if metres := math.dist(self.position, target):
            env, now = self.env, self.env.now
            end = end_of(now, metres / self.settings.speed)
            leg = Leg(now, end, self.position, target, metres)
            self.meter.begin(self.number, self.round, leg)
            yield self.sensors.alarm(end, new_request=True) if until_new_request else at(env, end)
            self.position = leg.position_at(now := env.now)
            self.battery -= self.meter.end(self.number, now)

    def dwell(self, stop: Stop) -> Process:
        """A dwell that one battery cannot pay for is spread over several trips."""
        seconds = stop.dwell
        if self.settings.dwell == "on-arrival" and stop.members:
            seconds = self.requests.dwell_for_lack(stop.position, np.array(stop.members))
        if not self._can_pay_for(seconds):
            self.sensors.batteries.hold(stop.members, 1)
            while not self._can_pay_for(seconds):
                seconds -= (part := self._spare() / self.world.draw)
                yield from self.radiate(part, ())
                yield from self.go_and_refill()
                yield from self.travel(stop.position)
            self.sensors.batteries.hold(stop.members, -1)
        yield from self.radiate(seconds, stop.members)

    def radiate(self, seconds: float, members: Sequence[int]) -> Process:
        now, listed = self.env.now, np.array(members, np.int64)
        dwell = Dwell(now, end_of(now, seconds), self.position, seconds, members)
        self.meter.begin(self.number, self.round, dwell)
        beam = self.sensors.batteries.begin_stop(now, self.position, listed)
        yield at(self.env, dwell.end)
        self.sensors.batteries.end_stop(now := self.env.now, beam, listed)
        self.battery -= self.meter.end(self.number, now)

    def go_and_refill(self) -> Process:
        yield from self.travel(self.depot)
        yield from self.refill()

    def refill(self) -> Process:
        if self.battery < self.capacity:
            refill = Refill(self.env.now, end_of(self.env.now, self.settings.refill_time))
            self.meter.begin(self.number, self.round, refill)
            yield at(self.env, refill.end)
            self.meter.end(self.number, self.env.now)
            self.battery = self.capacity

    def _choose(self, rule: OnDemand) -> Stop | None:
        while len(due := self.requests.due()):
            distances = np.hypot(*(self.world.positions[due] - self.position).T)
            sensor = int(due[rule.choose(distances, self.requests.deaths(due))])
            if self._can_reach(stop := self._own_stop(sensor)):
                return stop
            self.requests.give_up([sensor])
        return None

    def _own_stop(self, sensor: int) -> Stop:
        x, y = self.world.positions[sensor].tolist()
        return Stop((x, y), self.requests.dwell_for_demands((x, y), np.array([sensor])), (sensor,))

    def _within_reach(self, stops: Sequence[Stop]) -> Iterator[Stop]:
        """A stop that is too far gives way to stops at those of its members that are not."""
        for stop in stops:
            if self._can_reach(stop):
                yield stop
                continue
            own = [self._own_stop(sensor) for sensor in stop.members]
            if lost := [one.members[0] for one in own if not self._can_reach(one)]:
                self.requests.give_up(lost)
            yield from filter(self._can_reach, own)

    def _can_pay_for(self, seconds: float) -> bool:
        return seconds * self.world.draw <= self._spare() * ROUNDING + 1e-12

    def _spare(self) -> float:
        """Joules that can be spent here, with enough left for the way home."""
        spare = self.battery - self.settings.move_cost * math.dist(self.position, self.depot)
        return spare if spare > 0 else 0.0

    def _spare_when_full(self, position: Point) -> float:
        return self.capacity - 2 * self.settings.move_cost * math.dist(position, self.depot)

    def _can_reach(self, stop: Stop) -> bool:
        least = min(stop.dwell * self.world.draw, LEAST_TRIP * self.capacity)
        return self._spare_when_full(stop.position) * ROUNDING >= least

    def _must_refill_before(self, stop: Stop) -> bool:
        if self.battery == self.capacity:
            return False
        metres = math.dist(self.position, stop.position) + math.dist(stop.position, self.depot)
        wanted = min(stop.dwell * self.world.draw, self._spare_when_full(stop.position))
        return self.battery * ROUNDING < self.settings.move_cost * metres + wanted
