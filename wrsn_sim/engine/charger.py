"""A mobile charger: it carries out orders, whether they come from the trigger or from a policy."""

import math
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any, Protocol

import numpy as np
from simpy import Event

from wrsn_sim.control.actions import Refill, Rest, Wait
from wrsn_sim.control.assignment import Assignment
from wrsn_sim.control.orders import Move, Order, Visit, visit_instead
from wrsn_sim.control.problem import Members, Stop, planned_joules
from wrsn_sim.control.shared_demand import ENOUGH, Debts
from wrsn_sim.control.snapshot import Outlook
from wrsn_sim.engine.clock import Process, end_of
from wrsn_sim.engine.meter import Dwell, Meter, Round
from wrsn_sim.engine.network import listed
from wrsn_sim.engine.sensors import FIRST, LAST, Sensors
from wrsn_sim.engine.vehicle import Machine
from wrsn_sim.model.beams import Beam
from wrsn_sim.model.charger import can_pay, spare
from wrsn_sim.scenario.world import World
from wrsn_sim.support.arrays import Point
from wrsn_sim.support.errors import warn


class Dispatcher(Protocol):
    on_free: Callable[[int], Event] | None  # a free charger waits for its event before it asks

    def next_for(self, charger: "Charger") -> Assignment: ...

    def note_rest(self, charger: "Charger") -> None: ...

    def note_next_stop(self, round: Round, stop: Stop) -> None: ...


class Charger:
    def __init__(self, number: int, world: World, sensors: Sensors, meter: Meter) -> None:
        self.number, self._world, self._sensors = number, world, sensors
        self._env, self._batteries = sensors.env, sensors.batteries
        self._scene, self._vehicle = world.scene, world.scene.vehicle
        self.machine = Machine(number, world.scene, sensors, meter)
        self.assignments = deque[Assignment]()
        self.is_triggered = self.awaits_request = False
        self.rests_since = 0.0
        self._call: Event | None = None
        self._unfinished: Order | None = None  # what is left of the order under way
        self._waits_until = 0.0

    def drive(self, dispatcher: Dispatcher) -> Process:
        while True:
            if not self.assignments:
                # In the trigger's round it goes on at once, before the trigger looks again.
                if not self.is_triggered:
                    yield self._sensors.alarm(self._env.now, rank=self.number)
                if dispatcher.on_free:
                    yield dispatcher.on_free(self.number)
                self.assignments.append(dispatcher.next_for(self))
            assignment = self.assignments[0]
            if assignment.round:
                self.machine.round = assignment.round
            while assignment.orders:
                order = self._unfinished = assignment.orders.popleft()
                if isinstance(order, Visit):
                    yield from self._charge(order, assignment)
                elif isinstance(order, Stop):
                    yield from self._stop(order, assignment)
                    if assignment.round and isinstance(following := assignment.orders[0], Stop):
                        dispatcher.note_next_stop(assignment.round, following)
                elif isinstance(order, Move):
                    yield from self._approach(order, order.position, 0.0, assignment)
                elif isinstance(order, Wait):
                    yield from self._wait(order, assignment)
                else:
                    yield from self._go_home(order, dispatcher)
            self._unfinished = None
            self.assignments.popleft()

    def call(self, round: Round) -> None:
        """End its rest."""
        assert self._call
        self.machine.round, self.is_triggered = round, True
        self._call.succeed()

    def outlook(self, now: float) -> Outlook:
        machine, present = self.machine, self.machine.at_time(now)
        if not self.assignments:
            return Outlook(present, None, self.is_triggered, None, present, ())
        resumes = machine.at_time(
            max(machine.activity.end if machine.activity else self._waits_until, now)
        )
        orders = [order for assignment in self.assignments for order in assignment.orders]
        orders[:0] = [self._unfinished] if self._unfinished else []
        recipients = machine.activity.members if isinstance(machine.activity, Dwell) else None
        destination = resumes.position if machine.activity else None
        if isinstance(order := self._unfinished, Visit | Stop | Move):
            destination = self._scene.places[order[0]] if isinstance(order, Visit) else order[0]
        if self.awaits_request:
            orders.clear()
        return Outlook(present, destination, self.is_triggered, recipients, resumes, orders)

    def _charge(self, visit: Visit, assignment: Assignment) -> Process:
        scene, machine, batteries = self._scene, self.machine, self._batteries
        place, members, seconds = scene.places[visit.sensor], (visit.sensor,), 0.0
        if visit.planned or self._vehicle.capacity < math.inf:
            metres = math.dist(machine.position, place)
            seconds = scene.dwell_of(visit, batteries, self._env.now, metres)
            if not self._scene.can_reach(place, seconds):
                return self._give_up(members)
        if (yield from self._approach(visit, place, seconds, assignment)):
            if not visit.planned:
                seconds = scene.dwell_of(visit, batteries, self._env.now, 0.0)
            elif scene.dwells_on_arrival:
                seconds = self._for_lack(members, [visit.joules])
            beam = scene.antenna.beam_at(visit.sensor, place)
            yield from self._dwell(Stop(place, seconds, members), members, beam, assignment)
        return None

    def _stop(self, planned: Stop, assignment: Assignment) -> Process:
        members, debts = assignment.own_members(planned), assignment.debts
        if self._scene.can_reach(planned.position, planned.dwell):
            yield from self._stop_in_reach(planned, members, assignment)
        elif not (planned.members or debts):
            warn(
                "A stop with no members was skipped: the charger's battery does not last there and "
                "back. Give a nearer one, or raise charger.capacity."
            )
        else:
            for stop in self._stops_at(members, planned):
                yield from self._stop_in_reach(stop, stop.members, assignment)
        if debts and debts.was_last_stop():
            yield from self._make_up(debts, assignment)

    def _stop_in_reach(
        self, stop: Stop, members: Sequence[int], assignment: Assignment, is_exact: bool = False
    ) -> Process:
        """`members` are those whom this stop serves by itself."""
        self._unfinished = stop
        yield from self._approach(stop, stop.position, stop.dwell, assignment)
        if self._scene.dwells_on_arrival and stop.members and not is_exact:
            joules = [planned_joules(stop.members, sensor) for sensor in stop.members]
            stop = stop._replace(dwell=self._for_lack(stop.members, joules))
        beam = self._scene.antenna.beam(stop.position, stop.members)
        yield from self._dwell(stop, members, beam, assignment)

    def _stops_at(self, sensors: Sequence[int], far: Stop) -> list[Stop]:
        """A stop that is too far gives way to stops at those of its members that are not."""
        scene, now, stops, lost = self._scene, self._env.now, [], []
        for sensor in sensors:
            visit, place = visit_instead(far, sensor), scene.places[sensor]
            seconds = scene.dwell_of(visit, self._batteries, now, 0)
            if scene.can_reach(place, seconds):
                stops.append(Stop(place, seconds, Members([sensor], {sensor: visit.joules})))
            else:
                lost.append(sensor)
        self._give_up(lost)
        return stops

    def _make_up(self, debts: Debts, assignment: Assignment) -> Process:
        """A stop at each sensor that counted on a stop which was skipped or cut short."""
        scene, lost = self._scene, []
        for sensor, joules in debts.unpaid():
            watts = scene.antenna.nearest_power * scene.sensors.efficiency[sensor].item()
            stop = Stop(scene.places[sensor], joules / watts / ENOUGH, (sensor,))
            if not self._batteries.is_requesting(sensor):
                debts.write_off(sensor)
                self._batteries.release([sensor])
            elif self._scene.can_reach(stop.position, stop.dwell):
                yield from self._stop_in_reach(stop, (), assignment, is_exact=True)
            else:
                lost.append(sensor)
        self._give_up([sensor for sensor, _ in debts.unpaid() if sensor in lost])

    def _approach(
        self, order: Visit | Stop | Move, place: Point, seconds: float, assignment: Assignment
    ) -> Generator[Event, Any, bool]:
        """It refills first where it must, so it is never stranded. False if it is interrupted."""
        machine, interruption = self.machine, None
        if not isinstance(order, Stop) and order.interruptible:
            interruption = LAST if self.is_triggered else FIRST
        if self._scene.must_refill(machine.battery, machine.position, place, seconds):
            requests = self._batteries.requests_made
            yield from machine.go_and_refill()
            if interruption and self._batteries.requests_made > requests:
                assignment.drop(self._batteries, order)
                return False
        yield from machine.travel(place, interruption)
        if machine.position != place:
            assignment.drop(self._batteries, order)
        return machine.position == place

    def _dwell(
        self, stop: Stop, members: Sequence[int], beam: Beam, assignment: Assignment
    ) -> Process:
        """A dwell that one battery cannot pay for is spread over several trips."""
        machine, vehicle, debts = self.machine, self._vehicle, assignment.debts
        place, seconds, _ = stop
        if not self._scene.can_reach(place, seconds):  # it has turned out longer than it looked
            return self._give_up(members)
        if not assignment.round:
            machine.join_round().requests += len(stop.members)
        expected = debts.begin(stop) if debts else ()
        home = self._scene.metres_home(place)
        if not can_pay(vehicle, machine.battery, home, seconds):
            self._batteries.hold(members, 1)
            while not can_pay(vehicle, machine.battery, home, seconds):
                seconds -= (part := spare(vehicle, machine.battery, home) / vehicle.draw)
                self._unfinished = Stop(place, seconds, ())
                yield from machine.radiate(part, beam, ())
                yield from machine.go_and_refill()
                yield from machine.travel(place)
            self._batteries.hold(members, -1)
        self._unfinished = None
        served = (lambda: sorted([*members, *debts.end(stop)])) if debts else None
        yield from machine.radiate(seconds, beam, members, expected, served)
        return None

    def _for_lack(self, members: Sequence[int], joules: Sequence[float]) -> float:
        sensors = np.array(members, np.int64)
        watts = self._scene.antenna.watts(self.machine.position, sensors)
        return self._batteries.longest_lack(self._env.now, sensors, watts, np.array(joules))

    def _wait(self, wait: Wait, assignment: Assignment) -> Process:
        if not (assignment.orders or self.is_triggered):
            self.machine.leave_round()
        end = math.inf if wait.seconds is None else end_of(self._env.now, wait.seconds)
        self._unfinished, self.awaits_request = None, wait.seconds is None
        self._waits_until = 0.0 if self.awaits_request else end
        listens = self.awaits_request or wait.interruptible
        yield self._sensors.alarm(end, new_request=listens, rank=self.number)
        if wait.interruptible and self._env.now < end:
            assignment.drop(self._batteries, wait)
        self.awaits_request, self._waits_until = False, 0.0

    def _go_home(self, order: Refill | Rest, dispatcher: Dispatcher) -> Process:
        yield from self.machine.travel(self._vehicle.depot)
        if isinstance(order, Rest) or not self.is_triggered:
            self.machine.leave_round()
        yield from self.machine.refill()
        if isinstance(order, Rest) and len(self.assignments) == 1:
            self.is_triggered, self.rests_since = False, self._env.now
            self._unfinished, self._call = None, Event(self._env)
            dispatcher.note_rest(self)
            yield self._call

    def _give_up(self, sensors: Sequence[int]) -> None:
        if new := self._batteries.give_up(sensors):
            warn(
                f"No trip can serve sensor {listed(self._world.ids[sensor] for sensor in new)}: "
                "the charger's battery does not last there and back with enough to spare for "
                "charging. Raise charger.capacity, or move the depot. The run goes on."
            )
