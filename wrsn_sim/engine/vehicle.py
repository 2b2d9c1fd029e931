"""A charger's position and battery, and the three things that it can do with them."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from wrsn_sim.control.field import Scene
from wrsn_sim.control.snapshot import Start
from wrsn_sim.engine.clock import Process, at, end_of
from wrsn_sim.engine.meter import Activity, Dwell, Leg, Meter, Refilling, Round
from wrsn_sim.engine.sensors import Rank, Sensors
from wrsn_sim.model.beams import Beam
from wrsn_sim.model.charger import refill_seconds
from wrsn_sim.support.arrays import Point


class Machine:
    def __init__(self, number: int, scene: Scene, sensors: Sensors, meter: Meter) -> None:
        self.number, self._sensors, self._meter = number, sensors, meter
        self._env, self._batteries = sensors.env, sensors.batteries
        self._vehicle, self._power = scene.vehicle, scene.antenna.power
        self._broadcast = scene.antenna.broadcast
        self.position, self.battery = scene.vehicle.depot, scene.vehicle.capacity
        self.activity: Activity | None = None
        self.round: Round | None = None

    def travel(self, target: Point, interruption: Rank | None = None) -> Process:
        """With an `interruption`, a new request stops it on the way."""
        if metres := math.dist(self.position, target):
            env, now = self._env, self._env.now
            end = end_of(now, metres / self._vehicle.speed)
            self._begin(leg := Leg(now, end, self.position, target, metres))
            if interruption is None:
                yield at(env, end)
            else:
                yield self._sensors.alarm(end, new_request=True, rank=interruption)
            self.position = leg.position_at(env.now)
            self._end()

    def radiate(
        self,
        seconds: float,
        beam: Beam,
        members: Sequence[int],
        expected: Sequence[int] = (),
        served: Callable[[], Sequence[int]] | None = None,
    ) -> Process:
        """Others may be `expected` to be served too. Then `served` names them all at the end.

        With no broadcast, the trace lists those that receive, since nothing else tells them.
        """
        now, listed = self._env.now, np.array(members, np.int64)
        shown = [*members, *expected] if expected else members
        shown = shown if self._broadcast else beam[0].tolist()
        self._begin(dwell := Dwell(now, end_of(now, seconds), self.position, seconds, shown))
        self._meter.check_power(self._batteries.begin_stop(now, beam, self._power, listed))
        yield at(self._env, dwell.end)
        if served:
            listed = np.array(members := served(), np.int64)
            dwell.members = members if self._broadcast else shown
        self._batteries.end_stop(self._env.now, beam, self._power, listed)
        self._end()

    def refill(self) -> Process:
        if self.battery < self._vehicle.capacity:
            now = self._env.now
            self.activity = Refilling(now, end_of(now, refill_seconds(self._vehicle, self.battery)))
            self._meter.begin(self.number, None, self.activity)
            yield at(self._env, self.activity.end)
            self._end()
            self.battery = self._vehicle.capacity

    def go_and_refill(self) -> Process:
        yield from self.travel(self._vehicle.depot)
        yield from self.refill()

    def join_round(self) -> Round:
        """Work outside any round begins one."""
        if self.round is None:
            self.round = self._meter.new_round(self._env.now, 0, None)
            self.round.out += 1
        return self.round

    def leave_round(self) -> None:
        if self.round:
            self.round.out -= 1
            self.round.end, self.round = self._env.now, None

    def at_time(self, time: float) -> Start:
        """How it will be then, or when the activity under way ends."""
        activity, position, battery = self.activity, self.position, self.battery
        if isinstance(activity, Leg):
            position = activity.position_at(time)
            battery -= activity.length * activity.share_at(time) * self._vehicle.move_cost
        elif isinstance(activity, Dwell):
            battery -= activity.seconds_at(time) * self._vehicle.draw
        elif activity and time >= activity.end:
            battery = self._vehicle.capacity
        return Start(time, position, battery)

    def _begin(self, activity: Activity) -> None:
        self.activity = activity
        self._meter.begin(self.number, self.round or self.join_round(), activity)

    def _end(self) -> None:
        self.activity = None
        self.battery -= self._meter.end(self.number, self._env.now)
